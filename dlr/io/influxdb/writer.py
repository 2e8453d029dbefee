"""Makes one write request to InfluxDB 1.x, 2.x or 3, and classifies the response."""

import json
import logging
import ssl
from base64 import b64encode
from dataclasses import dataclass
from enum import Enum, auto
from http import HTTPStatus

from influxdb_client import InfluxDBClient
from influxdb_client.rest import ApiException
from urllib3 import exceptions as transport

from dlr.io.influxdb.blame import Blame, blame_in
from dlr.io.influxdb.pacing import MAX_IN_FLIGHT
from dlr.io.retry import parse_retry_after_s
from dlr.io.tls import explain_tls_failure
from dlr.settings.connections import InfluxDb
from dlr.texts import Sentence

TIMEOUT_S = 15.0
MAX_QUOTE_LENGTH = 300
# InfluxDB 2.0 and 3 check credentials and bucket, then answer an empty write with these words.
EMPTY_WRITE_MESSAGES = ("writing requires points", "incoming write was empty")


class Verdict(Enum):
    WRITTEN = auto()
    REFUSED = auto()
    """The server blames some or all of the points, and will never take those."""
    REJECTED = auto()
    """A 400 or 422 in other words: the points may be at fault, or the server, or a proxy."""
    TOO_LARGE = auto()
    CUT_OFF = auto()
    """The connection broke, which is also how 1.x turns away a large body."""
    TIMED_OUT = auto()
    FAILED = auto()
    """An outage or a fault in the setup: the same points can be written later."""


@dataclass(frozen=True)
class WriteResult:
    verdict: Verdict
    problem: str = ""
    """A sentence for an operator, free of secrets."""
    retry_after_s: float = 0.0
    blame: Blame | None = None


