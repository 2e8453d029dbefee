"""One link: dlr as the master of an outstation, over one of its addresses at a time."""

import asyncio
import logging
import os
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import cycle

from dlr.base.logs import Condition
from dlr.io import LinkStatus, SharedIntake
from dlr.io.iec104 import frames, transport
from dlr.io.iec104.frames import Cause, Frame, Type
from dlr.io.iec104.image import HeldSource, ProcessImage
from dlr.settings.iec104 import Link
from dlr.settings.links import OwnedSource
from dlr.telemetry import status
from dlr.texts import Sentence

logger = logging.getLogger(__name__)

FIRST_PAUSE_S, MAX_PAUSE_S = 0.25, 5.0
"""Between rounds of the addresses."""
MIN_INTERROGATION_GAP_S = 1.0
MAX_INTERROGATION_T1 = 8
"""An interrogation that keeps bringing values is given so many times `t1_s`."""
REPEAT_STEP_S = 0.1
SOURCES_AT_A_TIME = 200
"""The intake is lent for so many, so that others get their turn."""
MAX_IOAS_NAMED = 5


@dataclass
class _Interrogation:
    common_address: int
    began_s: float
    heard_s: float
    """When it last brought a value."""
    ended: asyncio.Event = field(default_factory=asyncio.Event)
    was_refused: bool = False


