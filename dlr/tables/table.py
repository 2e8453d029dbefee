"""A table as a stream of rows, whose faults are gathered and raised together."""

import unicodedata
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import dropwhile, islice
from pathlib import Path
from typing import TypeVar

from dlr.base.errors import Fault, InputError
from dlr.tables.delimited import open_text
from dlr.tables.header import Header, column_faults, column_names
from dlr.tables.numbers import NumberParser, parse_boolean
from dlr.tables.source import DECIMAL_MARKS, ReadOptions, Record, Source, TableFile
from dlr.tables.times import TimeParser

MAX_FAULTS = 1000
"""Faults after which reading stops."""
DECIMAL_SAMPLE_ROWS = 2000
MAX_CHARACTERS_SHOWN = 60
ZIP_SIGNATURE = b"PK\x03\x04"
OLD_OFFICE_SIGNATURE = b"\xd0\xcf\x11\xe0"

Value = TypeVar("Value")


def read_table(
    path: Path | str,
    known_columns: Collection[str],
    *,
    required: Iterable[str] = (),
    keep_unknown: bool = False,
    unread_columns: Collection[str] = (),
    options: ReadOptions | None = None,
) -> "Table":
    """Open a CSV or .xlsx file and check its header.

    An unknown column is a fault. With `keep_unknown`, only one that resembles a known column is.
    The `unread_columns` are accepted whatever they resemble.
    """
    opened = OpenedFile(path, known_columns, options or ReadOptions())
    return opened.by_header(known_columns, required, keep_unknown, unread_columns)


class OpenedFile:
    """A file whose first rows can be inspected before it is read as a table.

    `telling_names` are column names to look for, which identify header, separator and sheet.
    """

    def __init__(
        self, path: Path | str | TableFile, telling_names: Collection[str], options: ReadOptions
    ):
        try:
            self._file = path if isinstance(path, TableFile) else TableFile(Path(path))
            self.source, header = _open(self._file, telling_names, options)
        except OSError as error:
            raise InputError(Fault("", f"cannot be read: {error.strerror}", str(path))) from None
        if header is None:
            raise self._file.error("is empty; expected a header and rows")
        self.name, self.header = self._file.name, header
        self.place = self.source.place
        self.options = options

    def top_rows(self, count: int) -> list[Record]:
        return list(islice(self.source.records(), count))

    def by_header(
        self,
        known: Collection[str],
        required: Iterable[str],
        keep_unknown: bool,
        unread: Collection[str],
    ) -> "Table":
        header = self.header
        if not header.known_count:
            found = quoted(", ".join(header.cells))
            problem = f"starts with {found}; expected a header with any of {', '.join(known)}"
            raise self._file.error(problem)
        names = column_names(header, known)
        if faults := column_faults(names, known, required, unread, keep_unknown):
            raise InputError(*(replace(fault, place=self.place(header.line)) for fault in faults))
        return self.by_position(names, known, header.line)

    def by_position(self, names: list[str], known: Collection[str], below_line: int) -> "Table":
        """The table below a line, whose columns are given `names` from left to right."""
        return Table(self._file.name, self.source, below_line, names, known, self.options)


class Table:
    """An iterable of rows. When a loop over it ends, one `InputError` reports their faults."""

    def __init__(
        self,
        name: str,
        source: Source,
        header_line: int,
        names: list[str],
        known_columns: Collection[str],
        options: ReadOptions,
    ) -> None:
        self.columns = tuple(filter(None, names))
        """The names in the file's order: known ones in standard spelling, others as written."""
        self.place = source.place
        self._source = source
        self._header_line = header_line
        self._width = len(names)
        self._positions = {column: index for index, column in enumerate(names) if column}
        self._unnamed = [index for index, column in enumerate(names) if not column]
        self._faults: list[Fault] = []
        known = [column for column in self.columns if column in known_columns]
        sample = partial(self._cells_of, known, DECIMAL_SAMPLE_ROWS)
        self._parse_number = number_parser(source, options, sample)
        self._time_parsers = {
            column: TimeParser(options, partial(self._cells_of, [column]), name)
            for column in self.columns
        }

    def __iter__(self) -> Iterator["Row"]:
        faults = self._faults = []
        try:
            for line, cells in self._records():
                if len(faults) >= MAX_FAULTS:
                    faults.append(
                        Fault("", "too many faults; not read from here on", self.place(line))
                    )
                    break
                if (len(cells) == self._width and not self._unnamed) or self._fit_to_header(
                    line, cells
                ):
                    yield Row(self, line, cells)
        except InputError as error:
            faults += error.faults
        if faults:
            raise InputError(*faults)

    def _fit_to_header(self, line: int, cells: list[str]) -> bool:
        """Pads a row that may be short, or records why its cells cannot be matched to columns."""
        count = len(cells)
        cells += [""] * (self._width - count)
        stray = [index for index in (*self._unnamed, *range(self._width, count)) if cells[index]]
        if self._source.separator and not max(self._positions.values()) < count <= self._width:
            problem = f"got {count} cells, expected {self._width} as in the header"
            if count > self._width and self._source.separator == ",":
                problem += "; a cell with a comma in it needs quotes"
        elif stray:
            problem = f"got {quoted(cells[stray[0]])} in column {stray[0] + 1}, which has no name"
        else:
            return True
        self._faults.append(Fault("", problem, self.place(line)))
        return False

    def _records(self) -> Iterator[Record]:
        return dropwhile(lambda record: record[0] <= self._header_line, self._source.records())

    def _cells_of(self, columns: list[str], max_rows: int | None = None) -> Iterator[str]:
        positions = [self._positions[column] for column in columns]
        for _, cells in islice(self._records(), max_rows):
            yield from (cells[index] for index in positions if index < len(cells))


