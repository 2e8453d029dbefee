"""The Nusselt numbers of CIGRE TB 601, which TB 207 shares.

They are power laws by ranges, which do not quite meet. Where a range ends higher than the next
begins, its end is cut down to that level, so that less wind or buoyancy never cools better.
"""

import numpy as np

from dlr.thermal.arrays import Bools, Floats, Rows, either, floats
from dlr.thermal.methods._power_law import PowerLaw, logarithm
from dlr.thermal.wind import sine_and_cosine

NATURAL_RANGES = np.array(
    [
        # From this Gr·Pr: A, m. Below the first there is no natural convection.
        (0.1, 1.02, 0.148),
        (1e2, 0.85, 0.188),
        (1e4, 0.48, 0.25),
        (1e7, 0.125, 0.333),
    ]
).T
_FROM, _FACTORS, _EXPONENTS = NATURAL_RANGES
_LOG_FACTORS = np.append(-np.inf, np.log(_FACTORS))
_LOG_SLOPES = np.append(0.0, _EXPONENTS)
_LOG_CEILINGS = np.append(np.log(_FACTORS * _FROM**_EXPONENTS), np.inf)
LOW_EXPONENT = 0.471
ROUGH_ABOVE = 0.05


def log_natural_nusselt(grashof_prandtl: Floats) -> Floats:
    """Of A·(Gr·Pr)^m."""
    # Counting the bounds that are passed is several times faster than a search.
    passed = sum((grashof_prandtl >= bound).view(np.int8) for bound in _FROM)
    index = np.asarray(passed, dtype=np.intp)
    in_range = _LOG_FACTORS[index] + _LOG_SLOPES[index] * logarithm(grashof_prandtl)
    return floats(np.minimum(in_range, _LOG_CEILINGS[index]))


def stranded_angle_factor(attack_angle_deg: Floats) -> Floats:
    """0.42 + 0.68·(sin ψ)^1.08 up to 24°, and 0.42 + 0.58·(sin ψ)^0.9 above."""
    log_sine = logarithm(sine_and_cosine(attack_angle_deg)[0])
    shallow, steep = PowerLaw.of(0.68, 1.08), PowerLaw.of(0.58, 0.9)
    log_part = np.where(attack_angle_deg <= 24, shallow.log_at(log_sine), steep.log_at(log_sine))
    return 0.42 + np.exp(log_part)


def smooth_angle_factor(attack_angle_deg: Floats) -> Floats:
    sine, cosine = sine_and_cosine(attack_angle_deg)
    return floats((sine**2 + 0.0169 * cosine**2) ** 0.225)


class ForcedNusselt(Rows):
    """B·Reⁿ across the wind, in a low and a high range of Re; 0 below the low one."""

    def __init__(self, smooth: Bools, wire_share: Floats) -> None:
        rough = wire_share / (2 * (1 - wire_share)) > ROUGH_ABOVE
        self.low_from = either(smooth, 35.0, 100.0)
        self.high_from = either(smooth, 5000.0, 2650.0)
        self._low = PowerLaw.of(either(smooth, 0.583, 0.641), LOW_EXPONENT)
        self._high = PowerLaw.of(
            either(smooth, 0.148, either(rough, 0.048, 0.178)), either(rough, 0.8, 0.633)
        )
        self._log_low_ceiling = self._high.log_at(np.log(self.high_from))

    def log_at(self, reynolds: Floats) -> Floats:
        log_reynolds = logarithm(reynolds)
        low = np.minimum(self._low.log_at(log_reynolds), self._log_low_ceiling)
        low = either(reynolds < self.low_from, -np.inf, low)
        return either(reynolds < self.high_from, low, self._high.log_at(log_reynolds))
