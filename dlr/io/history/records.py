"""What every format of history is read into, and what the user may say of a file's layout."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby, islice
from typing import NamedTuple, Self, TypeAlias, cast

import numpy as np

from dlr.base.quantities import CURRENT
from dlr.tables import ReadOptions
from dlr.tables.blocks import numbered
from dlr.tables.units import Unit, own_unit, unit_spelt
from dlr.thermal.arrays import Floats, Indices

FAILED = math.inf
"""In place of a reading: the file has a code or a word for a failed sensor there."""
NO_DIRECTION = -math.inf
"""In place of a direction: the wind is calm or variable, so the last direction no longer holds."""
COMPONENTS = ("wind_east_ms", "wind_north_ms")
"""The keys of the wind's components, which take the unit and the scale of its speed."""
SAME_FACTOR = 0.002

Values: TypeAlias = dict[str, float | list[float]]
"""By quantity. A current may be a list of phases, with NaN for those that its row is not about."""


class Record(NamedTuple):
    time_s: float
    owner: str | None
    """The station or line, where the file has a column for it."""
    values: Values
    """In our units, without empty cells, and not yet checked for plausibility."""


@dataclass(frozen=True)
class RecordBlock:
    """Many records as arrays, with an entry for each."""

    times_s: Floats
    owners: Sequence[str | None]
    """Those that occur. `owner_numbers` point into them."""
    owner_numbers: Indices
    phases: Indices
    """The length of a current's list of phases; 0 for a single current, and for weather."""
    values: Floats
    """A row of the quantities that the file's kind can have, or of phases. NaN is none."""

    @classmethod
    def of(cls, records: Sequence[Record], quantities: Sequence[str]) -> Self:
        rows, phases = [], []
        for _, _, values in records:
            listed = values.get(CURRENT.name)
            if isinstance(listed, list):
                rows.append(listed)
            else:
                rows.append([cast(float, values.get(each, math.nan)) for each in quantities])
            phases.append(len(listed) if isinstance(listed, list) else 0)
        width = max(map(len, rows))
        return cls(
            np.array([each.time_s for each in records], dtype=float),
            *numbered(each.owner for each in records),
            np.array(phases),
            np.array([row + [math.nan] * (width - len(row)) for row in rows]),
        )

    def current_records(self) -> Iterator[Record]:
        """A block of currents, row by row."""
        columns = self.times_s, self.owner_numbers, self.phases, self.values
        for time_s, owner, phases, row in zip(*(each.tolist() for each in columns), strict=True):
            current_a = row[:phases] if phases else row[0]
            values = {CURRENT.name: current_a} if phases or not math.isnan(row[0]) else {}
            yield Record(time_s, self.owners[owner], values)


def in_batches(
    records: Iterable[Record | RecordBlock], length: int
) -> Iterator[list[Record] | RecordBlock]:
    """The blocks as they are, and the records between them so many at a time."""
    for are_blocks, run in groupby(records, lambda each: isinstance(each, RecordBlock)):
        if are_blocks:
            yield from cast(Iterator[RecordBlock], run)
        else:
            while batch := list(islice(run, length)):
                yield cast(list[Record], batch)


@dataclass(frozen=True)
class Site:
    """Where a file's header says that its weather was recorded."""

    name: str
    latitude: float
    longitude: float
    utc_offset_s: float


@dataclass(frozen=True, kw_only=True)
class Layout:
    """The keys of the mappings are our own column names."""

    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The file's names. Several make a `time` from its parts, or list a current's phases."""
    units: Mapping[str, str] = field(default_factory=dict)
    scales: Mapping[str, float] = field(default_factory=dict)
    """Applied before the unit."""
    missing: Collection[str] = ()
    """Numbers or words that the file writes in place of a reading."""
    year: int | None = None
    """Into which a typical year is put."""
    options: ReadOptions = field(default_factory=ReadOptions)


@dataclass(kw_only=True)
class Column:
    """A column of readings, and what the file and the user say of its unit."""

    key: str
    """A quantity, or one of `COMPONENTS`."""
    name: str
    position: int
    phase: int | None = None
    """Its place among a current's phases, where those have a column each."""
    stated_unit: str = ""
    """As the file writes it."""
    given_unit: str = ""
    scale: float | None = None

    @property
    def quantity(self) -> str:
        return "wind_speed_ms" if self.key in COMPONENTS else self.key

    @property
    def unit(self) -> Unit:
        written = self.given_unit or self.stated_unit
        return unit_spelt(self.quantity, written) or own_unit(self.quantity)

    @property
    def contradicts_given_unit(self) -> bool:
        return unit_spelt(self.quantity, self.stated_unit) not in (None, self.unit)

    def scale_before(self, unit: Unit) -> float:
        """A scale that is the factor of the file's own unit, as 1000 for kA, counts only once."""
        if self.scale is None:
            return 1.0
        converts = not self.given_unit and unit.factor != 1 and not unit.offset
        return 1.0 if converts and abs(self.scale / unit.factor - 1) < SAME_FACTOR else self.scale


@dataclass(kw_only=True)
class HistoryFile:
    name: str
    format: str
    quantities: tuple[str, ...]
    records: Iterator[Record | RecordBlock]
    """In the file's order; a long table of currents gives blocks where its rows are regular.
    When they end, one `InputError` reports the faults that they had."""
    names_owners: bool = False
    has_foreign_ids: bool = False
    """Its ids are a weather service's own, so that a lone one need not be configured."""
    site: Site | None = None
    columns: list[Column] = field(default_factory=list)
    """Empty where the format fixes columns and units. They may be changed until it is read."""
    header: Sequence[str] = ()
    """The names by which the user may map columns."""
    notes: list[str] = field(default_factory=list)
    """How the file was understood, in sentences. Complete once the records have been read."""
    warnings: list[str] = field(default_factory=list)
    """Likewise, what may make the figures wrong, such as rows that were left out."""
