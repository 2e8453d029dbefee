"""The HTTP server: uvicorn in a thread, with a cap on connections and on stalled clients.

asyncio's own server accepts its whole backlog at once, and uvicorn's `limit_concurrency` only
answers 503 to whole requests, so neither bounds the file descriptors in use.
"""

import asyncio
import logging
import math
import socket
import struct
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, cast

import uvicorn
from fastapi import FastAPI
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from uvicorn.protocols.http.h11_impl import H11Protocol

from dlr.base.errors import Fault, InputError
from dlr.base.logs import Notice
from dlr.settings.connections import Http

logger = logging.getLogger(__name__)

SHUTDOWN_TIMEOUT_S = 1
KEEP_ALIVE_S = 5
"""Silence after an answer, until the connection is closed."""
BACKLOG = 2048
MIN_CONNECTIONS = 4
MAX_CONNECTIONS = 256
"""Connections at once; fewer if `ulimit -n` is low. A new one then takes the place of the one that
has waited longest for its client."""
RESERVED_DESCRIPTORS = 64
"""File descriptors kept for the state files, SQLite, the broker, InfluxDB and the webhook."""
DESCRIPTORS_PER_CONNECTION = 2
"""A connection holds its socket, and a static file while that is sent."""

CLIENT_TIMEOUT_S = 10.0
"""The wait for a whole request, or for a client to go on reading an answer. The connection is then
closed."""
REQUEST_GRACE_S = 0.1
"""At the cap, how long a client may take to send a request before it can be dropped."""
READING_GRACE_S = 1.0
"""At the cap, how long a client may pause in reading a response before it can be dropped."""
MAX_UNSENT_BYTES = 256 << 20
"""Unread answers of all clients. Past that, a shorter pause in reading closes a connection."""
KERNEL_UNSENT_BYTES = 64 << 10

SWEEP_INTERVAL_S = 0.25
ROOM_POLL_S = 0.01
ACCEPT_RETRY_S = 0.1
MAX_REQUEST_BYTES = 64 * 1024
"""A request, besides a body whose length is declared. The connection is closed when more
arrives."""
MAX_BODY_BYTES = 2 << 20
"""The body of a request for many alarms. A larger one gets 413."""
STATE_KEY = "dlr.connection"
NO_LINGER = struct.pack("ii", 1, 0)

ProtocolFactory = Callable[[dict[str, Any]], asyncio.Protocol]
"""Builds uvicorn's protocol from the state that it copies into the scope of every request."""


