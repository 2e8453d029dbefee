"""Random faults against a true wire; and that the test would notice a safeguard's removal."""

from dataclasses import replace

import numpy as np
import pytest

from dlr.alarms import rules
from dlr.rating import readings, temperature, tick, wind
from dlr.service import grid
from dlr.telemetry import ammeter, currents, leaps, memory, phases, weather_sensors, wind_sensors
from tests.support.true_wire.linked_sensors import LinkedSensors
from tests.support.true_wire.run import violations
from tests.support.true_wire.scenario import EVENTS, scenario

LINES = 40


@pytest.mark.parametrize("seed", range(len(EVENTS)))
def test_no_sequence_of_faults_breaks_a_law(seed):
    assert list(violations(scenario(seed, LINES))) == []


def test_nor_does_any_where_values_are_reported_by_exception():
    assert list(violations(scenario(EVENTS.index("restart"), 8), LinkedSensors)) == []


def altered(target, name, change):
    """A patch that passes the function's result through `change`."""
    original = getattr(target, name)
    return target, name, lambda *given, **named: change(original(*given, **named), *given)


def slowest_wind(_, __, ___, winds, ____):
    return winds.speed_ms, np.full(winds.speed_ms.shape, np.inf)


def known_phases_alone(taken, *_):
    return replace(taken, load_a=taken.current_a, complete=~np.isnan(taken.current_a))


def without_heat(state, *_):
    forgotten_c = np.where(state.sections.borrowed, np.nan, state.sections.temperature_c)
    return replace(state, sections=replace(state.sections, temperature_c=forgotten_c))


def without_skipped_time(state, *_):
    return replace(state, lines=replace(state.lines, skipped_s=0 * state.lines.skipped_s))


def cold_for_overload(_, situation, *__):
    situation.excess_k["overload"] -= 1000


REMOVALS = {
    "the hold": (
        [(weather_sensors.WeatherArrays, "hold_ends_s", lambda arrays: arrays.fresh_until_s.all)],
        None,
        "looks safer",
    ),
    "the wind that cools least": (
        [altered(wind, "_tried", slowest_wind)],
        None,
        "hotter than shown",
    ),
    "phases that are stamped apart": (
        [(phases, "MAX_BURST_S", -1), (currents, "MAX_PHASE_SKEW_S", -1)],
        None,
        "hotter than shown",
    ),
    "the missing phase": (
        [altered(ammeter.CurrentArrays, "take_readings", known_phases_alone)],
        None,
        "looks safer",
    ),
    "three refusals": (
        [(phases, "REFUSALS_TO_LOSE", 1e9), (weather_sensors, "REFUSALS_TO_LOSE", 1e9)],
        None,
        "fault not shown",
    ),
    "the flickering anemometer": (
        [(wind_sensors.Anemometer, "_only_flickers", lambda own, value: value == own.still_low)],
        None,
        "fault not shown",
    ),
    "the impossible leap": (
        [
            (leaps.LeapGuard, name, lambda *_: None)
            for name in ("_refuse_if_impossible", "_is_suspect")
        ],
        None,
        "looks safer",
    ),
    "the wind as it comes": (
        [(temperature, "RECENT", readings.MEAN), (temperature, "EARLIER", readings.MEAN)],
        None,
        "hotter than shown",
    ),
    "heat across a reload": (
        [altered(grid, "carried", without_heat)],
        "reload",
        "hotter than shown",
    ),
    "time across a pause": (
        [altered(grid, "shifted", without_skipped_time)],
        "pause",
        "hotter than shown",
    ),
    "recovery": (
        [(grid, "recovered", lambda state, *_: state)],
        "lost state",
        "spent time forgotten",
    ),
    "overload by temperature": (
        [altered(rules.Situation, "__init__", cold_for_overload)],
        None,
        "no alarm",
    ),
    "the peak": (
        [altered(tick, "rate_lines", lambda found, *_: replace(found, peak_a=found.load_a))],
        None,
        "no alarm",
    ),
    "readings across a restart": (
        [(memory, "recall_into", lambda *_: None)],
        "restart",
        "sound sensors distrusted",
    ),
}


@pytest.mark.parametrize("safeguard", REMOVALS)
def test_it_notices_the_removal_of(safeguard, monkeypatch):
    patches, event, law = REMOVALS[safeguard]
    for patch in patches:
        monkeypatch.setattr(*patch)
    seeds = [seed for seed, each in enumerate(EVENTS) if event in (each, None)]
    found = (each for seed in seeds for each in violations(scenario(seed, LINES)))
    assert any(each.law == law for each in found)
