"""What conductor sensors show: a span that is hotter, and cools less, than its weather says.

A sensor only raises temperatures and lowers ratings. Our rule: see docs/engineer/sensors.md.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dlr.base.quantities import AIR_TEMPERATURE, FLAGS
from dlr.rating.balance import FleetBalance, Wires
from dlr.rating.firm import NEEDED_FLAGS, following_lows
from dlr.rating.fleet import Fleet
from dlr.rating.load import Load
from dlr.rating.readings import ConductorReadings
from dlr.rating.state import SensorRecord
from dlr.rating.timeline import moment, stacked
from dlr.rating.weather import SectionWeather
from dlr.thermal.arrays import Bools, Floats, Rows, floats
from dlr.thermal.method import Method, Weather
from dlr.thermal.methods.sto import CALM_MS

MIN_RISE_K, MIN_RISE_ERRORS = 10.0, 5
"""Cooling is observable from this far above the air, and this many times the sensor's error."""
BALANCE_S = 600.0
"""The heat sums' time constant, and how long they run before they count."""
LEAST_FACTOR, FACTOR_RECOVERY_S = 0.25, 6 * 3600.0
LEAP_MARGIN_K = 2.0
BELOW_AIR_K = 5.0
STUCK_WITHIN_K, STUCK_AFTER_S = 0.15, 3600.0
"""A reading that only flickers in its last digit has not moved."""
DOUBTFUL_RANGE_K, STUCK_RANGE_K = 2.0, 5.0
"""By how much the computed temperature ranged while the reading did not move."""
WIND_BISECTIONS = 14


class SensorState(IntEnum):
    NONE = 0
    OBSERVING = 1
    UNOBSERVABLE = 2
    LOST = 3
    FAULT = 4


@dataclass(frozen=True)
class SensorFindings(Rows):
    """By time and section; NaN where no sensor tells."""

    measured_temperature_c: Floats
    temperature_residual_k: Floats
    effective_wind_ms: Floats
    sensor_factor: Floats
    """The least of the sensors that speak for the section."""
    sensor_state: NDArray[Any]
    """A `SensorState`."""
    least_temperature_c: Floats

    @classmethod
    def none(cls, shape: tuple[int, ...]) -> Self:
        nan = np.broadcast_to(np.nan, shape)
        return cls(nan, nan, nan, nan, np.broadcast_to(np.int8(SensorState.NONE), shape), nan)


@dataclass(frozen=True)
class _Tick(Rows):
    """What is known at each sensor. The heat terms are at the reading less its error."""

    step_s: Floats
    measured_c: Floats
    is_new: Bools
    is_too_cold: Bools
    is_observable: Bools
    weather_only_c: Floats
    sure_weather_only_c: Floats
    """NaN while a current or any of the weather is lost."""
    heating_a2: Floats
    """The same."""
    resistance_ohm_m: Floats
    solar_w_m: Floats
    cooling_w_m: Floats
    heat_capacity_j_mk: Floats


def sensor_findings(
    fleet: Fleet,
    readings: ConductorReadings,
    weather: SectionWeather,
    load: Load,
    complete: Bools,
    weather_only_c: Floats,
    record: SensorRecord,
) -> tuple[SensorFindings, SensorRecord]:
    """`load`, `complete` and `weather_only_c` are by time and section."""
    sensors, rows = fleet.sensors, fleet.sensors.section
    balance = FleetBalance(sensors.wires, weather.at_conductor.take(rows))
    measured_c, lacking = readings.measured_c, (weather.missing | weather.assumed)[:, rows]
    at_c, rise_k = measured_c - sensors.error_k, measured_c - balance.weather.air_temperature_c
    has_air = lacking & FLAGS[AIR_TEMPERATURE.name] == 0
    has_weather = (lacking & NEEDED_FLAGS == 0) & (weather.missing[:, rows] == 0)
    sure = np.where(has_weather & complete[:, rows], 1.0, np.nan)
    ticks = _Tick(
        step_s=load.step_s[:, rows],
        measured_c=measured_c,
        is_new=readings.is_new,
        is_too_cold=has_air & (rise_k < -(sensors.error_k + BELOW_AIR_K)),
        is_observable=sure * rise_k >= np.maximum(MIN_RISE_K, MIN_RISE_ERRORS * sensors.error_k),
        weather_only_c=weather_only_c[:, rows],
        sure_weather_only_c=sure * weather_only_c[:, rows],
        heating_a2=sure * balance.solve(lambda terms, i: terms.heating_a2(i), load.mean_a[:, rows]),
        resistance_ohm_m=balance.solve(lambda terms, at: terms.resistance_ohm_m(at), at_c),
        solar_w_m=balance.solve(lambda terms, at: terms.solar_w_m + 0 * at, at_c),
        cooling_w_m=balance.solve(_cooling_w_m, at_c),
        heat_capacity_j_mk=balance.solve(lambda terms, at: terms.heat_capacity_j_mk(at), at_c),
    )
    records = []
    for step in range(len(measured_c)):
        record = _after(record, moment(ticks, step), sensors.error_k, sensors.max_age_s)
        records.append(record)
    return _findings(fleet, readings, ticks, stacked(records), balance), record


