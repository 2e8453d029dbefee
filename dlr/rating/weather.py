"""From the stations' readings to the weather at each section, with what is lost replaced."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dlr.base.quantities import AIR_TEMPERATURE, FLAGS, WEATHER, WIND_DIRECTION, WIND_SPEED
from dlr.rating.fleet import Fleet
from dlr.rating.readings import (
    AIR,
    MEAN,
    PRESSURE,
    SPEED,
    SUDDEN,
    SUN,
    StationReadings,
)
from dlr.rating.wind import least_cooling
from dlr.thermal.arrays import Bools, Floats, floats, known_or
from dlr.thermal.method import Weather

_WEATHER_BITS = np.array([[FLAGS[each.name]] for each in WEATHER], dtype=np.uint16)
WEATHER_FLAGS = int(_WEATHER_BITS.sum())
_ALWAYS_ASSUMED = sum(FLAGS[each.name] for each in WEATHER if each.always_assumed)
_MODELLED = np.uint16(
    sum(FLAGS[each.name] for each in (AIR_TEMPERATURE, WIND_SPEED, WIND_DIRECTION))
)


@dataclass(frozen=True)
class SectionWeather:
    """The weather to rate with, by time and section."""

    at_conductor: Weather
    admissible_cap_a: Floats
    missing: NDArray[Any]
    """`FLAGS` of what is expected from any of the section's stations, and lost."""
    assumed: NDArray[Any]
    """`FLAGS` of the quantities that none of its stations gives."""
    hold_remaining_s: Floats
    """NaN unless a held value is worse than what would stand in for it."""


def section_weather(fleet: Fleet, times_s: Floats, readings: StationReadings) -> SectionWeather:
    """Of several stations: the highest air temperature and sun (STO, 8), and the worst wind.

    A held value counts as one more station, so it can lower a rating and never raise one.
    So does a modelled station beside one that measures, and a model's answer that has expired.
    """
    merged, of_main = fleet.sections.of_stations, fleet.sections.of_main_stations
    held = readings.hold_remaining_s > 0
    fresh = np.where(held, np.nan, readings.values)
    fallback_air_c = np.fmax(
        fallback_air_temperature_c(fleet, times_s)[:, np.newaxis],
        merged(np.fmax, readings.last_air_temperature_c),
    )
    air_c = known_or(of_main(np.fmax, fresh[:, AIR]), fallback_air_c)
    if (modelled := fleet.stations.modelled).any():
        known_c = np.fmax(fresh[:, AIR], readings.last_air_temperature_c)
        air_c = np.fmax(air_c, merged(np.fmax, np.where(modelled, known_c, np.nan)))
    chosen = {
        AIR: air_c,
        SUN: solar_flux_wm2(fleet, times_s, merged(np.fmax, fresh[:, SUN])),
        PRESSURE: merged(np.fmin, fresh[:, PRESSURE]),
    }
    binds: dict[int, Bools] = {}
    for quantity in chosen:
        if held[:, quantity].any():
            worst = np.fmax if WEATHER[quantity].worse > 0 else np.fmin
            values = merged(worst, readings.values[:, quantity])
            values = solar_flux_wm2(fleet, times_s, values) if quantity == SUN else values
            values = worst(values, chosen[quantity])
            binds[quantity] = (values != chosen[quantity]) & ~np.isnan(values)
            chosen[quantity] = values

    unset = floats(None)
    air = Weather(chosen[AIR], unset, unset, chosen[SUN], chosen[PRESSURE])
    wind = least_cooling(fleet, readings, (MEAN, SUDDEN), air, rated=True)
    remaining_s = np.full(wind.held.shape, np.nan)
    for quantity, binding in (binds | {SPEED: wind.held}).items():
        if binding.any():
            own_s = merged(np.fmax, readings.hold_remaining_s[:, quantity])
            remaining_s = np.fmax(remaining_s, np.where(binding, own_s, np.nan))

    missing = merged(np.bitwise_or, station_flags(readings.missing))
    unmeasured = of_main(np.bitwise_and, station_flags(np.isnan(fresh)))
    assumed = unmeasured & (missing | _ALWAYS_ASSUMED)
    return SectionWeather(wind.weather, wind.admissible_cap_a, missing, assumed, remaining_s)


def with_model_assumed(fleet: Fleet, weather: SectionWeather) -> SectionWeather:
    """Modelled weather is not measured: no firm rating relies on it, and no sensor learns by it."""
    return replace(weather, assumed=weather.assumed | fleet.sections.modelled * _MODELLED)


def only_measured(fleet: Fleet, readings: StationReadings) -> StationReadings:
    """For where cold and wind are the danger, so that a model's margins err the wrong way."""
    if not (modelled := fleet.stations.modelled).any():
        return readings
    values, wind_ms = (np.where(modelled, np.nan, x) for x in (readings.values, readings.wind_ms))
    return replace(readings, values=values, wind_ms=wind_ms)


def station_flags(by_quantity: Bools) -> NDArray[np.uint16]:
    """From a truth value by quantity and station to `FLAGS` by station."""
    flags: NDArray[np.uint16] = np.bitwise_or.reduce(by_quantity * _WEATHER_BITS, axis=-2)
    return flags


def fallback_air_temperature_c(fleet: Fleet, times_s: ArrayLike) -> Floats:
    months = floats(times_s).astype("datetime64[s]").astype("datetime64[M]").astype(np.intp) % 12
    return floats(fleet.fallback.monthly_air_temperatures_c)[months]


def solar_flux_wm2(fleet: Fleet, times_s: Floats, irradiance_wm2: Floats) -> Floats:
    """The flux on each conductor: from the irradiance, or where that is NaN its method's sky."""
    sun = fleet.sections.site.sun_at(times_s[:, np.newaxis])
    flux_wm2 = np.empty(sun.shape)
    for group in fleet.sections.groups:
        rows = group.rows
        flux_wm2[:, rows] = group.method.live_flux_wm2(
            sun.take(rows), irradiance_wm2[..., rows], group.options
        )
    return flux_wm2


def design_weather(fleet: Fleet, air_temperature_c: float) -> Weather:
    """No wind, and each method's design sun."""
    sections = fleet.sections
    flux_wm2 = np.empty(len(sections.ids))
    for group in sections.groups:
        site = sections.site.take(group.rows)
        flux_wm2[group.rows] = group.method.design_flux_wm2(site, floats(None), group.options)
    none = np.zeros_like(flux_wm2)
    return Weather(none + air_temperature_c, none, none, flux_wm2, none + np.nan)
