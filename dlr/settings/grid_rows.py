"""Adds the rows of `grid_file` and `sections_file` to a configuration, before it is checked."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from dlr.base.errors import Fault, InputError, suggestion
from dlr.settings.conductor_names import MAX_SUGGESTIONS
from dlr.settings.grid_cells import cell_reader
from dlr.settings.grid_columns import EQUIPMENT, LINES, SECTIONS, STATIONS, TableKind
from dlr.settings.grid_file import open_sheet, sheets_of
from dlr.settings.grid_table import GridTable
from dlr.settings.problems import KeyPath, child, shown
from dlr.settings.root import Settings, in_terms_of_key
from dlr.settings.sections_file import open_sections_file
from dlr.settings.share import Share
from dlr.tables import Row
from dlr.tables.numbers import BOOLEANS
from dlr.tables.table import composed

KEYS = ("grid_file", "sections_file", "sections_format")
PARTS_OF_A_LINE = (SECTIONS.name, EQUIPMENT.name)


class GridRows:
    """A configuration with the tables' rows added, and which row gave what."""

    def __init__(self, data: Mapping[str, Any], folder: Path, share: Share | None = None) -> None:
        self.data = data
        self._share = share or Share()
        self.faults: list[Fault] = []
        self.unlisted_lines: set[str] = set()
        """The ids of the lines that exist only because a section's row names them."""
        self.lines_off_their_sheet: set[str] = set()
        """Those of them that the workbook's sections name, while its lines sheet has others."""
        self._incomplete: set[TableKind] = set()
        self._rows: dict[KeyPath, tuple[GridTable, int]] = {}
        self._positions: dict[str, dict[str, int]] = {}
        self._suggestions_left = MAX_SUGGESTIONS
        if data.get("grid_file") is not None or data.get("sections_file") is not None:
            self._read(folder)
        self._faulty_cells = {(fault.place, fault.key) for fault in self.faults}

    @property
    def has_all_sections(self) -> bool:
        """Whether every row has reached its line, so that a line without sections is a fault."""
        return SECTIONS not in self._incomplete

    @property
    def has_all_stations(self) -> bool:
        return STATIONS not in self._incomplete

    def place_of(self, path: KeyPath) -> str | None:
        return self._cell_of(path)[0]

    def has_reported(self, path: KeyPath) -> bool:
        """Whether the key's cell was reported unreadable, and so is not also called missing."""
        return bool(self.faults) and self._cell_of(path) in self._faulty_cells

    def _cell_of(self, path: KeyPath) -> tuple[str | None, str]:
        """The place and column of a section's or equipment's key, or of a line's or station's."""
        for entry_length, key_index in ((4, 4), (3, 2), (2, 2)):
            if len(path) >= entry_length and (origin := self._rows.get(path[:entry_length])):
                table, row = origin
                key = str(path[key_index]) if len(path) > key_index else "id"
                if key == "id":
                    is_of_line = key_index == 2 and table.kind.is_part_of_line
                    key = "line" if is_of_line else table.kind.id_column
                return table.place(row, key), key
        return None, ""

    def _read(self, folder: Path) -> None:
        try:
            given = {key: self.data.get(key) for key in KEYS}
            files = Settings.model_validate(given, context={"folder": folder})
        except ValidationError:
            self._incomplete = {SECTIONS, STATIONS} if given["grid_file"] else {SECTIONS}
            return  # reported with the other single values
        self._copy_lists()
        sheets = self._sheets(files.grid_file)
        # A row refers to those of the tables before its own.
        for kind in (STATIONS, LINES, SECTIONS, EQUIPMENT):
            if files.grid_file and kind in sheets:
                opener = partial(open_sheet, files.grid_file, sheets[kind], kind)
                self.faults += map(_in_terms_of_cells, self._add_table(kind, opener))
                if kind is SECTIONS and LINES in self._kinds_with_rows():
                    self.lines_off_their_sheet = set(self.unlisted_lines)
            if files.sections_file and kind is SECTIONS:
                opener = partial(open_sections_file, files.sections_file, files.sections_format)
                faults = self._add_table(kind, opener)
                self.faults += (in_terms_of_key(fault, "sections_format") for fault in faults)

    def _kinds_with_rows(self) -> set[TableKind]:
        return {table.kind for table, _ in self._rows.values()}

    def _copy_lists(self) -> None:
        """Copies what rows are added to, so that the caller's data and aliases do not grow."""
        for name in (STATIONS.name, LINES.name):
            if isinstance(written := self.data.get(name), list | tuple | None):
                entries = list(map(_copy_entry, written or ()))
                if name == LINES.name:
                    entries = list(map(self._share.trimmed, entries))
                self.data = {**self.data, name: entries}
                # The reader composes accents, so the ids that rows are matched to must be too.
                self._positions[name] = {
                    composed(entry["id"]): position
                    for position, entry in enumerate(entries)
                    if isinstance(entry, dict) and "id" in entry
                }

    def _sheets(self, path: Path | None) -> dict[TableKind, str]:
        try:
            return sheets_of(path) if path else {}
        except InputError as error:
            self.faults += error.faults
            self._incomplete |= {SECTIONS, STATIONS}
            return {}

    def _add_table(self, kind: TableKind, opener: Callable[[], GridTable]) -> tuple[Fault, ...]:
        if (STATIONS if kind is STATIONS else LINES).name not in self._positions:
            self._incomplete.add(kind)
            return ()  # the list that the rows would join has the wrong shape, which is reported
        table = None
        try:
            table = opener()
            self._add_rows(table)
        except InputError as error:
            owner = "line" if kind.is_part_of_line else kind.id_column
            if table is None or any(fault.key in ("", owner) for fault in error.faults):
                self._incomplete.add(kind)
            return error.faults
        return ()

    def _add_rows(self, table: GridTable) -> None:
        kind = table.kind
        stations = [
            str(self.data["stations"][position]["id"])
            for position in self._positions.get(STATIONS.name, {}).values()
        ]
        owner = "line" if kind.is_part_of_line else kind.id_column
        keys = kind.keys
        readers = [
            (column, cell_reader(column, field, stations))
            for column, field in kind.fields.items()
            if column in table.columns and column != owner
        ]
        first_rows: dict[str, int] = {}
        for row in table:
            if (owner_id := row.text(owner)) is None:
                row.refuse(owner, f"the id of a {owner}")
                continue
            if kind.is_part_of_line and self._leave_out(kind, owner_id):
                continue
            cells = {
                keys.get(column, column): cell
                for column, read in readers
                if (cell := read(row, column)) is not None
            }
            if kind.is_part_of_line:
                self._add_part(table, row, owner_id, cells)
            elif (first := first_rows.setdefault(owner_id, row.line)) != row.line:
                row.refuse(owner, f"a unique id; it is already used in row {first}")
            else:
                self._set_keys(self._entry(kind.name, owner_id, table, row), cells, table, row)

    def _leave_out(self, kind: TableKind, line_id: str) -> bool:
        """Whether a section or piece of equipment is another shard's, which is then noted."""
        share, position = self._share, self._positions[LINES.name].get(line_id)
        if position is not None:
            line_id = self.data["lines"][position]["id"]  # its accents may be stored apart
        elif kind is EQUIPMENT:
            # Every shard refuses a misspelt line, or the true one would be rated without this.
            return line_id in share.rated_elsewhere
        if (is_left_out := share.leaves_out(line_id)) and kind is SECTIONS:
            share.rated_elsewhere.add(line_id)
        return is_left_out

    def _add_part(self, table: GridTable, row: Row, line_id: str, cells: dict[str, Any]) -> None:
        kind, known = table.kind, self._positions[LINES.name]
        if line_id not in known:
            if kind is EQUIPMENT:
                self._refuse_unknown_line(row, line_id)
                return
            self.unlisted_lines.add(line_id)
        path = self._entry(LINES.name, line_id, table, row)
        if of_line := {key: cells.pop(key) for key in kind.line_keys if key in cells}:
            self._set_keys(path, of_line, table, row)
        if kind is SECTIONS and "id" not in cells:
            row.refuse("section", "the section's id")
        line = self.data["lines"][path[1]]
        if line.get(kind.name) is None:
            line[kind.name] = []
        if isinstance(parts := line[kind.name], list):  # any other shape is reported
            self._rows[*path, kind.name, len(parts)] = table, row.line
            parts.append(cells)

    def _refuse_unknown_line(self, row: Row, line_id: str) -> None:
        if self.has_all_sections:
            self._suggestions_left -= 1
            ids = chain(self._positions[LINES.name], self._share.rated_elsewhere)
            known = set(ids) if self._suggestions_left >= 0 else ()
            row.refuse("line", f"the id of a line{suggestion(line_id, known)}")

    def _entry(self, name: str, entry_id: str, table: GridTable, row: Row) -> KeyPath:
        """The path of the line or station of this id, which the row makes if there is none."""
        entries = self.data[name]
        position = self._positions[name].setdefault(entry_id, len(entries))
        if position == len(entries):
            entries.append({"id": entry_id})
            self._rows[name, position] = table, row.line
        return name, position

    def _set_keys(self, path: KeyPath, cells: dict[str, Any], table: GridTable, row: Row) -> None:
        """A key may be given again, as on each row of a line, but only with the same value."""
        entry = self.data[path[0]][path[1]]
        for key, value in cells.items():
            if (earlier := entry.get(key)) is None:
                entry[key] = value
                self._rows[*path, key] = table, row.line
            elif earlier != value and _comparable(earlier) != _comparable(value):
                where = self.place_of((*path, key)) or "the configuration"
                row.refuse(key, f"nothing or {shown((key,), earlier)}, as in {where}")


def _copy_entry(entry: Any) -> Any:
    if not isinstance(entry, Mapping):
        return entry
    lists = (name for name in PARTS_OF_A_LINE if isinstance(child(entry, name), list | tuple))
    return {**entry, **{name: list(entry[name]) for name in lists}}


def _comparable(value: Any) -> Any:
    """YAML's values are still text here, where a cell's are numbers and booleans."""
    if isinstance(value, Mapping):
        return {_comparable(key): _comparable(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return tuple(map(_comparable, value))
    try:
        return float(value)
    except (TypeError, ValueError):
        return BOOLEANS.get(str(value).lower(), composed(value))


def _in_terms_of_cells(fault: Fault) -> Fault:
    """The reader's advice names a flag, which a workbook does not need."""
    advice = "enter it as a number, not as text, or without that mark"
    return replace(fault, problem=fault.problem.replace("set --decimal to point or comma", advice))
