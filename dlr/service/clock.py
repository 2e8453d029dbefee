"""Notices when the wall clock is stepped."""

import time

SMALLEST_STEP_S = 1.0


def steady_s() -> float:
    """A clock that nobody sets. Where it can, it counts through a suspend, as that time is real."""
    if hasattr(time, "CLOCK_BOOTTIME"):
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    return time.monotonic()


class ClockWatch:
    def __init__(self) -> None:
        self._offset_s = _wall_offset_s()

    def take_step_s(self) -> float:
        """How far the wall clock has jumped since the last call; 0 for mere drift."""
        before_s, self._offset_s = self._offset_s, _wall_offset_s()
        step_s = self._offset_s - before_s
        return step_s if abs(step_s) >= SMALLEST_STEP_S else 0.0


def _wall_offset_s() -> float:
    while True:
        before_s, wall_s = steady_s(), time.time()
        if steady_s() - before_s < SMALLEST_STEP_S / 10:  # else we were paused between the readings
            return wall_s - before_s
