"""Fits a wire to each surveyed span, and finds the temperature at which it comes too low."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dlr.base.errors import Fault, InputError
from dlr.survey.reading import (
    ELASTIC_COLUMNS,
    ENDS_COLUMNS,
    MEASURING_TOLERANCE_M,
    SPAN_RANGES,
    Point,
    RawSpan,
    check_span,
    read_survey,
)
from dlr.survey.sky import SKIES, sun_of_sky
from dlr.tables import ReadOptions
from dlr.thermal import sag
from dlr.thermal.arrays import Floats, Indices, floats
from dlr.thermal.balance import HeatBalance
from dlr.thermal.conductor import Conductor
from dlr.thermal.solvers import RUNAWAY_TEMPERATURE_C

CLEARANCE_RANGE_C = (-100.0, RUNAWAY_TEMPERATURE_C)
"""Clearance temperatures are clipped to these ends, which mean "never clear" and "always clear"."""
MAX_STRAIN = 0.01
MAX_SLACK = 1.0
NEAR_TOWER_FRACTION = 0.1
"""The share of a span, at each end, in which a measurement says little of the sag."""
COLDEST_CASE = {
    "current_a": (0.0, "no current"),
    "attack_angle_deg": (90.0, "wind across the line"),
    "solar_flux_wm2": (0.0, "no sun"),
}


@dataclass(frozen=True)
class SurveyedSpan:
    name: str
    conductor: Conductor
    populated: bool
    wire: sag.StrungWire
    points: Sequence[Point]
    temperature_is_measured: bool
    residual_m: float
    """The largest error of the least-squares wire; NaN if there is only one measurement."""
    surveyed_margin_m: float
    """The smallest margin over a required clearance, at the time of the survey."""
    clearance_temperature_c: float
    limiting_point: Point
    level_span_temperature_c: float
    """The clearance temperature by the standard's short formula; NaN where it does not apply."""


@dataclass(frozen=True)
class Survey:
    spans: Sequence[SurveyedSpan]
    points: sag.ClearancePoints
    """The clearance points of all spans, for `sag.margin_m`. There is at least one."""
    warnings: Sequence[str]
    """What was assumed or is in doubt, each with its file and line."""

    @property
    def clearance_temperature_c(self) -> float:
        return min(span.clearance_temperature_c for span in self.spans)


def load_survey(
    path: Path | str,
    *,
    conductor_named: Callable[[str], Conductor],
    options: ReadOptions | None = None,
    subconductors: int = 1,
    direct_current: bool = False,
) -> Survey:
    """Read and solve a survey, or raise an `InputError` with all its faults.

    `subconductors` and `direct_current` fill empty cells, where a temperature must be computed.
    """
    raw = read_survey(path, conductor_named, options)
    for span in raw.spans:
        span.values.setdefault("subconductors", subconductors)
        span.values.setdefault("direct_current", direct_current)
        check_span(span)
    _raise_faults(raw.faults, raw.spans)

    warnings = [f"{path}: column {column!r} is not read" for column in raw.unread_columns]
    temperatures_c = floats([_temperature_c(span, warnings) for span in raw.spans])
    wires, residuals_m = _fitted_wires(raw.spans, temperatures_c)
    _raise_faults([], raw.spans)

    span_of_point, obstacles = _select_points(raw.spans, lambda point: point.must_be_cleared)
    points = sag.ClearancePoints(
        **vars(wires.take(span_of_point)),
        x_m=_column(obstacles, "x_m"),
        least_altitude_m=_column(obstacles, "obstacle_altitude_m")
        + _column(obstacles, "least_clearance_m"),
    )
    spans = list(_solve_spans(raw.spans, wires, residuals_m, points))
    for source, solved in zip(raw.spans, spans, strict=True):
        warnings += [_warning(source, text) for text in _span_warnings(solved)]
    return Survey(spans, points, warnings)


def _temperature_c(span: RawSpan, warnings: list[str]) -> float:
    for column in span.varying:
        value = span.values[column]
        taken = f"took {SKIES[int(value)] if column == 'sky' else f'{value:g}'}, the most cautious"
        warnings.append(_warning(span, f"{column} differs between its rows; {taken}"))
    if "temperature_c" in span.values:
        return span.values["temperature_c"]
    if span.unknown_sky:
        expected = f"expected one of {', '.join(SKIES)}"
        warnings.append(_warning(span, f"sky {span.unknown_sky!r} gives no sun; {expected}"))
    temperature_c, how = _computed_temperature_c(_conductor(span), span.values)
    if not temperature_c <= SPAN_RANGES["temperature_c"][1]:
        problem = f"got {span.values['current_a']:g}, which heats it to {temperature_c:.0f} °C"
        span.refuse("current_a", f"{problem}; expected a current that the wire can carry")
    warnings.append(_warning(span, f"no temperature_c; took {temperature_c:.1f} °C, {how}"))
    return temperature_c


