"""Lengths and azimuths on the WGS 84 ellipsoid, and a route's straight sections."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from geographiclib.geodesic import Geodesic
from numpy.typing import NDArray

MIN_SPAN_M = 1.0
"""Points closer than this are one tower, and the direction between them means nothing."""
SAME_PLACE_DECIMALS = 5  # of a degree, about a metre
ROUNDING_DEG = 1e-9
KM_PER_DEGREE = 111.2


class Point(NamedTuple):
    latitude: float
    longitude: float
    elevation_m: float | None = None


class Span(NamedTuple):
    start: Point
    end: Point
    length_m: float
    azimuth_deg: float
    """Clockwise from true north, half way along."""


class StraightSection(NamedTuple):
    middle: Point
    """Half way along the route, with the elevation of the section's highest point."""
    azimuth_deg: float
    """From its first point to its last."""
    length_km: float
    """Along the route."""


def distance_km(start: Point, end: Point) -> float:
    return _span(start, end).length_m / 1000


def off_path_km(point: Point, path: NDArray[np.float64]) -> float:
    """To a path with rows of longitude and latitude, on a plane that is true near the point."""
    east = np.unwrap((path[:, 0] - point.longitude + 180) % 360 - 180, period=360)
    ends = east * math.cos(math.radians(point.latitude)) + 1j * (path[:, 1] - point.latitude)
    starts, spans = ends[:-1], np.diff(ends)
    shares = np.clip(-(starts / np.where(spans == 0, 1, spans)).real, 0, 1)
    return float(np.abs(starts + shares * spans).min()) * KM_PER_DEGREE


def turn_deg(from_deg: float, to_deg: float) -> float:
    """From −180 to 180, positive to the right."""
    return (to_deg - from_deg + 180) % 360 - 180


def straight_sections(points: Sequence[Point], max_turn_deg: float) -> list[StraightSection]:
    """Cuts where two spans of a section would differ by more than `max_turn_deg`.

    Small turns thus add up, so that a long curve is cut too.
    """
    runs: list[list[Span]] = []
    left_deg = right_deg = 0.0
    for span in _spans(points):
        off_deg = turn_deg(runs[-1][0].azimuth_deg, span.azimuth_deg) if runs else 0.0
        left_deg, right_deg = min(left_deg, off_deg), max(right_deg, off_deg)
        if not runs or right_deg - left_deg > max_turn_deg + ROUNDING_DEG:
            runs.append([])
            left_deg = right_deg = 0.0
        runs[-1].append(span)
    return list(map(_section, runs))


def nearest(places: Mapping[str, Point]) -> Callable[[Point], str]:
    """A function that names the place nearest to a point. A sphere is exact enough to rank them."""
    names, vectors = list(places), np.array([_unit_vector(each) for each in places.values()])
    return lambda point: names[int(np.argmax(vectors @ _unit_vector(point)))]


def joined(paths: Sequence[Sequence[Point]]) -> list[list[Point]]:
    """The paths, with those that meet end to end made one, whichever way they were drawn."""
    unused = dict(enumerate(paths))
    ending_at = defaultdict(list)
    for number, path in reversed(unused.items()):
        for end in (path[0], path[-1]):
            ending_at[_place(end)].append(number)

    def extend(piece: list[Point]) -> None:
        while numbers := ending_at[place := _place(piece[-1])]:
            if path := unused.pop(numbers.pop(), None):
                piece += path[1:] if _place(path[0]) == place else path[-2::-1]

    pieces = []
    for number in range(len(paths)):
        if piece := list(unused.pop(number, ())):
            for _ in ("forwards", "backwards"):
                extend(piece)
                piece.reverse()
            pieces.append(piece)
    return pieces


def _unit_vector(point: Point) -> tuple[float, float, float]:
    north, east = math.radians(point.latitude), math.radians(point.longitude)
    return math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)


def _place(point: Point) -> tuple[float, float]:
    return round(point.latitude, SAME_PLACE_DECIMALS), round(point.longitude, SAME_PLACE_DECIMALS)


def _spans(points: Sequence[Point]) -> Iterator[Span]:
    start = points[0]
    for end in points[1:]:
        if (span := _span(start, end)).length_m >= MIN_SPAN_M:
            yield span
            start = end


def _span(start: Point, end: Point) -> Span:
    geodesic = Geodesic.WGS84.Inverse(*start[:2], *end[:2])
    azimuth_deg = geodesic["azi1"] + turn_deg(geodesic["azi1"], geodesic["azi2"]) / 2
    return Span(start, end, geodesic["s12"], azimuth_deg % 360)


def _section(spans: Sequence[Span]) -> StraightSection:
    ends_m = list(accumulate(span.length_m for span in spans))
    index = bisect_left(ends_m, ends_m[-1] / 2)
    start, end = spans[index].start, spans[index].end
    backwards = Geodesic.WGS84.InverseLine(*end[:2], *start[:2])
    middle = backwards.Position(ends_m[index] - ends_m[-1] / 2)
    points = [spans[0].start, *(span.end for span in spans)]
    elevations_m = [each.elevation_m for each in points if each.elevation_m is not None]
    return StraightSection(
        Point(middle["lat2"], middle["lon2"], max(elevations_m, default=None)),
        _span(points[0], points[-1]).azimuth_deg,
        ends_m[-1] / 1000,
    )
