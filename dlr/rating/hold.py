"""A lost sensor must not raise a rating: for a while, the last good weather caps it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dlr.rating.balance import FleetBalance
from dlr.rating.fleet import Fleet
from dlr.rating.timeline import latest
from dlr.rating.weather import SectionWeather
from dlr.thermal.arrays import Bools, Floats, Rows
from dlr.thermal.method import Weather


@dataclass(frozen=True)
class LastGood(Rows):
    """Each section's latest weather with nothing lost; NaN before there was any."""

    time_s: Floats
    weather: Weather

    @classmethod
    def unknown(cls, sections: int) -> Self:
        time_s, *weather = np.full((6, sections), np.nan)
        return cls(time_s, Weather(*weather))

    def through(self, times_s: Floats, now: SectionWeather) -> Self:
        """The same record as of each of these times."""
        before = vars(self.weather)
        weather = {
            key: latest(now.complete, values, before[key])
            for key, values in vars(now.at_conductor).items()
        }
        time_s = latest(now.complete, times_s[:, np.newaxis], self.time_s)
        return type(self)(time_s, Weather(**weather))


@dataclass(frozen=True)
class HeldRatings:
    """An entry for each time and section."""

    balance: FleetBalance
    """In the present weather, or in the last good weather where that rates lower."""
    admissible_current_a: Floats
    emergency_current_a: Floats
    warmest_air_c: Floats
    """The air in which the line's equipment is rated."""
    hold_remaining_s: Floats
    """NaN unless the hold is what sets the rating."""


def held_ratings(
    fleet: Fleet, times_s: Floats, now: SectionWeather, last_good: LastGood
) -> HeldRatings:
    present = FleetBalance(fleet.sections, now.at_conductor)
    air_c = now.at_conductor.air_temperature_c
    remaining_s = last_good.time_s + fleet.fallback.hold_s - times_s[:, np.newaxis]
    holding = ~now.complete & (remaining_s > 0)
    if not holding.any():
        return HeldRatings(
            present,
            present.admissible_current_a,
            present.emergency_current_a,
            air_c,
            np.full_like(air_c, np.nan),
        )

    past = FleetBalance(fleet.sections, _either(holding, last_good.weather, now.at_conductor))
    # Temperature and times follow the weather that sets the emergency current, which they aim at.
    past_is_worse = past.emergency_current_a < present.emergency_current_a
    binds = past_is_worse | (past.admissible_current_a < present.admissible_current_a)
    governing = present
    if past_is_worse.any():
        governing = FleetBalance(
            fleet.sections, _either(past_is_worse, past.weather, present.weather)
        )
    return HeldRatings(
        governing,
        np.minimum(present.admissible_current_a, past.admissible_current_a),
        np.minimum(present.emergency_current_a, past.emergency_current_a),
        np.maximum(air_c, past.weather.air_temperature_c),
        np.where(binds, remaining_s, np.nan),
    )


def _either(condition: Bools, chosen: Weather, other: Weather) -> Weather:
    others = vars(other)
    return Weather(
        **{key: np.where(condition, value, others[key]) for key, value in vars(chosen).items()}
    )
