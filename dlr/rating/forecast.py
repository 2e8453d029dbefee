"""The tick's own weather rules and heat balance, applied to forecast hours."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dlr.base.quantities import AIR_TEMPERATURE, FLAGS
from dlr.base.times import HOUR_S
from dlr.rating.balance import FleetBalance
from dlr.rating.firm import WorstCase
from dlr.rating.fleet import Fleet
from dlr.rating.readings import StationReadings
from dlr.rating.steady import steady_ratings
from dlr.rating.weather import section_weather, solar_flux_wm2
from dlr.settings.operation import Forecast
from dlr.thermal.arrays import Bools, Floats, Rows

# The start of the hour is the tick's own. Between these, the flux peaks by under 1 W/m² more.
SUN_SAMPLES_S = (900, 1800, 2700, 3600)

HourlyWeather = Callable[[Fleet, Floats], StationReadings]
"""Gives the weather at a fleet's stations in the hours that start at these times."""


@dataclass(frozen=True)
class HourlyRatings(Rows):
    """Forecast ratings, by hour and line."""

    admissible_current_a: Floats
    emergency_current_a: Floats
    firm_admissible_current_a: Floats
    """Relies on no wind at all, whatever is forecast."""
    air_temperature_c: Floats
    """The warmest along the line."""
    fallback: Bools
    """Some section has no forecast for the hour, or one of its stations' has expired."""


@dataclass(frozen=True)
class LineForecast(HourlyRatings):
    """One line's forecast ratings, by hour."""

    time_s: Floats
    computed_s: float
    wind_share: float


def forecast_hours_s(settings: Forecast, now_s: float) -> Floats:
    """The start of the present hour, and of each of the hours ahead."""
    return (now_s // HOUR_S + np.arange(settings.hours + 1)) * HOUR_S


def hourly_ratings(fleet: Fleet, hours_s: Floats, readings: StationReadings) -> HourlyRatings:
    weather = section_weather(fleet, hours_s, readings)

    flux_wm2 = weather.at_conductor.solar_flux_wm2
    unmeasured = np.full(len(fleet.sections.ids), np.nan)
    for offset_s in SUN_SAMPLES_S:
        flux_wm2 = np.maximum(flux_wm2, solar_flux_wm2(fleet, hours_s + offset_s, unmeasured))
    in_full_sun = replace(weather.at_conductor, solar_flux_wm2=flux_wm2)
    balance = FleetBalance(fleet.sections.wires, in_full_sun, weather.admissible_cap_a)

    _, equipment, lines = steady_ratings(fleet, balance)
    worst = WorstCase.of_hours(fleet, hours_s, in_full_sun)
    firm_a = fleet.by_line(np.minimum, worst.floor_a(), worst.equipment(equipment).admissible_a)
    lacking = fleet.by_line(np.bitwise_or, weather.assumed | weather.missing)
    return HourlyRatings(
        admissible_current_a=lines.admissible_a,
        emergency_current_a=lines.emergency_a,
        firm_admissible_current_a=np.minimum(firm_a, lines.admissible_a),
        air_temperature_c=fleet.by_line(np.maximum, in_full_sun.air_temperature_c),
        fallback=(lacking & FLAGS[AIR_TEMPERATURE.name]).astype(bool),
    )


def line_forecast(
    line_alone: Fleet, settings: Forecast, weather: HourlyWeather, now_s: float
) -> LineForecast:
    hours_s = forecast_hours_s(settings, now_s)
    hourly = hourly_ratings(line_alone, hours_s, weather(line_alone, hours_s)).take(0)
    return LineForecast(
        **vars(hourly), time_s=hours_s, computed_s=now_s, wind_share=settings.wind_share
    )
