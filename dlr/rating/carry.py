"""Carries state across a restart, a reload, a step of the clock and the loss of the state file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, TypeVar

import numpy as np

from dlr.rating.fleet import Fleet
from dlr.rating.state import Allowance, Past, SectionState, SensorRecord, State
from dlr.settings.grid import Section
from dlr.thermal.arrays import Floats, Indices, Rows, known_or
from dlr.thermal.limits import OVERLOAD_ALLOWANCE_S

RecordT = TypeVar("RecordT", bound=Rows)


@dataclass(frozen=True)
class ElementIds:
    """Says what each row of a state belongs to. Neither an id nor a name can hold a line break."""

    lines: list[str]
    sections: list[str]
    wires: list[str]
    """For each section, its conductor and bundle, and any share and wear."""
    equipment: list[str]
    sensors: list[str]
    """The section of each."""

    @classmethod
    def of(cls, fleet: Fleet) -> Self:
        lines, rows, pieces = fleet.lines.ids, fleet.sections, fleet.equipment
        of_rows = zip(rows.line.tolist(), rows.ids, strict=True)
        sections = [f"{lines[line]}\n{id_}" for line, id_ in of_rows]
        names = rows.span.conductor.name.tolist()
        return cls(
            lines,
            sections,
            list(map(_wire_id, rows.configured, names, rows.share.tolist())),
            [
                f"{lines[line]}\n{piece.substation or ''}\n{piece.name}"
                for line, piece in zip(pieces.line.tolist(), pieces.configured, strict=True)
            ],
            [sections[row] for row in fleet.sensors.section.tolist()],
        )


def _wire_id(section: Section, conductor: str, share: float) -> str:
    bundle = f"{section.subconductors}×{conductor}"
    if share == 1 and not section.wear_pct:
        return bundle
    return f"{bundle}, share {share:.4f}, wear {section.wear_pct:g}"


def carried(state: State, old: ElementIds, fleet: Fleet, new: ElementIds, initial: State) -> State:
    """The state of all that keeps its id. A new line starts as in `initial`.

    On a line that stays, an element that is new or has another conductor may be an old one under
    a corrected name. So it takes over the line's highest temperature and most spent allowance,
    and a new sensor the lowest factor of those that are gone.
    """
    line_rows = _old_rows(old.lines, new.lines)
    line, piece_line = line_rows[fleet.sections.line], line_rows[fleet.equipment.line]
    old_line, old_piece_line = _lines_of(old, old.sections), _lines_of(old, old.equipment)

    def of_line(worst: np.ufunc, values: Floats, owners: Indices, rows: Indices) -> Floats:
        by_line = np.full(len(old.lines) + 1, np.nan)  # the last stands for a new line
        worst.at(by_line, owners, values)
        return by_line[rows]

    def most_spent(allowance: Allowance, owners: Indices, rows: Indices) -> Allowance:
        used_s = of_line(np.fmax, allowance.used_s, owners, rows)
        rested_s = of_line(np.fmin, allowance.rested_s, owners, rows)
        return Allowance(known_or(used_s, 0.0), known_or(rested_s, 0.0))

    section_rows = _old_rows(old.sections, new.sections)
    rewired = np.array([*old.wires, ""])[section_rows] != np.array(new.wires, dtype=str)
    inherited = SectionState.of(
        of_line(np.fmax, state.sections.temperature_c, old_line, line),
        most_spent(state.sections.allowance, old_line, line),
        borrowed=True,
    )
    gone = _old_rows(new.sensors, old.sensors) < 0
    owners = _lines_of(old, old.sensors)[gone]
    factor = of_line(np.fmin, state.sensors.factor[gone], owners, line[fleet.sensors.section])
    sensors = SensorRecord.of(known_or(factor, 1.0))
    pieces = most_spent(state.equipment, old_piece_line, piece_line)
    return State(
        _merged(state.lines, line_rows, initial.lines),
        _merged(state.sections, np.where(rewired, -1, section_rows), inherited),
        _merged(state.equipment, _old_rows(old.equipment, new.equipment), pieces),
        _merged(state.sensors, _old_rows(old.sensors, new.sensors), sensors),
    )


def shifted(state: State, step_s: float) -> State:
    """The same state on a clock that was stepped."""
    lines = state.lines
    skipped_s = lines.skipped_s + max(step_s, 0.0) * ~np.isnan(lines.time_s)
    times_s = {"time_s": lines.time_s + step_s, "tick_s": lines.tick_s + step_s}
    return replace(state, lines=replace(lines, skipped_s=skipped_s, **times_s))


def after_a_stop(state: State, fleet: Fleet, last_watched_s: float) -> State:
    """Nothing is known of the wind while a line had no ticks, so its level starts anew."""
    if not (stopped := state.lines.tick_s < last_watched_s).any():
        return state
    level_ms = state.sections.wind_level_ms * ~stopped[fleet.sections.line]
    return replace(state, sections=replace(state.sections, wind_level_ms=level_ms))


def _lines_of(element_ids: ElementIds, elements: Sequence[str]) -> Indices:
    return _old_rows(element_ids.lines, [each.partition("\n")[0] for each in elements])


def _old_rows(old_ids: Sequence[str], new_ids: Sequence[str]) -> Indices:
    """For each new id its old row, or −1."""
    row_of = {id_: row for row, id_ in enumerate(old_ids)}
    return np.array([row_of.get(id_, -1) for id_ in new_ids], dtype=np.intp)


def _merged(old: RecordT, old_rows: Indices, initial: RecordT) -> RecordT:
    def merge(value: Any, fresh: Any) -> Any:
        if isinstance(value, Rows):
            return _merged(value, old_rows, fresh)
        return np.where(old_rows >= 0, np.append(value, np.nan)[old_rows], fresh)

    return type(old)(**{key: merge(value, vars(initial)[key]) for key, value in vars(old).items()})


@dataclass(frozen=True, kw_only=True)
class LastRating:
    """A line's state as its retained rating gives it; NaN where that is silent."""

    time_s: float
    load_a: float
    temperature_c: float
    overload_time_s: float
    time_to_limit_s: float
    conductor_used_s: float
    equipment_used_s: float
    past_unknown: bool
    lacks_phase: bool
    sensor_factor: float = np.nan


