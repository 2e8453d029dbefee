"""Parses the command line, runs one subcommand and turns bad input into exit status 2.

A subcommand is a module of this package with `add_arguments(parser)` and `run(arguments) -> int`.
Only the one asked for is imported.
"""

import argparse
import io
import logging
import os
import sys
import time
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from dlr.base.errors import InputError

COMMANDS = {
    "demo": "run the service on an embedded broker and simulated lines",
    "init": "write a configuration and a workbook to start from",
    "run": "run the rating service",
    "check": "validate a configuration",
    "route": "turn a line's route into the rows of a sections_file",
    "points": "list the IEC 104 points, for the SCADA engineer",
    "simulate": "publish synthetic telemetry for a configuration",
    "rate": "rate one case from flags, or a table of cases",
    "table": "tabulate ratings by air temperature",
    "form": "fill in the standard's form of a line's admissible currents",
    "clearance": "find each surveyed span's clearance temperature",
    "select": "find the smallest conductors that carry a current",
    "losses": "estimate the energy lost over a period",
    "replay": "rate a history of weather and currents",
    "conductors": "list the conductor catalogue",
}
BAD_INPUT = 2
INTERRUPTED = 130
MAX_FAULTS_SHOWN = 100


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name must not crash an ASCII locale
    try:
        arguments = _parser(words[0] if words else "").parse_args(words)
        _log_to_standard_error(arguments.log_level)
        status: int = arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        _report(error)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has all it wants (`| head`); keep the flush at exit from failing again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status


class _PrintVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version  # slow to import, and needed only here

        print(f"dlr {version('dlr')}")
        parser.exit()


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dlr", description="Dynamic rating of overhead power lines.", allow_abbrev=False
    )
    parser.add_argument("--version", action=_PrintVersion, nargs=0, help="print the version")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        # No abbreviations: a new flag must never make a user's script ambiguous.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            add_arguments(command, name)
    return parser


def add_arguments(parser: argparse.ArgumentParser, command: str) -> None:
    """Imports a subcommand, and gives its parser its flags."""
    module = import_module(f"dlr.cli.{command}")
    parser.set_defaults(run=module.run)
    parser.add_argument(
        "--log-level",
        choices=("debug", "info", "warning", "error"),
        default="info",
        help="least severity logged to standard error; default: info",
    )
    module.add_arguments(parser)


def _log_to_standard_error(level: str) -> None:
    formatter = logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%SZ")
    formatter.converter = time.gmtime
    handler = logging.StreamHandler()
    handler.setFormatter(formatter)
    # Libraries stay at warnings: their debug output can hold credentials.
    logging.basicConfig(level=logging.WARNING, handlers=[handler])
    logging.getLogger("dlr").setLevel(level.upper())


def _report(error: InputError) -> None:
    for fault in error.faults[:MAX_FAULTS_SHOWN]:
        print(f"dlr: {fault}", file=sys.stderr)
    if (more := len(error.faults) - MAX_FAULTS_SHOWN) > 0:
        print(f"dlr: and {more} more faults", file=sys.stderr)