class InfluxWriter:
    """A synchronous InfluxDB client that never retries. Several threads may write at once."""

    def __init__(self, settings: InfluxDb, timeout_s: float = TIMEOUT_S) -> None:
        self._settings = settings
        self._headers = {"Content-Type": "text/plain; charset=utf-8"}
        password = settings.password.get_secret_value() if settings.password else ""
        token = settings.token.get_secret_value() if settings.token else ""
        basic = b64encode(f"{settings.username}:{password}".encode()).decode()
        self._secrets = [secret for secret in (basic, token, password) if secret]
        if settings.database is not None:
            self._path, query = "/write", {"db": settings.database}
            if settings.username:
                self._headers["Authorization"] = f"Basic {basic}"
        else:
            self._path = "/api/v2/write"
            query = {"org": settings.org or "", "bucket": settings.bucket or ""}
            if token:
                self._headers["Authorization"] = f"Token {token}"
        self._query = [(key, value) for key, value in query.items() if value] + [("precision", "s")]
        self.name = f"InfluxDB at {settings.url}"
        logging.getLogger().addFilter(_is_not_a_raw_response)
        self._client = InfluxDBClient(
            url=settings.url,
            timeout=round(timeout_s * 1000),
            verify_ssl=True,
            connection_pool_maxsize=MAX_IN_FLIGHT,
            ssl_ca_cert=str(settings.ca_file) if settings.ca_file else None,
        )

    def write(self, points: bytes) -> WriteResult:
        """Send line protocol stamped in seconds, in one request."""
        try:
            # The client's own write API knows no 1.x, and takes any 2xx for success.
            response = self._client.api_client.call_api(
                self._path,
                "POST",
                query_params=self._query,
                header_params=dict(self._headers),
                body=points,
                urlopen_kw={"redirect": False},
                _preload_content=False,
                _return_http_data_only=True,
            )
        except ApiException as error:
            if not error.status:  # The client's wrapping of a TLS error.
                return self._classify_error(error.__context__ or error)
            retry_after_s = parse_retry_after_s(error.retry_after)
            return self._classify_response(
                error.status, _server_message(error.body), retry_after_s, points
            )
        except (transport.HTTPError, OSError, ValueError) as error:
            return self._classify_error(error)
        if response.status == HTTPStatus.NO_CONTENT:
            response.drain_conn()
            return WriteResult(Verdict.WRITTEN)
        response.close()
        return self._classify_response(response.status, "", 0.0, points)

    def probe(self) -> str | None:
        """Why points could not be written now, or None if they could. Writes no point."""
        return self.write(b"").problem or None

    def close(self) -> None:
        self._client.close()

    def _classify_response(
        self, status: int, message: str, retry_after_s: float, points: bytes
    ) -> WriteResult:
        if not points and any(words in message for words in EMPTY_WRITE_MESSAGES):
            return WriteResult(Verdict.WRITTEN)
        said = f"HTTP {status}: {self._quote(message)}" if message else f"HTTP {status}"
        if status == HTTPStatus.REQUEST_ENTITY_TOO_LARGE:
            return WriteResult(Verdict.TOO_LARGE, self._worded("too_large", said=said))
        # InfluxDB 2.0 gives 500 for a partial write.
        is_partial = status == 500 and "partial write" in message
        if points and (status in (400, 422) or is_partial) and (blame := blame_in(message)):
            return WriteResult(Verdict.REFUSED, self._worded("refuses", said=said), blame=blame)
        if points and status in (400, 422):
            return WriteResult(
                Verdict.REJECTED, self._worded("unexplained", said=said), retry_after_s
            )
        return WriteResult(Verdict.FAILED, self._explain(status, message, said), retry_after_s)

    def _explain(self, status: int, message: str, said: str) -> str:
        database = self._settings.database
        if status in (401, 403):
            return self._worded("bad_token" if database is None else "bad_login", said=said)
        if status == 404 and database is not None and "database not found" in message:
            name = json.dumps(database, ensure_ascii=False)  # InfluxQL quotes as JSON does.
            return self._worded("no_database", name=name)
        if status == 404 and database is None:
            return self._worded("no_bucket", said=said)
        if status == 429 or status >= 500:
            return self._worded("busy", said=said)
        if status < 400:
            return self._worded("redirect" if status >= 300 else "stranger", status=status)
        return self._worded("rejects", said=said)

    def _classify_error(self, error: BaseException) -> WriteResult:
        cause = error.__cause__ or error.__context__
        if reason := explain_tls_failure(error, "influxdb.ca_file"):
            return WriteResult(Verdict.FAILED, self._worded("tls", reason=reason))
        if isinstance(error, transport.NewConnectionError):  # A kind of TimeoutError, so first.
            why = f" ({cause.strerror})" if isinstance(cause, OSError) and cause.strerror else ""
            return WriteResult(Verdict.FAILED, self._worded("unreachable", why=why))
        if isinstance(error, transport.TimeoutError) or isinstance(cause, TimeoutError):
            return WriteResult(Verdict.TIMED_OUT, self._worded("timed_out"))
        if isinstance(error, transport.ProtocolError) or isinstance(cause, ssl.SSLEOFError):
            return WriteResult(Verdict.CUT_OFF, self._worded("cut_off"))
        if isinstance(error, transport.SSLError):
            return WriteResult(Verdict.FAILED, self._worded("tls", reason=self._quote(str(error))))
        # The text of such an error may hold the address or a header, secrets and all.
        return WriteResult(Verdict.FAILED, self._worded("bad_request", error=type(error).__name__))

    def _worded(self, key: str, **values: object) -> Sentence:
        return Sentence(f"problems.influxdb.{key}", url=self._settings.url, **values)

    def _quote(self, text: str) -> str:
        """A server's words as one short, printable line without our secrets."""
        for secret in self._secrets:
            text = text.replace(secret, "***")
        shown = "".join(char if char.isprintable() else " " for char in text[:MAX_QUOTE_LENGTH])
        return " ".join(shown.split())


def _is_not_a_raw_response(record: logging.LogRecord) -> bool:
    """Log filter: the client logs error bodies, in which a proxy may echo our token."""
    return not str(record.msg).startswith("Cannot parse error response")


def _server_message(body: bytes) -> str:
    """The error text: 1.x has it in `error`, 2.x in `message`; 3 adds `data`, or sends text."""
    text = body.decode(errors="replace")
    try:
        document = json.loads(text)
    except ValueError:
        return text
    if not isinstance(document, dict):
        return text
    parts = [str(document[key]) for key in ("error", "message", "data") if document.get(key)]
    return ": ".join(parts) or text
