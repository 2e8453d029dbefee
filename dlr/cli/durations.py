"""The `--duration` flag of the commands that run until stopped."""

import argparse
import math


def add_duration_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--duration",
        type=positive_seconds,
        default=math.inf,
        metavar="S",
        help="stop after this many seconds (default: run until interrupted)",
    )


def positive_seconds(text: str) -> float:
    try:
        if (seconds := float(text)) > 0:
            return seconds
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"got {text!r}, expected a positive number of seconds")
