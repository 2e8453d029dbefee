"""All that one tick hands to the next."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dlr.rating.allowance import Allowance
from dlr.rating.fleet import Fleet
from dlr.rating.hold import LastGood
from dlr.thermal.arrays import Floats, Rows


@dataclass(frozen=True)
class LineState(Rows):
    """As of each line's latest tick with a current; NaN before the first."""

    time_s: Floats
    current_a: Floats


@dataclass(frozen=True)
class SectionState(Rows):
    temperature_c: Floats
    """As of the line's `time_s`."""
    allowance: Allowance
    last_good: LastGood


@dataclass(frozen=True)
class State(Rows):
    lines: LineState
    sections: SectionState
    equipment: Allowance

    @classmethod
    def initial(cls, fleet: Fleet) -> Self:
        sections = len(fleet.sections.ids)
        return cls(
            LineState(*np.full((2, len(fleet.lines.ids)), np.nan)),
            SectionState(
                np.full(sections, np.nan), Allowance.full(sections), LastGood.unknown(sections)
            ),
            Allowance.full(len(fleet.equipment.labels)),
        )
