"""Running means of a station's recent wind."""

import math
from collections import deque

# Sums are kept in whole units of this size, so that years of adding and removing leave no drift.
UNITS_PER_ONE = 10**12


class MeanWindow:
    """The mean of the samples of the last `length_s`, or the latest sample if there is none."""

    def __init__(self, length_s: float) -> None:
        self._length_s = length_s
        self._samples: deque[tuple[float, int]] = deque()
        self._total = 0

    def add(self, time_s: float, value: float) -> None:
        units = round(value * UNITS_PER_ONE)
        self._samples.append((time_s, units))
        self._total += units
        self._forget_before(time_s)

    def mean(self, time_s: float) -> float:
        self._forget_before(time_s)
        count = len(self._samples)
        return self._total / (count * UNITS_PER_ONE) if count else math.nan

    def _forget_before(self, time_s: float) -> None:
        samples = self._samples
        while len(samples) > 1 and samples[0][0] <= time_s - self._length_s:
            self._total -= samples.popleft()[1]


class WindWindow:
    """Speed, and direction as a unit vector, so that 355° and 5° average to north."""

    def __init__(self, length_s: float) -> None:
        self._speed_ms, self._east, self._north = (MeanWindow(length_s) for _ in range(3))

    def add_speed(self, time_s: float, speed_ms: float) -> None:
        self._speed_ms.add(time_s, speed_ms)

    def add_direction(self, time_s: float, direction_deg: float) -> None:
        self._east.add(time_s, math.sin(math.radians(direction_deg)))
        self._north.add(time_s, math.cos(math.radians(direction_deg)))

    def means(self, time_s: float) -> tuple[float, float, float]:
        """The speed, and the east and north parts of the direction."""
        return self._speed_ms.mean(time_s), self._east.mean(time_s), self._north.mean(time_s)
