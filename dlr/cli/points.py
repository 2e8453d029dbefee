"""`dlr points`: the IEC 104 point list, for the engineer who sets up the master."""

import argparse

from dlr.base.errors import Fault, InputError
from dlr.cli.options import add_config_option
from dlr.cli.output import add_format_option, write_columns
from dlr.io.iec104.frames import type_of
from dlr.io.iec104.points import offered_points
from dlr.settings import load_settings
from dlr.settings.iec104 import Server

UNITS = {"a": "A", "c": "degC", "s": "s", "pct": "%", "kw": "kW", "m": "m", "mva": "MVA"}
"""By the end of a field's name."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_option(parser)
    add_format_option(parser)


def run(arguments: argparse.Namespace) -> int:
    settings = load_settings(arguments.config)
    if not (points := offered_points(settings)):
        problem = "got none, expected addresses under a line, such as {admissible_current_a: 1001}"
        raise InputError(Fault("points", problem, str(arguments.config)))
    server = settings.iec104.server or Server()
    write_columns(
        {
            "common_address": [server.common_address] * len(points),
            "ioa": [point.ioa for point in points],
            "line": [point.line for point in points],
            "name": [point.name for point in points],
            "unit": [UNITS.get(point.name.rpartition("_")[2], "") for point in points],
            "type": [type_of(point.is_flag, True).name for point in points],
            "interrogated_type": [type_of(point.is_flag, False).name for point in points],
            "meaning": [point.meaning for point in points],
        },
        arguments.format,
    )
    return 0
