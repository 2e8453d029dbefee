"""Lines and points of GeoJSON (RFC 7946), whose positions have the longitude first."""

import re
from typing import Any

import orjson

from dlr.routes.drawing import MAX_ELEMENTS, MAX_NESTING, Drawing, RouteError, Shape, too_deep
from dlr.routes.geometry import Point

NAME_KEYS = ("name", "ref", "line")
MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
# Before RFC 7946, a file could name another system. ETRS89, NAD83 and GDA are within 2 m of WGS 84.
_DEGREES_CRS = re.compile(r"CRS:?84|\b(?:4326|4979|4258|4269|4617|4283|7844)\b", re.I)


def read_geojson(text: str) -> Drawing:
    # Counted before they are built, which takes a hundred bytes for each.
    if text.count("[") + text.count("{") > MAX_ELEMENTS:
        raise RouteError(
            f"has more than the limit of {MAX_ELEMENTS} lists and objects, nested or not"
        )
    try:
        document = orjson.loads(text)
    except orjson.JSONDecodeError as error:
        if re.search("recursion|depth", error.msg, re.I):
            raise too_deep() from None
        raise RouteError(f"is not JSON ({error.msg}, in line {error.lineno})") from None
    _check_nesting(document)
    crs = _member(_member(_member(document, "crs"), "properties"), "name")
    if isinstance(crs, str) and not _DEGREES_CRS.search(crs):
        raise RouteError(f"is in {crs[:60]!r}; export it in WGS 84 (EPSG:4326)")
    drawing = Drawing("GeoJSON")
    _add(drawing, document, ())
    return drawing


def _check_nesting(document: Any) -> None:
    level = [document]
    for _ in range(MAX_NESTING + 1):
        containers = [each for each in level if type(each) in (dict, list)]
        if not containers:
            return
        level = [
            inner
            for each in containers
            for inner in (each.values() if type(each) is dict else each)
        ]
    raise too_deep()


def _add(drawing: Drawing, item: Any, names: tuple[str, ...]) -> None:
    kind = _member(item, "type")
    if not isinstance(kind, str):
        raise RouteError(f"got {_shown(item)}, expected a GeoJSON object with a type")
    if kind in MEMBERS:
        for member in _list(item.get(MEMBERS[kind]), MEMBERS[kind]):
            _add(drawing, member, names)
    elif kind == "Feature" and item.get("geometry") is not None:
        _add(drawing, item["geometry"], _names(item))
    elif kind.removeprefix("Multi") in ("LineString", "Point"):
        coordinates = _list(item.get("coordinates"), "coordinates")
        for part in coordinates if kind.startswith("Multi") else [coordinates]:
            if kind.endswith("Point"):
                drawing.towers.append(Shape(names, [_point(drawing, part)]))
            elif points := [_point(drawing, each) for each in _list(part, "positions")]:
                drawing.lines.append(Shape(names, points))
    elif kind not in ("Feature", "Polygon", "MultiPolygon"):
        raise RouteError(f"got the type {_shown(kind)}, expected one of GeoJSON's, as LineString")


def _names(feature: dict[str, Any]) -> tuple[str, ...]:
    properties = feature.get("properties")
    pairs = properties.items() if isinstance(properties, dict) else ()
    by_key = {key.casefold(): value for key, value in pairs}
    names = [each for each in map(by_key.get, NAME_KEYS) if type(each) in (str, int)]
    # An id that is a number merely counts the features, which may be the spans of one line.
    ids = [each for each in (by_key.get("id"), feature.get("id")) if isinstance(each, str)]
    return (*map(str, names), *(each for each in ids if not each.isdecimal()))


def _point(drawing: Drawing, position: Any) -> Point:
    numbers = position[:3] if isinstance(position, list) else []
    if numbers[2:] == [None]:
        numbers.pop()
    if len(numbers) < 2 or any(type(each) not in (int, float) for each in numbers):
        raise RouteError(f"got {_shown(position)}, expected the numbers [longitude, latitude]")
    return drawing.point(numbers[1], numbers[0], *numbers[2:])


def _member(item: Any, key: str) -> Any:
    return item.get(key) if isinstance(item, dict) else None


def _list(value: Any, meaning: str) -> list[Any]:
    if not isinstance(value, list):
        raise RouteError(f"got {_shown(value)}, expected a list of {meaning}")
    return value


def _shown(value: Any) -> str:
    return f"{value!r:.60}"
