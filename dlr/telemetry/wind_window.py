"""Running means of a station's recent wind."""

import math
from collections import deque
from collections.abc import Callable

# Sums are kept in whole units of this size, so that years of adding and removing leave no drift.
UNITS_PER_ONE = 1e12


class MeanWindow:
    """The mean of the vectors of the last `length_s`, or the latest if there is none."""

    __slots__ = ("_length_s", "_samples", "_x", "_y")

    def __init__(self, length_s: float) -> None:
        self._length_s = length_s
        self._samples: deque[tuple[float, int, int]] = deque()
        self._x = self._y = 0

    def add(self, time_s: float, x: float, y: float = 0.0) -> None:
        x_units, y_units = round(x * UNITS_PER_ONE), round(y * UNITS_PER_ONE)
        self._samples.append((time_s, x_units, y_units))
        self._x += x_units
        self._y += y_units

    def mean(self, time_s: float) -> tuple[float, float, float]:
        """Both parts of the mean, and the time at which it changes if nothing is added."""
        samples, length_s = self._samples, self._length_s
        count = len(samples)
        while count > 1 and samples[0][0] + length_s <= time_s:
            _, x_units, y_units = samples.popleft()
            self._x -= x_units
            self._y -= y_units
            count -= 1
        if not count:
            return math.nan, math.nan, math.inf
        divisor = count * UNITS_PER_ONE
        due_s = samples[0][0] + length_s if count > 1 else math.inf
        return self._x / divisor, self._y / divisor, due_s

    def clear(self) -> None:
        self._samples.clear()
        self._x = self._y = 0

    def copy_from(self, other: "MeanWindow", retimed: Callable[[float], float]) -> None:
        self._samples = deque((retimed(time_s), x, y) for time_s, x, y in other._samples)
        self._x, self._y = other._x, other._y
