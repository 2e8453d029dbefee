"""Logging of trouble that lasts or repeats, without flooding the log."""

import logging
import time
from collections.abc import Callable, Hashable

REMINDER_S = 300.0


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
        """Say that the problem holds. Keep changing figures out of the message."""
        if message != self.message or self._clock() - self._logged_at_s >= REMINDER_S:
            self._logger.log(self._level, "%s", message)
            self._logged_at_s = self._clock()
        self.message = message

    def clear(self, message: str) -> None:
        """Say that all is well; logged only if there was a problem."""
        if self.message is not None:
            self._logger.info("%s", message)
        self.message = None


class Throttle:
    """Warnings of repeated events: one for each key in a period, and so many keys at most."""

    def __init__(
        self,
        logger: logging.Logger,
        period_s: float = 60.0,
        most_keys: int = 50,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._logger, self._clock = logger, clock
        self._period_s, self._most_keys = period_s, most_keys
        self._period_began_s = clock()
        self._logged: set[Hashable] = set()
        self._withheld = 0

    def warn(self, key: Hashable, message: str) -> None:
        if self._clock() - self._period_began_s >= self._period_s:
            if self._withheld:
                self._logger.warning("%d similar warnings were not logged", self._withheld)
            self._period_began_s, self._withheld = self._clock(), 0
            self._logged.clear()
        if key in self._logged or len(self._logged) >= self._most_keys:
            self._withheld += 1
            return
        self._logged.add(key)
        self._logger.warning("%s", message)
