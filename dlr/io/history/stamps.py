"""A row's time, from one column or from its parts in several, in the zone that the file states."""

import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property, lru_cache, partial
from operator import itemgetter

import numpy as np

from dlr.base.errors import Fault, InputError
from dlr.io.history.rows import Rows
from dlr.io.history.zones import stated_zone
from dlr.tables.blocks import MAX_REMEMBERED_CELLS, Block
from dlr.tables.header import normalised
from dlr.tables.times import EXPECTED, TimeParser, full_year
from dlr.thermal.arrays import Floats, Indices, floats

PART_NAMES = {
    "date": "date|datum|дата|yyyymmdd",
    "year": "year|yr|yy|yyyy|jahr|год",
    "month": "month|mon?|monat|месяц",
    "day": "day|dy|dd|день|число",
    "day_of_year": "doy|dayofyear|yearday|j(?:ulian)?day|julian|jd",
    "clock": "hour|hr|hh|stunde|час|hhmm|hrmi?n|hourmin(?:ute)?|time|zeit|время",
    "minute": "minute|min|mn|mi|минут[аы]",
    "second": "second|sec|ss",
}
# Where the names do not tell, the columns are taken to come in the first order of their number.
ORDERS = (
    ("date", "clock"),
    ("year", "day_of_year", "clock"),
    ("date", "clock", "minute"),
    ("year", "month", "day", "clock"),
    ("year", "day_of_year", "clock", "minute"),
    ("date", "clock", "minute", "second"),
    ("year", "month", "day", "clock", "minute"),
    ("year", "day_of_year", "clock", "minute", "second"),
    ("year", "month", "day", "clock", "minute", "second"),
)
_HHMM_NAME = re.compile("hhmm|hrmi?n|hourmin")
_WHOLE = re.compile(r"(\d{1,8})(?:[.,]0*)?")
# The zeros of MySQL, .NET, Windows and Excel.
_ZERO_DATE = re.compile(r"0000-00-00|0001-01-01|1601-01-01|1899-12-3[01]|3[01]\.12\.1899")
MAX_UNSET_EPOCH_DIGITS = 7


def part_named(name: str) -> str | None:
    key = normalised(re.sub(r"(?i)[(\[].*|[\W_](?:utc|gmt|lst).*", "", name))
    return next((part for part, names in PART_NAMES.items() if re.fullmatch(names, key)), None)


