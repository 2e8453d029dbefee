"""One tick. The daemon, the demo and the tests all run this function."""

import numpy as np

from dlr.rating.elements import conductor_temperature_c, rate_equipment, rate_sections
from dlr.rating.fleet import Fleet
from dlr.rating.hold import held_ratings
from dlr.rating.lines import rate_lines
from dlr.rating.load import line_load, remembered
from dlr.rating.ratings import Ratings
from dlr.rating.readings import Readings
from dlr.rating.state import SectionState, State
from dlr.rating.weather import section_weather
from dlr.thermal.arrays import known_or


def tick(fleet: Fleet, time_s: float, readings: Readings, state: State) -> tuple[Ratings, State]:
    """The ratings at a time in epoch seconds, and the state for the next tick."""
    weather = section_weather(fleet, time_s, readings.stations)
    last_good = state.sections.last_good.updated(time_s, weather)
    held = held_ratings(fleet, time_s, weather, last_good)
    load = line_load(time_s, readings.lines, state.lines)

    section_load = load.take(fleet.sections.line)
    last_c = state.sections.temperature_c
    temperature_c = conductor_temperature_c(held.balance, last_c, section_load)
    section_allowance = state.sections.allowance.after(
        section_load.elapsed_s, section_load.exceeded(held.admissible_current_a)
    )
    sections = rate_sections(
        fleet, weather, held, section_load.current_a, temperature_c, section_allowance
    )

    equipment_load = load.take(fleet.equipment.line)
    equipment_air_c = fleet.by_line(np.maximum, held.warmest_air_c)[fleet.equipment.line]
    admissible_a, emergency_a = fleet.equipment.ratings_a(equipment_air_c)
    equipment_allowance = state.equipment.after(
        equipment_load.elapsed_s, equipment_load.exceeded(admissible_a)
    )
    equipment = rate_equipment(
        fleet, admissible_a, emergency_a, equipment_load.current_a, equipment_allowance
    )

    ratings = Ratings(time_s, sections, equipment, rate_lines(fleet, time_s, sections, equipment))
    return ratings, State(
        remembered(time_s, load, state.lines),
        SectionState(known_or(temperature_c, last_c), section_allowance, last_good),
        equipment_allowance,
    )
