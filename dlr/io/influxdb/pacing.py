"""When the next request may go to InfluxDB, and how many may be in flight."""

import math
import time

from dlr.io.retry import Backoff

# InfluxDB 3 answers a write only at its log's next flush, once a second.
MAX_IN_FLIGHT = 8


class Pause:
    """A wait that grows with each failure."""

    def __init__(self) -> None:
        self.until_s = -math.inf
        self._backoff = Backoff()

    @property
    def is_over(self) -> bool:
        return time.monotonic() >= self.until_s

    def lengthen(self, retry_after_s: float = 0.0) -> None:
        self.until_s = time.monotonic() + self._backoff.next_pause_s(retry_after_s)

    def hold_for(self, retry_after_s: float) -> None:
        """Honour a further Retry-After, without counting another failure."""
        self.until_s = max(self.until_s, time.monotonic() + Backoff().next_pause_s(retry_after_s))

    def forget_failures(self) -> None:
        self._backoff = Backoff()


class Window:
    """The number of requests that may be in flight, adjusted as TCP does it (RFC 5681).

    A failure halves it, and each round of successes adds one. At the start and after a failure,
    a single request goes first.
    """

    def __init__(self, max_in_flight: int) -> None:
        self.is_probing = True
        self._max_size = self._size = float(max_in_flight)

    @property
    def size(self) -> int:
        return 1 if self.is_probing else int(self._size)

    def widen(self) -> None:
        self.is_probing, self._size = False, min(self._size + 1 / self._size, self._max_size)

    def narrow(self) -> None:
        self.is_probing, self._size = True, max(self._size / 2, 1.0)
