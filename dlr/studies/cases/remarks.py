"""Notes and warnings on a table of cases: what was assumed, not read or not computed."""

from collections.abc import Iterator, Mapping

import numpy as np

from dlr.studies.cases.columns import (
    ALL_RESULTS,
    PRESSURE_METHODS,
    RESULT_COLUMNS,
    SECTION_COLUMNS,
    SECTION_LIMITS,
    input_columns,
    methods_with_option,
    option_columns,
)
from dlr.studies.cases.inputs import Cases, flag_of
from dlr.tables.header import meant_by
from dlr.thermal.arrays import Bools, Floats
from dlr.thermal.methods import method_named
from dlr.thermal.solvers import RUNAWAY_TEMPERATURE_C


def notes(cases: Cases) -> Iterator[str]:
    has = cases.has
    measured = has("irradiance_wm2") | has("direct_irradiance_wm2")
    design_sun = ~has("solar_flux_wm2") & ~has("time")
    yield from _counted(
        cases,
        {
            "no wind_speed_ms: assumed a calm": ~has("wind_speed_ms"),
            "no attack_angle_deg: assumed wind along the line": (
                ~has("attack_angle_deg") & (cases["wind_speed_ms"] > 0)
            ),
            "no attack_angle_deg: assumed wind across the line for anti_icing_current_a": (
                ~has("attack_angle_deg") & cases.can_compute("anti_icing_current_a")
            ),
            "no solar_flux_wm2: assumed the design sun, overhead": design_sun & ~has("latitude"),
            "no solar_flux_wm2: assumed the latitude's design sun": design_sun & has("latitude"),
            "no irradiance_wm2: assumed the method's sky at that time": (
                ~has("solar_flux_wm2") & has("time") & ~measured
            ),
        },
    )
    if unread := _unread(cases):
        yield f"passed through unread: {', '.join(map(repr, unread))}"


def warnings(cases: Cases, results: Mapping[str, Floats]) -> Iterator[str]:
    for column, filled in cases.from_flag.items():
        if not filled.any():
            yield f"{flag_of(column)} is not used: every row has its own {column}"
    if earlier := [name for name in cases.written if name in ALL_RESULTS]:
        yield f"the file's own results are dropped: {', '.join(earlier)}"
    if limits := [name for name in cases.written if name.casefold() in SECTION_LIMITS]:
        yield f"the ratings do not allow for {', '.join(limits)}, which only a section has"
    absent = [name for name in SECTION_COLUMNS if name not in cases.written]
    for name in _unread(cases):
        if name not in limits and (meant := meant_by(name, SECTION_COLUMNS, absent)):
            yield f"{name!r} is not read, and changes no rating; did you mean {meant}?"

    unused = cases.has("height_m") & ~cases.has("anemometer_height_m")
    remarks = {"height_m is not used without anemometer_height_m": unused}
    for option in filter(option_columns().__contains__, cases.values):
        owners = methods_with_option(option)
        unused = cases.has(option) & ~np.isin(cases.methods(), owners)
        remarks[f"{option} is not used: it is an option of {', '.join(owners)}"] = unused
    methods = cases.methods()
    windless = np.isin(methods, [name for name in set(methods) if not method_named(name).uses_wind])
    remarks["wind_speed_ms is not used by this method"] = windless & (cases["wind_speed_ms"] > 0)
    ignored = cases.has("pressure_hpa") & ~np.isin(methods, PRESSURE_METHODS)
    remarks["pressure_hpa is not used by this method"] = ignored
    if "steady_temperature_c" in results:
        runaway = f"thermal runaway: steady_temperature_c is cut off at {RUNAWAY_TEMPERATURE_C:g}"
        remarks[runaway] = results["steady_temperature_c"] >= RUNAWAY_TEMPERATURE_C
    for column in filter(results.__contains__, RESULT_COLUMNS):
        is_lacking = cases.can_compute(column) & np.isnan(results[column])
        remarks[f"the method gives no {column}"] = is_lacking
    yield from _counted(cases, remarks)


def _unread(cases: Cases) -> list[str]:
    return [name for name in cases.written if name not in {*input_columns(), *ALL_RESULTS}]


def _counted(cases: Cases, remarks: Mapping[str, Bools]) -> Iterator[str]:
    for remark, applies in remarks.items():
        if applies.all():
            yield remark
        elif applies.any():
            first = cases.place(int(applies.argmax()))
            yield f"{remark} in {applies.sum()} of {cases.count} rows, first at {first}"
