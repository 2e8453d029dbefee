"""Checks a table of cases and rates it, with one set of array operations for each method."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dlr.base.errors import Fault, InputError
from dlr.studies.cases.columns import (
    CONDUCTOR_COLUMNS,
    RANGES,
    RESULT_COLUMNS,
    STANDARD_HEIGHT_M,
    option_defaults,
)
from dlr.studies.cases.inputs import Cases
from dlr.studies.cases.wires import WireCases, has_wires
from dlr.thermal import icing
from dlr.thermal.arrays import Bools, Floats, Indices, known_or
from dlr.thermal.balance import HeatBalance, HeatFlows, solar_flux
from dlr.thermal.bundle import find_bundle
from dlr.thermal.checks import faults_where
from dlr.thermal.conductor import Conductor
from dlr.thermal.limits import limit_temperatures
from dlr.thermal.methods import method_named
from dlr.thermal.parallel import is_contact_wire, worn
from dlr.thermal.wind import height_factor

SHORT_TERM_S = 900.0
SPLIT_IRRADIANCES = ("direct_irradiance_wm2", "diffuse_irradiance_wm2")


@dataclass(frozen=True)
class MethodGroup:
    """The cases that one method rates."""

    method: str
    rows: Indices
    options: dict[str, Any]


def rate_cases(
    cases: Cases, conductor_named: Callable[[str], Conductor]
) -> dict[str, NDArray[Any]]:
    """The results that the cases' columns allow; NaN for a case that lacks an input."""
    if not has_wires(cases):
        return _rate_rows(cases, conductor_named)
    wires = WireCases(cases, conductor_named)
    return wires.combined(_rate_rows(wires.rows, conductor_named))


def _rate_rows(cases: Cases, conductor_named: Callable[[str], Conductor]) -> dict[str, Floats]:
    conductor, groups = _check_cases(cases, conductor_named)
    results = {
        column: np.full(cases.count, np.nan)
        for column, needs in RESULT_COLUMNS.items()
        if all(need in cases.values for need in needs) and cases.supports(column).any()
    }
    for group in groups:
        try:
            for column, values in _rate_group(cases, conductor.take(group.rows), group).items():
                results[column][group.rows] = values
        except InputError as error:
            cases.record(error.faults, group.rows)
    cases.raise_faults()
    return results


def _rate_group(cases: Cases, conductor: Conductor, group: MethodGroup) -> dict[str, Floats]:
    def given(column: str, default: float = np.nan) -> Floats:
        return known_or(cases[column][group.rows], default)

    sun_wm2 = partial(
        solar_flux,
        group.method,
        latitude=given("latitude", 0.0),  # where the design sun stands overhead
        azimuth_deg=given("azimuth_deg"),
        elevation_m=given("elevation_m", 0.0),
        **group.options,
    )
    flux_wm2 = sun_wm2(month=given("month"))
    if (timed := ~np.isnan(given("time"))).any():
        live_wm2 = sun_wm2(
            longitude=given("longitude", 0.0),
            time=given("time", 0.0),
            irradiance_wm2=given("irradiance_wm2"),
            direct_irradiance_wm2=given("direct_irradiance_wm2"),
            diffuse_irradiance_wm2=given("diffuse_irradiance_wm2"),
            shade_factor=given("shade_factor", 1.0),
        )
        flux_wm2 = np.where(timed, live_wm2, flux_wm2)
    # NaN without the anemometer's height: the wind is then that at the conductor.
    wind_factor = height_factor(given("height_m", STANDARD_HEIGHT_M)) / height_factor(
        given("anemometer_height_m")
    )
    balance = HeatBalance(
        conductor,
        group.method,
        air_temperature_c=given("air_temperature_c"),
        wind_speed_ms=given("wind_speed_ms", 0.0) * known_or(wind_factor, 1.0),
        attack_angle_deg=given("attack_angle_deg", 0.0),
        solar_flux_wm2=known_or(given("solar_flux_wm2"), flux_wm2),
        elevation_m=given("elevation_m", 0.0),
        pressure_hpa=given("pressure_hpa"),
        subconductors=given("subconductors", 1.0),
        direct_current=given("direct_current", 0.0),
        share=np.broadcast_to(cases.share, cases.count)[group.rows],
        **group.options,
    )

    limits = limit_temperatures(
        conductor, given("hot_spot_excess_k", 0.0), given("clearance_temperature_c")
    )
    max_c, start_c = given("max_temperature_c"), given("start_temperature_c")
    current_a, limit_c = np.abs(given("current_a")), known_or(max_c, limits.emergency_c)
    steady_c = cache(lambda: balance.steady_temperature(current_a))

    def steady_flows() -> HeatFlows:
        return balance.heat_flows(steady_c(), current_a)

    def anti_icing_current_a() -> Floats:
        """Too little current is the danger here, so wind of unknown angle blows across."""
        least_share = np.broadcast_to(cases.least_share, cases.count)[group.rows]
        span = icing.least_heated(balance.span, given("wear_pct", 0.0), least_share)
        weather = replace(balance.weather, attack_angle_deg=given("attack_angle_deg", 90.0))
        return icing.anti_icing_current_a(span, weather)

    solvers: dict[str, Callable[[], Floats]] = {
        "admissible_current_a": lambda: balance.ampacity(limits.admissible_c),
        "emergency_current_a": lambda: balance.ampacity(limits.emergency_c),
        "ampacity_a": lambda: balance.ampacity(max_c),
        "steady_temperature_c": steady_c,
        "time_to_limit_s": lambda: balance.time_to_limit(start_c, current_a, limit_c),
        "rating_15min_a": lambda: balance.short_term_rating(start_c, limit_c, SHORT_TERM_S),
        "estimated_time_to_limit_s": lambda: balance.estimated_time_to_limit(
            start_c, current_a, limit_c
        ),
        "surface_temperature_c": lambda: steady_flows().surface_temperature_c,
        "core_temperature_c": lambda: steady_flows().core_temperature_c,
        "solar_rise_k": lambda: balance.solar_rise(current_a),
        "anti_icing_current_a": anti_icing_current_a,
        "anti_icing_limit_a": lambda: balance.anti_icing_limit(limits.admissible_c),
    }
    return {
        column: np.where(asked, solvers[column](), np.nan)
        for column in RESULT_COLUMNS
        if (asked := cases.can_compute(column)[group.rows]).any()
    }


