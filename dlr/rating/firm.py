"""Firm ratings: what a line can carry for the next `firm.minutes`, though the wind may drop.

The rule is ours; docs/engineer/firm.md states it, and how it scores on real weather records.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from dlr.base.quantities import AIR_TEMPERATURE, FLAGS, WIND_SPEED
from dlr.base.times import HOUR_S
from dlr.rating.balance import FleetBalance, Wires
from dlr.rating.fleet import Fleet
from dlr.rating.readings import MEAN, SUDDEN, StationReadings
from dlr.rating.steady import Currents, equipment_ratings
from dlr.rating.weather import SectionWeather
from dlr.settings.firm import Firm
from dlr.thermal import solvers
from dlr.thermal.arrays import Floats, floats
from dlr.thermal.method import Span, Weather
from dlr.thermal.methods import method_named
from dlr.thermal.methods.sto import CALM_BELOW_MS, CALM_MS, Sto
from dlr.thermal.sun import Sun, beam_wm2

WARMING_IN_AN_HOUR_K = 3.0
WIND_SHARE_AT_1_PCT = 0.6
FULL_TRUST_FROM_MM = 21.6
"""A thinner wire overheats in a briefer lull, and briefer lulls are deeper and more frequent."""
TRUST_BY_METHOD = {
    method_named("cigre601"): 0.85,
    method_named("covered"): 0.8,
    method_named("perimeter"): 0.55,
}
"""These credit a light wind along the line with more cooling, so a lull takes more away."""
RECOVERY_S, SPARSE_RECOVERY_S = 3600.0, 7200.0
"""The time constant of a wind level that rises. Sparse readings hide lulls, so prove less."""
SPARSE_OVER_S = 900.0
ALONG_LINE_RECOVERY_S = 5400.0
"""Where the wind is always taken along the line, no angle makes up for a lull."""
LULL_FACTOR = 2.0
"""The firm wind is at most this many times the wind of a sudden lull. So a collapse counts before
the mean shows it, while the lulls between gusts cause no chatter."""
NEEDED_FLAGS = FLAGS[AIR_TEMPERATURE.name] | FLAGS[WIND_SPEED.name]


def warming_k(firm: Firm) -> float:
    """The air's temperature wanders, so its allowance grows with the root of the time."""
    return float(WARMING_IN_AN_HOUR_K * np.sqrt(firm.minutes / 60))


def wind_share(firm: Firm) -> float:
    """The part of the wind level that is relied on."""
    return float(min(1.0, WIND_SHARE_AT_1_PCT * firm.risk_pct**0.25))


def wind_trust(wires: Wires) -> Floats:
    """The part of the firm wind that each wire relies on, for the same risk on all of them."""
    trust = np.empty_like(wires.admissible_temperature_c)
    for group in wires.groups:
        trust[group.rows] = TRUST_BY_METHOD.get(group.method, 1.0) * group.span.once(_trust_by_size)
    return trust


def _trust_by_size(span: Span) -> Floats:
    return floats(np.sqrt(np.minimum(1.0, span.conductor.diameter_mm / FULL_TRUST_FROM_MM)))


def following_lows(level: Floats, value: Floats, recovered: Floats) -> Floats:
    """A level that falls to a lower value at once, and goes this share of the way to a higher."""
    return floats(np.minimum(value, level + (value - level) * recovered))


class FirmWind(NamedTuple):
    """By time and section."""

    level_ms: Floats
    """The lower envelope of the mean wind, which one tick hands to the next."""
    speed_ms: Floats
    """What is relied on, as blowing along the line."""


