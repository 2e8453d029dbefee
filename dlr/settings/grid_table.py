"""One table of the grid, opened by its headings in any language."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from dlr.base.errors import Fault, InputError, suggestion
from dlr.settings.grid_columns import NOTE, TableKind, key_spelt
from dlr.tables import OpenedFile, Row
from dlr.tables.header import column_faults
from dlr.tables.table import quoted


class GridTable:
    """Its rows have the columns' standard names. With `names_cells`, a place is a sheet's cell."""

    def __init__(self, opened: OpenedFile, kind: TableKind, *, names_cells: bool = False) -> None:
        self.kind, self._opened, self._names_cells = kind, opened, names_cells
        header, headings = opened.header, kind.headings
        if not header.known_count:
            found, wanted = quoted(", ".join(header.cells)), ", ".join(kind.required)
            problem = f"starts with {found}; expected a header with {wanted}"
            raise InputError(Fault("", problem, opened.place(header.line)))
        self.columns = [key_spelt(cell, headings) or cell for cell in header.cells]
        if faults := list(self._header_faults()):
            raise InputError(*faults)

    def __iter__(self) -> Iterator[Row]:
        rows = self._opened.by_position(self.columns, self.kind.fields, self._opened.header.line)
        try:
            yield from rows
        except InputError as error:
            raise InputError(*map(self._in_its_cell, error.faults)) from None

    def place(self, row: int, column: str = "") -> str:
        place = self._opened.place(row)
        if not self._names_cells or not column or column not in self.columns:
            return place
        from openpyxl.utils import get_column_letter  # slow to import, and CSV needs none of it

        letter = get_column_letter(self.columns.index(column) + 1)
        return f"{place.removesuffix(f'row {row}')}cell {letter}{row}"

    def _in_its_cell(self, fault: Fault) -> Fault:
        row = re.search(r", row (\d+)$", fault.place)
        return replace(fault, place=self.place(int(row[1]), fault.key)) if row else fault

    def _header_faults(self) -> Iterable[Fault]:
        kind, row = self.kind, self._opened.header.line
        # A heading in another alphabet resembles no standard name, but may resemble its own.
        foreign = [name for name in self.columns if re.search(r"(?![a-zA-Z])[^\W\d_]", name)]
        for name in foreign:
            advice = suggestion(name, kind.headings) or "; a column that is not read is named note"
            yield Fault("", f"unknown column {quoted(name)}{advice}", self.place(row, name))
        names = [name for name in self.columns if name not in (*foreign, NOTE)]
        for fault in column_faults(names, kind.columns, kind.required, (), keep_unknown=False):
            named = (name for name in names if f"column {name!r}" in fault.problem)
            yield replace(fault, place=self.place(row, next(named, "")))
