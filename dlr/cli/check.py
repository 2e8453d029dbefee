"""`dlr check`: validates a configuration and says what it understood."""

import argparse
import fnmatch
import logging
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from dlr.base.errors import Fault, InputError, suggestion
from dlr.cli.check_table import line_columns, table_rows
from dlr.cli.options import add_config_option, positive_seconds
from dlr.cli.output import write_columns
from dlr.io.iec104.points import offered_points
from dlr.io.iec104.transport import require_library
from dlr.settings import Settings
from dlr.settings.grid import Line
from dlr.settings.loading import Loaded, load_with_places
from dlr.settings.warnings import settings_warnings
from dlr.studies.review.line_ids import line_id_slips
from dlr.studies.review.positions import position_slips
from dlr.studies.review.ratings import ComputedRatings, rating_slips
from dlr.studies.review.slip import Slip

logger = logging.getLogger(__name__)

LISTEN_S = 10.0
MAX_LINES_SHOWN = 50
MAX_SLIPS_OF_A_KIND = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_option(parser)
    parser.add_argument(
        "--line",
        action="append",
        default=[],
        metavar="ID",
        help="show only this line, or all that match a pattern such as 'L1*'; may be repeated",
    )
    parser.add_argument(
        "--format", choices=("csv", "json"), help="print the table of lines alone, and whole"
    )
    parser.add_argument(
        "--connect",
        action="store_true",
        help="try the servers and links, and list what each sensor sends; changes nothing",
    )
    parser.add_argument(
        "--duration",
        type=positive_seconds,
        metavar="S",
        help=f"with --connect, listen for this many seconds (default: {LISTEN_S:g})",
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.duration and not arguments.connect:
        raise InputError(Fault("--duration", "expected --connect beside it"))
    if arguments.format and arguments.connect:
        raise InputError(Fault("--format", "expected no --connect beside it"))
    loaded = load_with_places(arguments.config)
    settings, lines = loaded.settings, loaded.settings.lines
    offered_points(settings)  # refuses a name that is not published
    require_library(settings)
    numbers = _chosen(lines, arguments.line)
    computed = ComputedRatings(settings)
    slips = [*line_id_slips(loaded), *position_slips(settings), *rating_slips(settings, computed)]
    if arguments.line:
        ids = {lines[number].id for number in numbers}
        slips = [slip for slip in slips if slip.line_id is None or slip.line_id in ids]

    if arguments.format:
        write_columns(line_columns(lines, numbers, computed), arguments.format)
    else:
        _print_summary(arguments.config, settings)
        shown = numbers if arguments.line else _most_telling(lines, slips)
        print("\n".join(table_rows(lines, shown, computed)))
        if more := len(numbers) - len(shown):
            print(f"...  and {more} more: --line '*' shows all, and --format csv exports them")
    sys.stdout.flush()  # so that the warnings come last, where both streams go to one file
    for warning in settings_warnings(settings):
        logger.warning("%s", warning)
    _warn_of(slips, loaded, most_of_a_kind=None if arguments.line else MAX_SLIPS_OF_A_KIND)
    if not arguments.connect:
        return 0
    from dlr.cli.check_connections import check_connections  # its clients are slow to import

    return 0 if check_connections(settings, arguments.duration or LISTEN_S) else 1


def _chosen(lines: Sequence[Line], patterns: list[str]) -> list[int]:
    ids = [line.id for line in lines]
    chosen = set() if patterns else set(ids)
    for pattern in patterns:
        if not (matches := [pattern] if pattern in ids else fnmatch.filter(ids, pattern)):
            problem = f"got {pattern!r}, expected a line's id{suggestion(pattern, ids)}"
            raise InputError(Fault("--line", problem))
        chosen.update(matches)
    return [number for number, id_ in enumerate(ids) if id_ in chosen]


def _most_telling(lines: Sequence[Line], slips: list[Slip]) -> list[int]:
    """All of a small grid. Of a large one, the lines with a slip, and then the first."""
    numbers = list(range(len(lines)))
    if len(numbers) > MAX_LINES_SHOWN:
        with_slips = {slip.line_id for slip in slips}
        numbers.sort(key=lambda number: lines[number].id not in with_slips)
    return numbers[:MAX_LINES_SHOWN]


def _warn_of(slips: list[Slip], loaded: Loaded, most_of_a_kind: int | None) -> None:
    for kind in dict.fromkeys(slip.kind for slip in slips):
        alike = [slip for slip in slips if slip.kind == kind]
        for slip in (shown := alike[:most_of_a_kind]):
            logger.warning("%s: %s.", loaded.place_of(slip.path), slip.text)
        if more := len(alike) - len(shown):
            logger.warning("There are %d more %s; --line '*' shows all.", more, kind)


def _print_summary(config: Path, settings: Settings) -> None:
    summary = _summary(settings)
    print(f"{config} is valid.")
    width = max(map(len, summary))
    for heading, text in summary.items():
        print(f"  {heading:{width}}  {text}")


def _summary(settings: Settings) -> dict[str, object]:
    lines, mqtt = settings.lines, settings.mqtt
    methods = Counter(
        settings.method_of(line, section) for line in lines for section in line.sections
    )
    return {
        "lines": len(lines),
        "sections": methods.total(),
        "equipment": sum(len(line.equipment) for line in lines),
        "stations": len(settings.stations),
        "own conductors": len(settings.conductors),
        "method": _methods(methods),
        "interval": f"{settings.interval_s} s",
        "broker": f"{mqtt.url}, topics under {mqtt.prefix}/" if mqtt.enabled else "none",
        **_iec104(settings),
        "results": _destination(settings),
        "state": settings.state_dir,
        "http": settings.http.listen,
    }


def _iec104(settings: Settings) -> dict[str, str]:
    rows = {}
    if links := settings.iec104.links:
        rows["IEC 104 links"] = ", ".join(link.id for link in links)
    if server := settings.iec104.server:
        allowed = ", ".join(map(str, server.allow))
        points = len(offered_points(settings))
        rows["IEC 104 server"] = f"{points} points on {server.listen}, for {allowed}"
    return rows


def _methods(sections_by_method: Counter[str]) -> str:
    if len(sections_by_method) == 1:
        return next(iter(sections_by_method))
    return ", ".join(f"{method} for {count}" for method, count in sections_by_method.most_common())


def _destination(settings: Settings) -> str:
    influxdb = settings.influxdb
    if influxdb is None:
        return "line protocol, to a file in the state folder"
    if influxdb.database:
        return f"InfluxDB 1.x at {influxdb.url}, database {influxdb.database}"
    token = "with a token" if influxdb.token else "no token"
    target = f"org {influxdb.org}, bucket {influxdb.bucket}"
    return f"InfluxDB 2.x or 3 at {influxdb.url}, {target}, {token}"
