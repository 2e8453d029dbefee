"""A history's records, and how they are read from columns with our names or the user's."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from dlr.base.errors import Fault, InputError
from dlr.base.quantities import UNITS
from dlr.tables import OpenedFile, ReadOptions, Row, Table
from dlr.tables.header import column_names, meant_by
from dlr.telemetry.currents import MAX_PHASES, PHASE_KEYS
from dlr.telemetry.sources import RAW_SENTINELS

PHASE_COLUMN = "phase"
FAILED = math.inf
"""In place of a reading: the file has a code or a word for a failed sensor there."""

Values: TypeAlias = dict[str, float | list[float]]
"""By quantity. A current may be a list of phases, with NaN for those that its row is not about."""
MISSING_WORDS = frozenset(("nan", "na", "n/a", "#n/a", "null", "none", "inf", "-inf", "-", "--"))


class Record(NamedTuple):
    time_s: float
    owner: str | None
    """The station or line, where the file has a column for it."""
    values: Values
    """In our units, without empty cells, and not yet checked for plausibility."""


@dataclass(frozen=True)
class Site:
    """Where a file's header says that its weather was recorded."""

    name: str
    latitude: float
    longitude: float
    utc_offset_s: float


@dataclass(kw_only=True)
class HistoryFile:
    name: str
    format: str
    quantities: tuple[str, ...]
    records: Iterator[Record]
    """In the file's order. When they end, one `InputError` reports the faults that they had."""
    names_owners: bool = False
    site: Site | None = None
    notes: list[str] = field(default_factory=list)
    """How the file was understood, in sentences. Complete once the records have been read."""
    warnings: list[str] = field(default_factory=list)
    """Likewise, what may make the figures wrong, such as rows that were left out."""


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

    def value_reader(self, columns: Mapping[str, Sequence[str]]) -> Callable[[Row], Values]:
        """A function that reads these quantities from a row, in our units."""
        words = MISSING_WORDS | {code.casefold() for code in self.missing}
        codes = {*RAW_SENTINELS, *map(_number, self.missing)}
        plan = [
            (quantity, names, self.scales.get(quantity, 1.0), *self._conversion(quantity))
            for quantity, names in columns.items()
        ]

        def read(row: Row) -> Values:
            values: Values = {}
            for quantity, names, *conversion in plan:
                if len(names) == 1:
                    if (value := cell(row, names[0], *conversion)) is not None:
                        values[quantity] = value
                    continue
                phases = [cell(row, name, *conversion) for name in names]
                if any(phase is not None for phase in phases):
                    values[quantity] = [FAILED if phase is None else phase for phase in phases]
            return values

        def cell(row: Row, name: str, scale: float, offset: float, factor: float) -> float | None:
            """None if it is empty, as when a sensor sends nothing."""
            if (value := row.number(name, words)) is None:
                return FAILED if row.text(name) else None
            return FAILED if value in codes else (value * scale + offset) * factor

        return read

    def _conversion(self, quantity: str) -> tuple[float, float]:
        return UNITS[quantity][self.units[quantity]] if quantity in self.units else (0, 1)


def _number(text: str) -> float | None:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def read_columns(
    file: OpenedFile, layout: Layout, owner_key: str, quantities: Sequence[str], flag: str
) -> HistoryFile:
    """`owner_key` is `station` or `line`, and `flag` is the option that maps this file."""
    wanted = {key: layout.columns.get(key, [key]) for key in ("time", owner_key, *quantities)}
    if "current_a" in wanted and "current_a" not in layout.columns:
        written = column_names(file.header, PHASE_KEYS)
        wanted["current_a"] = ["current_a", *(key for key in PHASE_KEYS[1:] if key in written)]
    if "current_a" in wanted and len(wanted["current_a"]) == 1:
        wanted[PHASE_COLUMN] = [
            each for each in column_names(file.header, [PHASE_COLUMN]) if each == PHASE_COLUMN
        ]
    known = [name for names in wanted.values() for name in names]
    required = [name for key in dict.fromkeys(("time", *layout.columns)) for name in wanted[key]]
    written = column_names(file.header, known)
    absent = [name for name in known if name not in written]
    # A logger's export has many other columns. Only one that may be a missing one is a fault.
    unread = [name for name in written if name not in known and not meant_by(name, absent, absent)]
    advice = Fault("", f"to read a column under another name, give {flag} KEY=NAME")
    try:
        table = file.by_header(known, required, keep_unknown=True, unread=unread)
    except InputError as error:
        raise InputError(*error.faults, advice) from None
    found = {key: wanted[key] for key in quantities if wanted[key][0] in table.columns}
    if not found:
        problem = f"has no readings; expected a column {' or '.join(quantities)}"
        raise InputError(Fault("", problem, file.place(file.header.line)), advice)
    owner = next((name for name in wanted[owner_key] if name in table.columns), None)
    ignored = ", ".join(repr(name) for name in unread if name)
    records = records_of(
        table, layout, wanted["time"], owner, found, bool(wanted.get(PHASE_COLUMN))
    )
    return HistoryFile(
        name=file.name,
        format="table",
        quantities=tuple(found),
        records=records,
        names_owners=owner is not None,
        notes=[f"Columns not read: {ignored}."] if ignored else [],
    )


def records_of(
    table: Table,
    layout: Layout,
    time_columns: Sequence[str],
    owner_column: str | None,
    columns: Mapping[str, Sequence[str]],
    by_phase: bool = False,
) -> Iterator[Record]:
    """With `by_phase`, a row holds the one phase of a current that its `phase` cell names."""
    read_values = layout.value_reader(columns)
    places: defaultdict[str | None, dict[str | None, int]] = defaultdict(dict)
    for row in table:
        owner = row.text(owner_column) if owner_column else None
        time_s, values = row.time_in_series_s(time_columns, owner), read_values(row)
        if by_phase and isinstance(current_a := values.get("current_a"), float):
            own = places[owner]
            place = own.setdefault(row.text(PHASE_COLUMN), min(len(own), MAX_PHASES - 1))
            values["current_a"] = [*[math.nan] * place, current_a]
        if owner_column and owner is None:
            row.refuse(owner_column, "an id")
        elif time_s is not None:
            yield Record(time_s, owner, values)
