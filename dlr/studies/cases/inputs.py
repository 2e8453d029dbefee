"""Reads a table of cases into one array for each column, and locates faults by line or flag."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dlr.base.errors import Fault, InputError
from dlr.studies.cases.columns import (
    ALL_RESULTS,
    RESULT_COLUMNS,
    RESULT_METHODS,
    SECTION_COLUMNS,
    Kind,
    input_columns,
)
from dlr.tables import OpenedFile, ReadOptions, Row
from dlr.tables.header import column_names
from dlr.thermal.arrays import Bools, Floats, Indices
from dlr.thermal.icing import ICING_AIR_RANGE_C
from dlr.thermal.methods import DEFAULT_METHOD

# An array of text is as wide as its longest entry in every row.
MAX_NAME_CHARACTERS = 200


def _name(row: Row, column: str) -> str | None:
    text = row.text(column)
    if text and len(text) > MAX_NAME_CHARACTERS:
        row.refuse(column, f"at most {MAX_NAME_CHARACTERS} characters")
        return None
    return text


CELL_READERS: dict[Kind, Callable[[Row, str], Any]] = {
    Kind.NUMBER: Row.number,
    Kind.BOOLEAN: Row.boolean,
    Kind.TIME: Row.time_s,
    Kind.TEXT: _name,
}


def flag_of(column: str) -> str:
    return "--" + column.replace("_", "-")


@dataclass
class Cases:
    """A table of cases. An empty cell is "" in a text column, and NaN in any other (floats)."""

    count: int = 1
    place: Callable[[int], str] = lambda index: ""
    """The file and line of a case; empty for one that flags alone describe."""
    written: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The file's columns, known or not, as written."""
    values: dict[str, NDArray[Any]] = field(default_factory=dict)
    from_flag: dict[str, Bools] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    share: Floats | float = 1.0
    least_share: Floats | float = 1.0
    in_parallel: Bools | bool = False
    """All three of a row that is one of a case's unlike wires."""

    def __getitem__(self, column: str) -> NDArray[Any]:
        if column in self.values:
            return self.values[column]
        return np.full(self.count, "" if input_columns()[column] is Kind.TEXT else np.nan)

    def take(self, rows: Indices) -> "Cases":
        """These rows, each of which keeps its place in messages."""
        return Cases(
            count=rows.size,
            place=lambda index: self.place(int(rows[index])),
            written={key: tuple(cells[row] for row in rows) for key, cells in self.written.items()},
            values={column: values[rows] for column, values in self.values.items()},
            from_flag={column: filled[rows] for column, filled in self.from_flag.items()},
            faults=self.faults,
        )

    def has(self, column: str) -> Bools:
        values = self[column]
        return np.asarray(values != "" if values.dtype.kind == "U" else ~np.isnan(values))

    def or_default(self, column: str, default: ArrayLike) -> NDArray[Any]:
        return np.where(self.has(column), self[column], default)

    def methods(self) -> NDArray[np.str_]:
        return np.strings.lower(self.or_default("method", DEFAULT_METHOD))

    def supports(self, result: str) -> Bools:
        """Which cases have a method and weather for which this result is defined."""
        supported = np.ones(self.count, dtype=bool)
        if result in RESULT_METHODS:
            supported &= np.isin(self.methods(), RESULT_METHODS[result])
        if result.startswith("anti_icing"):
            coldest_c, warmest_c = ICING_AIR_RANGE_C
            air_c = self["air_temperature_c"]
            supported &= (coldest_c <= air_c) & (air_c <= warmest_c)
        return supported

    def can_compute(self, result: str) -> Bools:
        """Which cases support this result and have the inputs that it needs."""
        return np.asarray(
            np.all([self.supports(result), *map(self.has, RESULT_COLUMNS[result])], axis=0)
        )

    def fill(self, flags: Mapping[str, ArrayLike]) -> None:
        """Give each flag's value to the cases that have none of their own."""
        for column, value in flags.items():
            self.from_flag[column] = ~self.has(column)
            self.values[column] = self.or_default(column, value)

    def record(self, faults: Iterable[Fault], rows: Indices | None = None) -> None:
        """Records faults under their file line or flag. `rows` maps their indices to cases."""
        for fault in faults:
            if fault.index is None:
                self.faults.append(fault)
                continue
            index = fault.index if rows is None else int(rows[fault.index])
            place = self.place(index)
            flagged = fault.key in self.from_flag and self.from_flag[fault.key][index]
            if flagged or not place:
                self.faults.append(Fault(flag_of(fault.key), fault.problem))
            else:
                self.faults.append(Fault(fault.key, fault.problem, place))

    def raise_faults(self) -> None:
        """Raises the first fault of each cell, since an unreadable cell also counts as missing."""
        first: dict[tuple[str, str], Fault] = {}
        for fault in self.faults:
            first.setdefault((fault.place, fault.key), fault)
        if first:
            # A shorter place has a lower line number.
            raise InputError(*sorted(first.values(), key=lambda f: (len(f.place), f.place)))


def read_cases(path: Path | str, options: ReadOptions | None = None) -> Cases:
    """Reads a table of cases. Faulty cells are recorded, to be raised with later faults."""
    kinds = input_columns()
    file = OpenedFile(path, kinds, options or ReadOptions())
    absent = {*SECTION_COLUMNS, "perimeter_mm"}.difference(column_names(file.header, kinds))
    expected = [column for column in kinds if column not in absent]
    table = file.by_header(expected, required=(), keep_unknown=True, unread=ALL_RESULTS)
    known = [(column, CELL_READERS[kinds[column]]) for column in table.columns if column in kinds]
    lines, written, parsed, faults = [], [], [], []
    try:
        for row in table:
            lines.append(row.line)
            written.append(row.cells)
            parsed.append([read(row, column) for column, read in known])
    except InputError as error:
        faults = list(error.faults)
    if not lines:
        raise InputError(*faults or [Fault("", "has a header but no rows", str(path))])
    return Cases(
        count=len(lines),
        place=lambda index: table.place(lines[index]),
        written=dict(zip(table.columns, zip(*written, strict=True), strict=True)),
        values={
            column: _array(kinds[column], cells)
            for (column, _), cells in zip(known, zip(*parsed, strict=True), strict=True)
        },
        faults=faults,
    )


def _array(kind: Kind, cells: tuple[Any, ...]) -> NDArray[Any]:
    if kind is Kind.TEXT:
        return np.array([cell or "" for cell in cells], dtype=str)
    return np.array(cells, dtype=np.float64)