def recovered(state: State, fleet: Fleet, ratings: Mapping[int, LastRating]) -> State:
    """The state, made no cooler and no fresher than these ratings of some of its lines.

    A rating gives only a line's worst element, which then stands for all of them.
    """
    state = state.map_arrays(np.copy)
    lines, sections = state.lines, state.sections
    for row, rating in ratings.items():
        rows, pieces = fleet.lines.section_rows(row), fleet.equipment.rows_of(row)
        conductor_s, equipment_s = rating.conductor_used_s, np.array(rating.equipment_used_s)
        is_told = not np.isnan(conductor_s + equipment_s)
        # With no count of the time spent, the time left is a bound, unless heat was what set it.
        if not is_told and rating.overload_time_s < rating.time_to_limit_s:
            conductor_s = OVERLOAD_ALLOWANCE_S - rating.overload_time_s
            equipment_s = fleet.equipment.emergency_duration_s[pieces] - rating.overload_time_s
            is_told = True
        for allowance, own, used_s in (
            (sections.allowance, rows, conductor_s),
            (state.equipment, pieces, equipment_s),
        ):
            allowance.rested_s[own] *= ~(used_s > allowance.used_s[own])
            allowance.used_s[own] = np.fmax(allowance.used_s[own], used_s)
        if is_told:
            lines.past[row] = Past.UNKNOWN if rating.past_unknown else Past.KNOWN
        else:
            lines.record_lost[row] = 1.0

        sensors = slice(*np.searchsorted(fleet.sensors.section, [rows.start, rows.stop]))
        state.sensors.factor[sensors] = np.fmin(state.sensors.factor[sensors], rating.sensor_factor)
        if not np.isnan(rating.temperature_c + rating.load_a):
            sections.temperature_c[rows] = np.fmax(
                sections.temperature_c[rows], rating.temperature_c
            )
            if not lines.time_s[row] >= rating.time_s:
                lines.time_s[row] = lines.tick_s[row] = rating.time_s
                lines.load_a[row] = rating.load_a
    return state