class Connection(asyncio.Protocol):
    """One HTTP connection: wraps uvicorn's protocol to measure how long the client stalls."""

    _transport: asyncio.Transport

    def __init__(self, http_protocol: ProtocolFactory, is_at_cap: Callable[[], bool]) -> None:
        self._http = http_protocol({STATE_KEY: self})
        self._is_at_cap = is_at_cap
        self._lost = asyncio.Event()
        self._progress_at_s = time.monotonic()
        self._running_requests = self._request_bytes = 0
        self._awaits_body = False
        self.unsent_bytes = 0
        """Bytes of a response that the client has yet to read, as of the last `waited_s`."""

    @property
    def is_finished(self) -> bool:
        """Whether the socket is closed and its requests, which may hold files open, are over."""
        return self._lost.is_set() and not self._running_requests

    def waited_s(self, now_s: float) -> float:
        """Seconds spent waiting for the client to send or to read; -inf if not waiting.

        Part of a request is no progress, or a trickle would hold the connection for ever.
        """
        if self._lost.is_set():
            return -math.inf
        unsent_bytes = self._transport.get_write_buffer_size()
        if unsent_bytes != self.unsent_bytes:
            self.unsent_bytes, self._progress_at_s = unsent_bytes, now_s
        if self._running_requests and not self._awaits_body and not unsent_bytes:
            return -math.inf
        return now_s - self._progress_at_s

    def drop(self) -> None:
        if self.unsent_bytes:
            # Reset the connection, or the kernel would keep the unsent bytes for minutes.
            client = self._transport.get_extra_info("socket")
            with suppress(OSError):
                client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, NO_LINGER)
        self._transport.abort()  # `close` would wait until the client has read everything

    async def serve(self, app: ASGIApp, scope: Scope, receive: Receive, send: Send) -> None:
        """Runs one request through the application."""
        more_body = True

        async def watched_receive() -> Message:
            nonlocal more_body
            self._awaits_body = more_body  # past the body, the call only listens for a disconnect
            try:
                message = await receive()
            finally:
                self._awaits_body = False
            more_body = message.get("more_body", False)
            return message

        async def watched_send(message: Message) -> None:
            if self._transport.is_closing():
                await self._lost.wait()  # until then uvicorn raises, if it has answered 400 itself
            if message["type"] == "http.response.start" and self._is_at_cap():
                # A busy client is never dropped as stalled, so close its connection to make room.
                message["headers"] = [*message.get("headers", ()), (b"connection", b"close")]
            await send(message)

        self._running_requests += 1
        self._request_bytes = -_declared_body_bytes(scope)
        try:
            with suppress(ClientDisconnect):
                await app(scope, watched_receive, watched_send)
        finally:
            self._running_requests -= 1
            self._progress_at_s = time.monotonic()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._http.connection_made(transport)

    def data_received(self, data: bytes) -> None:
        if self._request_bytes > MAX_REQUEST_BYTES:
            self.drop()  # uvicorn would go on parsing a body that has long been refused
            return
        # Counted after the check, as one read may bring a head and much of its body.
        self._request_bytes += len(data)
        try:
            self._http.data_received(data)
        except Exception as error:
            # uvicorn raises on a malformed body after its answer; asyncio would log every one.
            logger.debug("Dropped an HTTP connection: %r", error)
            self.drop()

    def eof_received(self) -> bool | None:
        return self._http.eof_received()

    def pause_writing(self) -> None:
        self._http.pause_writing()

    def resume_writing(self) -> None:
        self._http.resume_writing()

    def connection_lost(self, exc: Exception | None) -> None:
        self.unsent_bytes = 0
        self._lost.set()
        self._http.connection_lost(exc)


def _declared_body_bytes(scope: Scope) -> int:
    headers = dict(scope["headers"])
    if b"transfer-encoding" in headers:  # tiny chunks are costly to parse
        return 0
    return min(int(headers.get(b"content-length", 0)), MAX_BODY_BYTES)


def watch_requests(app: ASGIApp) -> ASGIApp:
    """Wraps an application so that each request is watched by its `Connection`."""

    async def served(scope: Scope, receive: Receive, send: Send) -> None:
        await scope["state"][STATE_KEY].serve(app, scope, receive, send)

    return served


def connection_cap() -> int:
    """The number of connections that fit within the process's limit of file descriptors."""
    if sys.platform == "win32":  # which has no such limit on sockets
        return MAX_CONNECTIONS
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
    if limit == resource.RLIM_INFINITY:
        return MAX_CONNECTIONS
    room = (limit - RESERVED_DESCRIPTORS) // DESCRIPTORS_PER_CONNECTION
    return max(MIN_CONNECTIONS, min(room, MAX_CONNECTIONS))


