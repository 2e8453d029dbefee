"""What a route's file holds, whatever its format, within the limits that all formats share."""

from dataclasses import dataclass, field
from typing import NamedTuple

from dlr.routes.geometry import Point

MAX_BYTES = 16 << 20
"""A route's file, also when unpacked."""
MAX_POINTS = 50_000
"""Points in it."""
MAX_NESTING = 64
"""Levels of its nesting."""
MAX_ELEMENTS = 500_000
"""Its elements, lists or objects."""
ELEVATIONS_M = (-500, 9000)


class RouteError(ValueError):
    """What is wrong with the file, to follow its name."""


class Shape(NamedTuple):
    names: tuple[str, ...]
    points: list[Point]


@dataclass
class Drawing:
    format: str
    lines: list[Shape] = field(default_factory=list)
    towers: list[Shape] = field(default_factory=list)
    """Single points, in the file's order. They are the route if there are no lines."""
    _count: int = 0

    def point(self, latitude: float, longitude: float, elevation_m: float | None = None) -> Point:
        """A checked point. An elevation that no ground has is a code for an unknown one."""
        self._count += 1
        if self._count > MAX_POINTS:
            raise RouteError(f"has more than the limit of {MAX_POINTS} points")
        if not (abs(latitude) <= 90 and abs(longitude) <= 180):
            are_swapped = abs(longitude) <= 90 and abs(latitude) <= 180
            advice = "are they swapped?" if are_swapped else "export it in WGS 84 (EPSG:4326)"
            raise RouteError(
                f"got latitude {latitude:.9g} and longitude {longitude:.9g}, "
                f"expected degrees up to 90 and 180; {advice}"
            )
        is_ground = elevation_m is not None and ELEVATIONS_M[0] <= elevation_m <= ELEVATIONS_M[1]
        return Point(latitude, longitude, elevation_m if is_ground else None)


def too_deep() -> RouteError:
    return RouteError(f"is nested deeper than the limit of {MAX_NESTING} levels")
