"""Reads TMY3 and EPW: rows in standard time, stamped at their interval's end, in hours 1 to 24.

A typical year takes each month from a different year, so its rows are put into a single one.
The fields and missing-value codes of EPW are those of EnergyPlus's Auxiliary Programs, "EnergyPlus
Weather File (EPW) Data Dictionary".
"""

import calendar
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from datetime import UTC, date, datetime, timedelta, timezone
from itertools import pairwise
from typing import NamedTuple

from dlr.base.errors import Fault, InputError
from dlr.io.history.cells import MISSING_WORDS, missing_codes
from dlr.io.history.records import FAILED, HistoryFile, Layout, Record, Site, Values
from dlr.tables import OpenedFile, Row, Table
from dlr.tables.header import column_names

DEFAULT_YEAR = 2023  # any year of 365 days would do
TMY3_DATE, TMY3_TIME = "Date (MM/DD/YYYY)", "Time (HH:MM)"
TMY3_COLUMNS = {
    "air_temperature_c": "Dry-bulb (C)",
    "wind_speed_ms": "Wspd (m/s)",
    "wind_direction_deg": "Wdir (degrees)",
    "irradiance_wm2": "GHI (W/m^2)",
    "pressure_hpa": "Pressure (mbar)",
}
TMY3_MISSING = "-9900"
EPW_STAMP = ("year", "month", "day", "hour")
EPW_FIELDS = {  # position, and the value from which it means "missing"
    "air_temperature_c": (6, 99.9),
    "wind_speed_ms": (21, 999),
    "wind_direction_deg": (20, 999),
    "irradiance_wm2": (13, 9999),
    "pressure_hpa": (9, 999_999),
}
EPW_MIN_FIELDS = 22
EPW_RECORDS_PER_HOUR = [str(count) for count in range(1, 61) if 60 % count == 0]
TELLING_NAMES = (TMY3_DATE, TMY3_TIME, *TMY3_COLUMNS.values(), "DATA PERIODS")
HOUR_ENDING_NOTE = (
    "Each row counts from its stamp on, as if a station had sent it then. Its irradiance is the "
    "mean since the row before, so the sun is a little weak by morning and strong by evening."
)

_TMY3_DATE = re.compile(r"(\d\d?)[/.-](\d\d?)[/.-](\d{4})")
_TMY3_HOUR = re.compile(r"(\d\d?):00(?::00)?")


class _Stamp(NamedTuple):
    day: date
    hour: int
    minute: int = 60
    """Within the hour, which has begun at `hour` − 1 o'clock."""


def is_tmy3(file: OpenedFile) -> bool:
    return {TMY3_DATE, TMY3_TIME} <= set(column_names(file.header, TELLING_NAMES))


def is_epw(top_rows: list[tuple[int, list[str]]]) -> bool:
    keywords = [cells[0].upper() for _, cells in top_rows]
    return keywords[0] == "LOCATION" and "DATA PERIODS" in keywords


def read_tmy3(file: OpenedFile, layout: Layout) -> HistoryFile:
    above = [row for row in file.top_rows(file.header.line) if row[0] < file.header.line]
    site = _site(file, above[-1] if above else (file.header.line, []), 1, 4, 5, 3)
    known = (TMY3_DATE, TMY3_TIME, *TMY3_COLUMNS.values())
    table = file.by_header(known, known, keep_unknown=True, unread=file.header.cells)
    read_values = _value_reader(TMY3_COLUMNS, (*layout.missing, TMY3_MISSING))
    year = layout.year or DEFAULT_YEAR
    return _history(file, "TMY3", site, table, _tmy3_stamp, read_values, year)


def read_epw(file: OpenedFile, layout: Layout, top: list[tuple[int, list[str]]]) -> HistoryFile:
    site = _site(file, top[0], 1, 6, 7, 8)
    last = [cells[0].upper() for _, cells in top].index("DATA PERIODS")
    line, periods = top[last]
    if (per_hour := "".join(periods[2:3])) not in EPW_RECORDS_PER_HOUR:
        problem = f"got {per_hour!r} records an hour, expected a number that divides 60"
        raise InputError(Fault("DATA PERIODS", problem, file.place(line)))
    width = max(EPW_MIN_FIELDS, *(len(cells) for _, cells in top[last:][-1:]))
    names = [*EPW_STAMP, *(f"field {number}" for number in range(len(EPW_STAMP) + 1, width + 1))]
    names[len(EPW_STAMP)] = "minute"
    for quantity, (position, _) in EPW_FIELDS.items():
        names[position] = quantity
    table = file.by_position(names, EPW_FIELDS, below_line=line)
    read_written = _value_reader({each: each for each in EPW_FIELDS}, layout.missing)

    def read_values(row: Row) -> Values:
        return {
            quantity: value / 100 if quantity == "pressure_hpa" else value
            for quantity, value in read_written(row).items()
            if isinstance(value, float) and value < EPW_FIELDS[quantity][1]
        }

    days = (stamp.day for stamp in map(_epw_stamp, table) if stamp)
    year = layout.year or (DEFAULT_YEAR if _is_typical_year(days) else None)
    # An hourly file has 0 or 60 as its minute, and means the same by both.
    read_stamp = _epw_stamp if per_hour == "1" else _sub_hourly_stamps()
    return _history(file, "EPW", site, table, read_stamp, read_values, year)


