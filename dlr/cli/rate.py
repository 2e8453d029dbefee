"""`dlr rate`: one case from flags, or a table of cases."""

import argparse
import logging
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any

import numpy as np

from dlr.cli.output import JSON_NUMBER, Cell, Numeral, add_format_option, write_columns
from dlr.cli.rate_flags import add_column_flags, flag_values
from dlr.cli.table_options import add_table_options, read_options
from dlr.studies.cases import remarks
from dlr.studies.cases.columns import RESULT_COLUMNS, ROUNDED_UP, Kind, input_columns
from dlr.studies.cases.inputs import Cases, read_cases
from dlr.studies.cases.rating import rate_cases
from dlr.studies.rounding import rounded_down, rounded_up
from dlr.thermal.arrays import Floats

log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [FILE] [--COLUMN VALUE ...] [--format {table,csv,json}]"
    parser.epilog = "example: dlr rate --conductor 'AC 240/32' --air-temperature-c 25"
    parser.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="CSV or .xlsx, a case a row; its columns are named as the flags, with underscores, "
        "and a flag fills the cells that it leaves out",
    )
    add_format_option(parser)
    add_column_flags(parser)
    add_table_options(parser)


def run(arguments: argparse.Namespace) -> int:
    options = read_options(arguments)
    flags = flag_values(arguments, options)
    cases = Cases() if arguments.file is None else read_cases(arguments.file, options)
    cases.fill(flags)
    results = rate_cases(cases)
    for note in remarks.notes(cases):
        log.info("%s", note)
    for warning in remarks.warnings(cases, results):
        log.warning("%s", warning)
    kept = [column for column in cases.written or flags if column not in RESULT_COLUMNS]
    write_columns(
        {column: _input_cells(cases, column) for column in kept}
        | {column: _result_cells(column, values) for column, values in results.items()},
        arguments.format,
    )
    return 0


def _result_cells(column: str, values: Floats) -> Sequence[Cell]:
    """Each is rounded to its safe side: temperatures up, ratings and times down."""
    rounded = rounded_up if column in ROUNDED_UP else rounded_down
    cells: list[Cell] = rounded(values, 2).tolist()
    return cells


def _input_cells(cases: Cases, column: str) -> Sequence[Cell]:
    """As written, except that what was read is spelt in the standard way."""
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
