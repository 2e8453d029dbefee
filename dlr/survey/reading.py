"""Reads a survey file, which has a row for each point, into spans, and checks them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from dlr.base.errors import Fault, InputError
from dlr.survey.sky import SKY_RANGES, sky_number
from dlr.tables import OpenedFile, ReadOptions, Row
from dlr.tables.header import column_names
from dlr.thermal.bundle import find_bundle
from dlr.thermal.conductor import PROPERTY_RANGES, Conductor
from dlr.thermal.sag import weight_n_m_mm2

ALTITUDE_RANGE_M = (-500.0, 9000.0)
ENDS_COLUMNS = ("length_m", "start_altitude_m", "end_altitude_m")
ELASTIC_COLUMNS = (
    #: In place of the conductor's own; needed where it has none.
    "modulus_n_mm2",
    #: Likewise.
    "expansion_per_k",
)
BOOLEAN_COLUMNS = (
    #: If left out, alternating; in the service, as the line has it.
    "direct_current",
    #: For the verdict; true if left out.
    "populated",
)
SPAN_RANGES = {
    #: Of the span, horizontally.
    "length_m": (5.0, 6000.0),
    #: Where the wire is attached. Any datum will do that is the same throughout the span.
    "start_altitude_m": ALTITUDE_RANGE_M,
    #: The same at its other end.
    "end_altitude_m": ALTITUDE_RANGE_M,
    #: Of the wire when it was measured. If left out, it is computed by `sto` as a steady state.
    "temperature_c": (-70.0, 300.0),
    #: For that: of the whole bundle; none if left out.
    "current_a": (0.0, 100_000.0),
    #: Needed where `temperature_c` is left out.
    "air_temperature_c": (-70.0, 70.0),
    #: At the wire. If left out, the wire is taken to be as cold as the air.
    "wind_speed_ms": (0.0, 60.0),
    #: Between wind and line; across if left out.
    "attack_angle_deg": (0.0, 90.0),
    #: On the wire. If left out, from `sky`, or else no sun.
    "solar_flux_wm2": (0.0, 2000.0),
    #: One if left out, which is not cautious, so give it for a bundle. In the service, as the
    #: section has it.
    "subconductors": (1.0, 16.0),
    **{column: PROPERTY_RANGES[column] for column in ELASTIC_COLUMNS},
}
POINT_RANGES = {
    #: The point's horizontal distance from the span's start.
    "x_m": (-math.inf, math.inf),  # checked against the span's length
    #: Empty where the wire was not measured.
    "wire_altitude_m": ALTITUDE_RANGE_M,
    #: Of the ground, or the top of what is crossed. Empty where nothing is to be cleared.
    "obstacle_altitude_m": ALTITUDE_RANGE_M,
    #: The vertical distance to keep from it.
    "least_clearance_m": (0.0, 200.0),
}
COLUMNS = (
    #: The span's name.
    "span",
    #: A conductor's name, or a bundle.
    "conductor",
    *SPAN_RANGES,
    *BOOLEAN_COLUMNS,
    *POINT_RANGES,
    #: The name of what is to be cleared.
    "obstacle",
)
REQUIRED_COLUMNS = ("span", "conductor", *ENDS_COLUMNS, *POINT_RANGES)
# A wire that hung this low when colder hangs lower when hot, so the colder reading is the safe one.
CAUTIOUS_CHOICE: dict[str, Callable[[float, float], float]] = {
    **dict.fromkeys(("temperature_c", "current_a", "air_temperature_c", "solar_flux_wm2"), min),
    **dict.fromkeys(("wind_speed_ms", "attack_angle_deg", "populated"), max),
    "sky": min,
    "latitude": lambda one, other: max(one, other, key=abs),
}
"""The span's columns that may differ from point to point, and which value then counts."""
MEASURING_TOLERANCE_M = 0.2
"""Two values for the wire's altitude that differ by more than this contradict each other."""