class OutstationLink:
    """Runs on an event loop. Any thread may read `status` and `problem`."""

    def __init__(self, settings: Link, intake: SharedIntake) -> None:
        self.settings, self._intake = settings, intake
        self.has_tried = False
        """An interrogation has ended for good or ill, or every address has failed once."""
        self._image = ProcessImage()
        self._address: str | None = None
        self._is_reading = self._has_values = False
        self._interrogation: _Interrogation | None = None
        self._interrogate_now = asyncio.Event()
        self._values = self._connections = 0
        self._outage, self._gaps, self._failure = (Condition(logger) for _ in range(3))

    @property
    def status(self) -> LinkStatus:
        return LinkStatus(
            id=self.settings.id,
            connected=self._address is not None,
            reading=self._is_reading,
            address=self._address,
            connections=self._connections,
            values_received=self._values,
        )

    @property
    def problem(self) -> str | None:
        return self._failure.message or self._outage.message or self._gaps.message

    def read_for(self, sources: Sequence[OwnedSource]) -> None:
        self._image.configure(sources, self.settings.common_address)
        self._interrogate_now.set()

    async def run(self) -> None:
        """Until it is cancelled."""
        addresses, pause_s, failures = self.settings.addresses, FIRST_PAUSE_S, 0
        for address in cycle(addresses):
            began_s = time.monotonic()
            try:
                await self._use(address)
            except Exception as error:
                problem = self._worded("failing", error=type(error).__name__)
                logger.error("%s", problem, exc_info=self._failure.message is None)
                self._failure.report(problem)
            if self._is_reading:  # it worked, so every address has another chance
                failures, self._is_reading = 0, False
                if time.monotonic() - began_s > MAX_PAUSE_S:
                    pause_s = FIRST_PAUSE_S
                await asyncio.sleep(FIRST_PAUSE_S)
                continue
            failures += 1
            if failures % len(addresses) == 0:
                self.has_tried = True
                self._give_up_values()
                await asyncio.sleep(pause_s)
                pause_s = min(2 * pause_s, MAX_PAUSE_S)

    async def _use(self, address: str) -> None:
        """Returns when the address has failed."""
        try:
            async with asyncio.timeout(self.settings.t0_s):
                connection = await transport.connect(address, self.settings)
        except OSError as error:
            # The first reason stands, or two addresses would log by turns for ever.
            problem = self._worded("unreachable", peer=address, reason=_reason(error))
            is_same_outage = self._outage.message and len(self.settings.addresses) > 1
            self._outage.report((self._outage.message if is_same_outage else None) or problem)
            return
        self._address, self._connections = address, self._connections + 1
        if self.problem is None:
            logger.info("Connected the IEC 104 link %s to %s", self.settings.id, address)
        self._outage.clear(f"Connected the IEC 104 link {self.settings.id} to {address}")
        jobs = self._receive(connection), self._interrogate(connection), self._repeat()
        tasks = [asyncio.create_task(job) for job in jobs]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            for task in done:
                task.result()
        except ConnectionError:
            self._outage.report(self._worded("lost", peer=address))
        finally:
            for task in tasks:
                task.cancel()
            connection.close()
            self._address = None
            self._image.forget()

    def _give_up_values(self) -> None:
        """Readings from before a restart are left to age, as the link has yet to vouch for any."""
        if self._has_values:
            with self._intake as intake:
                self._image.lose(f"the link {self.settings.id} is down", intake, time.time())
        self._has_values = False

    async def _receive(self, connection: transport.Connection) -> None:
        while True:
            data = bytes(await connection.receive())
            try:
                self._take(frames.unpacked(data))
            except frames.UnreadableFrameError as error:
                refusal = status.RefusalError(status.Cause.MALFORMED, f"got {error}")
                with self._intake as intake:
                    intake.refuse(self.settings.id, refusal)
                self._interrogate_now.set()  # it may have held a change

    def _take(self, frame: Frame) -> None:
        asked, steady_s = self._interrogation, time.monotonic()
        if asked and frame.common_address not in (asked.common_address, frames.ALL_STATIONS):
            asked = None
        if frame.is_test:
            return
        if frame.type in frames.MEASURED and not frame.is_refusal:
            values = frames.measured_values(frame)
            self._values, self._has_values = self._values + len(values), True
            with self._intake as intake:
                self._image.take(frame.common_address, values, intake, time.time(), steady_s)
        elif frame.type == Type.END_OF_INITIALISATION:
            self._interrogate_now.set()
        if asked and frame.cause == Cause.INTERROGATED:
            asked.heard_s = steady_s
        is_answer = frame.type == Type.INTERROGATION
        if asked and is_answer and (frame.is_refusal or frame.cause == Cause.TERMINATION):
            asked.was_refused = frame.is_refusal
            asked.ended.set()

    async def _interrogate(self, connection: transport.Connection) -> None:
        """Returns if the outstation answers none, and there is another address to try."""
        while True:
            self._interrogate_now.clear()
            began_s, problems, answered = time.monotonic(), [], False
            for common_address in self._image.common_addresses:
                was_answered, problem = await self._interrogate_station(connection, common_address)
                answered |= was_answered
                problems += [problem] if problem else []
            if not self._is_reading:  # the readings are back before the link is said to be
                await self._hand_over(self._image.sources)
            self._is_reading = answered
            if problems:
                self._gaps.report(problems[0])
            else:
                self._gaps.clear(f"The IEC 104 link {self.settings.id} brings all its values")
            self._failure.clear(f"The IEC 104 link {self.settings.id} works again")
            if not answered and len(self.settings.addresses) > 1:
                return
            self.has_tried = True
            # At the least a short pause, however often the outstation gives a reason to ask.
            due_s = began_s + self.settings.interrogate_s
            await asyncio.sleep(began_s + MIN_INTERROGATION_GAP_S - time.monotonic())
            with suppress(TimeoutError):
                async with asyncio.timeout(due_s - time.monotonic()):
                    await self._interrogate_now.wait()

    async def _interrogate_station(
        self, connection: transport.Connection, common_address: int
    ) -> tuple[bool, str | None]:
        """Whether it was answered, and what was wrong."""
        began_s, t1_s = time.monotonic(), self.settings.t1_s
        self._interrogation = asked = _Interrogation(common_address, began_s, began_s)
        await connection.send(frames.interrogation(common_address))
        while not asked.ended.is_set():
            left_s = min(asked.heard_s, began_s + MAX_INTERROGATION_T1 * t1_s) + t1_s
            if (left_s := left_s - time.monotonic()) <= 0:
                break
            with suppress(TimeoutError):
                async with asyncio.timeout(left_s):
                    await asked.ended.wait()
        self._interrogation = None
        missed = self._image.end_interrogation(common_address, began_s)
        if asked.was_refused:
            return False, self._worded("refused", common_address=common_address)
        if not asked.ended.is_set() and asked.heard_s == began_s:
            return False, self._worded("unanswered", common_address=common_address)
        if not missed:
            return True, None
        ioas = ", ".join(map(str, missed[:MAX_IOAS_NAMED])) + "…" * (len(missed) > MAX_IOAS_NAMED)
        return True, self._worded("missing", common_address=common_address, ioas=ioas)

    async def _repeat(self) -> None:
        """Keeps the values that stand fresh, for as long as this connection lasts."""
        sources: list[HeldSource] | None = None
        by_pace: dict[float, list[HeldSource]] = {}
        due_s: dict[float, float] = {}
        while True:
            await asyncio.sleep(REPEAT_STEP_S)
            if sources is not self._image.sources:
                sources, by_pace = self._image.sources, {}
                for held in sources:
                    by_pace.setdefault(held.pace_s, []).append(held)
            for pace_s, own in by_pace.items():
                if time.monotonic() >= due_s.get(pace_s, 0.0):
                    due_s[pace_s] = time.monotonic() + pace_s - REPEAT_STEP_S / 2
                    await self._hand_over(own)

    async def _hand_over(self, sources: Sequence[HeldSource]) -> None:
        for start in range(0, len(sources), SOURCES_AT_A_TIME):
            with self._intake as intake:
                arrival_s, steady_s = time.time(), time.monotonic()
                for held in sources[start : start + SOURCES_AT_A_TIME]:
                    held.expire(steady_s)
                    held.hand_over(intake, arrival_s)
            await asyncio.sleep(0)

    def _worded(self, key: str, **values: object) -> Sentence:
        return Sentence(f"problems.iec104.{key}", link=self.settings.id, **values)


def _reason(error: OSError) -> str:
    if isinstance(error, TimeoutError):
        return "timed out"
    if error.errno and error.errno > 0:  # asyncio's own text names only the address
        return os.strerror(error.errno)
    return str(error) or "the connection was closed"
