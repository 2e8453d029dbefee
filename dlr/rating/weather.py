"""From the stations' readings to the weather at each section, with what is lost replaced."""

from dataclasses import dataclass
from enum import IntFlag
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dlr.rating.fleet import Fleet
from dlr.rating.readings import StationReadings
from dlr.thermal.arrays import Bools, Floats, floats, known_or
from dlr.thermal.method import Weather
from dlr.thermal.wind import attack_angle_deg

# Winds from 10° and 170° both run along a north–south line, yet their mean blows across it.
LEAST_WIND_STEADINESS = 0.5
# Five bits each, within the 53 of a float. A section's further stations share these bits.
STATIONS_TOLD_APART = 10


class Assumed(IntFlag):
    """The inputs that were not measured, named as in the payloads."""

    AIR_TEMPERATURE_C = 1
    WIND_SPEED_MS = 2
    WIND_DIRECTION_DEG = 4
    IRRADIANCE_WM2 = 8
    CURRENT_A = 16

    def where(self, condition: Bools) -> NDArray[np.uint8]:
        return condition * np.uint8(self)


@dataclass(frozen=True)
class SectionWeather:
    """An entry for each time and section."""

    at_conductor: Weather
    lost: NDArray[np.int64]
    """A bit for each quantity that one of the section's stations should measure, and has lost."""
    assumed: NDArray[Any]

    @property
    def complete(self) -> Bools:
        return np.equal(self.lost, 0)

    def lacks(self, quantity: Assumed) -> Bools:
        return np.asarray(self.assumed & quantity.value, dtype=bool)


def section_weather(fleet: Fleet, times_s: Floats, readings: StationReadings) -> SectionWeather:
    """Of several stations: the highest air temperature and sun, and the lowest wind (STO, 8)."""
    sections = fleet.sections

    def merged(worst: np.ufunc, of_stations: NDArray[Any]) -> NDArray[Any]:
        of_sets: NDArray[Any] = worst.reduce(of_stations[..., sections.station_sets], axis=-1)
        return of_sets[..., sections.station_set]

    air_c = merged(np.fmax, readings.air_temperature_c)
    fallback_air_c = np.fmax(
        fallback_air_temperature_c(fleet, times_s)[:, np.newaxis],
        merged(np.fmax, readings.last_air_temperature_c),
    )
    wind_ms, direction_deg = _lowest_wind(fleet, readings)
    irradiance_wm2 = merged(np.fmax, readings.irradiance_wm2)
    return SectionWeather(
        at_conductor=Weather(
            air_temperature_c=known_or(air_c, fallback_air_c),
            wind_speed_ms=known_or(wind_ms, 0.0) * sections.wind_factor,
            attack_angle_deg=attack_angle_deg(direction_deg, sections.azimuth_deg),
            solar_flux_wm2=solar_flux_wm2(fleet, times_s, irradiance_wm2),
            pressure_hpa=merged(np.fmin, readings.pressure_hpa),
        ),
        lost=lost_sensors(fleet, readings),
        assumed=Assumed.AIR_TEMPERATURE_C.where(np.isnan(air_c))
        | Assumed.WIND_SPEED_MS.where(np.isnan(wind_ms))
        | Assumed.WIND_DIRECTION_DEG.where(np.isnan(direction_deg))
        | Assumed.IRRADIANCE_WM2.where(np.isnan(irradiance_wm2)),
    )


def lost_sensors(fleet: Fleet, readings: StationReadings) -> NDArray[np.int64]:
    """See `SectionWeather.lost`."""
    measures, station_sets = fleet.stations.measures, fleet.sections.station_sets
    of_stations = np.zeros(readings.air_temperature_c.shape, dtype=np.int64)
    for bit, (quantity, measured) in enumerate(measures.items()):
        of_stations[measured & np.isnan(getattr(readings, quantity))] |= 1 << bit
    shifts = len(measures) * (np.arange(station_sets.shape[1]) % STATIONS_TOLD_APART)
    of_sets = np.bitwise_or.reduce(of_stations[:, station_sets] << shifts, axis=-1)
    lost: NDArray[np.int64] = of_sets[:, fleet.sections.station_set]
    return lost


def fallback_air_temperature_c(fleet: Fleet, times_s: ArrayLike) -> Floats:
    months = floats(times_s).astype("datetime64[s]").astype("datetime64[M]").astype(np.intp) % 12
    return floats(fleet.fallback.monthly_air_temperatures_c)[months]


def solar_flux_wm2(fleet: Fleet, times_s: Floats, irradiance_wm2: Floats) -> Floats:
    """From the irradiance, or where that is NaN from each method's own sky."""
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


def _lowest_wind(fleet: Fleet, readings: StationReadings) -> tuple[Floats, Floats]:
    """The speed at 10 m in the open, and the direction, of each section's calmest station."""
    station_sets = fleet.sections.station_sets
    speed_ms = readings.wind_speed_ms / fleet.stations.height_factor
    usable = (readings.wind_steadiness >= LEAST_WIND_STEADINESS) & ~np.isnan(speed_ms)
    direction_deg = np.where(usable, readings.wind_direction_deg, np.nan)
    column = np.argmin(known_or(speed_ms, np.inf)[:, station_sets], axis=-1)
    calmest = station_sets[np.arange(len(station_sets)), column]
    return (
        np.take_along_axis(speed_ms, calmest, axis=-1)[:, fleet.sections.station_set],
        np.take_along_axis(direction_deg, calmest, axis=-1)[:, fleet.sections.station_set],
    )
