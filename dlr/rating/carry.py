"""Carries state to another fleet, across a restart or a reload, and across a step of the clock."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, TypeVar

import numpy as np

from dlr.rating.fleet import Fleet
from dlr.rating.state import State
from dlr.thermal.arrays import Indices, Rows

RecordT = TypeVar("RecordT", bound=Rows)


@dataclass(frozen=True)
class Roster:
    """Says what each row of a state belongs to. Neither an id nor a name can hold a line break."""

    lines: list[str]
    sections: list[str]
    wires: list[str]
    """For each section, its conductor and bundle."""
    equipment: list[str]

    @classmethod
    def of(cls, fleet: Fleet) -> Self:
        lines = fleet.lines.configured
        conductor, bundle = fleet.sections.span.conductor, fleet.sections.span.subconductors
        return cls(
            fleet.lines.ids,
            [f"{line.id}\n{section.id}" for line in lines for section in line.sections],
            [
                f"{n:g}×{name}"
                for n, name in zip(bundle.tolist(), conductor.name.tolist(), strict=True)
            ],
            [
                f"{line.id}\n{e.substation or ''}\n{e.name}"
                for line in lines
                for e in line.equipment
            ],
        )


def carried(state: State, old: Roster, new: Roster, initial: State) -> State:
    """The state of all that keeps its id; the rest starts as in `initial`."""
    section_rows = _old_rows(old.sections, new.sections)
    sections = _merged(state.sections, section_rows, initial.sections)
    # A temperature worked out for another conductor says nothing of this one.
    rewired = np.array([*old.wires, ""])[section_rows] != np.array(new.wires, dtype=str)
    return State(
        _merged(state.lines, _old_rows(old.lines, new.lines), initial.lines),
        replace(sections, temperature_c=np.where(rewired, np.nan, sections.temperature_c)),
        _merged(state.equipment, _old_rows(old.equipment, new.equipment), initial.equipment),
    )


def shifted(state: State, step_s: float) -> State:
    """The same state on a clock that was stepped: no time has passed for conductors or holds."""
    last_good = state.sections.last_good
    return State(
        replace(state.lines, time_s=state.lines.time_s + step_s),
        replace(state.sections, last_good=replace(last_good, time_s=last_good.time_s + step_s)),
        state.equipment,
    )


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
