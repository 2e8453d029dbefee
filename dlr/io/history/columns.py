"""Reads a history from a table with our column names, the user's own, or a logger's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from string import digits

import numpy as np

from dlr.base.errors import suggestion
from dlr.base.quantities import WEATHER_QUANTITIES
from dlr.io.history.cells import ValueReader
from dlr.io.history.names import Names, phase_of
from dlr.io.history.records import FAILED, Column, HistoryFile, Layout, Record, RecordBlock
from dlr.io.history.rows import Rows
from dlr.io.history.stamps import StampReader
from dlr.io.history.tags import PHASE_NAMES, Labels, as_phase, differ_in_phase, tag_position
from dlr.tables import OpenedFile
from dlr.tables.blocks import Block, numbered
from dlr.tables.header import meant_by, normalised
from dlr.tables.table import composed, quoted
from dlr.tables.units import unit_spelt

__all__ = ["CURRENTS", "FAILED", "WEATHER", "Kind", "history_of", "read_columns", "unit_problem"]

MAX_NAMES_SHOWN = 20
WIND = ("wind_speed_ms", "wind_direction_deg")


@dataclass(frozen=True)
class Kind:
    owner_key: str
    quantities: tuple[str, ...]
    flag: str
    """The option that maps the columns of such a file."""


WEATHER = Kind("station", WEATHER_QUANTITIES, "--weather-column")
CURRENTS = Kind("line", ("current_a",), "--current-column")


def read_columns(file: OpenedFile, layout: Layout, kind: Kind) -> HistoryFile:
    header = file.header
    names = Names(header.cells, layout, kind.flag, file.place(header.line))
    below = [row for row in file.top_rows(header.line + 2) if row[0] > header.line]
    columns = [each for quantity in kind.quantities for each in names.columns(quantity)]
    if kind is WEATHER and not any(each.key == "wind_speed_ms" for each in columns):
        columns += names.component_columns()
    below_line = header.line
    if below and _take_row_of_units(columns, below[0][1]):
        below_line = below.pop(0)[0]
    times = names.time_positions(below[0][1] if below else [])
    if not times:
        raise names.error(*_missing_time(names, layout))
    if not columns:
        raise names.error(*_missing_readings(names, layout, kind))
    for column in columns:
        if problem := unit_problem(column):
            raise names.error(column.name, problem)
    rows = Rows(file, header.cells, below_line, times[0])
    return history_of("table", rows, names, times, columns, layout, kind)


def history_of(
    format_name: str,
    rows: Rows,
    names: Names,
    times: Sequence[int],
    columns: list[Column],
    layout: Layout,
    kind: Kind,
) -> HistoryFile:
    stamps = StampReader(rows, times, kind.flag)
    owner_at = names.named(kind.owner_key)
    read = {*times, *(each.position for each in columns), *([] if owner_at is None else [owner_at])}
    labels = _labels(rows, names, read, columns, kind, has_owners=owner_at is not None)
    quantities = {
        key for each in columns for key in ([each.key] if each.key == each.quantity else WIND)
    }
    notes, warnings = list[str](), names.warnings
    unread = names.unread(read)
    warnings += _likely_columns(unread, quantities, layout, kind)
    if kind is CURRENTS:
        warnings += _likely_phases(unread, columns)

    def records() -> Iterator[Record | RecordBlock]:
        reader = ValueReader(rows, columns, layout.missing)
        read_values, read_s = reader.read, stamps.read_s
        by_phase = labels is not None and kind is CURRENTS
        owner, place = None, 0
        # A label's meaning depends on the rows above it, so such a file is read row by row.
        has_blocks = kind is CURRENTS and not labels
        read_block = partial(_block_of_currents, stamps, reader, owner_at) if has_blocks else None
        for row in rows.checked_or_blocks(read, read_block):
            if isinstance(row, RecordBlock):
                yield row
                continue
            line, cells = row
            if owner_at is not None and not (owner := composed(cells[owner_at])):
                rows.refuse(line, rows.names[owner_at], "", "an id")
            if labels:
                place = labels.place(line, owner, cells)
            time_s, values = read_s(line, cells, (owner, place)), read_values(line, cells)
            if by_phase and isinstance(current_a := values.get("current_a"), float):
                values["current_a"] = as_phase(current_a, place)
            if time_s is not None:
                yield Record(time_s, owner, values)
        notes[:0] = [
            reader.described(),
            stamps.described(),
            *(labels.described() if labels else []),
        ]
        told_phases = labels.name if labels and labels.described() else None
        notes.extend(_passed_over(rows, [name for name in unread if name != told_phases]))
        warnings.extend([*rows.warnings, *_overruled_units(columns)])

    return HistoryFile(
        name=rows.file.name,
        format=format_name,
        quantities=tuple(each for each in kind.quantities if each in quantities),
        records=records(),
        names_owners=owner_at is not None,
        columns=columns,
        header=rows.names,
        notes=notes,
        warnings=warnings,
    )


def _block_of_currents(
    stamps: StampReader, reader: ValueReader, owner_at: int | None, block: Block
) -> RecordBlock | None:
    """None if any cell needs its row: to be refused with its line, or to be told by the others."""
    owners: Sequence[str | None] = [None]
    numbers = np.zeros(block.length, dtype=np.intp)
    if owner_at is not None:
        texts, numbers = block.distinct(owner_at)
        owners, of_texts = numbered(map(composed, texts))
        numbers = of_texts[numbers]
    if "" in owners:
        return None
    try:
        times_s, currents = stamps.read_block_s(block), reader.read_currents(block)
    except ValueError:
        return None
    stamps.follow(times_s, [(owner, 0) for owner in owners], numbers)
    return RecordBlock(times_s, owners, numbers, *currents)


def unit_problem(column: Column) -> str | None:
    """What to do about a stated unit that cannot be converted, unless the user has said."""
    is_known = not column.stated_unit or unit_spelt(column.quantity, column.stated_unit)
    if is_known or column.given_unit or column.scale:
        return None
    return f"its unit, {column.stated_unit!r}, needs --scale {column.quantity}=FACTOR"


def _take_row_of_units(columns: Sequence[Column], cells: list[str]) -> bool:
    written = ["".join(cells[each.position : each.position + 1]) for each in columns]
    pairs = [(column, text) for column, text in zip(columns, written, strict=True) if text]
    has_units = any(unit_spelt(column.quantity, text) for column, text in pairs)
    has_only_dashes = not "".join(cells).strip("-[]()")
    if any(text[:1].isdecimal() for text in cells) or not (has_units or has_only_dashes):
        return False
    for column, text in pairs:
        column.stated_unit = text if text.strip("-[]()") else column.stated_unit
    return True


def _labels(
    rows: Rows, names: Names, read: set[int], columns: list[Column], kind: Kind, has_owners: bool
) -> Labels | None:
    has_phase_rows = kind is CURRENTS and len(columns) == 1
    if has_phase_rows and (phases := names.mapped("phase") or names.matching(PHASE_NAMES)):
        read.add(phases[0])
        return Labels(rows, phases[0], True, kind.owner_key, kind.flag)
    position = tag_position(rows, read, len(columns) == 1, has_owners)
    return None if position is None else Labels(rows, position, False, kind.owner_key, kind.flag)


def _missing_time(names: Names, layout: Layout) -> tuple[str, str]:
    name = layout.columns.get("time", ["time"])[0]
    found = f"the header has {_listed(names.header)}; give {names.flag} time=NAME"
    return name, f"this column is missing: {found}{suggestion(name, names.header)}"


def _missing_readings(names: Names, layout: Layout, kind: Kind) -> tuple[str, str]:
    if mapped := [name for key in kind.quantities for name in layout.columns.get(key, ())]:
        return mapped[0], f"this column is missing{suggestion(mapped[0], names.header)}"
    problem = f"has no readings among {_listed(names.header)}"
    return "", f"{problem}; expected {' or '.join(kind.quantities)}, or give {kind.flag} KEY=NAME"


def _likely_columns(
    unread: list[str], found: set[str], layout: Layout, kind: Kind
) -> Iterator[str]:
    """Warnings of unread columns that look like a quantity that the file lacks."""
    absent = [each for each in kind.quantities if each not in found and each not in layout.columns]
    for name in unread:
        if meant := meant_by(name, absent, absent):
            yield f"{name!r} was not read. If it is {meant}, give {kind.flag} '{meant}={name}'."


def _likely_phases(unread: list[str], columns: Sequence[Column]) -> Iterator[str]:
    def is_alike(name: str, read: str) -> bool:
        is_numbered = normalised(name).rstrip(digits) == normalised(read).rstrip(digits)
        return is_numbered or differ_in_phase(name, read)

    phases = [
        name
        for name in unread
        if phase_of(name) or any(is_alike(name, each.name) for each in columns)
    ]
    if phases:
        advice = f"give {CURRENTS.flag} current_a=NAME for each of the line's phases"
        yield f"Not read, though named like phases: {_listed(phases)}. If they are, {advice}."


def _passed_over(rows: Rows, unread: list[str]) -> Iterator[str]:
    if unread:
        yield f"Columns not read: {_listed(unread)}."
    if rows.notes_below:
        line, cells = rows.notes_below[0]
        yield f"The notes from line {line} on were passed over: {quoted(' '.join(cells).strip())}."


def _overruled_units(columns: Sequence[Column]) -> Iterator[str]:
    for each in columns:
        if each.contradicts_given_unit:
            yield (
                f"{each.name!r} was read in {each.unit.name}, by --unit, "
                f"though the file says {each.stated_unit!r}."
            )


def _listed(names: Sequence[str]) -> str:
    more = len(names) - MAX_NAMES_SHOWN
    return ", ".join(map(quoted, names[:MAX_NAMES_SHOWN])) + (f" and {more} more" * (more > 0))
