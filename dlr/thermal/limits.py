"""Limit temperatures and regimes (STO 143-2013, sections 4, 5 and 7)."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dlr.thermal.arrays import Floats, floats, known_or
from dlr.thermal.conductor import Conductor

ADMISSIBLE_TEMPERATURE_C = 70.0
EMERGENCY_TEMPERATURE_C = {"aluminium": 90.0, "copper": 80.0, "steel": 90.0}
OVERLOAD_ALLOWANCE_S = 86_400.0
RIGID_BUS_EMERGENCY_FACTOR = 1.2


class Regime(IntEnum):
    """In order of severity, so that the worst of several is the largest."""

    UNKNOWN = 0
    NORMAL = 1
    OVERLOAD = 2
    EMERGENCY = 3


class LimitTemperatures(NamedTuple):
    admissible_c: Floats
    emergency_c: Floats
    material_c: Floats
    """The emergency temperature that metal and joints allow, whatever the clearance."""


def limit_temperatures(
    conductor: Conductor,
    hot_spot_excess_k: ArrayLike = 0.0,
    clearance_temperature_c: ArrayLike = np.nan,
) -> LimitTemperatures:
    """The maker's or the standard's limits, lowered for a hot joint and for clearance."""
    material_c = known_or(
        conductor.emergency_temperature_c, conductor.by_metal(**EMERGENCY_TEMPERATURE_C)
    ) - floats(hot_spot_excess_k)
    emergency_c = np.fmin(material_c, floats(clearance_temperature_c))
    admissible_c = known_or(conductor.admissible_temperature_c, ADMISSIBLE_TEMPERATURE_C)
    return LimitTemperatures(np.minimum(admissible_c, emergency_c), emergency_c, material_c)


def regime(current_a: Floats, admissible_a: Floats, emergency_a: Floats) -> NDArray[np.int8]:
    """The `Regime` of each current; unknown where the current is NaN."""
    known = ~np.isnan(current_a)
    return known.astype(np.int8) + (current_a > admissible_a) + (current_a > emergency_a)
