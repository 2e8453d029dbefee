"""`dlr route`: a line's route as the rows of a `sections_file`."""

import argparse
import logging
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from dlr.base.errors import Fault, InputError, suggestion
from dlr.cli.output import Cell, write_columns
from dlr.routes import Point, Route, StraightSection, distance_km, read_route, straight_sections
from dlr.routes.geometry import nearest, turn_deg
from dlr.settings import Settings, load_settings
from dlr.settings.base import TopicId
from dlr.settings.grid_rows import GridRows
from dlr.settings.yaml_file import read_yaml
from dlr.tables import ReadOptions

log = logging.getLogger(__name__)

MAX_SECTION_KM = 5000
LONG_SECTION_KM = 50
FAR_STATION_KM = 50
DOUBLING_BACK_DEG = 150
MAX_NAMES_SHOWN = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE --line ID --conductor NAME (--station ID | -c FILE) [options]"
    parser.add_argument("file", metavar="FILE", help="GeoJSON, KML, KMZ, or a table of towers")
    parser.add_argument("--line", required=True, metavar="ID", help="the line's id")
    parser.add_argument("--conductor", required=True, metavar="NAME", help="such as 'AC 240/32'")
    parser.add_argument("--station", metavar="ID", help="for every section")
    parser.add_argument(
        "-c",
        "--config",
        type=Path,
        metavar="FILE",
        help="a configuration, for its nearest station and its own conductors",
    )
    parser.add_argument(
        "--max-turn-deg",
        type=_turn_deg,
        default=10.0,
        metavar="DEG",
        help="by how much the spans of a section may differ in direction (default: 10)",
    )
    parser.add_argument(
        "--name",
        action="append",
        default=[],
        help="the line to take from a file of several, if not that of --line; may be repeated",
    )
    parser.add_argument("--encoding", metavar="NAME", help="such as windows-1251")
    parser.add_argument("--decimal", choices=("point", "comma"), help="of an elevation of 1,234")
    parser.add_argument("--sheet", metavar="NAME", help="of a workbook that has several")


def run(arguments: argparse.Namespace) -> int:
    settings = _settings(arguments.config) if arguments.config else Settings()
    _check_id("--line", arguments.line)
    settings.conductor_named(arguments.conductor)
    station_of = _station_chooser(arguments, settings)
    route = _route(arguments)
    pieces = [straight_sections(piece, arguments.max_turn_deg) for piece in route.pieces]
    sections = [section for piece in pieces for section in piece]
    if not sections or max(each.length_km for each in sections) > MAX_SECTION_KM:
        problem = f"expected straight sections from 1 m to {MAX_SECTION_KM} km long"
        raise InputError(Fault("", f"{problem}; check its coordinates", arguments.file))
    stations = [station_of(each.middle) for each in sections]
    for warning in (
        *_shape_warnings(route, pieces),
        *_station_warnings(settings, sections, stations),
    ):
        log.warning("%s", warning)
    log.info(
        "Read %s as %s: %d points and %.3f km; sections: %d",
        arguments.file,
        route.format,
        sum(map(len, route.pieces)),
        sum(each.length_km for each in sections),
        len(sections),
    )
    columns: dict[str, Sequence[Cell]] = {
        #: From `--line`.
        "line": [arguments.line] * len(sections),
        #: `s1`, `s2` and so on, along the route.
        "section": [f"s{number}" for number in range(1, len(sections) + 1)],
        #: From `--conductor`.
        "conductor": [arguments.conductor] * len(sections),
        #: From `--station`, or else the nearest that has a position.
        "stations": stations,
        #: Half way along the section.
        "latitude": [round(each.middle.latitude, 6) for each in sections],
        #: Likewise.
        "longitude": [round(each.middle.longitude, 6) for each in sections],
        #: From its first point to its last, clockwise from true north.
        "azimuth_deg": [round(each.azimuth_deg, 1) % 360 for each in sections],
        #: The sum of its spans on the WGS 84 ellipsoid, without sag or slope.
        "length_km": [round(each.length_km, 4) for each in sections],
    }
    # A file that knows no elevations often has zeros.
    if any(each.middle.elevation_m for each in sections):
        elevations_m = (each.middle.elevation_m for each in sections)
        columns |= {
            #: Of its highest point; only if the route has elevations.
            "elevation_m": [each and round(each) for each in elevations_m],
        }
    write_columns(columns, "csv")
    return 0


