"""Logging of problems that last or repeat, without flooding the log."""

import logging
import time
from collections.abc import Callable, Hashable

REMINDER_S = 300.0
LINGER_S = 900.0


class Condition:
    """A lasting problem: logged when it starts or changes, now and then, and when it ends."""

    def __init__(
        self,
        logger: logging.Logger,
        level: int = logging.WARNING,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.message: str | None = None
        self._logger, self._level, self._clock = logger, level, clock
        self._logged_at_s = 0.0

    def report(self, message: str) -> None:
        """Record that the problem holds. Keep changing figures out of the message."""
        if message != self.message or self._clock() - self._logged_at_s >= REMINDER_S:
            self._logger.log(self._level, "%s", message)
            self._logged_at_s = self._clock()
        self.message = message

    def report_exception(self, event: str, message: str, error: Exception) -> None:
        """Report an unexpected error. When the problem begins, log `event` with a traceback."""
        if self.message is None:
            self._logger.error("%s", event, exc_info=error)
        self.report(message)

    def clear(self, message: str) -> None:
        """End the problem. The message is logged only if there was one."""
        if self.message is not None:
            self._logger.info("%s", message)
        self.message = None


class Notice:
    """A problem made of single events, which ends once none has happened for `LINGER_S`."""

    def __init__(self, logger: logging.Logger, ending: str, level: int = logging.WARNING) -> None:
        self._condition, self._ending = Condition(logger, level), ending
        self._happened_at_s = 0.0

    @property
    def message(self) -> str | None:
        return self._condition.message

    def report(self, message: str) -> None:
        """Record an event. The first message is kept, so details do not flood the log."""
        self._happened_at_s = time.monotonic()
        self._condition.report(self.message or message)

    def expire(self) -> None:
        if time.monotonic() - self._happened_at_s >= LINGER_S:
            self._condition.clear(self._ending)


class Throttle:
    """Rate limit for warnings: in each period one for each key, and `max_keys` at most."""

    def __init__(
        self,
        logger: logging.Logger,
        period_s: float = 60.0,
        max_keys: int = 50,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._logger, self._clock = logger, clock
        self._period_s, self._max_keys = period_s, max_keys
        self._period_began_s = clock()
        self._logged: set[Hashable] = set()
        self._withheld = 0

    def warn(self, key: Hashable, message: str) -> None:
        if self._clock() - self._period_began_s >= self._period_s:
            if self._withheld:
                self._logger.warning("%d similar warnings were not logged", self._withheld)
            self._period_began_s, self._withheld = self._clock(), 0
            self._logged.clear()
        if key in self._logged or len(self._logged) >= self._max_keys:
            self._withheld += 1
            return
        self._logged.add(key)
        self._logger.warning("%s", message)
