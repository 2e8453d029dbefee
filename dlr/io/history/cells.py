"""Reads a row's readings in our units: numbers, numbers with a unit, and words."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np

from dlr.io.history.directions import direction_in_words_deg, is_calm, speed_and_direction
from dlr.io.history.records import COMPONENTS, FAILED, NO_DIRECTION, Column, Values
from dlr.io.history.rows import Rows
from dlr.tables.blocks import MAX_REMEMBERED_CELLS, Block
from dlr.tables.table import number_parser
from dlr.tables.units import unit_names, unit_spelt
from dlr.telemetry.sources import RAW_SENTINELS
from dlr.thermal.arrays import Floats, Indices

MISSING_WORDS = frozenset(
    ("nan", "na", "n/a", "#n/a", "null", "none", "inf", "-inf", "-", "--", "---")
)
_WITH_UNIT = re.compile(r"([+−–-]?[\d.,]*\d(?:\s\d{3}(?:[.,]\d+)?)*)\s*([^\d\s.,].{0,40})")


class ValueReader:
    def __init__(self, rows: Rows, columns: Sequence[Column], missing: Collection[str]) -> None:
        self._rows, self._columns = rows, columns
        self._words = MISSING_WORDS | {code.casefold() for code in missing}
        self._codes = missing_codes(missing)
        self._parse = number_parser(rows.file.source, rows.file.options, self._sample)
        self._units_in_cells: dict[int, dict[str, None]] = {each.position: {} for each in columns}
        plan = [(each, each.position, self._cell_reader(each)) for each in columns]
        self._single = [step for step in plan if step[0].phase is None]
        self._phases = [step for step in plan if step[0].phase is not None]
        self._phase_count = max((each.phase or 0) + 1 for each in columns)
        self._has_components = any(each.key in COMPONENTS for each in columns)
        remembering = lru_cache(MAX_REMEMBERED_CELLS)
        self._remembering = [remembering(self._cell_parser(each)) for each in columns]

    def read(self, line: int, cells: list[str]) -> Values:
        values: Values = {}
        for column, position, read in self._single:
            if text := cells[position]:
                values[column.key] = read(line, text)
        if self._phases and any(cells[position] for _, position, _ in self._phases):
            values["current_a"] = phases = [math.nan] * self._phase_count
            for column, position, read in self._phases:
                text = cells[position]
                phases[column.phase or 0] = read(line, text) if text else FAILED
        if self._has_components:
            return _wind(*(values.pop(key, None) for key in COMPONENTS)) | values
        return values

    def read_currents(self, block: Block) -> tuple[Indices, Floats]:
        """As `phases` and `values` of a `RecordBlock`. A faulty cell raises a `ValueError`."""
        values_a = np.full((block.length, self._phase_count), np.nan)
        for column, parse in zip(self._columns, self._remembering, strict=True):
            texts, numbers = block.distinct(column.position)
            distinct_a = np.array([parse(text) if text else math.nan for text in texts])
            values_a[:, column.phase or 0] = distinct_a[numbers]
        if not self._phases:
            return np.zeros(len(values_a), dtype=np.intp), values_a
        is_listed = ~np.isnan(values_a).all(axis=1)
        for column in self._columns:
            values_a[is_listed & np.isnan(values_a[:, column.phase or 0]), column.phase] = FAILED
        return is_listed * self._phase_count, values_a

    def described(self) -> str:
        """A sentence on the columns and their units, once they have been read."""
        clauses = []
        for column in self._columns:
            units = " and ".join(self._units_in_cells[column.position]) or column.unit.name
            scale = column.scale_before(column.unit)
            scaled = f", times {scale:g}" if scale != 1 else ""
            source = "" if column.name == column.key else f"{column.name!r} as "
            clauses.append(f"{source}{column.key} in {units}{scaled}")
        phases = " The largest phase counts." if len(self._phases) > 1 else ""
        return f"Read {'; '.join(clauses)}.{phases}"

    def _cell_reader(self, column: Column) -> Callable[[int, str], float]:
        parse = self._cell_parser(column)

        def read(line: int, text: str) -> float:
            try:
                return parse(text)
            except ValueError as expected:
                self._rows.refuse(line, column.name, text, str(expected))
                return FAILED

        return read

    def _cell_parser(self, column: Column) -> Callable[[str], float]:
        """It raises a `ValueError` that says what was expected."""
        parse_number, words, codes = self._parse, self._words, self._codes
        scale, (_, offset, factor) = column.scale_before(column.unit), column.unit

        def parse(text: str) -> float:
            if text.casefold() in words:
                return FAILED
            try:
                value = parse_number(text)
            except ValueError as expected:
                return self._read_words(column, text, expected)
            return FAILED if value in codes else (value * scale + offset) * factor

        return parse

    def _read_words(self, column: Column, text: str, not_a_number: ValueError) -> float:
        if match := _WITH_UNIT.fullmatch(text):
            unit = unit_spelt(column.quantity, match[2])
            if unit is None and match[2] in ("°", "º") and column.key == "air_temperature_c":
                unit = column.unit
            if unit is None:
                raise ValueError(f"a number, alone or in {', '.join(unit_names(column.quantity))}")
            self._units_in_cells[column.position][unit.name] = None
            if (value := self._parse(match[1])) in self._codes:
                return FAILED
            return (value * column.scale_before(unit) + unit.offset) * unit.factor
        if column.key == "wind_direction_deg" and text[0].isalpha():
            return _or_no_direction(direction_in_words_deg(text))
        if column.key == "wind_speed_ms" and is_calm(text):
            return 0.0
        if text[0].isalpha():
            raise ValueError(f"{not_a_number}; if it stands for no reading, give it as --missing")
        raise not_a_number

    def _sample(self) -> Iterator[str]:
        """The numbers of the first rows without their units, which tell the decimal mark."""
        for column in self._columns:
            for text in self._rows.sample(column.position):
                yield match[1] if (match := _WITH_UNIT.fullmatch(text)) else text


def _wind(east_ms: object, north_ms: object) -> Values:
    if FAILED in (east_ms, north_ms):
        return {"wind_speed_ms": FAILED, "wind_direction_deg": FAILED}
    if not (isinstance(east_ms, float) and isinstance(north_ms, float)):
        return {}
    speed_ms, direction_deg = speed_and_direction(east_ms, north_ms)
    return {"wind_speed_ms": speed_ms, "wind_direction_deg": _or_no_direction(direction_deg)}


def _or_no_direction(direction_deg: float | None) -> float:
    return NO_DIRECTION if direction_deg is None else direction_deg


def missing_codes(missing: Collection[str]) -> set[float]:
    """The numbers that stand for a failed sensor: the usual ones, and those among `missing`."""
    codes: set[float] = set(RAW_SENTINELS)
    for text in missing:
        with suppress(ValueError):
            codes.add(float(text.replace(",", ".")))
    return codes
