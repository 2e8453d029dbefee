"""Tells a route's format from its content, and picks the route out of what the file holds."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from dlr.base.errors import Fault, InputError
from dlr.routes.drawing import MAX_BYTES, Drawing, RouteError, Shape
from dlr.routes.geojson import read_geojson
from dlr.routes.geometry import Point, joined
from dlr.routes.kml import kml_within, read_kml
from dlr.routes.towers import in_order, read_towers
from dlr.tables import ReadOptions
from dlr.tables.delimited import detect_encoding
from dlr.tables.source import TableFile
from dlr.tables.table import ZIP_SIGNATURE, composed


@dataclass(frozen=True)
class Route:
    format: str
    pieces: list[list[Point]]
    """Each has two points or more. There are several where the file has a gap or a branch."""
    names: list[str]
    """Of the file's lines that it is made of."""
    found_names: list[str]
    """Those of the names asked for that the file has."""
    lines_left_out: int


def read_route(
    path: Path | str, names: Collection[str] = (), options: ReadOptions | None = None
) -> Route:
    """The file's lines that have one of these names; if none has, all its lines, or its points."""
    try:
        file = TableFile(Path(path), MAX_BYTES)
        return route_in(read_drawing(file, options or ReadOptions()), names)
    except OSError as error:
        raise InputError(Fault("", f"cannot be read: {error.strerror}", str(path))) from None
    except RouteError as error:
        raise InputError(Fault("", str(error), str(path))) from None


def read_drawing(file: TableFile, options: ReadOptions) -> Drawing:
    content = file.path.read_bytes()
    if content.startswith(ZIP_SIGNATURE):
        if (document := kml_within(file.path)) is not None:
            return read_kml(document)
        return read_towers(file, options)
    # Outside names, these formats are ASCII, so a doubtful code page cannot move a point.
    text = content.decode(detect_encoding(file.path, options.encoding) or "utf-8", "replace")
    start = text.lstrip()[:1]
    if not start:
        raise RouteError("is empty; expected GeoJSON, KML, KMZ or a table of towers")
    if start == "<":
        return read_kml(text)
    return read_geojson(text) if start in ("{", "[") else read_towers(file, options)


def route_in(drawing: Drawing, names: Collection[str]) -> Route:
    lines = drawing.lines or [Shape((), in_order(drawing.towers))]
    wanted = {name_key(name): name for name in names}
    found = {name_key(name) for line in lines for name in line.names} & wanted.keys()
    chosen = [line for line in lines if not found or found.intersection(map(name_key, line.names))]
    paths = [line.points for line in chosen if len({point[:2] for point in line.points}) > 1]
    if not paths:
        raise RouteError("has no route; expected a line, or two or more towers in their order")
    return Route(
        drawing.format,
        joined(paths),
        list(dict.fromkeys(name for line in chosen for name in line.names[:1] if name)),
        [name for key, name in wanted.items() if key in found],
        len(lines) - len(chosen),
    )


def name_key(name: str) -> str:
    return composed(name).strip().casefold()
