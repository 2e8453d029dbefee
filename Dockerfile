FROM python:3.12.11-slim-bookworm AS base

FROM base AS build
# The environment gets no pip of its own: the image has no use for one.
RUN python -m venv --without-pip /opt/dlr
WORKDIR /src
COPY requirements.lock requirements-iec104.lock ./
RUN pip --python /opt/dlr/bin/python install --no-cache-dir --require-hashes \
    -r requirements.lock -r requirements-iec104.lock
COPY pyproject.toml hatch_build.py README.md ./
COPY licenses licenses
COPY dlr dlr
RUN pip --python /opt/dlr/bin/python install --no-cache-dir --no-deps .

FROM base
RUN useradd --uid 10001 --user-group --no-create-home --shell /usr/sbin/nologin dlr \
    && install -d -o dlr -g dlr /var/lib/dlr
COPY --from=build /opt/dlr /opt/dlr
ENV PATH=/opt/dlr/bin:$PATH
ENV DLR_STATE_DIR=/var/lib/dlr
ENV DLR_HTTP__LISTEN=0.0.0.0:8080
# A number, so that Kubernetes can verify runAsNonRoot.
USER 10001
VOLUME /var/lib/dlr
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "import http.client, os, sys; port = os.environ['DLR_HTTP__LISTEN'].rpartition(':')[2]; service = http.client.HTTPConnection('127.0.0.1', int(port)); service.request('GET', '/healthz'); sys.exit(service.getresponse().status != 200)"]
ENTRYPOINT ["dlr"]
CMD ["run", "-c", "/etc/dlr/dlr.yaml"]
