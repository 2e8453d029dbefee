"""Design tables: ratings by air temperature, and how long an overload may last."""

from dataclasses import dataclass

import numpy as np

from dlr.studies.conditions import Conditions
from dlr.thermal.arrays import Floats
from dlr.thermal.conductor import Conductor

OVERLOAD_FACTORS = np.arange(101, 121) / 100
"""Times the emergency current (STO 143-2013, section 7)."""


@dataclass(frozen=True)
class Ratings:
    """An entry for each air temperature."""

    admissible_current_a: Floats
    emergency_current_a: Floats


@dataclass(frozen=True)
class HeatingTimes:
    """A row for each air temperature, and a column for each of `OVERLOAD_FACTORS`."""

    current_a: Floats
    time_to_limit_s: Floats
    estimated_time_to_limit_s: Floats


def ratings(conductor: Conductor, method: str, air_c: Floats, conditions: Conditions) -> Ratings:
    balance, limits = conditions.balance(conductor, method, air_c), conditions.limits(conductor)
    return Ratings(balance.ampacity(limits.admissible_c), balance.ampacity(limits.emergency_c))


def heating_times(
    conductor: Conductor, method: str, air_c: Floats, conditions: Conditions
) -> HeatingTimes:
    """From the admissible temperature to the emergency one.

    Where air and sun alone hold the wire above the admissible temperature, it starts from there.
    """
    balance = conditions.balance(conductor, method, air_c[:, np.newaxis])
    limits = conditions.limits(conductor)
    start_c = np.maximum(limits.admissible_c, balance.steady_temperature(0.0))
    current_a = balance.ampacity(limits.emergency_c) * OVERLOAD_FACTORS
    return HeatingTimes(
        current_a,
        balance.time_to_limit(start_c, current_a, limits.emergency_c),
        balance.estimated_time_to_limit(start_c, current_a, limits.emergency_c),
    )
