"""Questions about one line, answered from a tick's results."""

from dataclasses import dataclass

import numpy as np

from dlr.rating.balance import FleetBalance
from dlr.rating.fields import REGIMES
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import Snapshot, equipment_overload_time_s
from dlr.rating.steady import Currents
from dlr.thermal import solvers
from dlr.thermal.arrays import Floats, floats
from dlr.thermal.balance import HeatFlows
from dlr.thermal.limits import OVERLOAD_ALLOWANCE_S, regime

CURVE_POINTS = 121
MIN_CURVE_S, MAX_CURVE_S = 60.0, 3600.0


@dataclass(frozen=True)
class WhatIf:
    """A line that takes another current from now on, in the present weather."""

    overload_time_s: float
    time_to_limit_s: float
    """inf if never."""
    regime: str
    limiting_element: str
    """The element whose time is shortest; with none short of time, the lowest rated."""
    seconds: Floats
    temperature_c: Floats
    """Of the section that reaches its limit first or, if none does, comes nearest."""
    limit_c: float
    section: str


def what_if(snapshot: Snapshot, line_row: int, current_a: float) -> WhatIf | None:
    """None while the line's current is lost, since its temperature is then unknown."""
    ratings, state = snapshot.ratings, snapshot.state
    if np.isnan(ratings.lines.current_a[line_row]):
        return None
    fleet, balance = _line_alone(snapshot, line_row)
    rows = snapshot.fleet.lines.section_rows(line_row)
    start_c = ratings.sections.conductor_temperature_c[rows]
    limit_c = fleet.sections.emergency_temperature_c
    to_limit_s = balance.solve(solvers.time_to_limit_s, start_c, current_a, limit_c)
    allowed_s = state.sections.allowance.take(rows).remaining_s(OVERLOAD_ALLOWANCE_S)

    pieces = snapshot.fleet.equipment.rows_of(line_row)
    rated = ratings.equipment.take(pieces)
    equipment_s = equipment_overload_time_s(
        Currents(rated.admissible_current_a, rated.emergency_current_a),
        floats(current_a),
        state.equipment.take(pieces).remaining_s(fleet.equipment.emergency_duration_s),
    )
    times_s = np.append(np.minimum(to_limit_s, allowed_s), equipment_s)
    ratings_a = np.append(ratings.sections.admissible_current_a[rows], rated.admissible_current_a)

    length_s = np.clip(1.5 * to_limit_s.min(), MIN_CURVE_S, MAX_CURVE_S)
    seconds = np.linspace(0.0, length_s, CURVE_POINTS)
    grid_s = np.broadcast_to(seconds[:, np.newaxis], (CURVE_POINTS, start_c.size))
    curves_c = balance.solve(solvers.temperature_after_c, start_c, current_a, grid_s)
    shown = np.lexsort((limit_c - curves_c[-1], to_limit_s))[0]
    line = ratings.lines.take(line_row)
    worst = regime(np.asarray(current_a), line.admissible_current_a, line.emergency_current_a)
    return WhatIf(
        overload_time_s=float(times_s.min()),
        time_to_limit_s=float(to_limit_s.min()),
        regime=str(REGIMES[int(worst)]),
        limiting_element=fleet.element_labels[np.lexsort((ratings_a, times_s))[0]],
        seconds=seconds,
        temperature_c=curves_c[:, shown],
        limit_c=float(limit_c[shown]),
        section=fleet.sections.ids[shown],
    )


def heat_flows(snapshot: Snapshot, line_row: int) -> HeatFlows:
    """For each section, at its admissible temperature and current: why the rating is what it is."""
    fleet, balance = _line_alone(snapshot, line_row)
    at_c = fleet.sections.admissible_temperature_c
    return balance.heat_flows(at_c, balance.admissible_current_a)


def _line_alone(snapshot: Snapshot, line_row: int) -> tuple[Fleet, FleetBalance]:
    lines = snapshot.fleet.lines
    fleet = Fleet(snapshot.settings.for_lines([lines.configured[line_row]]))
    weather = snapshot.ratings.sections.weather.take(lines.section_rows(line_row))
    return fleet, FleetBalance(fleet.sections.wires, weather)
