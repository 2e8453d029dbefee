"""The temperature after a step so long that the wire has all but forgotten where it started.

The transient solver would stride all the way there, one tick after another. The steady temperature
needs no start, so it is solved for all ticks at once, and the little that is left of the start
fades by the time constant: θ = θ∞ + (θ0 − θ∞)·exp(−t/τ), as in STO section 7.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dlr.rating.balance import FleetBalance
from dlr.rating.load import Load
from dlr.thermal import solvers
from dlr.thermal.arrays import Floats, Rows
from dlr.thermal.method import Method

LONG_STEP_S = 1800.0
"""Few wires settle in less, so it is not tried."""
MAX_REMAINDER_K = 0.02
"""A wire that may end further than this from its steady temperature is left to the solver."""
NEAR_K = 1.0


@dataclass(frozen=True)
class Settling(Rows):
    """By time and section; NaN where the step is short, or there is no steady temperature."""

    steady_c: Floats
    share_left: Floats
    """Of the gap at the start, by the time constant near the steady temperature."""
    most_share_left: Floats
    """The same by the longest time constant on the way there."""

    @classmethod
    def of(cls, balance: FleetBalance, load: Load) -> Self | None:
        """None if no step is long."""
        if not (is_long := load.step_s >= LONG_STEP_S).any():
            return None
        return cls(*balance.solve(_settling, np.where(is_long, load.mean_a, np.nan), load.step_s))

    def end_c(self, start_c: Floats) -> Floats:
        """NaN where the wire has not settled."""
        gap_k = start_c - self.steady_c
        has_settled = np.abs(gap_k) * self.most_share_left <= MAX_REMAINDER_K
        return np.where(has_settled, self.steady_c + gap_k * self.share_left, np.nan)


def _settling(terms: Method, current_a: Floats, seconds: Floats) -> Floats:
    steady_c = solvers.steady_temperature_c(terms, current_a)
    heating_a2, capacity_j_mk = terms.heating_a2(current_a), terms.heat_capacity_j_mk(steady_c)

    def share_left(from_c: Floats) -> Floats:
        conductance_w_mk = terms.surplus_w_m(from_c, heating_a2) / (steady_c - from_c)
        share = np.exp(-seconds * conductance_w_mk / capacity_j_mk)
        return np.where(share < 1, share, np.nan)

    # Cooling grows faster than the rise does, so a wire is slowest near the air's temperature.
    near = share_left(steady_c - NEAR_K)
    most = np.maximum(near, share_left(np.minimum(terms.air_temperature_c, steady_c - NEAR_K)))
    has_steady = steady_c < solvers.RUNAWAY_TEMPERATURE_C
    return np.stack([np.where(has_steady, steady_c, np.nan), near, most])
