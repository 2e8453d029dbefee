"""`dlr replay`: what dynamic ratings would have been, over a history of weather and currents."""

import argparse
import logging
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Self

from rich.console import Console
from rich.progress import Progress as Bars

from dlr.base.errors import Fault, InputError
from dlr.base.heap import keep_freed_memory
from dlr.cli.options import add_config_option
from dlr.cli.replay_options import add_history_options, opened_inputs
from dlr.cli.table_options import add_table_options, read_options
from dlr.settings import Settings, load_settings
from dlr.studies.replay import ReplayError, remarks
from dlr.studies.replay.executors import dask_client
from dlr.studies.replay.history import History
from dlr.studies.replay.measured import COLUMNS, MeasuredTemperatures, open_measured
from dlr.studies.replay.output import (
    LINES_FILE,
    REPORT_FILE,
    SECTIONS_FILE,
    SUMMARY_FILE,
    OutputFolder,
)
from dlr.studies.replay.study import replay
from dlr.studies.replay.wording import Wording
from dlr.tables import Table
from dlr.tables.source import zone_named

log = logging.getLogger(__name__)

FAILED = 1
MAX_WORKERS = 256
LOG_EVERY_S = 10.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s -c FILE --weather FILE [--current FILE] -o DIR [options]"
    add_config_option(parser)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="DIR",
        help="for the CSVs and the report",
    )
    add_history_options(parser)
    parser.add_argument(
        "--measured",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help=f"conductor temperatures to compare with, and for sensors: {', '.join(COLUMNS)}",
    )
    parser.add_argument("--no-sections", action="store_true", help=f"leave out {SECTIONS_FILE}")
    parser.add_argument(
        "--hold-rows",
        action="store_true",
        help="where rows are further apart than max_age_s, keep each fresh until the next is due",
    )
    parser.add_argument(
        "--influxdb", action="store_true", help="also write into the configured InfluxDB"
    )
    dask = parser.add_argument_group("on Dask, split by line").add_mutually_exclusive_group()
    dask.add_argument("--workers", type=_worker_count, metavar="N", help="local processes")
    dask.add_argument("--scheduler", metavar="ADDRESS", help="such as tcp://scheduler:8786")
    add_table_options(parser)


def run(arguments: argparse.Namespace) -> int:
    settings = load_settings(arguments.config)
    try:
        with ExitStack() as stack:
            _replay(arguments, settings, stack)
    except ReplayError as error:
        log.error("%s. No files were written", error)
        return FAILED
    except OSError as error:
        place = str(error.filename or arguments.output)
        raise InputError(Fault("", f"cannot be used: {error.strerror}", place)) from None
    return 0


def _replay(arguments: argparse.Namespace, settings: Settings, stack: ExitStack) -> None:
    keep_freed_memory()
    inputs = opened_inputs(arguments)
    table = _opened_measured(arguments)
    database = client = measured = None
    if arguments.influxdb:
        from dlr.studies.replay.database import ReplayDatabase  # its client is slow to import

        database = stack.enter_context(closing(ReplayDatabase(settings.influxdb)))
    if arguments.workers or arguments.scheduler:
        client = stack.enter_context(dask_client(arguments.workers, arguments.scheduler))
    with Progress("Reading the history") as progress:
        history = History(
            settings, inputs, holds_rows=arguments.hold_rows, on_rows=progress.show_rows
        )
        stack.callback(history.close)
        if table:
            path, missing = arguments.measured[0], arguments.missing
            measured = MeasuredTemperatures(path, table, settings, history, missing)
            stack.callback(measured.close)

    # Warnings are logged before rating, as they may be a reason to stop a long replay.
    early_warnings = list(remarks.warnings(settings, history, Wording()))
    for note in remarks.notes(history, Wording()):
        log.info("%s", note)
    for warning in early_warnings:
        log.warning("%s", warning)

    tables = [LINES_FILE] if arguments.no_sections else [LINES_FILE, SECTIONS_FILE]
    names = [*tables, REPORT_FILE, SUMMARY_FILE]
    read = [arguments.config, settings.sections_file, *(Path(each.file.name) for each in inputs)]
    read += arguments.measured
    folder = stack.enter_context(closing(OutputFolder(arguments.output, names, filter(None, read))))
    with Progress("Rating") as progress:
        findings = replay(
            settings,
            history,
            folder,
            measured=measured,
            zone=zone_named(arguments.timezone) if arguments.timezone else None,
            wants_sections=not arguments.no_sections,
            write_points=database.write if database else None,
            dask_client=client,
            on_progress=progress.show_share,
        )
    for warning in findings.warnings:
        if warning not in early_warnings:
            log.warning("%s", warning)
    if arguments.no_sections and (arguments.output / SECTIONS_FILE).exists():
        log.warning("%s is not from this replay", arguments.output / SECTIONS_FILE)
    if database:
        log.info("Wrote %d points to InfluxDB", database.written_points)
    log.info("Wrote %s to %s", ", ".join(names), arguments.output)


def _opened_measured(arguments: argparse.Namespace) -> Table | None:
    if not arguments.measured:
        return None
    if len(arguments.measured) > 1:
        raise InputError(Fault("--measured", "got several files, expected one for all sections"))
    if not arguments.current:
        raise InputError(Fault("--measured", "needs --current, to compute temperatures from"))
    return open_measured(arguments.measured[0], read_options(arguments))


def _worker_count(text: str) -> int:
    if text.isdecimal() and 1 <= int(text) <= MAX_WORKERS:
        return int(text)
    raise argparse.ArgumentTypeError(f"got {text!r}, expected a number from 1 to {MAX_WORKERS}")


class Progress:
    """Shows progress as a bar on a terminal, or else as periodic log lines."""

    def __init__(self, title: str) -> None:
        self._title, self._logged_s = title, time.monotonic()
        self._bars = Bars(console=Console(stderr=True), transient=True, redirect_stdout=False)
        self._task = self._bars.add_task(title, total=None)
        self._visible = sys.stderr.isatty() and log.isEnabledFor(logging.INFO)

    def __enter__(self) -> Self:
        if self._visible:
            self._bars.start()
        else:
            log.info("%s", self._title)
        return self

    def __exit__(self, *_: object) -> None:
        if self._visible:
            self._bars.stop()

    def show_share(self, share: float) -> None:
        self._bars.update(self._task, total=1.0, completed=share)
        self._log(f"{100 * share:.0f} %")

    def show_rows(self, rows: int) -> None:
        self._bars.update(self._task, description=f"{self._title}: {rows:,} rows")
        self._log(f"{rows:,} rows")

    def _log(self, state: str) -> None:
        if not self._visible and time.monotonic() - self._logged_s >= LOG_EVERY_S:
            self._logged_s = time.monotonic()
            log.info("%s: %s", self._title, state)
