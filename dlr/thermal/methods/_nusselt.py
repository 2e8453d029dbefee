"""The Nusselt numbers of CIGRE TB 601, which TB 207 shares.

They are power laws by ranges, which do not quite meet. Where a range ends higher than the next
begins, its end is cut down to that level, so that less wind or buoyancy never cools better.
"""

import numpy as np

from dlr.thermal.arrays import Bools, Floats, Rows, floats

NATURAL_RANGES = np.array(
    [
        # From this Gr·Pr: A, m.
        (0.0, 0.0, 1.0),
        (0.1, 1.02, 0.148),
        (1e2, 0.85, 0.188),
        (1e4, 0.48, 0.25),
        (1e7, 0.125, 0.333),
    ]
).T
_FROM, _FACTORS, _EXPONENTS = NATURAL_RANGES
_CEILINGS = np.append((_FACTORS * _FROM**_EXPONENTS)[1:], np.inf)
ROUGH_ABOVE = 0.05


def natural_nusselt(grashof_prandtl: Floats) -> Floats:
    index = np.searchsorted(_FROM[1:], grashof_prandtl, side="right")
    in_range = _FACTORS[index] * grashof_prandtl ** _EXPONENTS[index]
    return floats(np.minimum(in_range, _CEILINGS[index]))


def stranded_angle_factor(attack_angle_deg: Floats) -> Floats:
    sine = np.sin(np.radians(attack_angle_deg))
    return 0.42 + np.where(attack_angle_deg <= 24, 0.68 * sine**1.08, 0.58 * sine**0.9)


def smooth_angle_factor(attack_angle_deg: Floats) -> Floats:
    sine_squared = np.sin(np.radians(attack_angle_deg)) ** 2
    return floats((sine_squared + 0.0169 * (1 - sine_squared)) ** 0.225)


class ForcedNusselt(Rows):
    """B·Reⁿ across the wind, in a low and a high range of Re; 0 below the low one."""

    def __init__(self, smooth: Bools, wire_share: Floats) -> None:
        rough = wire_share / (2 * (1 - wire_share)) > ROUGH_ABOVE
        self.low_from = np.where(smooth, 35.0, 100.0)
        self.high_from = np.where(smooth, 5000.0, 2650.0)
        self._low_factor = np.where(smooth, 0.583, 0.641)
        self._high_factor = np.where(smooth, 0.148, np.where(rough, 0.048, 0.178))
        self._high_exponent = np.where(rough, 0.8, 0.633)
        self._low_ceiling = self._high_factor * self.high_from**self._high_exponent

    def __call__(self, reynolds: Floats) -> Floats:
        low = np.minimum(self._low_factor * reynolds**0.471, self._low_ceiling)
        high = self._high_factor * reynolds**self._high_exponent
        return np.where(reynolds < self.high_from, low * (reynolds >= self.low_from), high)
