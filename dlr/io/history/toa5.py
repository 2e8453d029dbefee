"""Campbell Scientific's TOA5: rows of logger, names, units and processing, then the readings.

The logger's program chooses the names, so only the customary ones are recognised.
"""

import re
from dataclasses import replace

from dlr.base.errors import Fault, InputError
from dlr.io.history.columns import Kind, history_of, unit_problem
from dlr.io.history.names import Names
from dlr.io.history.records import COMPONENTS, Column, HistoryFile, Layout
from dlr.io.history.rows import Rows
from dlr.tables import OpenedFile

TELLING_NAMES = ("TOA5", "TIMESTAMP", "RECORD")
HEADER_ROWS = 4
# What a logger stores for a reading that is out of its range.
OVER_RANGE_CODES = ("7999", "-7999", "6999", "-6999")

# By their letters and digits alone.
_CUSTOMARY_NAMES = {
    "air_temperature_c": r"airt(emp(erature)?)?[cfk]?|tair|ta|temperature",
    "wind_speed_ms": r"(ws|wspd|windsp(ee)?d)(ms|mph|kph|kmh|knots|kts?)?s?",
    "wind_direction_deg": r"(wd|wdir|winddir(ection)?)(d1)?",
    "irradiance_wm2": r"slrk?w|ghi|swin|solar(rad(iation)?)?|shortwaveradiationin",
    "pressure_hpa": r"(bp|baro|(air)?press(ure)?)(mbar|mb|hpa|kpa|inhg|mmhg)?",
    "current_a": r"currenta?",
}
_MEAN_SUFFIX = r"(avg|wvt|wvc)?"


def is_toa5(top_rows: list[tuple[int, list[str]]]) -> bool:
    return top_rows[0][1][0].upper() == "TOA5"


def read_toa5(file: OpenedFile, layout: Layout, kind: Kind) -> HistoryFile:
    top = file.top_rows(HEADER_ROWS)
    if len(top) < 3:
        raise InputError(Fault("", "ends within its four rows of header", file.name))
    (names_line, header), (units_line, units) = top[1:3]
    names = Names(header, layout, kind.flag, file.place(names_line))
    found = [each for quantity in kind.quantities for each in _columns(names, quantity)]
    if any(map(names.mapped, COMPONENTS)):
        found += names.component_columns()
    columns = []
    for column in found:
        written = "".join(units[column.position : column.position + 1])
        column.stated_unit = written or column.stated_unit
        if not (problem := unit_problem(column) or _lacking_unit(column)):
            columns.append(column)
        elif names.mapped(column.key):
            raise names.error(column.name, problem)
        else:
            names.warnings.append(f"{column.name} was not read: {problem}.")
    if not columns:
        advice = f"give {kind.flag} KEY=NAME"
        raise names.error("", f"has no column with a customary name and unit; {advice}")
    times = names.mapped("time") or [0]
    # Counted in lines, since the row of processing may be blank.
    rows = Rows(file, header, units_line + 1, times[0])
    layout = replace(layout, missing=(*layout.missing, *OVER_RANGE_CODES))
    return history_of("TOA5", rows, names, times, columns, layout, kind)


def _columns(names: Names, quantity: str) -> list[Column]:
    if names.mapped(quantity):
        return names.columns(quantity)
    if quantity == "current_a" and (phases := names.phase_columns(_MEAN_SUFFIX)):
        return phases
    own = quantity.replace("_", "")
    pattern = re.compile(f"(?:{_CUSTOMARY_NAMES.get(quantity, own)}|{own}){_MEAN_SUFFIX}")
    return [
        names.column(quantity, at) for at in names.at_most_one(quantity, names.matching(pattern))
    ]


def _lacking_unit(column: Column) -> str | None:
    """A logger's column without a unit may be a bare voltage."""
    if (
        column.stated_unit
        or column.given_unit
        or column.scale
        or column.key == "wind_direction_deg"
    ):
        return None
    return f"it has no unit, and needs --unit {column.quantity}=UNIT or --scale"
