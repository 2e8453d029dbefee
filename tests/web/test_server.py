"""Clients that stall, against the real process and against the server with short limits."""

import asyncio
import http.client
import logging
import resource
import threading
from contextlib import ExitStack, closing
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest
from fastapi import FastAPI, Request, Response

from dlr.settings import Settings
from dlr.settings.connections import Http
from dlr.web.page import add_page
from dlr.web.server import HttpServer, connection_cap
from tests.support.daemon import Daemon, wait_for_message
from tests.support.servers import free_port
from tests.support.stalled_clients import POST, STALLS, TOKEN, StalledClients, connect, is_closed
from tests.support.waiting import wait_until

CAP = 4
LARGE_BYTES = 4 << 20
CHUNKED_POST = POST + b"Transfer-Encoding: chunked\r\n\r\n"


def get(path):
    return f"GET {path} HTTP/1.1\r\nHost: dlr\r\n\r\n".encode()


def response_on(client):
    response = http.client.HTTPResponse(client)
    response.begin()
    return response


def status_of(url):
    """Of one attempt on a new connection."""
    return httpx.get(url, trust_env=False, timeout=30).status_code


def test_300_stalled_clients_stop_neither_the_page_the_state_nor_the_broker(mosquitto, tmp_path):
    daemon = Daemon(tmp_path, mosquitto.url, environment={"DLR_HTTP__TOKEN": TOKEN})
    daemon.max_descriptors = 256
    with daemon:
        daemon.wait_ready()
        ratings = mosquitto.subscribe("dlr/rating/L1")
        with StalledClients(daemon.url, (list(STALLS) * 34)[:300]) as clients:
            wait_until(lambda: clients.reopened > 300)
            mosquitto.stop()
            wait_until(lambda: status_of(f"{daemon.url}/readyz") == 503)
            mosquitto.start()
            wait_until(lambda: status_of(f"{daemon.url}/readyz") == 200)
            mosquitto.publish("dlr/current/L1", "432")
            # A rating is published only once its state is saved.
            wait_for_message(ratings, lambda rating: rating.get("current_a") == 432)
            assert status_of(daemon.url) == 200
            assert len(list(Path(f"/proc/{daemon.process.pid}/fd").iterdir())) < 230
            assert daemon.stop() == 0
    assert daemon.log.count("HTTP connections are at their cap of 96") == 1
    assert "ERROR" not in daemon.log
    assert len(daemon.log.splitlines()) < 20


@pytest.mark.parametrize(
    ("descriptors", "cap"),
    [(32, 4), (128, 32), (256, 96), (1024, 256), (resource.RLIM_INFINITY, 256)],
)
def test_the_cap_follows_the_limit_of_descriptors(monkeypatch, descriptors, cap):
    monkeypatch.setattr(resource, "getrlimit", lambda _: (descriptors, resource.RLIM_INFINITY))
    assert connection_cap() == cap


class Site:
    """The page, a large answer, and one that is held back until `release` is set."""

    def __init__(self):
        self.held, self.release = threading.Event(), threading.Event()
        self.app = app = FastAPI()
        app.state.view = SimpleNamespace(settings=Settings())
        add_page(app)

        @app.get("/large")
        async def large():
            return Response(bytes(LARGE_BYTES))

        @app.get("/held")
        async def held():
            self.held.set()
            await asyncio.to_thread(self.release.wait, 60)

        @app.post("/api/v1/alarms/L1/overload/ack")
        async def acknowledge(request: Request):
            if "authorization" not in request.headers:
                return Response(status_code=401)
            return len(await request.body())