def _computed_temperature_c(conductor: Conductor, values: Mapping[str, float]) -> tuple[float, str]:
    """The steady temperature in the recorded current and weather, and how it was found.

    Caution runs the other way here than in a rating. Each kelvin by which the surveyed wire is
    thought too hot is added to the clearance temperature, so whatever is unknown is taken to cool.
    """
    if "wind_speed_ms" not in values:
        return values["air_temperature_c"], "that of the air, as no wind_speed_ms was recorded"
    given = {column: values.get(column, coldest) for column, (coldest, _) in COLDEST_CASE.items()}
    assumed = {column: words for column, (_, words) in COLDEST_CASE.items() if column not in values}
    how = f"computed for {values['subconductors']:g} × {conductor.name}"
    if "sky" in values and "solar_flux_wm2" not in values:
        del assumed["solar_flux_wm2"]
        given["solar_flux_wm2"], of_sun = sun_of_sky(values)
        assumed |= of_sun
        how += f" in {given['solar_flux_wm2']:.0f} W/m² of sun"
    if assumed:
        how += f", assuming {' and '.join(assumed.values())}"
    balance = HeatBalance(
        conductor,
        "sto",
        air_temperature_c=values["air_temperature_c"],
        wind_speed_ms=values["wind_speed_ms"],
        attack_angle_deg=given["attack_angle_deg"],
        solar_flux_wm2=given["solar_flux_wm2"],
        subconductors=values["subconductors"],
        direct_current=bool(values["direct_current"]),
        calm_floor=True,
    )
    return float(balance.steady_temperature(given["current_a"])), how


def _fitted_wires(
    spans: Sequence[RawSpan], temperatures_c: Floats
) -> tuple[sag.StrungWire, Floats]:
    """Each span's wire and residual. Where the fit is poor, it is the lowest wire measured."""
    ends = sag.Ends(*(floats([span.values[key] for span in spans]) for key in ENDS_COLUMNS))
    row, measured = _select_points(spans, lambda point: point.is_measured)
    x_m, altitude_m = _column(measured, "x_m"), _column(measured, "wire_altitude_m")
    of_points = ends.take(row)
    best = sag.fitted_slack(ends, row, x_m, altitude_m)
    residual_m, slackest = np.zeros((2, len(spans)))
    np.maximum.at(residual_m, row, np.abs(of_points.wire_altitude_m(best[row], x_m) - altitude_m))
    between = (x_m > 0) & (x_m < of_points.length_m)
    np.maximum.at(slackest, row, of_points.slack_through(x_m, altitude_m) * between)

    conductors = [_conductor(span) for span in spans]
    wires = sag.StrungWire(
        **vars(ends),
        **{key: floats([getattr(each, key) for each in conductors]) for key in ELASTIC_COLUMNS},
        weight_n_m_mm2=floats([sag.weight_n_m_mm2(each) for each in conductors]),
        surveyed_slack=np.where(residual_m > MEASURING_TOLERANCE_M, slackest, best),
        surveyed_temperature_c=temperatures_c,
    )
    for index, span in enumerate(spans):
        _check_wire(span, wires.take(index), best[index])
    return wires, np.where(np.bincount(row) > 1, residual_m, np.nan)


def _check_wire(span: RawSpan, wire: sag.StrungWire, best_slack: Floats) -> None:
    place = next(point.place for point in span.points if point.is_measured)
    middle_m = wire.length_m / 2
    sag_m = wire.chord_altitude_m(middle_m) - wire.wire_altitude_m(wire.surveyed_slack, middle_m)
    got = f"got a sag of {sag_m:.2f} m in span {span.name!r}"
    if wire.surveyed_slack > MAX_SLACK:
        span.refuse("wire_altitude_m", f"{got}, expected under a quarter of its length", place)
    elif wire.strain(wire.surveyed_slack) > MAX_STRAIN:
        stress = f"{wire.stress_n_mm2(wire.surveyed_slack):.0f} N/mm²"
        span.refuse("wire_altitude_m", f"{got}, expected more: {stress} breaks the wire", place)
    else:
        wires_m = wire.wire_altitude_m(best_slack, _column(span.points, "x_m"))
        for point, wire_m in zip(span.points, wires_m, strict=True):
            if point.obstacle_altitude_m >= wire_m:
                expected = f"under the wire, which hangs at {wire_m:.2f} here"
                problem = f"got {point.obstacle_altitude_m:g}, expected {expected}"
                span.refuse("obstacle_altitude_m", problem, point.place)


