"""What a span's rows must say between them before a wire can be fitted to it."""

import math

from dlr.survey.reading import ELASTIC_COLUMNS, ENDS_COLUMNS, Point, WrittenSpan
from dlr.thermal.sag import weight_n_m_mm2

MEASURING_TOLERANCE_M = 0.2
"""Two accounts of the wire's altitude that differ by more than this contradict each other."""


def check_span(span: WrittenSpan) -> None:
    """Adds to the span's faults."""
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


def _check_conductor(span: WrittenSpan) -> None:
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


def _check_cells(span: WrittenSpan, point: Point) -> None:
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


def _check_position(span: WrittenSpan, point: Point) -> None:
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