def _check_cases(
    cases: Cases, conductor_named: Callable[[str], Conductor]
) -> tuple[Conductor, list[MethodGroup]]:
    """Returns each case's conductor and the cases grouped by method, or raises all faults."""
    cases.record(_impossible_values(cases))
    _check_needs(cases)
    conductor, described = _conductor(cases, conductor_named)
    groups = list(_method_groups(cases))
    if conductor is not None:
        for group in groups:
            _check_properties(cases, group, conductor, described)
    cases.raise_faults()
    assert conductor is not None
    return conductor, groups


def _impossible_values(cases: Cases) -> Iterator[Fault]:
    for column, (lowest, highest) in RANGES.items():
        values = cases[column]
        wrong = (values < lowest) | (values > highest)
        yield from faults_where(wrong, column, values, f"{lowest:g} to {highest:g}")
    for column in ("subconductors", "month"):
        values = cases[column]
        wrong = (values < 1) | (values % 1 > 0)
        yield from faults_where(wrong, column, values, "a whole number from 1")
    for column in ("irradiance_wm2", *SPLIT_IRRADIANCES):
        both = cases.has("solar_flux_wm2") & cases.has(column)
        yield from faults_where(both, column, cases[column], "either it or solar_flux_wm2")


def _check_needs(cases: Cases) -> None:
    has = cases.has
    needs_sun = ~has("solar_flux_wm2")
    _require(cases, "air_temperature_c", np.ones(cases.count, dtype=bool), "the air's temperature")
    _require(cases, "conductor", ~has("diameter_mm"), "a name, or diameter_mm and a resistance")
    split = has(SPLIT_IRRADIANCES[0]) | has(SPLIT_IRRADIANCES[1])
    for column in SPLIT_IRRADIANCES:
        _require(cases, column, split, "both the direct and the diffuse irradiance")
    measured = has("irradiance_wm2") | split
    _require(cases, "time", needs_sun & measured, "the time of the irradiance")
    _require(cases, "longitude", needs_sun & has("time"), "a place for the sun at this time")
    dated = has("time") | has("month")
    _require(cases, "latitude", needs_sun & dated, "a place for the sun at this time or month")


def _require(cases: Cases, column: str, where: Bools, expected: str) -> None:
    missing = where & ~cases.has(column)
    if cases.written and column not in cases.values and missing.any():
        problem = f"got no such column or flag, expected {expected}"
        cases.faults.append(Fault(column, problem, cases.place(int(missing.argmax()))))
    else:
        cases.record(faults_where(missing, column, np.nan, expected))


