"""The tick. The daemon, the demo, replay and the tests all run this code."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from dlr.base.quantities import CURRENT, FLAGS, HISTORY
from dlr.rating.anti_icing import anti_icing
from dlr.rating.balance import FleetBalance
from dlr.rating.firm import WorstCase, firm_wind
from dlr.rating.fleet import Fleet
from dlr.rating.load import line_load
from dlr.rating.ratings import Ratings, RatingsBlock, rate_equipment, rate_lines, rate_sections
from dlr.rating.readings import Readings
from dlr.rating.state import SectionState, State, past_through
from dlr.rating.steady import steady_ratings
from dlr.rating.temperature import conductor_heat
from dlr.rating.timeline import moment, stacked
from dlr.rating.weather import only_measured, section_weather, station_flags, with_model_assumed
from dlr.thermal.arrays import floats

ENTRIES_PER_BLOCK = 16_384
"""Sections times ticks. Fewer cost more in calls, and more do not fit the processor's cache."""


def tick(fleet: Fleet, time_s: float, readings: Readings, state: State) -> tuple[Ratings, State]:
    """The ratings at a time in epoch seconds, and the state for the next tick."""
    block, state = ticks(fleet, [time_s], [readings], state)
    return block.at(0), state


def block_length(fleet: Fleet) -> int:
    """How many ticks are best computed at once."""
    return max(1, ENTRIES_PER_BLOCK // len(fleet.sections.ids))


def ticks(
    fleet: Fleet, times_s: ArrayLike, readings: Sequence[Readings], state: State
) -> tuple[RatingsBlock, State]:
    """Successive ticks at once, with the same results as one after another."""
    times_s, line = floats(times_s), fleet.sections.line
    stations = stacked([each.stations for each in readings])
    currents = stacked([each.lines for each in readings])
    weather = with_model_assumed(fleet, section_weather(fleet, times_s, stations))
    load, overlooked, line_state = line_load(times_s, currents, state.lines)
    section_load = load.take(line)
    heat = conductor_heat(fleet, readings, stations, weather, section_load, overlooked, state)
    weather = replace(weather, at_conductor=heat.corrected(weather.at_conductor))
    balance = FleetBalance(fleet.sections.wires, weather.at_conductor, weather.admissible_cap_a)
    steady = steady_ratings(fleet, balance)

    sections_overloaded = section_load.exceeded(steady.sections.admissible_a)
    section_allowance = state.sections.allowance.through(section_load, sections_overloaded)

    equipment_load = load.take(fleet.equipment.line)
    equipment_overloaded = equipment_load.exceeded(steady.equipment.admissible_a)
    equipment_allowance = state.equipment.through(equipment_load, equipment_overloaded)

    past, in_doubt = past_through(
        state.lines.past,
        overloaded=fleet.by_line(np.logical_or, sections_overloaded, equipment_overloaded),
        complete=currents.complete & (fleet.by_line(np.bitwise_or, weather.missing) == 0),
        refilled=fleet.by_line(
            np.logical_and, section_allowance.refilled, equipment_allowance.refilled
        ),
    )
    worst = WorstCase.of_ticks(fleet, times_s, balance.weather)
    wind = firm_wind(fleet, stations, weather, section_load.step_s, state.sections.wind_level_ms)
    no_phase = ~currents.complete * np.uint16(FLAGS[CURRENT.name])
    no_past = in_doubt * np.uint16(FLAGS[HISTORY])
    sections = rate_sections(
        fleet,
        weather,
        balance,
        worst,
        firm_wind_ms=wind.speed_ms,
        current_a=currents.current_a[:, line],
        load_a=section_load.load_a,
        heat=heat,
        allowance=section_allowance,
        missing=(no_phase | no_past * (state.lines.record_lost > 0))[:, line],
        assumed=(no_phase | no_past)[:, line],
        phase_held_s=currents.hold_remaining_s[:, line],
        icing=anti_icing(fleet, only_measured(fleet, stations), balance),
    )
    equipment = rate_equipment(
        fleet,
        steady.equipment,
        worst.equipment(steady.equipment),
        currents.current_a[:, fleet.equipment.line],
        equipment_load.load_a,
        equipment_allowance,
    )
    lines = rate_lines(
        fleet, times_s, steady.lines, sections, equipment, currents.peak_a, load.mean_a
    )

    borrowed = state.sections.borrowed * np.isnan(section_load.load_a).all(axis=0)
    state = State(
        replace(line_state, past=past[-1]),
        SectionState(
            heat.temperature_c[-1],
            borrowed,
            moment(section_allowance, -1),
            wind.level_ms[-1],
            heat.weather_only_c[-1],
        ),
        moment(equipment_allowance, -1),
        heat.record,
    )
    return RatingsBlock(times_s, sections, equipment, lines, station_flags(stations.missing)), state