def _value_reader(columns: Mapping[str, str], missing: Collection[str]) -> Callable[[Row], Values]:
    words, codes = MISSING_WORDS | {each.casefold() for each in missing}, missing_codes(missing)

    def read(row: Row) -> Values:
        values: Values = {}
        for quantity, name in columns.items():
            value = row.number(name, words)
            if value is not None or row.text(name):
                values[quantity] = FAILED if value is None or value in codes else value
        return values

    return read


def _history(
    file: OpenedFile,
    format_name: str,
    site: Site,
    table: Table,
    read_stamp: Callable[[Row], _Stamp | None],
    read_values: Callable[[Row], Values],
    year: int | None,
) -> HistoryFile:
    zone = timezone(timedelta(seconds=site.utc_offset_s))
    notes = [
        f"Read {format_name}'s own fields and units, in {zone} as it states.",
        HOUR_ENDING_NOTE,
    ]
    if year:
        notes.append(f"It is a typical year, dated {year} here, and not a record of extremes.")

    def records() -> Iterator[Record]:
        dropped = 0
        for row in table:
            stamp, values = read_stamp(row), read_values(row)
            if stamp is None:
                continue
            day = stamp.day
            if year and (day.month, day.day) == (2, 29) and not calendar.isleap(year):
                dropped += 1
                continue
            midnight_s = datetime(year or day.year, day.month, day.day, tzinfo=UTC).timestamp()
            clock_s = 3600 * (stamp.hour - 1) + 60 * stamp.minute
            yield Record(midnight_s + clock_s - site.utc_offset_s, None, values)
        if dropped:
            notes.append(f"{dropped} rows of 29 February were left out.")

    return HistoryFile(
        name=file.name,
        format=format_name,
        quantities=tuple(TMY3_COLUMNS),
        records=records(),
        site=site,
        notes=notes,
    )


def _site(
    file: OpenedFile,
    row: tuple[int, list[str]],
    name: int,
    latitude: int,
    longitude: int,
    zone: int,
) -> Site:
    """The weather station, from the cells of `row` at the given positions."""
    line, cells = row
    try:
        north, east, hours = (
            float(cells[position].replace(",", ".")) for position in (latitude, longitude, zone)
        )
        if abs(north) <= 90 and abs(east) <= 180 and abs(hours) <= 14:
            return Site(cells[name], north, east, 3600 * hours)
    except (IndexError, ValueError):
        pass
    problem = "expected the station's row, with its time zone, latitude and longitude"
    raise InputError(Fault("", problem, file.place(line)))


def _tmy3_stamp(row: Row) -> _Stamp | None:
    day = _TMY3_DATE.fullmatch(row.text(TMY3_DATE) or "")
    hour = _TMY3_HOUR.fullmatch(row.text(TMY3_TIME) or "")
    if not hour or int(hour[1]) > 24:
        row.refuse(TMY3_TIME, "a whole hour from 01:00 to 24:00")
        return None
    try:
        if day:
            return _Stamp(date(int(day[3]), int(day[1]), int(day[2])), int(hour[1]))
    except ValueError:
        pass
    row.refuse(TMY3_DATE, "a date such as 06/21/1988")
    return None


def _epw_stamp(row: Row) -> _Stamp | None:
    written = [row.text(name) or "" for name in EPW_STAMP]
    try:
        year, month, day, hour = map(int, written)
        if 1 <= hour <= 24:
            return _Stamp(date(year, month, day), hour)
    except (ValueError, OverflowError):
        pass
    row.refuse(EPW_STAMP[0], "a year, month, day and an hour from 1 to 24", ",".join(written))
    return None


def _sub_hourly_stamps() -> Callable[[Row], _Stamp | None]:
    """A reader of the rows in order. A minute 0 that follows others of its hour stands for 60."""
    last: _Stamp | None = None

    def read(row: Row) -> _Stamp | None:
        nonlocal last
        stamp, written = _epw_stamp(row), row.text("minute") or ""
        if stamp is None:
            return None
        after = last.minute if last and last[:2] == stamp[:2] else -1
        minute = int(written) if written.isdecimal() and len(written) <= 2 else -1
        if minute == 0 and after > 0:
            minute = 60
        if not after < minute <= 60:
            row.refuse("minute", "a minute up to 60 that rises within each hour")
            return None
        last = stamp._replace(minute=minute)
        return last

    return read


def _is_typical_year(days: Iterator[date]) -> bool:
    """Whether the year is a placeholder, or changes anywhere but at a new year."""
    return any(
        not 1900 < later.year < 2200
        or later.year - earlier.year != ((earlier.month, later.month) == (12, 1))
        for earlier, later in pairwise(days)
    )
