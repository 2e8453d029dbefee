"""The tick. The daemon, the demo, replay and the tests all run this code."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from dlr.rating.elements import rate_equipment, rate_sections
from dlr.rating.fleet import Fleet
from dlr.rating.hold import held_ratings
from dlr.rating.lines import rate_lines
from dlr.rating.load import line_load
from dlr.rating.ratings import Ratings, RatingsBlock
from dlr.rating.readings import Readings
from dlr.rating.state import SectionState, State
from dlr.rating.temperature import conductor_temperatures_c
from dlr.rating.timeline import moment, stacked
from dlr.rating.weather import section_weather
from dlr.thermal.arrays import floats

ENTRIES_PER_BLOCK = 4096
"""Sections times ticks. Fewer cost more in calls, and more in rounds of solving temperatures."""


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
    times_s = floats(times_s)
    weather = section_weather(fleet, times_s, stacked([each.stations for each in readings]))
    last_good = state.sections.last_good.through(times_s, weather, fleet.fallback.hold_s)
    held = held_ratings(fleet, times_s, weather, last_good)
    load, line_states = line_load(times_s, stacked([each.lines for each in readings]), state.lines)

    section_load = load.take(fleet.sections.line)
    temperature_c = conductor_temperatures_c(
        held.balance, section_load, state.sections.temperature_c
    )
    section_allowance = state.sections.allowance.through(
        section_load.elapsed_s, section_load.exceeded(held.admissible_current_a)
    )
    sections = rate_sections(
        fleet, weather, held, section_load.current_a, temperature_c, section_allowance
    )

    equipment_load = load.take(fleet.equipment.line)
    equipment_air_c = fleet.by_line(np.maximum, held.warmest_air_c)[:, fleet.equipment.line]
    admissible_a, emergency_a = fleet.equipment.ratings_a(equipment_air_c)
    equipment_allowance = state.equipment.through(
        equipment_load.elapsed_s, equipment_load.exceeded(admissible_a)
    )
    equipment = rate_equipment(
        fleet, admissible_a, emergency_a, equipment_load.current_a, equipment_allowance
    )

    lines = rate_lines(fleet, times_s, sections, equipment)
    section_states = SectionState(temperature_c, section_allowance, last_good)
    states = State(line_states, section_states, equipment_allowance)
    return RatingsBlock(times_s, sections, equipment, lines), moment(states, -1)
