"""The inverse of rating: which conductors carry a given current."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from dlr.studies.conditions import Conditions
from dlr.thermal.conductor import Conductor


@dataclass(frozen=True)
class Candidate:
    conductor: Conductor
    admissible_current_a: float
    emergency_current_a: float
    steady_temperature_c: float
    """At the current asked for."""


def family_of(conductor: Conductor) -> str:
    """The first word of its name: AC for AC 240/32."""
    return str(conductor.name).split()[0]


def candidate(
    conductor: Conductor, method: str, air_c: float, current_a: float, conditions: Conditions
) -> Candidate:
    balance, limits = conditions.balance(conductor, method, air_c), conditions.limits(conductor)
    return Candidate(
        conductor,
        float(balance.ampacity(limits.admissible_c)),
        float(balance.ampacity(limits.emergency_c)),
        float(balance.steady_temperature(current_a)),
    )


def smallest(candidates: Iterable[Candidate], count: int) -> list[Candidate]:
    """That many of each family, the smallest first."""
    taken: defaultdict[str, int] = defaultdict(int)
    chosen = []
    for each in sorted(candidates, key=_size):
        taken[family_of(each.conductor)] += 1
        if taken[family_of(each.conductor)] <= count:
            chosen.append(each)
    return chosen


def _size(candidate: Candidate) -> tuple[float, float]:
    """The conducting section, or all within the diameter where that is unknown; then the mass."""
    conductor = candidate.conductor
    area_mm2 = float(conductor.area_mm2)
    if math.isnan(area_mm2):
        area_mm2 = math.pi / 4 * float(conductor.diameter_mm) ** 2
    return area_mm2, float(conductor.mass_kg_km)