@dataclass(frozen=True)
class Point:
    """One row of a survey: a point along a span. NaN stands for an empty cell."""

    place: str
    obstacle: str
    x_m: float
    wire_altitude_m: float
    obstacle_altitude_m: float
    least_clearance_m: float

    @property
    def is_measured(self) -> bool:
        return not math.isnan(self.wire_altitude_m)

    @property
    def must_be_cleared(self) -> bool:
        return not math.isnan(self.obstacle_altitude_m)


@dataclass
class RawSpan:
    """A span as read, before fitting. Each of its `values` may be in one row or in all."""

    name: str
    place: str
    conductor: Conductor | None = None
    values: dict[str, float] = field(default_factory=dict)
    varying: dict[str, None] = field(default_factory=dict)
    """The columns whose value differs between the rows, in order."""
    unknown_sky: str = ""
    points: list[Point] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    def refuse(self, column: str, problem: str, place: str = "") -> None:
        self.faults.append(Fault(column, problem, place or self.place))


@dataclass(frozen=True)
class RawSurvey:
    spans: list[RawSpan]
    unread_columns: list[str]
    faults: list[Fault]
    """Faults of the cells and rows that could not be read."""


def read_survey(
    path: Path | str, conductor_named: Callable[[str], Conductor], options: ReadOptions | None
) -> RawSurvey:
    file = OpenedFile(path, COLUMNS, options or ReadOptions())
    # Without a sky these are the user's own columns, such as the coordinates of towers.
    present = column_names(file.header, ("sky", *SKY_RANGES))
    of_sky = [column for column in ("sky", *SKY_RANGES) if {column, "sky"} <= set(present)]
    known = (*COLUMNS, *of_sky)
    table = file.by_header(known, REQUIRED_COLUMNS, keep_unknown=True, unread=())
    spans: dict[str, RawSpan] = {}
    faults: list[Fault] = []
    try:
        for row in table:
            if (name := row.text("span")) is None:
                row.refuse("span", "the span's name, in each of its rows")
                continue
            span = spans.setdefault(name, RawSpan(name, row.place))
            _read_conductor(row, span, conductor_named)
            _read_span_values(row, span, of_sky)
            numbers = {key: _number(row, key, *bounds) for key, bounds in POINT_RANGES.items()}
            span.points.append(Point(row.place, row.text("obstacle") or "", **numbers))
    except InputError as error:
        faults = list(error.faults)
    if not spans:
        raise InputError(*faults or [Fault("", "has a header but no rows", str(path))])
    unread = [column for column in table.columns if column not in known]
    return RawSurvey(list(spans.values()), unread, faults)


def _read_conductor(row: Row, span: RawSpan, named: Callable[[str], Conductor]) -> None:
    if (name := row.text("conductor")) is None:
        return
    try:
        conductor, count = find_bundle(name, named)
    except InputError as error:
        span.faults += [replace(fault, place=row.place) for fault in error.faults]
        return
    span.conductor = span.conductor or conductor
    if conductor.name != span.conductor.name:
        row.refuse("conductor", f"{span.conductor.name}, as above in span {span.name!r}")
    elif count and count != (earlier := span.values.setdefault("subconductors", count)):
        row.refuse("conductor", f"a bundle of {earlier:g}, as above in span {span.name!r}")


def _read_span_values(row: Row, span: RawSpan, of_sky: Sequence[str]) -> None:
    ranges = SPAN_RANGES | {key: SKY_RANGES[key] for key in of_sky if key in SKY_RANGES}
    given = {column: _number(row, column, *bounds) for column, bounds in ranges.items()}
    if of_sky and (word := row.text("sky")):
        if (sky := sky_number(word)) is None:
            span.unknown_sky = word
        given["sky"] = sky or 0  # one that is not understood has no sun
    given |= {key: flag for key in BOOLEAN_COLUMNS if (flag := row.boolean(key)) is not None}
    for column in ("subconductors", "month"):
        if given.get(column, 0) % 1 > 0:
            row.refuse(column, "a whole number")
            del given[column]
    for column, value in given.items():
        if math.isnan(value) or value == (earlier := span.values.setdefault(column, value)):
            continue
        if column in CAUTIOUS_CHOICE:
            span.values[column] = CAUTIOUS_CHOICE[column](earlier, value)
            span.varying[column] = None
        else:
            shown = str(earlier).lower().removesuffix(".0")
            row.refuse(column, f"{shown}, as above in span {span.name!r}")


