"""The conductors' temperatures from tick to tick."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dlr.rating.balance import FleetBalance, Wires
from dlr.rating.fleet import Fleet
from dlr.rating.load import Load, OverlookedLoad
from dlr.rating.readings import EARLIER, RECENT, Readings, StationReadings
from dlr.rating.sensors import SensorFindings, sensor_findings
from dlr.rating.settling import Settling
from dlr.rating.state import SensorRecord, State
from dlr.rating.timeline import during, first, latest, previous, stacked
from dlr.rating.weather import SectionWeather
from dlr.rating.wind import least_cooling
from dlr.thermal import solvers
from dlr.thermal.arrays import Bools, Floats, floats, known_or
from dlr.thermal.method import Method, Weather

ENTRIES_PER_RUN = 4096
"""Sections times ticks that are solved at once. Fewer cost more in calls, and more in rounds."""
MIN_RUN_TICKS = 16
"""A shorter run would take about as many rounds as it has ticks, so those are solved one by one."""


class ConductorHeat(NamedTuple):
    """By time and section."""

    temperature_c: Floats
    weather_only_c: Floats
    findings: SensorFindings
    record: SensorRecord
    """After the last tick."""
    cooling_factor: Floats

    def corrected(self, weather: Weather) -> Weather:
        return replace(weather, cooling_factor=self.cooling_factor)


def conductor_heat(
    fleet: Fleet,
    readings: Sequence[Readings],
    stations: StationReadings,
    weather: SectionWeather,
    load: Load,
    overlooked: OverlookedLoad,
    state: State,
) -> ConductorHeat:
    """Every wire by its weather alone; then those that sensors speak for, by what these show."""
    # The wire feels the wind as it comes, where the ratings take its mean.
    views, line, before = (RECENT, EARLIER), fleet.sections.line, state.sections
    felt = least_cooling(fleet, stations, views, weather.at_conductor, rated=False).weather
    late = overlooked.take(line) if overlooked.seconds.any() else None
    rows = fleet.sensors.corrected
    start_c = before.temperature_c.copy()
    start_c[rows] = before.weather_only_c[rows]
    plain_c = _temperatures_c(fleet.sections.wires, felt, load, late, start_c, before.borrowed)
    if not rows.size:
        none = SensorFindings.none(plain_c.shape)
        return ConductorHeat(plain_c, plain_c, none, state.sensors, floats(1.0))

    conductors = stacked([each.conductors for each in readings])
    complete = np.array([each.lines.complete for each in readings])[:, line]
    findings, record = sensor_findings(
        fleet, conductors, weather, load, complete, plain_c, state.sensors
    )
    factor, temperature_c = known_or(findings.sensor_factor, 1.0), plain_c.copy()
    corrected = replace(felt, cooling_factor=factor).take(rows)
    temperature_c[:, rows] = _temperatures_c(
        fleet.sensors.corrected_wires,
        corrected,
        load.take(rows),
        late and late.take(rows),
        before.temperature_c[rows],
        before.borrowed[rows],
        np.fmax(findings.least_temperature_c, plain_c)[:, rows],
    )
    return ConductorHeat(temperature_c, plain_c, findings, record, factor)


def _temperatures_c(
    wires: Wires,
    weather: Weather,
    load: Load,
    overlooked: OverlookedLoad | None,
    before_c: Floats,
    borrowed: Floats,
    least_c: Floats | None = None,
) -> Floats:
    """Temperatures by time and section. While a current is lost, its last load is assumed.

    `borrowed` is as in `SectionState`, and `least_c` is what sensors have shown, or NaN.
    """
    first_own = first(~np.isnan(load.load_a)) & (borrowed > 0)
    result_c, settling = np.empty(first_own.shape), Settling.of(FleetBalance(wires, weather), load)
    if (length := ENTRIES_PER_RUN // max(before_c.size, 1)) < MIN_RUN_TICKS:
        length = 1
    for start in range(0, len(result_c), length):
        run = slice(start, start + length)
        result_c[run] = _run_c(
            FleetBalance(wires, during(weather, run)),
            during(load, run),
            settling and during(settling, run),
            during(overlooked, run) if overlooked and overlooked.seconds[run].any() else None,
            before_c,
            first_own[run],
            None if least_c is None else least_c[run],
        )
        before_c = result_c[run][-1]
    return result_c


def _run_c(
    balance: FleetBalance,
    load: Load,
    settling: Settling | None,
    overlooked: OverlookedLoad | None,
    before_c: Floats,
    first_own: Bools,
    least_c: Floats | None,
) -> Floats:
    """The temperatures through a run of ticks.

    Each tick starts from the one before. So all are solved at once from guessed starts, and again
    where a start then proves different. Every round makes at least one more tick exact, and as a
    conductor soon forgets its past, far fewer rounds than ticks are usually needed.
    """
    known = ~np.isnan(load.mean_a)
    start_c = np.broadcast_to(before_c, known.shape)
    end_c, unsolved = np.full(known.shape, np.nan), known
    while True:
        from_c = start_c
        if overlooked:
            currents_a = overlooked.assumed_a, overlooked.true_a
            from_c = balance.solve(_made_up_c, start_c, overlooked.seconds * unsolved, *currents_a)
        stepped_c = _step_c(balance, load, settling, from_c, unsolved, first_own)
        end_c = np.where(unsolved, stepped_c, end_c)
        if least_c is not None:
            end_c = np.fmax(end_c, least_c)
        result_c = latest(known, end_c, before_c)
        guessed_c, start_c = start_c, previous(result_c, before_c)
        unsolved = known & (start_c != guessed_c) & ~(np.isnan(start_c) & np.isnan(guessed_c))
        if not unsolved.any():
            return result_c


def _step_c(
    balance: FleetBalance,
    load: Load,
    settling: Settling | None,
    start_c: Floats,
    wanted: Bools,
    borrowed: Bools,
) -> Floats:
    """Integrated over one tick, and at least steady where the wire has no history of its own."""

    # The solvers do not iterate on a row of NaN, so what is not wanted costs little.
    def only(where: Bools, current_a: Floats) -> Floats:
        return np.where(where, current_a, np.nan)

    after = solvers.temperature_after_c
    end_c = settling.end_c(start_c) if settling else np.full(start_c.shape, np.nan)
    if (moving := wanted & np.isnan(end_c)).any():
        solved_c = balance.solve(after, start_c, only(moving, load.mean_a), load.step_s)
        end_c = np.where(moving, solved_c, end_c)
    if (skipped := wanted & (load.skipped_s > 0)).any():
        # The wire heats through time that may have passed, and never cools by it.
        longer_s = load.step_s + load.skipped_s
        end_c = np.fmax(end_c, balance.solve(after, start_c, only(skipped, load.mean_a), longer_s))
    if (new := wanted & (borrowed | np.isnan(start_c))).any():
        end_c = np.fmax(end_c, balance.solve(solvers.steady_temperature_c, only(new, load.load_a)))
    return end_c


def _made_up_c(
    terms: Method, temperature_c: Floats, seconds: Floats, assumed_a: Floats, true_a: Floats
) -> Floats:
    """Hotter by the difference that the two currents make in that time."""
    rows = np.flatnonzero(seconds > 0)
    terms, at_c = terms.take(rows), temperature_c[rows]
    assumed_c, true_c = (
        solvers.temperature_after_c(terms, at_c, current_a[rows], seconds[rows])
        for current_a in (assumed_a, true_a)
    )
    result_c = temperature_c.copy()
    result_c[rows] = np.minimum(
        at_c + np.fmax(true_c - assumed_c, 0), solvers.RUNAWAY_TEMPERATURE_C
    )
    return result_c
