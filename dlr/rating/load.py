"""The current that each line carries now, and carried since its last tick."""

from dataclasses import dataclass

import numpy as np

from dlr.rating.readings import LineReadings
from dlr.rating.state import LineState
from dlr.rating.timeline import latest, previous
from dlr.thermal.arrays import Bools, Floats, Rows


@dataclass(frozen=True)
class Load(Rows):
    current_a: Floats
    """NaN where it is lost."""
    mean_current_a: Floats
    """The root of the time-weighted mean of I²."""
    elapsed_s: Floats
    """Since the last tick with a current; 0 where there was none, or is none now."""

    def exceeded(self, limit_a: Floats) -> Bools:
        return np.maximum(self.current_a, self.mean_current_a) > limit_a


def line_load(times_s: Floats, readings: LineReadings, state: LineState) -> tuple[Load, LineState]:
    """The load, and the state, at each time."""
    known, now_s = ~np.isnan(readings.current_a), times_s[:, np.newaxis]
    states = LineState(
        latest(known, now_s, state.time_s), latest(known, readings.current_a, state.current_a)
    )
    elapsed_s = known * np.fmax(now_s - previous(states.time_s, state.time_s), 0.0)
    # Time that no reading covers, as across a restart, takes the larger current of its two ends.
    unmeasured_s = np.maximum(elapsed_s - readings.measured_s, 0.0)
    unmeasured_a = np.fmax(previous(states.current_a, state.current_a), readings.current_a)
    heating_a2s = readings.heating_a2s + unmeasured_s * unmeasured_a**2
    mean_a = np.sqrt(heating_a2s / np.maximum(readings.measured_s + unmeasured_s, 1e-9))
    load = Load(readings.current_a, np.where(elapsed_s > 0, mean_a, readings.current_a), elapsed_s)
    return load, states