def _number(row: Row, column: str, lowest: float, highest: float) -> float:
    if (value := row.number(column)) is None:
        return math.nan
    if not lowest <= value <= highest:
        row.refuse(column, f"{lowest:g} to {highest:g}")
        return math.nan
    return value


def check_span(span: RawSpan) -> None:
    """Add to `span.faults` whatever keeps a wire from being fitted to its rows."""
    _check_conductor(span)
    if not {"temperature_c", "air_temperature_c"} & set(span.values):
        expected = "the wire's temperature, or air_temperature_c to compute it from"
        span.refuse("temperature_c", f"got nothing, expected {expected}")
    for column in ENDS_COLUMNS:
        if column not in span.values:
            span.refuse(column, f"got nothing, expected a value in a row of span {span.name!r}")
    for point in span.points:
        _check_cells(span, point)
        if set(ENDS_COLUMNS) <= set(span.values):
            _check_position(span, point)
    at_towers = (0.0, span.values.get("length_m"))
    between = [point for point in span.points if point.x_m not in at_towers]
    needs = {
        "wire_altitude_m": any(point.is_measured for point in between),
        "obstacle_altitude_m": any(point.must_be_cleared for point in between),
    }
    for column in (column for column, is_met in needs.items() if not is_met):
        span.refuse(column, f"got none between the towers of span {span.name!r}, expected one")


def _check_conductor(span: RawSpan) -> None:
    if (conductor := span.conductor) is None:
        if not any(fault.key == "conductor" for fault in span.faults):
            span.refuse("conductor", "got nothing, expected a name, such as AC 240/32")
        return
    for column in ELASTIC_COLUMNS:
        if column not in span.values and math.isnan(getattr(conductor, column)):
            expected = f"the maker's figure in this column, as {conductor.name} has none"
            span.refuse(column, f"got nothing, expected {expected}")
    if math.isnan(weight_n_m_mm2(conductor)):
        expected = "one with area_mm2 and mass_kg_km, which sag needs"
        span.refuse("conductor", f"got {conductor.name!r}, expected {expected}")


def _check_cells(span: RawSpan, point: Point) -> None:
    def refuse(column: str, expected: str) -> None:
        span.refuse(column, f"got nothing, expected {expected}", point.place)

    if math.isnan(point.x_m):
        refuse("x_m", "the distance from the span's start")
    if point.must_be_cleared and math.isnan(point.least_clearance_m):
        refuse("least_clearance_m", "the distance to keep from this obstacle")
    if not point.must_be_cleared and not point.is_measured:
        refuse("obstacle_altitude_m", "it or wire_altitude_m")
    if point.wire_altitude_m <= point.obstacle_altitude_m:
        expected = f"a wire above the ground or obstacle, at {point.obstacle_altitude_m:g}"
        problem = f"got {point.wire_altitude_m:g}, expected {expected}"
        span.refuse("wire_altitude_m", problem, point.place)


def _check_position(span: RawSpan, point: Point) -> None:
    length_m, start_m, end_m = (span.values[column] for column in ENDS_COLUMNS)
    if not 0 <= point.x_m <= length_m:
        expected = f"a point within the span, from 0 to {length_m:g}"
        span.refuse("x_m", f"got {point.x_m:g}, expected {expected}", point.place)
        return
    chord_m = start_m + (end_m - start_m) * point.x_m / length_m
    if point.x_m in (0, length_m):
        wrong = abs(point.wire_altitude_m - chord_m) > MEASURING_TOLERANCE_M
        expected = f"{chord_m:g}, at which the wire is attached here"
    else:
        wrong = point.wire_altitude_m >= chord_m
        expected = f"under {chord_m:g}, as a wire hangs below the straight line between its ends"
    if wrong:
        problem = f"got {point.wire_altitude_m:g}, expected {expected}"
        span.refuse("wire_altitude_m", problem, point.place)
