"""Forecast messages that wait to be read, so that a burst of them holds up no live reading."""

import threading
from collections import deque
from typing import NamedTuple

from dlr.telemetry.refusal import Cause, RefusalError

MOST_WAITING_BYTES = 128 * 2**20
OVERHEAD_BYTES = 256
"""What a waiting message takes beside its topic and payload."""


class Received(NamedTuple):
    topic: str
    payload: bytes
    arrival_s: float
    retained: bool

    @property
    def size_bytes(self) -> int:
        return len(self.topic) + len(self.payload) + OVERHEAD_BYTES


class Inbox:
    """First in, first out. Any thread may use it."""

    def __init__(self, most_bytes: int = MOST_WAITING_BYTES) -> None:
        self._waiting: deque[Received] = deque()
        self._room_bytes = most_bytes
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._waiting)

    def put(self, message: Received) -> None:
        with self._lock:
            if message.size_bytes > self._room_bytes:
                raise RefusalError(Cause.TOO_LARGE, "forecasts come faster than they can be read")
            self._room_bytes -= message.size_bytes
            self._waiting.append(message)

    def take(self) -> Received | None:
        with self._lock:
            if not self._waiting:
                return None
            self._room_bytes += self._waiting[0].size_bytes
            return self._waiting.popleft()

    def shift_clock(self, step_s: float) -> None:
        with self._lock:
            self._waiting = deque(
                each._replace(arrival_s=each.arrival_s + step_s) for each in self._waiting
            )
