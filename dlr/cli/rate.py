"""`dlr rate`: one case from flags, or a table of cases."""

import argparse
import logging
import math
import os.path
import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dlr.base.errors import Fault, InputError
from dlr.cli import study_options
from dlr.cli.output import JSON_NUMBER, Cell, Numeral, add_format_option, write_columns
from dlr.cli.table_options import add_table_options, read_options
from dlr.studies.cases import columns, remarks
from dlr.studies.cases.columns import (
    ALL_RESULTS,
    ROUNDED_UP,
    STANDARD_HEIGHT_M,
    Kind,
    input_columns,
    methods_with_option,
    option_defaults,
)
from dlr.studies.cases.inputs import Cases, flag_of, read_cases
from dlr.studies.cases.rating import rate_cases
from dlr.studies.results import rounded_down, rounded_up
from dlr.tables import ReadOptions
from dlr.tables.numbers import parse_boolean
from dlr.tables.times import TimeParser
from dlr.thermal.methods import DEFAULT_METHOD, method_names

log = logging.getLogger(__name__)

FLAG_HELP = {
    "direct_current": "default: alternating",
    "latitude": "for the sun, in degrees north; default: the sun overhead",
    "longitude": "for the sun at a time, in degrees east",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [CONDUCTOR... | FILE] [--COLUMN VALUE ...] [--format {table,csv,json}]"
    parser.epilog = "example: dlr rate 'AC 240/32' --air-temperature-c 25"
    parser.add_argument(
        "words",
        nargs="*",
        metavar="CONDUCTOR | FILE",
        help="conductors, such as 'AC 240/32'; or one CSV or .xlsx file with a case a row, whose "
        "columns are named as the flags, with underscores; a flag fills what the file leaves out",
    )
    study_options.add_own_conductors_option(parser)
    add_format_option(parser)
    _add_column_flags(parser)
    add_table_options(parser)


def run(arguments: argparse.Namespace) -> int:
    options = read_options(arguments)
    _take_back_a_word(arguments)
    flags = _flag_values(arguments, options)
    words = arguments.words
    if len(words) == 1 and _is_file(words[0]):
        cases = read_cases(words[0], options)
    elif words:
        if "conductor" in flags or any(map(_is_file, words)):
            raise InputError(Fault("", "expected conductors, or one file, or --conductor"))
        cases = Cases(count=len(words), place=words.__getitem__) if words[1:] else Cases()
        flags = {"conductor": words, **flags}
    else:
        cases = Cases()
    cases.fill(flags)
    results = rate_cases(cases, study_options.conductor_finder(arguments))
    for note in remarks.notes(cases):
        log.info("%s", note)
    for warning in remarks.warnings(cases, results):
        log.warning("%s", warning)
    kept = [column for column in cases.written or flags if column not in ALL_RESULTS]
    write_columns(
        {column: _input_cells(cases, column) for column in kept}
        | {column: _result_cells(column, values) for column, values in results.items()},
        arguments.format,
    )
    return 0


def _take_back_a_word(arguments: argparse.Namespace) -> None:
    """In `--direct-current 'MF 100'` the parser takes the conductor for the flag's value."""
    for column, kind in input_columns().items():
        text = getattr(arguments, column)
        if kind is Kind.BOOLEAN and text and not (arguments.words or arguments.conductor):
            try:
                parse_boolean(text.strip())
            except ValueError:
                arguments.words = [text]
                setattr(arguments, column, "true")


def _is_file(word: str) -> bool:
    """Whether a word names a file, even a missing one. No conductor's name ends like `.csv`."""
    exists = os.path.exists(word)  # noqa: PTH110 - Path's raises for a name that is too long
    return exists or bool(re.search(r"\.[a-zA-Z]+$", word))


def _result_cells(column: str, values: NDArray[Any]) -> Sequence[Cell]:
    """A result column, rounded to the safe side: temperatures up, ratings and times down."""
    if values.dtype.kind == "U":
        return [text or None for text in values.tolist()]
    rounded = rounded_up if column in ROUNDED_UP else rounded_down
    cells: list[Cell] = rounded(values, 2).tolist()
    return cells


def _input_cells(cases: Cases, column: str) -> Sequence[Cell]:
    """An input column as the file had it, with parsed values in their standard spelling."""
    kind = input_columns().get(column)
    written = cases.written.get(column) or [""] * cases.count
    if kind is None:
        numeric = all(map(JSON_NUMBER.fullmatch, filter(None, written)))
        return [(Numeral(text) if numeric else text) if text else None for text in written]
    values = np.where(cases.has(column), cases[column].astype(object), np.array(None)).tolist()
    if kind is Kind.NUMBER:
        return [
            Numeral(text) if JSON_NUMBER.fullmatch(text) and float(text) == value else value
            for text, value in zip(written, values, strict=True)
        ]
    spell: dict[Kind, Callable[[Any], Cell]] = {Kind.TEXT: str, Kind.BOOLEAN: bool, Kind.TIME: _iso}
    return [None if value is None else spell[kind](value) for value in values]


def _iso(time_s: float) -> str:
    return datetime.fromtimestamp(time_s, UTC).isoformat().replace("+00:00", "Z")


def _add_column_flags(parser: argparse.ArgumentParser) -> None:
    groups = {
        "the case": columns.CASE_COLUMNS,
        "as of a configured section": columns.SECTION_COLUMNS,
        "the sun, in place of --solar-flux-wm2": columns.SUN_COLUMNS,
        "the conductor's properties, in place of the catalogue's": columns.CONDUCTOR_COLUMNS,
        "the methods' options": columns.option_columns(),
    }
    added = set()
    for title, kinds in groups.items():
        group = parser.add_argument_group(title)
        for column, kind in kinds.items():
            if column not in added:
                bare = kind is Kind.BOOLEAN
                group.add_argument(
                    flag_of(column),
                    metavar={Kind.NUMBER: "N", Kind.BOOLEAN: "true|false"}.get(kind, kind.name),
                    nargs="?" if bare else None,
                    const="true" if bare else None,
                    help=_help(column),
                )
                added.add(column)


def _flag_values(arguments: argparse.Namespace, options: ReadOptions) -> dict[str, ArrayLike]:
    """The parsed values of the flags that were given, by column."""
    values, faults = dict[str, ArrayLike](), []
    for column, kind in input_columns().items():
        if (text := getattr(arguments, column)) is not None:
            try:
                values[column] = _parsed(text.strip(), kind, options)
            except ValueError as expected:
                faults.append(Fault(flag_of(column), f"got {text!r}, expected {expected}"))
    if faults:
        raise InputError(*faults)
    if "height_m" in values:
        values.setdefault("anemometer_height_m", STANDARD_HEIGHT_M)
    return values


def _help(column: str) -> str | None:
    if column == "method":
        return f"{', '.join(method_names())}; default: {DEFAULT_METHOD}"
    if owners := methods_with_option(column):
        default = str(option_defaults(owners[0])[column]).lower()
        return f"of {', '.join(owners)}; default: {'by conductor' if default == 'nan' else default}"
    return (columns.COLUMN_HELP | FLAG_HELP).get(column)


def _parsed(text: str, kind: Kind, options: ReadOptions) -> float | str:
    if kind is Kind.TEXT:
        return text
    if kind is Kind.BOOLEAN:
        return parse_boolean(text)
    if kind is Kind.TIME:
        return TimeParser(options, lambda: [text], "--time").parse(text)
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError("a number, such as 12.5")
    return value
