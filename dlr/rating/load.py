"""The current that each line carries now, and carried since its last tick."""

from dataclasses import dataclass

import numpy as np

from dlr.rating.readings import LineReadings
from dlr.rating.state import LineState
from dlr.thermal.arrays import Bools, Floats, Rows, known_or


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


def line_load(time_s: float, readings: LineReadings, last: LineState) -> Load:
    known = ~np.isnan(readings.current_a)
    elapsed_s = np.where(known, np.maximum(known_or(time_s - last.time_s, 0.0), 0.0), 0.0)
    # Time that no reading covers, as across a restart, takes the larger current of its two ends.
    unmeasured_s = np.maximum(elapsed_s - readings.measured_s, 0.0)
    heating_a2s = (
        readings.heating_a2s + unmeasured_s * np.fmax(last.current_a, readings.current_a) ** 2
    )
    mean_a = np.sqrt(heating_a2s / np.maximum(readings.measured_s + unmeasured_s, 1e-9))
    return Load(readings.current_a, np.where(elapsed_s > 0, mean_a, readings.current_a), elapsed_s)


def remembered(time_s: float, load: Load, last: LineState) -> LineState:
    lost = np.isnan(load.current_a)
    return LineState(np.where(lost, last.time_s, time_s), known_or(load.current_a, last.current_a))