class Listener:
    def __init__(self, listening: socket.socket, http_protocol: ProtocolFactory) -> None:
        self._socket, self._http_protocol = listening, http_protocol
        self._cap = connection_cap()
        self._connections: list[Connection] = []
        self._timeout_s = CLIENT_TIMEOUT_S
        self._cap_notice = Notice(logger, "HTTP connections are under their cap again")
        self._accept_notice = Notice(logger, "HTTP connections are accepted again")

    def start(self) -> None:
        self._socket.setblocking(False)
        self._accepting = asyncio.create_task(self._accept())
        self._sweeping = asyncio.create_task(self._sweep())  # ends with the event loop

    async def stop(self) -> None:
        """Stops accepting connections, and drops every client that the server is waiting for."""
        self._accepting.cancel()
        await asyncio.wait([self._accepting])
        self._timeout_s = 0.0
        self._drop_waiting(self._timeout_s)

    async def _accept(self) -> None:
        """Accepts clients one at a time; those in the kernel's queue cost no descriptor."""
        loop = asyncio.get_running_loop()
        while True:
            try:
                client, _ = await loop.sock_accept(self._socket)
                await self._admit(client)
            except ConnectionError:
                continue  # the client has left already
            except OSError as error:
                self._accept_notice.report(f"Cannot accept HTTP connections: {error.strerror}")
                await asyncio.sleep(ACCEPT_RETRY_S)

    async def _admit(self, client: socket.socket) -> None:
        try:
            await self._make_room()
        except asyncio.CancelledError:
            client.close()
            raise
        # Else the body of a short answer waits 40 ms for the client to acknowledge its head.
        with suppress(OSError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # Unlimited, the kernel buffers megabytes, and a slow reader would look stalled.
        with suppress(AttributeError, OSError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, KERNEL_UNSENT_BYTES)
        _, connection = await asyncio.get_running_loop().connect_accepted_socket(
            lambda: Connection(self._http_protocol, self._is_at_cap), client
        )
        self._connections.append(connection)

    def _is_at_cap(self) -> bool:
        if len(self._connections) >= self._cap:
            self._forget_finished()
        return len(self._connections) >= self._cap

    async def _make_room(self) -> None:
        while self._is_at_cap():
            self._cap_notice.report(
                f"HTTP connections are at their cap of {self._cap}; "
                "those that have waited longest for their clients are dropped"
            )
            now_s = time.monotonic()
            slowest = max(self._connections, key=lambda each: _past_grace_s(each, now_s))
            if _past_grace_s(slowest, now_s) >= 0:
                slowest.drop()
                await asyncio.sleep(0)  # asyncio closes the socket on its next turn
            else:
                await asyncio.sleep(ROOM_POLL_S)

    async def _sweep(self) -> None:
        while True:
            await asyncio.sleep(SWEEP_INTERVAL_S)
            self._forget_finished()
            self._drop_waiting(self._timeout_s)
            if sum(each.unsent_bytes for each in self._connections) > MAX_UNSENT_BYTES:
                self._drop_waiting(READING_GRACE_S, only_readers=True)
            self._cap_notice.expire()
            self._accept_notice.expire()

    def _forget_finished(self) -> None:
        self._connections = [each for each in self._connections if not each.is_finished]

    def _drop_waiting(self, after_s: float, *, only_readers: bool = False) -> None:
        now_s = time.monotonic()
        for each in self._connections:
            if each.waited_s(now_s) >= after_s and (each.unsent_bytes or not only_readers):
                each.drop()


def _past_grace_s(connection: Connection, now_s: float) -> float:
    waited_s = connection.waited_s(now_s)
    return waited_s - (READING_GRACE_S if connection.unsent_bytes else REQUEST_GRACE_S)


class HttpServer:
    def __init__(self, settings: Http, app: FastAPI) -> None:
        """Binds the port at once, so that a busy port stops the service before it starts."""
        family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
        try:
            self._socket = socket.create_server(
                (settings.host, settings.port), family=family, backlog=BACKLOG
            )
        except OSError as error:
            problem = f"cannot listen on {settings.listen}: {error.strerror}"
            raise InputError(Fault("http.listen", problem)) from None
        host = f"[{settings.host}]" if family == socket.AF_INET6 else settings.host
        self.url = f"http://{host}:{self._socket.getsockname()[1]}"
        config = uvicorn.Config(
            watch_requests(app),
            loop="asyncio",
            ws="none",  # an upgrade would take the socket from its `Connection`
            log_config=None,
            log_level="error",
            access_log=False,
            lifespan="off",
            server_header=False,
            timeout_keep_alive=KEEP_ALIVE_S,
            timeout_graceful_shutdown=SHUTDOWN_TIMEOUT_S,
        )
        self._server = _CappedServer(config, self._socket)
        self._thread = threading.Thread(target=self._server.run, name="http", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._server.should_exit = True
        if self._thread.is_alive():
            self._thread.join(SHUTDOWN_TIMEOUT_S + 1)
        self._socket.close()


class _CappedServer(uvicorn.Server):
    """A uvicorn server that gets its connections from a `Listener`, which caps them."""

    def __init__(self, config: uvicorn.Config, listening: socket.socket) -> None:
        super().__init__(config)
        self._listener = Listener(listening, self._http_protocol)

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets=[])
        self._listener.start()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await self._listener.stop()
        await super().shutdown()

    def _http_protocol(self, state: dict[str, Any]) -> asyncio.Protocol:
        return H11Protocol(self.config, self.server_state, state)