class Row:
    """One row. A cell reads as None if it is empty or faulty, or its column is absent."""

    __slots__ = ("_cells", "_table", "line")

    def __init__(self, table: Table, line: int, cells: list[str]) -> None:
        self._table = table
        self._cells = cells
        self.line = line

    @property
    def place(self) -> str:
        return self._table.place(self.line)

    @property
    def cells(self) -> list[str]:
        """The cells as written, one for each of the table's columns."""
        if self._table._unnamed:
            return [self._cells[position] for position in self._table._positions.values()]
        return self._cells[: self._table._width]

    def text(self, column: str) -> str | None:
        return self._parsed(column, composed)

    def number(self, column: str, missing: Collection[str] = ()) -> float | None:
        """The cell as a number. `missing` are lower-case words that stand for an empty cell."""
        return self._parsed(column, self._table._parse_number, missing)

    def boolean(self, column: str) -> bool | None:
        return self._parsed(column, parse_boolean)

    def time_s(self, column: str) -> float | None:
        """The cell as a time in epoch seconds."""
        parser = self._table._time_parsers.get(column)
        return self._parsed(column, parser.parse) if parser else None

    def time_in_series_s(self, columns: Sequence[str], series: Hashable) -> float | None:
        """The time of one of a sensor's readings, in one column or as a date and a time of day.

        Where the clocks go back, the series' earlier rows tell which of the two hours is meant.
        """
        text = " ".join(map(self._raw_cell, columns))
        try:
            return self._table._time_parsers[columns[0]].parse_next(text, series)
        except ValueError as expected:
            self.refuse(columns[0], str(expected), text)
            return None

    def refuse(self, column: str, expected: str, text: str | None = None) -> None:
        """Record a fault in a cell, to be raised with the others."""
        self._table._faults.append(
            cell_fault(column, text or self.text(column), expected, self.place)
        )

    def _raw_cell(self, column: str) -> str:
        position = self._table._positions.get(column)
        return "" if position is None else self._cells[position]

    def _parsed(
        self, column: str, parse: Callable[[str], Value], missing: Collection[str] = ()
    ) -> Value | None:
        position = self._table._positions.get(column)
        if position is None or not (text := self._cells[position]):
            return None
        if missing and text.casefold() in missing:
            return None
        try:
            return parse(text)
        except ValueError as expected:
            self.refuse(column, str(expected))
            return None


def number_parser(
    source: Source, options: ReadOptions, sample: Callable[[], Iterable[str]]
) -> Callable[[str], float]:
    likely_mark = "." if source.separator == "," else None
    return NumberParser(DECIMAL_MARKS.get(options.decimal or ""), sample, likely_mark).parse


def cell_fault(column: str, text: str | None, expected: str, place: str) -> Fault:
    return Fault(column, f"got {quoted(text) if text else 'nothing'}, expected {expected}", place)


def _open(
    file: TableFile, known: Collection[str], options: ReadOptions
) -> tuple[Source, Header | None]:
    with file.path.open("rb") as stream:
        signature = stream.read(len(ZIP_SIGNATURE))
    if signature == OLD_OFFICE_SIGNATURE:
        raise file.error("is an .xls file or has a password; save it as plain .xlsx or CSV")
    if signature == ZIP_SIGNATURE:
        from dlr.tables.workbook import open_workbook  # openpyxl is slow to import

        return open_workbook(file, known, options)
    return open_text(file, known, options)


def composed(text: str) -> str:
    """Compose accents, which macOS stores apart from their letters, so that ids match."""
    return unicodedata.normalize("NFC", str(text))


def quoted(text: str) -> str:
    cut = len(text) > MAX_CHARACTERS_SHOWN
    return repr(text[:MAX_CHARACTERS_SHOWN]) + ("…" if cut else "")