class StampReader:
    def __init__(self, rows: Rows, positions: Sequence[int], flag: str) -> None:
        self._rows, self._flag = rows, flag
        self._names = [rows.names[each] for each in positions]
        self._text: Callable[[list[str]], str] = itemgetter(positions[0])
        self._parts: dict[str, int] = {}
        if len(positions) > 1 and ":" in rows.first(positions[1]) and not self._is_year(positions):
            self._text = lambda cells: " ".join([cells[each] for each in positions])
        elif len(positions) > 1:
            self._parts, self._text = self._order_of(positions), self._joined
        self._stated_zone = stated_zone(rows.file, self._names)
        options = rows.file.options
        options = replace(options, timezone=self._stated_zone or options.timezone)
        self._position = self._parts.get("date", positions[0])
        cells: Callable[[], Iterator[str]] = partial(rows.cells, self._position)
        self._parser = TimeParser(options, cells, rows.file.name)
        self._positions = positions
        self._parse_s = lru_cache(MAX_REMEMBERED_CELLS)(self._parser.parse)

    def read_s(self, line: int, cells: list[str], series: Hashable) -> float | None:
        """Epoch seconds; 0 from a clock that was not set, and None from a faulty cell."""
        try:
            return self._parser.parse_next(self._text(cells), series)
        except ValueError as expected:
            text = " ".join(cells[each] for each in self._parts.values()) or self._text(cells)
            if self._is_unset(text):
                return 0.0
            advice = self._advice() if str(expected).startswith(EXPECTED) else ""
            self._rows.refuse(line, self._names[0], text.strip(), f"{expected}{advice}")
            return None

    def read_block_s(self, block: Block) -> Floats:
        """Raises a `ValueError` for a time that is faulty, unset, or told only by earlier rows."""
        if len(self._positions) == 1:
            texts, numbers = block.distinct(self._position)
        else:
            rows, numbers = block.distinct_rows(self._positions)
            columns = [block.cells(position, rows) for position in range(block.width)]
            texts = [self._text(list(cells)) for cells in zip(*columns, strict=True)]
        return floats(list(map(self._parse_s, texts)))[numbers]

    def follow(self, times_s: Floats, series: Sequence[Hashable], numbers: Indices) -> None:
        """Notes a block's times, by which later rows tell a repeated hour. Each has its series."""
        if not self._parser.has_clock_changes:
            return
        by_series_s = times_s[np.argsort(numbers, kind="stable")]
        parts_s = np.split(by_series_s, np.bincount(numbers).cumsum()[:-1])
        for each, own_s in zip(series, parts_s, strict=True):
            self._parser.follow(each, own_s.tolist())

    def described(self) -> str:
        """A sentence on the columns and the zone, once the rows have been read."""
        columns = ", ".join(map(repr, self._names))
        if (zone := self._parser.local_zone) is None:
            return f"Times are from {columns}, each with its own offset or in UTC."
        given = self._rows.file.options.timezone
        reason = "by --timezone" if given else "for want of --timezone"
        if self._stated_zone:
            reason = "as the file states" + (", whatever --timezone says" if given else "")
        return f"Times are from {columns}, in {zone} {reason}."

    def _advice(self) -> str:
        return "" if self._parts else f"; for a time in parts, give {self._flag} time=NAME for each"

    def _is_unset(self, text: str) -> bool:
        """Whether it is a zero date or a few days of epoch seconds, among mostly real times."""
        if not _is_zero(text):
            return False
        return self._has_real_times and (self._has_epochs or not text.isdecimal())

    @cached_property
    def _has_real_times(self) -> bool:
        sample = self._rows.sample(self._position)
        return 2 * sum(map(_is_zero, sample)) < len(sample)

    @cached_property
    def _has_epochs(self) -> bool:
        return all(each[:10].isdecimal() for each in self._rows.sample(self._position))

    def _is_year(self, positions: Sequence[int]) -> bool:
        whole = _WHOLE.fullmatch(self._rows.first(positions[0]) or "0")
        return whole is not None and len(whole[1]) <= len("2024")

    def _order_of(self, positions: Sequence[int]) -> dict[str, int]:
        """The position of each part, by the columns' names or else by their order."""
        named = list(map(part_named, self._names))
        if "month" not in named and None not in named:
            named = ["day_of_year" if part == "day" else part for part in named]
        for order in ORDERS:
            if len(order) != len(named):
                continue
            if set(order) == set(named):
                return {part: positions[named.index(part)] for part in order}
            parts = dict(zip(order, positions, strict=True))
            agrees = all(name in (None, part) for name, part in zip(named, order, strict=True))
            if agrees and self._may_be(parts):
                return parts
        problem = (
            f"got {', '.join(map(repr, self._names))}, expected a date and a time of day; or year, "
            "month, day, hour and perhaps minute; or year, day of the year and hhmm"
        )
        raise InputError(Fault(f"{self._flag} time", problem, self._rows.file.name))

    def _may_be(self, parts: dict[str, int]) -> bool:
        if "month" in parts and self._largest(parts["month"]) > 12:
            return False
        return ("year" in parts) == self._is_year(list(parts.values()))

    def _largest(self, position: int) -> int:
        wholes = filter(None, map(_WHOLE.fullmatch, self._rows.sample(position)))
        return max((int(each[1]) for each in wholes), default=0)

    @cached_property
    def _clock_is_hhmm(self) -> bool:
        """Whether 10 is ten minutes past midnight, and not ten o'clock."""
        position = self._parts["clock"]
        if "minute" in self._parts:
            return False
        is_padded = any(len(each) == 4 and each.isdecimal() for each in self._rows.sample(position))
        is_named = _HHMM_NAME.search(normalised(self._rows.names[position]))
        return bool(is_named) or is_padded or self._largest(position) > 24

    def _joined(self, cells: list[str]) -> str:
        parts = {part: cells[position] for part, position in self._parts.items()}
        day = parts["date"].removesuffix("T00:00:00") if "date" in parts else _date(parts)
        if ":" in (clock := parts["clock"]):
            return f"{day} {clock}"
        if self._clock_is_hhmm:
            hour, minute = divmod(_whole(clock), 100)
        else:
            hour, minute = _whole(clock), _whole(parts.get("minute", "0"))
        return f"{day} {hour:02}:{minute:02}:{_whole(parts.get('second', '0')):02}"


def _date(parts: dict[str, str]) -> str:
    if (year := _whole(parts["year"])) < 100:
        year = full_year(str(year))
    if "day_of_year" not in parts:
        if parts["month"].isalpha():
            return f"{_whole(parts['day'])} {parts['month']} {year}"
        return f"{year}-{_whole(parts['month']):02}-{_whole(parts['day']):02}"
    if 1 < year < 9000 and 1 <= (number := _whole(parts["day_of_year"])) <= 366:
        day = date(year, 1, 1) + timedelta(days=number - 1)
        if day.year == year:
            return day.isoformat()
    raise ValueError("a year, and a day of it from 1 to 365 or 366")


def _whole(text: str) -> int:
    if not (match := _WHOLE.fullmatch(text)):
        raise ValueError("a whole number for each part of the time")
    return int(match[1])


def _is_zero(text: str) -> bool:
    is_small = text.isdecimal() and len(text) <= MAX_UNSET_EPOCH_DIGITS
    return is_small or bool(_ZERO_DATE.match(text))