def _after(before: SensorRecord, now: _Tick, error_k: Floats, max_age_s: Floats) -> SensorRecord:
    """The record after one more tick."""
    record = _watched_for_sticking(before, now)
    unheard_s = before.unheard_s + now.step_s
    heating_a2s = before.heating_a2s + now.heating_a2 * now.step_s
    is_usable = ~np.isnan(now.measured_c) & ~now.is_too_cold & ~_is_stuck(record)
    observed_s = np.where(is_usable, before.observed_s, np.nan)
    record = replace(record, unheard_s=unheard_s, heating_a2s=heating_a2s, observed_s=observed_s)
    if not (believed := is_usable & now.is_new).any():
        return record

    at_c, seconds = now.measured_c - error_k, np.minimum(unheard_s, 2 * max_age_s)
    gained_j_m = heating_a2s * now.resistance_ohm_m + now.solar_w_m * seconds
    stored_j_m = now.heat_capacity_j_mk * (at_c - before.believed_c)
    # A leap that no heating could make raises the temperature, but says nothing of the cooling.
    is_heat = stored_j_m <= gained_j_m + now.heat_capacity_j_mk * np.maximum(error_k, LEAP_MARGIN_K)
    goes_on = now.is_observable & (observed_s >= 0) & (seconds == unheard_s) & is_heat
    kept = np.exp(-seconds / BALANCE_S)
    shed_j_m = np.where(goes_on, kept * before.shed_j_m + gained_j_m - stored_j_m, 0.0)
    expected_j_m = np.where(goes_on, kept * before.expected_j_m + now.cooling_w_m * seconds, 0.0)
    observed_s = np.where(goes_on, observed_s + seconds, np.where(now.is_observable, 0.0, np.nan))

    may_be_stuck = record.highest_c - record.lowest_c > DOUBTFUL_RANGE_K
    recovered = -np.expm1(-seconds / FACTOR_RECOVERY_S) * ~may_be_stuck
    shown = np.clip(_ratio(shed_j_m, expected_j_m), LEAST_FACTOR, 1.0)
    factor = following_lows(before.factor, shown, recovered)
    heard = replace(
        record,
        factor=np.where(observed_s >= BALANCE_S, factor, before.factor),
        believed_c=at_c,
        residual_k=now.measured_c - now.weather_only_c,
        unheard_s=np.zeros_like(at_c),
        heating_a2s=np.zeros_like(at_c),
        shed_j_m=shed_j_m,
        expected_j_m=expected_j_m,
        observed_s=observed_s,
    )
    pairs = zip(vars(heard).values(), vars(record).values(), strict=True)
    return SensorRecord(*(np.where(believed, new, old) for new, old in pairs))


def _watched_for_sticking(record: SensorRecord, now: _Tick) -> SensorRecord:
    moved = now.is_new & ~(np.abs(now.measured_c - record.unmoved_c) <= STUCK_WITHIN_K)
    computed_c = now.sure_weather_only_c
    return replace(
        record,
        unmoved_c=np.where(moved, now.measured_c, record.unmoved_c),
        unmoved_s=np.where(moved, 0.0, record.unmoved_s + now.step_s),
        lowest_c=np.where(moved, computed_c, np.fmin(record.lowest_c, computed_c)),
        highest_c=np.where(moved, computed_c, np.fmax(record.highest_c, computed_c)),
    )


