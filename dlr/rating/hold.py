"""A lost sensor must not raise a rating: for a while, the last good weather caps it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dlr.rating.balance import FleetBalance
from dlr.rating.fleet import Fleet
from dlr.rating.timeline import latest
from dlr.rating.weather import SectionWeather
from dlr.thermal.arrays import Bools, Floats, Rows, floats
from dlr.thermal.method import Weather


@dataclass(frozen=True)
class LastGood(Rows):
    """Each section's latest weather from before a loss whose hold still runs; NaN at first.

    Once a hold has run out, the weather counts as good with what remains, so that a sensor that
    stays dead does not leave the loss of the next one unheld.
    """

    time_s: Floats
    lost: Floats
    """The sensors that were lost already: `SectionWeather.lost`, which a float holds exactly."""
    weather: Weather

    @classmethod
    def unknown(cls, sections: int) -> Self:
        time_s, *weather = np.full((6, sections), np.nan)
        return cls(time_s, np.zeros(sections), Weather(*weather))

    def through(self, times_s: Floats, now: SectionWeather, hold_s: float) -> Self:
        """The same record as of each of these times."""
        good, before = self._good(times_s, now, hold_s), vars(self.weather)
        weather = {
            key: latest(good, values, before[key]) for key, values in vars(now.at_conductor).items()
        }
        time_s = latest(good, times_s[:, np.newaxis], self.time_s)
        return type(self)(time_s, latest(good, floats(now.lost), self.lost), Weather(**weather))

    def _good(self, times_s: Floats, now: SectionWeather, hold_s: float) -> Bools:
        good = now.complete
        if not good.all():
            good_s, lost_before = self.time_s, self.lost.astype(np.int64)
            for step, (time_s, lost) in enumerate(zip(times_s, now.lost, strict=True)):
                good[step] = (lost & ~lost_before == 0) | ~(time_s < good_s + hold_s)
                good_s = np.where(good[step], time_s, good_s)
                lost_before = np.where(good[step], lost, lost_before)
        return good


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
    holding = last_good.time_s != times_s[:, np.newaxis]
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