def _solve_spans(
    spans: Sequence[RawSpan],
    wires: sag.StrungWire,
    residuals_m: Floats,
    points: sag.ClearancePoints,
) -> Iterator[SurveyedSpan]:
    limits_c = sag.clearance_temperature_c(points)
    level_c = np.clip(sag.level_span_temperature_c(points), *CLEARANCE_RANGE_C)
    margins_m = sag.margin_m(points, points.surveyed_temperature_c)
    rows = slice(0, 0)
    for index, span in enumerate(spans):
        obstacles = [point for point in span.points if point.must_be_cleared]
        rows = slice(rows.stop, rows.stop + len(obstacles))
        yield SurveyedSpan(
            name=span.name,
            conductor=_conductor(span),
            populated=bool(span.values.get("populated", True)),
            wire=wires.take(index),
            points=span.points,
            temperature_is_measured="temperature_c" in span.values,
            residual_m=float(residuals_m[index]),
            surveyed_margin_m=float(margins_m[rows].min()),
            clearance_temperature_c=float(np.clip(limits_c[rows].min(), *CLEARANCE_RANGE_C)),
            limiting_point=obstacles[int(limits_c[rows].argmin())],
            level_span_temperature_c=float(np.fmin.reduce(level_c[rows])),
        )


def _span_warnings(span: SurveyedSpan) -> Iterator[str]:
    if span.residual_m > MEASURING_TOLERANCE_M:
        yield (
            f"no wire fits its measurements, one being {span.residual_m:.2f} m off the best; "
            "took the lowest that any of them gives"
        )
    along = [point.x_m / span.wire.length_m for point in span.points if point.is_measured]
    if not any(NEAR_TOWER_FRACTION <= share <= 1 - NEAR_TOWER_FRACTION for share in along):
        yield "the wire was measured only near a tower, where a small error is a large one in sag"
    for point in span.points:
        if not point.must_be_cleared and not math.isnan(point.least_clearance_m):
            yield f"least_clearance_m at {point.x_m:g} m is not used: no obstacle_altitude_m"
    if span.clearance_temperature_c <= CLEARANCE_RANGE_C[0]:
        yield f"the wire is too low at {span.limiting_point.x_m:g} m at any temperature"
    elif span.surveyed_margin_m < 0:
        yield f"the wire was already {-span.surveyed_margin_m:.2f} m too low when surveyed"


def _conductor(span: RawSpan) -> Conductor:
    assert span.conductor is not None
    own = {column: span.values[column] for column in ELASTIC_COLUMNS if column in span.values}
    return span.conductor.with_properties(**own) if own else span.conductor


def _select_points(
    spans: Sequence[RawSpan], is_wanted: Callable[[Point], bool]
) -> tuple[Indices, list[Point]]:
    """The index of the span of each wanted point, and those points."""
    of_spans = [list(filter(is_wanted, span.points)) for span in spans]
    numbers = np.repeat(np.arange(len(spans)), [len(points) for points in of_spans])
    return numbers, [point for points in of_spans for point in points]


def _column(points: Sequence[Point], key: str) -> Floats:
    return floats([getattr(point, key) for point in points])


def _warning(span: RawSpan, remark: str) -> str:
    return f"{span.place}: span {span.name!r}: {remark}"


def _raise_faults(faults: Sequence[Fault], spans: Sequence[RawSpan]) -> None:
    """Raise the first fault of each cell, if any: an unreadable cell also counts as missing."""
    first: dict[tuple[str, str], Fault] = {}
    for fault in (*faults, *(fault for span in spans for fault in span.faults)):
        first.setdefault((fault.place, fault.key), fault)
    if first:
        # A shorter place has a lower line number.
        raise InputError(*sorted(first.values(), key=lambda fault: (len(fault.place), fault.place)))
