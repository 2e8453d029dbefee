"""NOAA's Integrated Surface Database as CSV ("global hourly"), whose cells pack several fields.

The fields and codes are those of NCEI's ISD format document, "Mandatory Data Section".
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from dlr.io.history.records import NO_DIRECTION, HistoryFile, Record, Site, Values
from dlr.io.history.rows import Rows
from dlr.tables import OpenedFile
from dlr.tables.header import column_names
from dlr.tables.times import TimeParser

TELLING_NAMES = ("STATION", "DATE", "LATITUDE", "LONGITUDE", "NAME", "REPORT_TYPE", "WND", "TMP")
SUSPECT_OR_ERRONEOUS = "2367"
SUMMARIES = ("SOD", "SOM")  # of a day and of a month
CALM, VARIABLE = "C", "V"
FORMS = {
    "WND": (re.compile(r"(\d{3}),(\w),(\w),(\d{4}),(\w)"), "200,1,N,0015,1"),
    "TMP": (re.compile(r"([+-]?\d{4}),(\w)"), "+0215,1"),
}
QUANTITIES = {"TMP": ("air_temperature_c",), "WND": ("wind_speed_ms", "wind_direction_deg")}


def is_isd(file: OpenedFile, top_rows: list[tuple[int, list[str]]]) -> bool:
    names = column_names(file.header, TELLING_NAMES)
    rows = [dict(zip(names, cells, strict=False)) for _, cells in top_rows]
    return {"STATION", "DATE"} <= set(names) and any(
        form.fullmatch(row.get(name, "")) for row in rows for name, (form, _) in FORMS.items()
    )


def read_isd(file: OpenedFile) -> HistoryFile:
    names = column_names(file.header, TELLING_NAMES)
    at = {name: names.index(name) for name in TELLING_NAMES if name in names}
    packed = [name for name in QUANTITIES if name in at]
    rows = Rows(file, names, file.header.line, at["DATE"])
    in_utc = replace(file.options, timezone="UTC")
    times = TimeParser(in_utc, partial(rows.cells, at["DATE"]), file.name)
    notes = [
        f"Read {' and '.join(packed)} as NOAA packs them, in tenths of degC and m/s, but for what "
        "it marks as suspect or erroneous. Times are from DATE, in UTC."
    ]

    def records() -> Iterator[Record]:
        for line, cells in rows.checked(at.values()):
            if "REPORT_TYPE" in at and cells[at["REPORT_TYPE"]] in SUMMARIES:
                continue
            values: Values = {}
            for name in packed:
                (form, example), text = FORMS[name], cells[at[name]]
                if match := form.fullmatch(text):
                    values |= _wind(*match.groups()) if name == "WND" else _air(*match.groups())
                elif text:
                    rows.refuse(line, name, text, f"NOAA's packed fields, such as {example}")
            try:
                yield Record(times.parse(cells[at["DATE"]]), cells[at["STATION"]], values)
            except ValueError as expected:
                rows.refuse(line, "DATE", cells[at["DATE"]], str(expected))

    return HistoryFile(
        name=file.name,
        format="NOAA ISD",
        quantities=tuple(each for name in packed for each in QUANTITIES[name]),
        records=records(),
        names_owners=True,
        has_foreign_ids=True,
        site=_site(rows, at),
        header=["STATION", "DATE", *packed],
        notes=notes,
    )


def _air(tenths: str, quality: str) -> Values:
    is_known = abs(int(tenths)) != 9999 and quality not in SUSPECT_OR_ERRONEOUS
    return {"air_temperature_c": int(tenths) / 10} if is_known else {}


def _wind(degrees: str, direction_quality: str, kind: str, tenths: str, quality: str) -> Values:
    values: Values = {}
    if kind == CALM:
        return {"wind_speed_ms": 0.0, "wind_direction_deg": NO_DIRECTION}
    if tenths != "9999" and quality not in SUSPECT_OR_ERRONEOUS:
        values["wind_speed_ms"] = int(tenths) / 10
    if kind == VARIABLE:
        values["wind_direction_deg"] = NO_DIRECTION
    elif degrees != "999" and direction_quality not in SUSPECT_OR_ERRONEOUS:
        values["wind_direction_deg"] = float(degrees)
    return values


def _site(rows: Rows, at: dict[str, int]) -> Site | None:
    """Of a file of one station. It states no zone, so that is the nearest to its solar time."""
    with suppress(KeyError, ValueError):
        north, east = (float(rows.first(at[name])) for name in ("LATITUDE", "LONGITUDE"))
        if abs(north) <= 90 and abs(east) <= 180 and len(set(rows.sample(at["STATION"]))) == 1:
            name = rows.first(at.get("NAME", at["STATION"]))
            return Site(name, north, east, 3600 * round(east / 15))
    return None
