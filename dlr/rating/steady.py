"""The admissible and emergency currents of sections, equipment and lines in given weather."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from dlr.rating.balance import FleetBalance
from dlr.rating.fleet import Fleet
from dlr.rating.weather import design_weather
from dlr.thermal.arrays import Floats, floats

TABLE_STEP_K = 5.0
"""Between the columns of a table by air temperature, as in STO annex З."""
_DESIGN_RATINGS_A: WeakKeyDictionary[Fleet, dict[float, Floats]] = WeakKeyDictionary()


class Currents(NamedTuple):
    admissible_a: Floats
    emergency_a: Floats


class SteadyRatings(NamedTuple):
    sections: Currents
    equipment: Currents
    lines: Currents


def steady_ratings(fleet: Fleet, balance: FleetBalance) -> SteadyRatings:
    """A line takes the lowest rating of its elements (STO 143-2013, annex И).

    The tick, the forecast, the static rating and the form all rate a line by this.
    """
    sections = Currents(balance.admissible_current_a, balance.emergency_current_a)
    equipment = equipment_ratings(fleet, balance.weather.air_temperature_c)
    lowest = (fleet.by_line(np.minimum, *each) for each in zip(sections, equipment, strict=True))
    return SteadyRatings(sections, equipment, Currents(*lowest))


def equipment_ratings(fleet: Fleet, sections_air_c: Floats) -> Currents:
    """A line's equipment stands in the warmest air of its sections."""
    air_c = fleet.by_line(np.maximum, sections_air_c)
    return Currents(*fleet.equipment.ratings_a(air_c[..., fleet.equipment.line]))


def design_ratings(fleet: Fleet, air_temperature_c: float) -> SteadyRatings:
    """The ratings in this air, with no wind, under the design sun."""
    return steady_ratings(
        fleet, FleetBalance(fleet.sections.wires, design_weather(fleet, air_temperature_c))
    )


def static_rating_a(fleet: Fleet, fallback_air_c: ArrayLike, air_c: Floats) -> Floats:
    """Each line's configured rating in its present air, or else its design one in the fallback."""
    computed_a = _design_ratings_a(fleet, floats(fallback_air_c)[..., np.newaxis] + 0 * air_c)
    lines = fleet.lines
    return np.where(lines.has_static_rating, lines.given_static_rating_a(air_c), computed_a)


def table_rating_a(fleet: Fleet, air_c: Floats) -> Floats:
    """What the method's table gives each line in its air; NaN where the user has their own."""
    if fleet.lines.has_static_rating.all():
        return np.full_like(air_c, np.nan)
    columns, beyond_k = np.divmod(air_c, TABLE_STEP_K)
    colder_a, warmer_a = (_design_ratings_a(fleet, TABLE_STEP_K * (columns + n)) for n in (0, 1))
    rating_a = colder_a + (warmer_a - colder_a) * beyond_k / TABLE_STEP_K
    return np.where(fleet.lines.has_static_rating, np.nan, rating_a)


def _design_ratings_a(fleet: Fleet, air_c: Floats) -> Floats:
    """Each line's design rating in its own air, which takes few values. Each is computed once."""
    by_air, result_a = _DESIGN_RATINGS_A.setdefault(fleet, {}), np.empty_like(air_c)
    for each_c in np.unique(air_c).tolist():
        if each_c not in by_air:
            by_air[each_c] = design_ratings(fleet, each_c).lines.admissible_a
        np.copyto(result_a, by_air[each_c], where=air_c == each_c)
    return result_a
