"""How long an HTTP sender waits before it tries a failed request again."""

import random
import time
from email.utils import parsedate_to_datetime

FIRST_PAUSE_S = 0.25
MAX_PAUSE_S = 15.0
MAX_RETRY_AFTER_S = 600.0


class Backoff:
    """Exponential backoff, with jitter so that several services do not retry in step."""

    def __init__(self, first_s: float | None = None, longest_s: float | None = None) -> None:
        self._first_s, self._longest_s = first_s or FIRST_PAUSE_S, longest_s or MAX_PAUSE_S
        self._pause_s = 0.0

    def next_pause_s(self, retry_after_s: float) -> float:
        """The wait after one more failure: longer if the server's Retry-After asks for that."""
        self._pause_s = min(max(2 * self._pause_s, self._first_s), self._longest_s)
        return max(min(retry_after_s, MAX_RETRY_AFTER_S), self._pause_s * random.uniform(0.5, 1.0))


def parse_retry_after_s(header: str | None) -> float:
    """Retry-After is whole seconds or a date (RFC 9110, 10.2.3)."""
    if not header:
        return 0.0
    try:
        if header.strip().isdecimal():
            return float(header)
        return max(parsedate_to_datetime(header).timestamp() - time.time(), 0.0)
    except (ValueError, OverflowError):
        return 0.0