def _settings(path: Path) -> Settings:
    """The configuration may well lack its lines as yet, or name the file that is being written."""
    try:
        return load_settings(path)
    except InputError as whole_error:
        data = GridRows(read_yaml(path).data, path.parent).data
        try:
            return Settings.model_validate(
                {"stations": data["stations"], "conductors": data.get("conductors")}
            )
        except (KeyError, ValidationError):
            raise whole_error from None


def _check_id(flag: str, text: str) -> None:
    try:
        TypeAdapter(TopicId).validate_python(text)
    except ValidationError as error:
        expected = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise InputError(Fault(flag, f"got {text[:60]!r}, {expected}")) from None


def _station_chooser(arguments: argparse.Namespace, settings: Settings) -> Callable[[Point], str]:
    given: str | None = arguments.station
    ids, positions = [each.id for each in settings.stations], _positions(settings)
    if given is not None:
        _check_id("--station", given)
        if arguments.config and given not in ids:
            problem = f"got {given!r}, expected a configured station{suggestion(given, ids)}"
            raise InputError(Fault("--station", problem))
        return lambda _: given
    if len(ids) == 1:
        return lambda _: ids[0]
    if not positions:
        problem = "expected it, or -c with stations that have a latitude and a longitude"
        raise InputError(Fault("--station", problem))
    if unplaced := [each for each in ids if each not in positions]:
        log.warning("Stations without a position were passed over: %s", _listed(unplaced))
    return nearest(positions)


def _positions(settings: Settings) -> dict[str, Point]:
    return {
        each.id: Point(each.latitude, each.longitude)
        for each in settings.stations
        if each.latitude is not None and each.longitude is not None
    }


def _route(arguments: argparse.Namespace) -> Route:
    options = ReadOptions(
        encoding=arguments.encoding, decimal=arguments.decimal, sheet=arguments.sheet
    )
    route = read_route(arguments.file, arguments.name or [arguments.line], options)
    if absent := [each for each in arguments.name if each not in route.found_names]:
        known = f", such as {_listed(route.names)}" if route.names else ""
        problem = f"got {absent[0]!r}, expected the name of one of the file's lines{known}"
        raise InputError(Fault("--name", problem))
    return route


def _shape_warnings(route: Route, pieces: list[list[StraightSection]]) -> Iterator[str]:
    if len(route.names) > 1 and not route.found_names:
        yield f"All of {_listed(route.names)} were taken as one line; --name chooses among them."
    if route.lines_left_out:
        named = _listed(route.found_names)
        yield f"Only what is named {named} was taken; lines left out: {route.lines_left_out}."
    if len(pieces) > 1:
        yield f"The route is in {len(pieces)} pieces, and no section spans a gap between them."
    reversals = [
        after.middle
        for piece in pieces
        for before, after in pairwise(piece)
        if abs(turn_deg(before.azimuth_deg, after.azimuth_deg)) > DOUBLING_BACK_DEG
    ]
    if reversals:
        yield (
            f"The route doubles back near {reversals[0].latitude:.4f}, "
            f"{reversals[0].longitude:.4f}; are its points right, and in order?"
        )
    longest_km = max(each.length_km for piece in pieces for each in piece)
    if longest_km > LONG_SECTION_KM:
        yield f"A section is {longest_km:.0f} km long, over which one station's weather must hold."


def _station_warnings(
    settings: Settings, sections: Sequence[StraightSection], stations: Sequence[str]
) -> Iterator[str]:
    positions = _positions(settings)
    distances = [
        (distance_km(section.middle, positions[station]), station)
        for section, station in zip(sections, stations, strict=True)
        if station in positions
    ]
    farthest_km, station = max(distances, default=(0.0, ""))
    if farthest_km > FAR_STATION_KM:
        yield f"Station {station!r} is {farthest_km:.0f} km from one of its sections."


def _listed(names: Sequence[str]) -> str:
    shown = ", ".join(repr(name[:60]) for name in names[:MAX_NAMES_SHOWN])
    return shown + (", …" if len(names) > MAX_NAMES_SHOWN else "")


def _turn_deg(text: str) -> float:
    try:
        if 0 <= (degrees := float(text)) <= 180:
            return degrees
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"got {text!r}, expected degrees from 0 to 180")
