"""The IEC 104 server as an output: dlr as an outstation of the control room's masters."""

import asyncio
import logging
import math
import os
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from ipaddress import ip_address

from dlr.alarms import Alarm
from dlr.base.errors import Fault, InputError
from dlr.base.logs import Condition, Throttle
from dlr.base.times import VALID_FOR_INTERVALS
from dlr.io.iec104 import transport
from dlr.io.iec104.frames import Quality
from dlr.io.iec104.points import UNKNOWN, OfferedPoint, Readings, offered_points, readings_after
from dlr.io.iec104.session import Session
from dlr.rating.ratings import Snapshot
from dlr.settings import Settings
from dlr.settings.iec104 import Server
from dlr.texts import Sentence

logger = logging.getLogger(__name__)

MAX_MASTERS = 16
"""Masters connected at once. A further connection is closed."""
WATCH_S = 0.25
CLOSE_TIMEOUT_S = 2.0
STALE = int(Quality.INVALID | Quality.NOT_TOPICAL)


class Iec104Output:
    """With no `iec104.server` it does nothing, and needs no library. Raises `InputError`."""

    def __init__(self, settings: Settings) -> None:
        transport.require_library(settings)
        self._thread = transport.LoopThread("iec104-server")
        self._server = _Server()
        self._points: list[OfferedPoint] = []
        self._ticks = 0
        self.reconfigure(settings)
        if error := self._server.listen_error:
            self.close()
            raise InputError(Fault("iec104.server.listen", error))

    @property
    def problem(self) -> str | None:
        return self._server.outage.message

    @property
    def masters(self) -> int:
        return len(self._server.sessions)

    def start(self) -> None:
        pass

    def close(self) -> None:
        if self._thread.is_running:
            self._thread.run(self._server.stop())
            self._thread.close()

    def reconfigure(self, settings: Settings) -> None:
        """Masters stay connected, unless `iec104.server` itself has changed."""
        points, server = offered_points(settings), settings.iec104.server
        self._points = points if server else []
        if server or self._thread.is_running:
            self._thread.run(self._server.configure(server, self._points))

    def encode(self, snapshot: Snapshot) -> Snapshot:
        return snapshot

    def send(self, encoded: Snapshot, alarms: Sequence[Alarm]) -> None:
        self._ticks += 1
        if self._points:
            readings = readings_after(encoded, alarms, self._points, self._ticks)
            valid_for_s = VALID_FOR_INTERVALS * encoded.settings.interval_s
            offer = partial(self._server.offer, readings, encoded.ratings.time_s, valid_for_s)
            self._thread.call(offer)


class _Server:
    """Runs on the event loop."""

    def __init__(self) -> None:
        self.sessions: set[Session] = set()
        self.outage = Condition(logger)
        self.listen_error: str | None = None
        self._settings: Server | None = None
        self._listener: transport.Closeable | None = None
        self._watch: asyncio.Task[None] | None = None
        self._points: set[OfferedPoint] = set()
        self._readings: Readings = {}
        self._since_s = time.time()
        self._valid_until_s = self._steady_until_s = math.inf
        self._throttle = Throttle(logger)

    async def configure(self, settings: Server | None, points: Sequence[OfferedPoint]) -> None:
        """A point that is new, or has a new meaning, is unknown until the next tick."""
        old, kept = self._readings, self._points
        readings = {p.ioa: old[p.ioa] if p in kept else UNKNOWN[p.is_flag] for p in points}
        self._points = set(points)
        self._show(readings, time.time())
        if settings != self._settings:
            await self.stop()
            self._settings = settings
            if settings:
                await self._listen(settings)
                self._watch = asyncio.create_task(self._keep_watch(settings))

    def offer(self, readings: Readings, time_s: float, valid_for_s: float) -> None:
        # By both clocks: one may be set back, and the other stands still in a suspend.
        self._valid_until_s = time_s + valid_for_s
        self._steady_until_s = time.monotonic() + valid_for_s
        self._show(readings, time_s)

    async def stop(self) -> None:
        """Masters are told first that nothing is valid, as some keep the last value for ever."""
        if self._watch:
            self._watch.cancel()
        self.outage.clear("The IEC 104 server has stopped")
        if listener := self._listener:
            self._listener = None
            self._expire()
            with suppress(TimeoutError):
                async with asyncio.timeout(CLOSE_TIMEOUT_S):
                    await asyncio.gather(*(session.flush() for session in self.sessions))
            # A master that reads nothing could keep its socket from closing.
            await asyncio.wait(
                [asyncio.create_task(listener.async_close())], timeout=CLOSE_TIMEOUT_S
            )

    def _present(self) -> tuple[Readings, float]:
        if time.time() > self._valid_until_s or time.monotonic() > self._steady_until_s:
            logger.warning("Ticks have stopped, so every IEC 104 point is invalid")
            self._expire()
        return self._readings, self._since_s

    def _expire(self) -> None:
        self._valid_until_s = self._steady_until_s = math.inf
        stale = {ioa: each._replace(quality=STALE) for ioa, each in self._readings.items()}
        self._show(stale, time.time())

    def _show(self, readings: Readings, since_s: float) -> None:
        self._readings, self._since_s = readings, since_s
        for session in self.sessions:
            session.notify()

    async def _keep_watch(self, settings: Server) -> None:
        while True:
            await asyncio.sleep(WATCH_S)
            self._present()
            if self._listener is None:
                await self._listen(settings)

    async def _listen(self, settings: Server) -> None:
        try:
            self._listener = await transport.listen(settings, partial(self._serve, settings))
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
            self.listen_error = f"cannot listen on {settings.listen}: {reason}"
            self.outage.report(
                Sentence("problems.iec104.cannot_listen", address=settings.listen, reason=reason)
            )
        else:
            self.outage.message = self.listen_error = None
            logger.info("Serving %d IEC 104 points on %s", len(self._points), settings.listen)

    async def _serve(self, settings: Server, connection: transport.Connection) -> None:
        host = connection.info.remote_addr.host
        if not any(ip_address(host) in network for network in settings.allow):
            refusal = "it is not in iec104.server.allow"
        elif len(self.sessions) >= MAX_MASTERS:
            refusal = f"{MAX_MASTERS} masters are connected already"
        else:
            await self._run_session(Session(connection, settings.common_address, self._present))
            refusal = None
        connection.close()
        if refusal:
            self._throttle.warn((host, refusal), f"Refused the IEC 104 master {host}: {refusal}")

    async def _run_session(self, session: Session) -> None:
        self.sessions.add(session)
        try:
            await session.run()
        finally:
            self.sessions.discard(session)