@pytest.fixture
def serve(monkeypatch, caplog):
    """Serves a `Site` with some limits changed, and fails the test if an error is logged."""
    with ExitStack() as stack:

        def start(**limits):
            defaults = {"MAX_CONNECTIONS": CAP, "CLIENT_TIMEOUT_S": 600, "SWEEP_INTERVAL_S": 0.02}
            for name, value in (defaults | limits).items():
                monkeypatch.setattr(f"dlr.web.server.{name}", value)
            site = Site()
            server = HttpServer(Http(listen=f"127.0.0.1:{free_port()}"), site.app)
            stack.callback(server.close)
            stack.callback(site.release.set)
            server.start()
            site.url = server.url
            site.connect = lambda first=b"": stack.enter_context(connect(server.url, first))
            return site

        yield start
    assert [each for each in caplog.get_records("call") if each.levelno >= logging.ERROR] == []


@pytest.mark.parametrize("stall", STALLS)
def test_a_stalled_client_times_out(serve, stall):
    with StalledClients(serve(CLIENT_TIMEOUT_S=0.2).url, [stall]) as clients:
        assert wait_until(lambda: clients.reopened)


@pytest.mark.parametrize("stall", STALLS)
def test_a_newcomer_gets_past_stalled_clients(serve, stall):
    site = serve(READING_GRACE_S=0.1)
    with StalledClients(site.url, [stall] * 3 * CAP):
        assert status_of(site.url) == 200


def test_the_longest_waiting_gives_way_and_not_a_request_being_answered(serve):
    site = serve()
    answered = site.connect(get("/held"))
    wait_until(site.held.is_set)
    idle = [site.connect() for _ in range(CAP - 1)]
    assert status_of(site.url) == 200
    assert [is_closed(each) for each in idle] == [True, False, False]
    site.release.set()
    assert response_on(answered).status == 200


def test_the_time_taken_to_answer_is_not_held_against_the_client(serve):
    site = serve(CLIENT_TIMEOUT_S=0.5)
    answered = site.connect(get("/held"))
    wait_until(site.held.is_set)
    later = site.connect()
    wait_until(lambda: is_closed(later))
    site.release.set()
    assert response_on(answered).status == 200


def test_a_slow_reader_keeps_its_place_among_stalled_clients(serve):
    site = serve(CLIENT_TIMEOUT_S=1)
    response, read_bytes = response_on(site.connect(get("/large"))), 0

    def read_on():
        nonlocal read_bytes
        chunk = response.read(LARGE_BYTES // 32)
        read_bytes += len(chunk)
        return not chunk

    with closing(response), StalledClients(site.url, ["silent"] * 3 * CAP) as clients:
        wait_until(read_on)
    assert read_bytes == LARGE_BYTES
    assert clients.reopened


def test_at_the_cap_an_answer_closes_its_connection(serve):
    site = serve(REQUEST_GRACE_S=600)
    assert not response_on(site.connect(get("/"))).will_close
    for _ in range(CAP - 2):
        site.connect()
    assert response_on(site.connect(get("/"))).will_close


def test_unread_answers_are_dropped_early_once_they_take_too_much_memory(serve):
    site = serve(MAX_UNSENT_BYTES=LARGE_BYTES, READING_GRACE_S=0.1)
    idle, first = site.connect(), site.connect(get("/large"))
    site.connect(get("/large"))
    wait_until(lambda: is_closed(first))
    assert not is_closed(idle)


def test_a_body_that_goes_on_after_its_refusal_is_cut_off(serve):
    client = serve().connect(POST + b"Content-Length: 1000000000\r\n\r\n")
    assert response_on(client).status == 401
    with pytest.raises(ConnectionError):
        client.sendall(bytes(64 << 20))


def test_the_size_limit_is_of_a_request_and_not_of_its_connection(serve):
    client = serve().connect()
    for _ in range(5):
        client.sendall(POST + b"Authorization: x\r\nContent-Length: 30000\r\n\r\n" + bytes(30_000))
        assert response_on(client).read() == b"30000"


def test_a_malformed_body_closes_the_connection_with_no_error_logged(serve):
    site = serve()
    assert response_on(site.connect(CHUNKED_POST + b"no chunk\r\n")).status == 400
    late = site.connect(CHUNKED_POST)
    assert response_on(late).status == 401
    late.sendall(b"no chunk\r\n")
    assert wait_until(lambda: is_closed(late))
