"""The server's dealings with one master."""

import asyncio
from collections.abc import Callable, Iterable
from contextlib import suppress

from dlr.io.iec104 import frames
from dlr.io.iec104.frames import Cause, Frame, Reading, Type
from dlr.io.iec104.points import UNKNOWN, Readings
from dlr.io.iec104.transport import Connection

REQUEST_GAP_S = 0.02
"""Between a master's requests, so that none keeps the service busy."""

Present = Callable[[], tuple[Readings, float]]
"""Gives what the points say now, and since when."""


class Session:
    """Nothing queues for a master: each frame is filled with the present values as it goes.

    So a slow one misses values in between, but never falls behind, and holds up no other.
    """

    def __init__(self, connection: Connection, common_address: int, present: Present) -> None:
        self._connection, self._common_address = connection, common_address
        self._present = present
        self._told: dict[int, Reading] = dict(present()[0])
        """What the master has been sent, or would have got by interrogating as it connected."""
        self._in_doubt: set[int] = set()
        """Addresses to send again, whatever `_told` says."""
        self._changed, self._caught_up = asyncio.Event(), asyncio.Event()
        self._sending = asyncio.Lock()
        connection.register_enabled_cb(self._on_transfer)

    def notify(self) -> None:
        self._caught_up.clear()
        self._changed.set()

    async def flush(self) -> None:
        """Waits until the changes have gone out."""
        await self._caught_up.wait()
        with suppress(ConnectionError):
            await self._connection.drain()

    async def run(self) -> None:
        """Until the connection ends."""
        try:
            with suppress(ConnectionError):
                pusher = asyncio.create_task(self._push_changes())
                pusher.add_done_callback(lambda _: self._connection.close())
                await self._answer_requests()
        finally:
            self._caught_up.set()
            pusher.cancel()

    def _on_transfer(self, is_started: bool) -> None:
        if not is_started:  # the frames that were on their way are dropped
            self._in_doubt.update(self._told)
        self.notify()

    async def _push_changes(self) -> None:
        with suppress(ConnectionError):
            while True:
                await self._changed.wait()
                self._changed.clear()
                if self._connection.is_enabled:
                    readings, told = self._present()[0], self._told
                    due = {ioa for ioa, reading in readings.items() if told.get(ioa) != reading}
                    due |= self._in_doubt | (told.keys() - readings.keys())
                    self._in_doubt = set()
                    await self._send_points(due, request=None)
                if not self._changed.is_set():
                    self._caught_up.set()

    async def _answer_requests(self) -> None:
        while True:
            data = bytes(await self._connection.receive())
            with suppress(frames.UnreadableFrameError):
                await self._answer(frames.unpacked(data))
            await asyncio.sleep(REQUEST_GAP_S)

    async def _answer(self, request: Frame) -> None:
        send = self._connection.send
        if refusal := self._refusal(request):
            await send(request.answer(refusal, is_negative=True))
            return
        request = request._replace(common_address=self._common_address)
        await send(request.answer(Cause.CONFIRMATION))
        await self._send_points(self._present()[0], request)
        await send(request.answer(Cause.TERMINATION))

    def _refusal(self, request: Frame) -> Cause | None:
        """The cause of the negative reply, for anything but a general interrogation."""
        if request.type != Type.INTERROGATION:
            return Cause.UNKNOWN_TYPE
        if request.common_address not in (self._common_address, frames.ALL_STATIONS):
            return Cause.UNKNOWN_COMMON_ADDRESS
        if request.cause == Cause.DEACTIVATION:
            return Cause.DEACTIVATION_CONFIRMATION
        if request.cause != Cause.ACTIVATION:
            return Cause.UNKNOWN_CAUSE
        if any(request.objects[: frames.IOA_BYTES]):
            return Cause.UNKNOWN_IOA
        if request.objects[frames.IOA_BYTES :] != bytes([frames.WHOLE_STATION]):
            return Cause.CONFIRMATION
        return None

    async def _send_points(self, ioas: Iterable[int], request: Frame | None) -> None:
        """In answer to an interrogation, or else spontaneously, with a time tag."""
        readings, ordered = self._present()[0], sorted(ioas)
        is_flag_at = {ioa: (readings.get(ioa) or self._told[ioa]).is_flag for ioa in ordered}
        for is_flag in (True, False):
            own = [ioa for ioa in ordered if is_flag_at[ioa] == is_flag]
            size = frames.capacity(is_flag, is_time_tagged=request is None)
            for start in range(0, len(own), size):
                async with self._sending:  # so that frames leave in the order of their filling
                    frame = self._filled(own[start : start + size], is_flag, request)
                    await self._connection.send(frame.packed())

    def _filled(self, ioas: list[int], is_flag: bool, request: Frame | None) -> Frame:
        readings, since_s = self._present()
        own = []
        for ioa in ioas:
            reading = readings.get(ioa)
            # A point that a reload has taken away says once that it is invalid.
            is_gone = reading is None or reading.is_flag != is_flag
            own.append((ioa, UNKNOWN[is_flag] if reading is None or is_gone else reading))
            if request is None and reading is None:
                self._told.pop(ioa, None)
                self._in_doubt.discard(ioa)
            elif request is None:
                self._told[ioa] = own[-1][1]
            elif self._told.setdefault(ioa, UNKNOWN[is_flag]) != own[-1][1]:
                self._in_doubt.add(ioa)  # lest a change back to what was told pass for none
                self.notify()
        type_ = frames.type_of(is_flag, is_time_tagged=request is None)
        if request is None:
            objects = frames.packed_objects(own, frames.time_tag(since_s))
            return Frame(type_, Cause.SPONTANEOUS, self._common_address, len(own), objects)
        return Frame(
            *(type_, Cause.INTERROGATED, self._common_address, len(own)),
            frames.packed_objects(own),
            is_test=request.is_test,
            originator=request.originator,
        )
