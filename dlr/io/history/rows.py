"""The rows of a logger's or a service's export, which is less tidy than a table made for dlr.

Only the columns that are read must be in order. Comments, a header that comes again and notes
below the rows are passed over.
"""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import TypeAlias, cast

from dlr.base.errors import Fault, InputError
from dlr.io.history.records import RecordBlock
from dlr.io.history.split_numbers import UsualRow
from dlr.tables import OpenedFile
from dlr.tables.blocks import Block
from dlr.tables.delimited import DelimitedText
from dlr.tables.source import Record
from dlr.tables.table import DECIMAL_SAMPLE_ROWS, MAX_FAULTS, cell_fault, quoted

MAX_NOTES_BELOW = 100
"""Rows of notes below a history's readings, which are skipped."""
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_STARTS_AS_TIME = re.compile(rf"\d+(?:[-/.:_T]|\Z| \d| (?i:{_MONTH}))|(?i:{_MONTH})\w*\.? \d")
_NUMBER = re.compile(r"[+-]?[\d.,]+")

BlockReader: TypeAlias = Callable[[Block], RecordBlock | None]
"""It gives None for a block that must be read row by row, as one with a fault must."""


class Rows:
    """The rows below a line. When a loop over `checked` ends, one `InputError` has their faults."""

    def __init__(
        self, file: OpenedFile, names: Sequence[str], below_line: int, time_position: int
    ) -> None:
        self.file, self.names = file, names
        self.notes_below: list[Record] = []
        self.warnings: list[str] = []
        self._below_line, self._time_position = below_line, time_position
        self._faults: list[Fault] = []

    def checked(self, positions: Collection[int]) -> Iterator[Record]:
        """The rows that have a cell at each of these positions, and none beyond the header."""
        return cast(Iterator[Record], self.checked_or_blocks(positions, None))

    def checked_or_blocks(
        self, positions: Collection[int], read: BlockReader | None
    ) -> Iterator[Record | RecordBlock]:
        """The same, but `read` is offered those blocks in which no row needs a closer look."""
        # A decimal comma between commas shifts the cells. It shows as one beyond the last name.
        width = max(position for position, name in enumerate(self.names) if name) + 1
        needed, faults = max(positions) + 1, self._faults
        may_split = self.file.source.separator == "," and self.file.options.decimal != "point"
        usual = UsualRow(self._top) if may_split else None
        widest = min(width, usual.least_length) if usual else width

        def read_fitting(block: Block) -> RecordBlock | None:
            fits = needed <= block.width <= widest
            return read(block) if read and fits and len(faults) < MAX_FAULTS else None

        try:
            for record in self._records_or_blocks(read_fitting if read else None):
                if isinstance(record, RecordBlock):
                    yield record
                    continue
                line, cells = record
                if len(faults) >= MAX_FAULTS:
                    self._add_fault(line, "too many faults; not read from here on")
                    break
                if not (needed <= len(cells) <= width or self._fits(line, cells, needed, width)):
                    continue
                if usual and len(cells) > usual.least_length:
                    self._check_split(line, cells, usual, needed)
                yield line, cells
        except InputError as error:
            faults += error.faults
        if faults:
            raise InputError(*faults)

    def refuse(self, line: int, column: str, text: str, expected: str) -> None:
        self._faults.append(cell_fault(column, text, expected, self.file.place(line)))

    def cells(self, position: int) -> Iterator[str]:
        return (cells[position] for _, cells in self._records() if position < len(cells))

    def sample(self, position: int) -> list[str]:
        """A column's cells in the first rows, but for the empty ones."""
        return [each[position] for each in self._top if position < len(each) and each[position]]

    def first(self, position: int) -> str:
        return next(iter(self.sample(position)), "")

    @cached_property
    def _top(self) -> list[list[str]]:
        top = []
        with suppress(InputError):  # it comes up again, with the other faults
            for _, cells in islice(self._records(), DECIMAL_SAMPLE_ROWS):
                top.append(cells)
        return top

    def _fits(self, line: int, cells: list[str], needed: int, width: int) -> bool:
        separator, count = self.file.source.separator, len(cells)
        if count < needed and separator:
            problem = f"got {count} cells, expected {width} as in the header"
        elif separator and any(cells[max(width, needed) :]):
            beyond = quoted(next(filter(None, cells[width:])))
            problem = f"got {count} cells, expected {width} as in the header: {beyond} has no name"
            if separator == ",":
                problem += "; a cell with a comma in it needs quotes"
        else:
            cells += [""] * (needed - count)
            return True
        self._add_fault(line, problem)
        return False

    def _check_split(self, line: int, cells: list[str], usual: UsualRow, needed: int) -> None:
        advice = "if these are two cells, give --decimal point"
        for position in usual.possible_splits(cells, needed):
            name, text = self.names[position], ",".join(cells[position : position + 2])
            if usual.is_likely_split(cells, position):
                self.refuse(line, name, text, f"quotes around a decimal comma; {advice}")
                return
            self.warnings = self.warnings or [
                f"Its rows differ in length, and a decimal comma without quotes may have shifted "
                f"some. The first is line {line}, with {quoted(text)} for {name!r}; {advice}."
            ]

    def _add_fault(self, line: int, problem: str) -> None:
        self._faults.append(Fault("", problem, self.file.place(line)))

    def _records(self) -> Iterator[Record]:
        return cast(Iterator[Record], self._records_or_blocks(None))

    def _records_or_blocks(self, read: BlockReader | None) -> Iterator[Record | RecordBlock]:
        position, starts_as_time = self._time_position, _STARTS_AS_TIME.match
        notes: list[Record] = []

        def read_timed(block: Block) -> RecordBlock | None:
            return read(block) if read and not notes and self._has_only_rows(block) else None

        source = self.file.source
        records: Iterator[Record | RecordBlock] = source.records()
        if read and isinstance(source, DelimitedText):
            records = source.records_or_blocks(read_timed)
        for record in records:
            if isinstance(record, RecordBlock):
                yield record
                continue
            line, cells = record
            if line <= self._below_line:
                continue
            if position >= len(cells) or not starts_as_time(cells[position]):
                if cells[0].startswith("#") or cells in self._header_rows:
                    continue
                if self._may_be_note(cells) and len(notes) < MAX_NOTES_BELOW:
                    notes.append(record)
                    continue
            if notes:  # a row follows them, so they are faulty rows themselves
                yield from notes
                notes = []
            yield record
        self.notes_below = notes

    def _has_only_rows(self, block: Block) -> bool:
        """Whether it has no header, comment or note."""
        if block.first_line <= self._below_line or self._time_position >= block.width:
            return False
        return all(map(_STARTS_AS_TIME.match, block.distinct(self._time_position)[0]))

    @cached_property
    def _header_rows(self) -> list[list[str]]:
        """They come again where exports were joined."""
        top = self.file.top_rows(self._below_line)
        return [cells for line, cells in top if line <= self._below_line]

    def _may_be_note(self, cells: list[str]) -> bool:
        """Whether it starts with words, and is not a row of readings that has lost its time."""
        first = next(filter(None, cells))
        has_words = any(map(str.isalpha, first)) or not any(map(str.isdigit, first))
        has_readings = len(cells) >= len(self.names) and any(map(_NUMBER.fullmatch, cells))
        is_total = bool(cells[0]) and self._time_position == 0
        return has_words and (is_total or not has_readings)
