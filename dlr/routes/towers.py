"""A table with a row for each tower. Columns other than these are passed over."""

import math
import re
import unicodedata
from collections import defaultdict
from contextlib import suppress
from itertools import pairwise

from dlr.base.errors import Fault, InputError
from dlr.routes.drawing import Drawing, RouteError, Shape
from dlr.routes.geometry import Point
from dlr.tables import OpenedFile, ReadOptions, Row
from dlr.tables.header import normalised
from dlr.tables.source import TableFile

NAMES = {
    "latitude": ("latitude", "lat", "широта"),
    "longitude": ("longitude", "lon", "long", "lng", "долгота"),
    "elevation_m": ("elevation", "elev", "altitude", "alt", "отметка"),
    "elevation_ft": ("elevation ft", "elevation feet", "elev ft", "altitude ft", "alt ft"),
    "tower": ("tower", "pole", "structure", "опора", "номер опоры", "№ опоры"),
    "line": ("line", "линия"),
}
# What may follow a name, as in `Latitude (deg)`, `lon_wgs84` and `Tower No.`.
SUFFIXES = ("", "deg", "degrees", "dd", "dms", "wgs84", "град", "m", "м", "id", "no", "number")
FOOT_M = 0.3048
HEMISPHERES = {
    "latitude": {"n": 1, "s": -1, "сш": 1, "юш": -1},
    "longitude": {"e": 1, "w": -1, "вд": 1, "зд": -1},
}
_COLUMNS = {
    normalised(name + suffix): column
    for column, names in NAMES.items()
    for name in names
    for suffix in SUFFIXES
}
_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[nsew]?) ?(?P<sign>[-+−–]?)(?P<degrees>{_NUMBER})"
    rf"(?: ?[°o: ] ?(?:(?P<minutes>{_NUMBER})(?: ?['′’: ] ?(?P<seconds>{_NUMBER})?)?)?)?"
    r" ?(?:[\"”]|['′’]{2})? ?(?P<after>[nsewсювз][. шд]*)?"
)


def read_towers(source: TableFile, options: ReadOptions) -> Drawing:
    file = OpenedFile(source, _COLUMNS, options)
    names = _column_names(file)
    numbers = ["latitude", "longitude", "elevation_m", "elevation_ft"]
    table = file.by_position(names, numbers, file.header.line)
    drawing = Drawing("a table of towers")
    towers: defaultdict[str, list[Shape]] = defaultdict(list)
    for row in table:
        latitude, longitude = _angle_deg(row, "latitude"), _angle_deg(row, "longitude")
        elevation_m = row.number("elevation_m")
        if elevation_m is None and (elevation_ft := row.number("elevation_ft")) is not None:
            elevation_m = elevation_ft * FOOT_M
        if latitude == longitude == 0:
            row.refuse("latitude", "a position; 0, 0 is what a receiver gives without one")
        elif latitude is not None and longitude is not None:
            try:
                point = drawing.point(latitude, longitude, elevation_m)
            except RouteError as error:
                raise InputError(Fault("", str(error), row.place)) from None
            # The line's name may be written in its first row alone.
            line = row.text("line") or next(reversed(towers), "")
            towers[line].append(Shape((row.text("tower") or "",), [point]))
    drawing.lines = [Shape((line,), in_order(each)) for line, each in towers.items()]
    return drawing


def in_order(towers: list[Shape]) -> list[Point]:
    """As they are listed, or by their numbers if that is shorter, as for 1, 10, 11, 2."""
    listed = [tower.points[0] for tower in towers]
    numbers = [list(map(int, re.findall(r"\d{1,9}", "".join(each.names[:1])))) for each in towers]
    if not all(numbers):
        return listed
    by_number = [listed[at] for at in sorted(range(len(listed)), key=numbers.__getitem__)]
    return by_number if _rough_length(by_number) < 0.9 * _rough_length(listed) else listed


def _rough_length(points: list[Point]) -> float:
    return sum(math.dist(start[:2], end[:2]) for start, end in pairwise(points))


def _column_names(file: OpenedFile) -> list[str]:
    header = file.header
    names = [_COLUMNS.get(normalised(cell), "") for cell in header.cells]
    for column in ("latitude", "longitude"):
        if names.count(column) != 1:
            problem = (
                f"got the columns {', '.join(header.cells)[:200]!r}, expected one named {column}, "
                "in WGS 84 degrees; or else GeoJSON, KML or KMZ"
            )
            raise InputError(Fault("", problem, file.place(header.line)))
    return [
        name if name and names.index(name) == at else cell and f"column {at + 1}"
        for at, (name, cell) in enumerate(zip(names, header.cells, strict=True))
    ]


def _angle_deg(row: Row, column: str) -> float | None:
    text = " ".join(unicodedata.normalize("NFKC", row.text(column) or "").casefold().split())
    with suppress(ValueError):
        if math.isfinite(plain := float(text)):
            return plain
    if match := _ANGLE.fullmatch(text):
        parts = (match[key] or "0" for key in ("degrees", "minutes", "seconds"))
        degrees, minutes, seconds = (float(each.replace(",", ".")) for each in parts)
        side = match["before"] + re.sub("[. ]", "", match["after"] or "")
        sign = HEMISPHERES[column].get(side) if side else 1
        if sign and max(minutes, seconds) < 60:
            is_negative = sign < 0 or match["sign"] not in ("", "+")
            return (-1 if is_negative else 1) * (degrees + minutes / 60 + seconds / 3600)
    row.refuse(column, f"a {column} in degrees, such as 55.7558 or 55°45'21\"")
    return None
