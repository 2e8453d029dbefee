"""The state machine: an array of alarms, each with an on-delay and an off-delay (ISA-18.2)."""

import numpy as np

from dlr.thermal.arrays import Bools, Floats


class Latches:
    def __init__(self, on_delay_s: Floats, off_delay_s: Floats, active: Bools) -> None:
        self.active = active
        self.idle = not active.any()
        """None is active or about to be, so a step without a condition would change nothing."""
        self._on_delay_s, self._off_delay_s = on_delay_s, off_delay_s
        # When a condition was first and last seen, and since when it has been gone; else NaN.
        self.timers_s = np.full((3, *active.shape), np.nan)

    def step(self, time_s: float, present: Bools, gone: Bools) -> tuple[Bools, Bools]:
        """Which are raised now, and which cleared.

        A condition is neither present nor gone within its deadband, and while it is unknown.
        """
        first_seen_s, last_seen_s, gone_since_s = self.timers_s
        gone = gone & ~present
        # A dip into the deadband does not restart the on-delay, or noise would hide an alarm.
        lapsed = gone | (~present & (time_s - last_seen_s >= self._on_delay_s))
        first_seen_s[lapsed] = np.nan
        np.fmin(first_seen_s, time_s, out=first_seen_s, where=present)
        last_seen_s[present] = time_s
        np.fmin(gone_since_s, time_s, out=gone_since_s)
        gone_since_s[~gone] = np.nan

        raised = present & ~self.active & (time_s - first_seen_s >= self._on_delay_s)
        cleared = self.active & (time_s - gone_since_s >= self._off_delay_s)
        self.active ^= raised | cleared
        self.idle = not self.active.any() and bool(np.isnan(first_seen_s).all())
        return raised, cleared