def _is_stuck(record: SensorRecord) -> Bools:
    ranged_k = record.highest_c - record.lowest_c
    return (record.unmoved_s >= STUCK_AFTER_S) & (ranged_k > STUCK_RANGE_K)


def _ratio(shed_j_m: Floats, expected_j_m: Floats) -> Floats:
    """The cooling observed over that computed; NaN before the sums have begun."""
    return shed_j_m / np.where(expected_j_m > 0, expected_j_m, np.nan)


def _findings(
    fleet: Fleet,
    readings: ConductorReadings,
    ticks: _Tick,
    records: SensorRecord,
    balance: FleetBalance,
) -> SensorFindings:
    sensors, is_fresh = fleet.sensors, ~np.isnan(readings.measured_c)
    is_faulty = readings.is_refused | (is_fresh & (ticks.is_too_cold | _is_stuck(records)))
    is_observing = records.observed_s >= 0
    state = np.select(
        [is_faulty, ~is_fresh, is_observing],
        [SensorState.FAULT, SensorState.LOST, SensorState.OBSERVING],
        SensorState.UNOBSERVABLE,
    )
    # Between readings, and while a lost one is held, the wire keeps its excess over the computed.
    least_c = np.fmin(
        records.believed_c, ticks.weather_only_c + records.residual_k - sensors.error_k
    )
    is_held = records.unheard_s <= sensors.max_age_s + fleet.fallback.hold_s
    ratio = np.where(is_observing, _ratio(records.shed_j_m, records.expected_j_m), np.nan)
    wind_ms = _effective_wind_ms(sensors.wires, balance.weather, records.believed_c, ratio)
    shape = (len(state), len(fleet.sections.ids))

    def by_section(values: NDArray[Any], others: Any = np.nan) -> NDArray[Any]:
        result = np.full(shape, others)
        result[:, sensors.section] = values
        return result

    factor = np.full(shape, np.nan)
    np.fmin.at(factor.T, sensors.spoken_for, records.factor.T[sensors.speaker])
    return SensorFindings(
        measured_temperature_c=by_section(readings.measured_c),
        temperature_residual_k=by_section(
            np.where(is_fresh & ~is_faulty, records.residual_k, np.nan)
        ),
        effective_wind_ms=by_section(wind_ms),
        sensor_factor=factor,
        sensor_state=by_section(state, np.int8(SensorState.NONE)),
        least_temperature_c=by_section(np.where(is_held, least_c, np.nan)),
    )


def _cooling_w_m(terms: Method, temperature_c: Floats) -> Floats:
    """By convection and radiation."""
    return terms.net_cooling_w_m(temperature_c) + terms.solar_w_m


def _effective_wind_ms(wires: Wires, weather: Weather, at_c: Floats, ratio: Floats) -> Floats:
    """The speed that gives this share of the cooling; at most the station's, and 0 in a calm."""
    if np.isnan(ratio).all():
        return ratio

    def cooling_w_m(speed_ms: Floats) -> Floats:
        balance = FleetBalance(wires, replace(weather, wind_speed_ms=speed_ms))
        return balance.solve(_cooling_w_m, at_c)

    station_ms = weather.wind_speed_ms
    observed_w_m = ratio * cooling_w_m(station_ms)
    slow_ms, fast_ms = np.full_like(ratio, CALM_MS), np.maximum(station_ms, CALM_MS)
    is_calm = (station_ms < CALM_MS) | (cooling_w_m(slow_ms) > observed_w_m)
    for _ in range(WIND_BISECTIONS):
        middle_ms = (slow_ms + fast_ms) / 2
        too_fast = cooling_w_m(middle_ms) > observed_w_m
        slow_ms, fast_ms = np.where(too_fast, (slow_ms, middle_ms), (middle_ms, fast_ms))
    return floats(np.where(np.isnan(ratio), np.nan, fast_ms * ~is_calm))