def firm_wind(
    fleet: Fleet, stations: StationReadings, weather: SectionWeather, step_s: Floats, level: Floats
) -> FirmWind:
    """From the slowest wind of a section's stations, so that one more can only lower it."""
    sections = fleet.sections
    is_known = (weather.missing | weather.assumed) & NEEDED_FLAGS == 0

    def slowest_ms(view: int, calm_below_ms: float) -> Floats:
        at_10_m_ms = stations.wind_ms[:, view] / fleet.stations.height_factor
        speed_ms = sections.of_stations(np.fmin, at_10_m_ms) * sections.wind_factor
        return np.where(is_known & (speed_ms >= calm_below_ms), speed_ms, 0.0)

    is_sparse = np.maximum(step_s, sections.max_age_s) > SPARSE_OVER_S
    is_along = sections.wind_along_line | np.isnan(sections.azimuth_deg)
    recovery_s = np.where(is_along, ALONG_LINE_RECOVERY_S, RECOVERY_S)
    recovered = -np.expm1(-step_s / np.where(is_sparse, SPARSE_RECOVERY_S, recovery_s))
    level_ms = slowest_ms(MEAN, CALM_BELOW_MS)
    for step in range(len(level_ms)):
        level = level_ms[step] = following_lows(level, level_ms[step], recovered[step])
    lull_ms = LULL_FACTOR * slowest_ms(SUDDEN, 0.0)
    return FirmWind(level_ms, np.minimum(wind_share(fleet.firm) * level_ms, lull_ms))


class WorstCase:
    """The fleet in the worst weather of the minutes ahead: no useful wind, warmer air, full sun."""

    def __init__(self, fleet: Fleet, times_s: Floats, now: Weather, ahead_s: float) -> None:
        self._fleet, self._now = fleet, now
        self._air_c = now.air_temperature_c + warming_k(fleet.firm)
        start_s = times_s[:, np.newaxis]
        sun = fleet.sections.site.higher_sun_across(start_s, start_s + ahead_s)
        self._balances = [
            FleetBalance(wires, self._worst_weather(wires, sun)) for wires in fleet.firm_wires
        ]

    @classmethod
    def of_ticks(cls, fleet: Fleet, times_s: Floats, now: Weather) -> "WorstCase":
        return cls(fleet, times_s, now, 60.0 * fleet.firm.minutes)

    @classmethod
    def of_hours(cls, fleet: Fleet, hours_s: Floats, forecast: Weather) -> "WorstCase":
        return cls(fleet, hours_s, forecast, HOUR_S)

    def least(self, of_balance: Callable[[FleetBalance], Floats]) -> Floats:
        """The lowest result by the methods that the promise holds for."""
        return reduce(np.minimum, map(of_balance, self._balances))

    def floor_a(self) -> Floats:
        """Holds the admissible temperature in the worst weather."""
        return self.least(lambda balance: balance.admissible_current_a)

    def admissible_a(self, wind_ms: Floats) -> Floats:
        """Holds the admissible temperature in the firm wind, and is bearable if that dies too."""
        if not (wind_ms > CALM_MS).any():
            return self.floor_a()
        sections = self._fleet.sections
        bearable_c = np.minimum(
            sections.admissible_temperature_c + self._fleet.firm.worst_excess_k,
            sections.emergency_temperature_c,
        )

        def between_floor_and_ceiling_a(worst: FleetBalance) -> Floats:
            own_ms, factor = wind_ms * wind_trust(worst.wires), self._now.cooling_factor
            is_windy = own_ms > CALM_MS
            windy = replace(worst.weather, wind_speed_ms=own_ms, cooling_factor=factor)
            in_wind_a = FleetBalance(worst.wires, windy).admissible_current_a
            ceiling_a = worst.solve(solvers.ampacity_a, bearable_c)
            return np.maximum(worst.admissible_current_a, is_windy * np.fmin(in_wind_a, ceiling_a))

        return self.least(between_floor_and_ceiling_a)

    def equipment(self, now: Currents) -> Currents:
        """Its ratings in the warmer air, where those are lower."""
        return Currents(*map(np.minimum, now, equipment_ratings(self._fleet, self._air_c)))

    def _worst_weather(self, wires: Wires, sun: Sun) -> Weather:
        # A pyranometer's reading counts up to the standard's clear sky, whatever the method's own.
        flux_wm2, wind_ms = beam_wm2(sun), np.empty(len(self._fleet.sections.ids))
        for group in wires.groups:
            rows = group.rows
            wind_ms[rows] = group.method.least_cooling_wind_ms
            if group.method is not Sto:  # whose own sky is that one, or a dimmer one
                own_wm2 = group.method.sky_flux_wm2(sun.take(rows), group.options)
                flux_wm2[:, rows] = np.maximum(flux_wm2[:, rows], own_wm2)
        return Weather(self._air_c, wind_ms, floats(0.0), flux_wm2, self._now.pressure_hpa)
