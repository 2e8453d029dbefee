"""What every sensor has: a last reading, and the rules of order, repeats and rate."""

import math
from array import array
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Self

import numpy as np

from dlr.settings.telemetry import Telemetry
from dlr.telemetry.refusal import Cause, RefusalError
from dlr.telemetry.status import Refusal
from dlr.thermal.arrays import Floats

Retimed = Callable[[float], float]


class Column:
    """Numbers that a message writes one at a time, and the tick reads all at once."""

    __slots__ = ("all", "each")

    def __init__(self, length: int, value: float) -> None:
        self.each = array("d", [value]) * length
        self.all: Floats = np.frombuffer(self.each)


class Board:
    """Where sensors post what the tick is to use, each in its own slot."""

    def __init__(self, max_ages_s: Sequence[float]) -> None:
        self.max_ages_s = np.array(max_ages_s, dtype=float)
        self.values = Column(len(max_ages_s), math.nan)
        self.times_s = Column(len(max_ages_s), -math.inf)

    def fresh(self, time_s: float) -> Floats:
        """The values, with NaN for those that are lost."""
        return np.where(time_s - self.times_s.all > self.max_ages_s, np.nan, self.values.all)


class Sensor:
    """One quantity of one station or line. Its callers hold the store's lock."""

    WORSE = 0
    """1 where a higher value is the worse for the line, -1 where a lower one is."""

    def __init__(self, quantity: str, board: Board, slot: int, telemetry: Telemetry) -> None:
        self.quantity, self.slot = quantity, slot
        self.max_age_s = float(board.max_ages_s[slot])
        self.value, self.time_s = math.nan, -math.inf
        """The last reading that was taken."""
        self.refusal: Refusal | None = None
        self._telemetry = telemetry
        self._values, self._times_s = board.values.each, board.times_s.each
        self._heard_value, self._heard_stamp_s, self._heard_s = math.nan, math.nan, -math.inf
        self._busy_until_s, self._busy_count = -math.inf, 0

    def take(self, value: float, stamp_s: float, arrival_s: float) -> None:
        """Use a plausible reading, or raise `RefusalError`. A repeat changes nothing."""
        if stamp_s == self._heard_stamp_s and value == self._heard_value:
            return
        time_s = stamp_s if stamp_s < arrival_s else arrival_s
        if time_s < self._heard_s:
            time_s = self._in_order(time_s)
        if time_s >= self._busy_until_s:
            self._busy_until_s, self._busy_count = time_s + 1, 1
        else:
            self._count_against_rate(value)
        self._heard_value, self._heard_stamp_s, self._heard_s = value, stamp_s, time_s
        if arrival_s - time_s <= self.max_age_s:
            self._use(value, time_s)
        else:  # kept as the last known, but somebody must hear
            with suppress(RefusalError):
                self._use(value, time_s)
            self._empty_mean()
            age = f"{arrival_s - time_s:.0f} s old, and max_age_s is {self.max_age_s:g}"
            raise RefusalError(Cause.TOO_OLD, f"{self.quantity} is {age}")

    def is_lost(self, time_s: float) -> bool:
        return time_s - self.time_s > self.max_age_s or math.isnan(self._values[self.slot])

    def shown_refusal(self) -> Refusal | None:
        return self.refusal

    def forget_order(self) -> None:
        """After a step of the clock, the next reading may rightly seem older than the last."""
        self._heard_s = self._busy_until_s = -math.inf

    def copy_from(self, other: Self, retimed: Retimed) -> None:
        """Take over the state of `other`, which may be this very sensor, with its times moved."""
        self.value, self.time_s = other.value, retimed(other.time_s)
        self._values[self.slot], self._times_s[self.slot] = other._values[other.slot], self.time_s
        self._heard_value, self._heard_stamp_s = other._heard_value, other._heard_stamp_s
        self._heard_s = retimed(other._heard_s)
        refusal = other.refusal
        self.refusal = refusal._replace(time_s=retimed(refusal.time_s)) if refusal else None

    def _use(self, value: float, time_s: float) -> None:
        self.value = self._values[self.slot] = value
        self.time_s = self._times_s[self.slot] = time_s

    def _empty_mean(self) -> None:
        """Only the wind is averaged."""

    def _in_order(self, time_s: float) -> float:
        """The last reading's time, for one that only seems older; any other is refused."""
        older_s = self._heard_s - time_s
        # A stamp in whole seconds cannot be set against a finer time of arrival.
        timed_by_arrival = self._heard_stamp_s >= self._heard_s
        if not (timed_by_arrival and older_s < 1 and time_s % 1 == 0):
            detail = f"{self.quantity} is {older_s:.6g} s older than the last one"
            raise RefusalError(Cause.OUT_OF_ORDER, detail)
        return self._heard_s

    def _count_against_rate(self, value: float) -> None:
        self._busy_count += 1
        most = self._telemetry.most_readings_per_s
        if self._busy_count > most and not self.WORSE * (value - self.value) > 0:
            raise RefusalError(
                Cause.TOO_FREQUENT, f"{self.quantity} came over {most} times a second"
            )