def _conductor(
    cases: Cases, conductor_named: Callable[[str], Conductor]
) -> tuple[Conductor | None, Indices]:
    """The cases' conductors and their rows. A case's own properties override the catalogue's."""
    names, name_of_case = np.unique(cases["conductor"], return_inverse=True)
    blank = {field.name: field.default for field in fields(Conductor)}
    entries, counts = [blank] * names.size, np.full(names.size, np.nan)
    described = cases.has("conductor") | cases.has("diameter_mm")
    for index, name in enumerate(names.tolist()):
        try:
            if name:
                conductor, count = find_bundle(name, conductor_named)
                entries[index], counts[index] = conductor.properties(), count or np.nan
        except InputError as error:
            described[name_of_case == index] = False
            _record_for(cases, error, np.flatnonzero(name_of_case == index))
    _fill_subconductors(cases, counts[name_of_case])
    properties = {
        key: cases.or_default(key, np.array([entry[key] for entry in entries])[name_of_case])
        for key in CONDUCTOR_COLUMNS
    }
    for key in ("metal", "surface"):
        properties[key] = np.strings.lower(properties[key])
    massless = described & cases.has("start_temperature_c") & np.isnan(properties["mass_kg_km"])
    _require(cases, "mass_kg_km", massless, "the mass, which start_temperature_c needs")
    rows = np.flatnonzero(described)
    try:
        new = Conductor(**{key: values[rows] for key, values in properties.items()})
        return _worn(cases, new, rows), rows
    except InputError as error:
        cases.record(error.faults, rows)
        return None, rows


def _worn(cases: Cases, new: Conductor, rows: Indices) -> Conductor:
    # A wear out of range is refused with the other impossible values.
    wear_pct = np.clip(cases.or_default("wear_pct", 0.0), *RANGES["wear_pct"])[rows]
    alone = ~np.broadcast_to(cases.in_parallel, cases.count)[rows]
    wrong = (wear_pct > 0) & alone & ~is_contact_wire(new)
    cases.record(faults_where(wrong, "wear_pct", wear_pct, "a contact wire to wear"), rows)
    return worn(new, wear_pct)


def _fill_subconductors(cases: Cases, named: Floats) -> None:
    """Takes the counts of bundles written as `2 x AC 300/39`; `named` is NaN for other names."""
    given, none = cases["subconductors"], np.zeros(cases.count, dtype=bool)
    # A flag only fills what a row leaves open, and the row's name for its conductor does not.
    filled = cases.from_flag.get("subconductors", none) & ~cases.from_flag.get("conductor", none)
    several = cases.in_parallel & (given > 1)
    expected = "each wire's count in its name, as in 2 x MF 100 + M 120"
    cases.record(faults_where(several & ~filled, "subconductors", given, expected))
    given = np.where(cases.in_parallel, np.nan, given)
    differs = (np.abs(given - named) > 0) & ~filled
    cases.record(faults_where(differs, "subconductors", given, "the count in the conductor's name"))
    cases.values["subconductors"] = known_or(named, given)


def _check_properties(
    cases: Cases, group: MethodGroup, conductor: Conductor, described: Indices
) -> None:
    """Records a fault for each conductor that lacks a property that its method needs."""
    rows, in_group, in_conductor = np.intersect1d(group.rows, described, return_indices=True)
    method = method_named(group.method)
    options = method.options(group.options).take(in_group)
    cases.record(method.faults(conductor.take(in_conductor), options), rows)


def _method_groups(cases: Cases) -> Iterator[MethodGroup]:
    methods = cases.methods()
    for method in np.unique(methods).tolist():
        rows = np.flatnonzero(methods == method)
        try:
            options = {
                name: _option_values(cases, name, default)[rows]
                for name, default in option_defaults(method).items()
                if cases.has(name)[rows].any()
            }
            method_named(method).options(options)
        except InputError as error:
            _record_for(cases, error, rows)
        else:
            yield MethodGroup(method, rows, options)


def _option_values(cases: Cases, name: str, default: Any) -> Any:
    values = cases.or_default(name, np.nan if default is None else default)
    if isinstance(default, str):
        return np.strings.lower(values)
    return values.astype(bool) if isinstance(default, bool) else values


def _record_for(cases: Cases, error: InputError, rows: Indices) -> None:
    """Records the error's faults. One that all the rows share is placed at the first row."""
    cases.record((replace(fault, index=fault.index or 0) for fault in error.faults), rows)
