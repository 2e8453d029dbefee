"""Calls a function at every multiple of the interval."""

import logging
import time
from collections.abc import Callable
from datetime import UTC, datetime

from apscheduler.schedulers.background import BackgroundScheduler

from dlr.logs import Condition

logger = logging.getLogger(__name__)

VALID_FOR_INTERVALS = 3
"""A tick's results count as stale once this many intervals have passed without another."""


class Ticker:
    def __init__(self, interval_s: int, run_tick: Callable[[int], None]) -> None:
        self._interval_s, self._run_tick = interval_s, run_tick
        self._last_time_s = 0
        # On the monotonic clock, so that setting the wall clock cannot fake a sign of life.
        self._alive_at_s = time.monotonic()
        self._failure, self._overrun = Condition(logger, logging.ERROR), Condition(logger)
        # We report skipped ticks ourselves, once; the scheduler would at every tick.
        logging.getLogger("apscheduler").setLevel(logging.ERROR)
        self._scheduler = BackgroundScheduler(timezone=UTC)
        self._scheduler.add_job(
            self._tick,
            "interval",
            seconds=interval_s,
            start_date=datetime.fromtimestamp(0, UTC),
            misfire_grace_time=None,
            coalesce=True,
            max_instances=1,
        )

    @property
    def ticking(self) -> bool:
        return time.monotonic() - self._alive_at_s <= VALID_FOR_INTERVALS * self._interval_s

    @property
    def problems(self) -> list[str]:
        return [each.message for each in (self._failure, self._overrun) if each.message]

    def start(self) -> None:
        self._alive_at_s = time.monotonic()
        self._scheduler.start()

    def close(self) -> None:
        """Waits for a tick that is under way."""
        if self._scheduler.running:
            self._scheduler.shutdown()

    def _tick(self) -> None:
        time_s = int(time.time() // self._interval_s * self._interval_s)
        if time_s == self._last_time_s:
            return
        if self._last_time_s and time_s - self._last_time_s > self._interval_s:
            self._overrun.report("Ticks were skipped: the last took too long, or time jumped")
        else:
            self._overrun.clear("Ticks are on time again")
        self._last_time_s = time_s
        try:
            self._run_tick(time_s)
        except Exception as error:
            if self._failure.message is None:
                logger.exception("A tick failed")
            self._failure.report(f"No ratings are computed: {type(error).__name__}")
        else:
            self._failure.clear("Ratings are computed again")
            self._alive_at_s = time.monotonic()
