"""Holds back a sudden change for the better until a second reading bears it out."""

import math

# Weather may change more between readings that are further apart: as the root of the time, like a
# random walk, from five minutes on and up to five times the limit.
STEADY_FOR_S = 300.0
LARGEST_GROWTH = 5.0
# Radio sensors send each reading several times at once, and an echo confirms nothing.
CONFIRM_AFTER_S = 2.0


class JumpGuard:
    """`better` is 1 where a higher value lifts a rating, and -1 where a lower one does."""

    def __init__(self, limit: float, better: int) -> None:
        self.limit, self._better = limit, better
        self.held: tuple[float, float] | None = None
        """The value that waits, and its time."""

    def is_jump(self, value: float, last: float, elapsed_s: float) -> bool:
        gain = self._better * (value - last)
        return gain > self.limit and gain > self.limit * min(
            math.sqrt(max(elapsed_s / STEADY_FOR_S, 1.0)), LARGEST_GROWTH
        )

    def confirmed(self, value: float, time_s: float) -> float | None:
        """For a jump: the level that it and the one before both reach, or None while it waits."""
        if self.held is None:
            self.held = value, time_s
            return None
        held, held_s = self.held
        if time_s - held_s < CONFIRM_AFTER_S:
            return None
        level = min(value, held) if self._better > 0 else max(value, held)
        self.held = (value, time_s) if self.is_jump(value, level, 0.0) else None
        return level

    def disproved(self, value: float) -> float | None:
        """For a reading that is no jump: the value that waited, if this shows it to be a spike."""
        held, self.held = self.held, None
        return held[0] if held and self.is_jump(held[0], value, 0.0) else None
