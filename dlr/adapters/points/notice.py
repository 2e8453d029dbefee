"""Trouble that comes as single events, kept in view for long enough to be seen."""

import logging
import time

from dlr.logs import Condition

LINGER_S = 900.0


class Notice:
    """A condition that holds until its event has not happened for a while."""

    def __init__(self, logger: logging.Logger, ending: str, level: int = logging.WARNING) -> None:
        self._condition, self._ending = Condition(logger, level), ending
        self._happened_at_s = 0.0

    @property
    def message(self) -> str | None:
        return self._condition.message

    def report(self, message: str) -> None:
        """The first message stands for all that follow it, so details do not flood the log."""
        self._happened_at_s = time.monotonic()
        self._condition.report(self.message or message)

    def expire(self) -> None:
        if time.monotonic() - self._happened_at_s >= LINGER_S:
            self._condition.clear(self._ending)
