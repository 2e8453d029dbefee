"""Calls a function at every multiple of the interval, whatever is done to the clock."""

import logging
import math
import threading
import time
from collections.abc import Callable
from datetime import UTC, datetime

from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.interval import IntervalTrigger

from dlr.base.logs import Condition
from dlr.base.times import VALID_FOR_INTERVALS
from dlr.texts import Sentence

MIN_STEP_S = 1.0
logger = logging.getLogger(__name__)

CLOCK_CHECK_S = 0.5
REPORT_LASTS_S = 300.0
"""How long a skipped tick or a step of the clock stays among the problems."""


def steady_s() -> float:
    """A clock that nobody sets. Where it can, it counts through a suspend, as that time is real."""
    if hasattr(time, "CLOCK_BOOTTIME"):
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    return time.monotonic()


class ClockWatch:
    def __init__(self) -> None:
        self._offset_s = _wall_offset_s()

    def take_step_s(self) -> float:
        """How far the wall clock has jumped since the last call; 0 for mere drift."""
        before_s, self._offset_s = self._offset_s, _wall_offset_s()
        step_s = self._offset_s - before_s
        return step_s if abs(step_s) >= MIN_STEP_S else 0.0


def _wall_offset_s() -> float:
    while True:
        before_s, wall_s = steady_s(), time.time()
        if steady_s() - before_s < MIN_STEP_S / 10:  # else we were paused between the readings
            return wall_s - before_s


class Ticker:
    def __init__(
        self, interval_s: int, run_tick: Callable[[int], None], on_step: Callable[[float], None]
    ) -> None:
        """`on_step` is told how far the wall clock jumped, before the next tick."""
        self.between_ticks = threading.Lock()
        """No tick runs while this is held."""
        self._interval_s, self._run_tick, self._on_step = interval_s, run_tick, on_step
        self._ran_at_s, self._earliest_s, self._due_s = steady_s(), -math.inf, math.inf
        self._alive_at_s = self._disturbed_at_s = steady_s()
        self._failure, self._disturbance = Condition(logger, logging.ERROR), Condition(logger)
        self._clock, self._closed = ClockWatch(), threading.Event()
        # We report skipped ticks ourselves, once; the scheduler would at every tick.
        logging.getLogger("apscheduler").setLevel(logging.ERROR)
        self._scheduler = BackgroundScheduler(timezone=UTC)
        self._job = self._scheduler.add_job(
            self._tick, self._trigger(), misfire_grace_time=None, coalesce=True, max_instances=1
        )

    @property
    def ticking(self) -> bool:
        return steady_s() - self._alive_at_s <= VALID_FOR_INTERVALS * self._interval_s

    @property
    def problems(self) -> list[str]:
        return [each.message for each in (self._failure, self._disturbance) if each.message]

    def start(self) -> None:
        self._alive_at_s = steady_s()
        self._scheduler.start()
        # The scheduler follows the wall clock, and would sleep through a step back.
        threading.Thread(target=self._watch_clock, name="clock", daemon=True).start()

    def set_interval(self, interval_s: int) -> None:
        if interval_s != self._interval_s:
            self._interval_s, self._alive_at_s = interval_s, steady_s()
            self._schedule_anew()

    def close(self) -> None:
        """Waits for a tick that is under way."""
        with self.between_ticks:
            self._closed.set()
        if self._scheduler.running:
            self._scheduler.shutdown()

    def _trigger(self) -> IntervalTrigger:
        epoch = datetime.fromtimestamp(0, UTC)
        return IntervalTrigger(seconds=self._interval_s, start_date=epoch, timezone=UTC)

    def _schedule_anew(self) -> None:
        self._due_s = math.inf
        self._job.reschedule(self._trigger())

    def _watch_clock(self) -> None:
        while not self._closed.wait(CLOCK_CHECK_S):
            self._tick(only_after_a_step=True)

    def _follow_clock(self) -> bool:
        """Returns whether it has stepped."""
        if step_s := self._clock.take_step_s():
            way = "forward" if step_s > 0 else "back"
            self._disturb(Sentence(f"problems.ticks.clock_{way}", seconds=abs(step_s)))
            self._space_out()
            self._schedule_anew()
            self._on_step(step_s)
        return bool(step_s)

    def _space_out(self) -> None:
        """Have the next tick come ½ to 1½ intervals after the last, in real time."""
        self._earliest_s = self._ran_at_s + _wall_offset_s() + self._interval_s / 2
        self._due_s = math.inf

    def _tick(self, *, only_after_a_step: bool = False) -> None:
        """A step may jump over a tick, which then runs at once."""
        with self.between_ticks:
            if self._closed.is_set():
                return
            try:
                has_stepped = self._follow_clock()
                if only_after_a_step and not has_stepped:
                    return
                time_s = int(time.time() // self._interval_s * self._interval_s)
                # A tick that waited out a change to a longer interval would lie in the past.
                if time_s < self._earliest_s:
                    return
                self._note_punctuality(time_s)
                if has_stepped:  # this tick is late, so the next may be too near
                    self._space_out()
                self._run_tick(time_s)
            except Exception as error:
                problem = Sentence("problems.ticks.failing", error=type(error).__name__)
                self._failure.report_exception("A tick failed", problem, error)
            else:
                self._failure.clear("Ticks succeed again")
                self._alive_at_s = steady_s()

    def _note_punctuality(self, time_s: int) -> None:
        if time_s > self._due_s:
            self._disturb(Sentence("problems.ticks.skipped"))
        elif steady_s() - self._disturbed_at_s > REPORT_LASTS_S:
            self._disturbance.clear("Ticks are on time again")
        self._ran_at_s = steady_s()
        self._earliest_s, self._due_s = time_s + 1, time_s + self._interval_s

    def _disturb(self, message: str) -> None:
        self._disturbed_at_s = steady_s()
        self._disturbance.report(message)
