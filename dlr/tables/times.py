"""Parses times as people write them. A `ValueError` says what was expected."""

import logging
import math
import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cached_property, lru_cache
from itertools import islice

from dlr.tables.source import ReadOptions, zone_named

log = logging.getLogger(__name__)

EXPECTED = "a date with a time of day, such as 2025-06-21T09:00Z"
# 1990 to 2100. A spreadsheet's day count or a date's eight digits fall outside, and are refused.
EPOCH_RANGE_S = (631_152_000, 4_102_444_800)
YEARS = range(1900, 2201)
# After a longer gap in a series, the order of the rows says nothing about a repeated hour.
MAX_GAP_S = 3600
SAMPLE_ROWS = 2000
HALF_YEAR = timedelta(days=182)
ZONE_ALIASES = {"мск": "msk", "mez": "cet", "mesz": "cest"}
MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)

_ISO = re.compile(r"\d{4}-?\d\d-?\d\d[T ]\d\d:?\d\d")
_EPOCH = re.compile(r"\d+(?:[.,]\d+)?")
_COMPACT = re.compile(
    r"((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])[-:_ T]?([01]\d|2[0-4])"
    r"(?::?([0-5]\d)(?::?([0-5]\d))?)?(?:[.,]0+)?( ?[A-Za-z]+)?"
)
# YYMMDDhhmm of these years, which as epoch seconds would be 2033 or later.
_COMPACT_SHORT_YEAR = re.compile(
    r"[23]\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:[01]\d|2[0-4])[0-5]\d"
)
_DATE_AND_CLOCK = re.compile(
    r"(?P<date>.{6,30}?)(?:,? |t)(?P<hour>\d\d?):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:[.,]\d+)?))? ?(?:(?P<half>[ap])\.?m\b\.?)?"
    r" ?(?:(?P<zone>z|utc|gmt)? ?(?:(?P<sign>[+-])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?)?"
    r"|\(?(?P<zone_name>[a-zа-я]{3,5})\)?)"
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)")
_COMPACT_DATE = re.compile(r"(\d{4})(\d\d)(\d\d)")
# With hyphens, a two-digit year could as well come first.
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|(?<!-)\d\d)(?!\d)")
_DAY_MONTH_NAME = re.compile(
    r"(?P<day>\d\d?)\.?[- ](?P<month>[a-z]{3,})[.,]?[- ](?P<year>\d\d|\d{4})"
)
_MONTH_NAME_DAY = re.compile(r"(?P<month>[a-z]{3,})\.? (?P<day>\d\d?),? (?P<year>\d{4})")


class TimeParser:
    """Reads one column's times. Where day and month could be swapped, its other cells decide."""

    def __init__(self, options: ReadOptions, cells: Callable[[], Iterable[str]], name: str) -> None:
        self._given_order = options.date_order
        self._zone = zone_named(options.timezone) if options.timezone else None
        self.has_clock_changes = not isinstance(self._zone, timezone | None)
        self.local_zone: tzinfo | None = None
        """The zone in which times were read that had no offset; None while there were none."""
        self._cells = cells
        self._name = name
        self._latest_s: dict[Hashable, float] = {}
        self._last_two_s: dict[Hashable, tuple[float, float]] = {}
        # The rows of several sensors often share a time.
        self._candidates_s = lru_cache(maxsize=1)(self._parse_candidates_s)

    def parse(self, text: str) -> float:
        """The time in epoch seconds. A local time that is skipped or repeated is refused."""
        first_s, second_s = self._candidates_s(text)
        if first_s != second_s:
            raise self._clock_change_error()
        return first_s

    def parse_next(self, text: str, series: Hashable) -> float:
        """Like `parse`, but a repeated local time is told by the series' earlier rows."""
        time_s, second_s = self._candidates_s(text)
        latest_s = self._latest_s.get(series, -math.inf)
        before_s, last_s = self._last_two_s.get(series, (math.nan, math.nan))
        if time_s != second_s:
            # Rows at a steady step tell it too, though they be hours apart or newest first.
            expected_s = 2 * last_s - before_s
            if second_s < time_s:
                raise self._clock_change_error()
            if time_s - MAX_GAP_S <= latest_s <= second_s:
                time_s = second_s if latest_s >= time_s else time_s
            elif expected_s in (time_s, second_s):
                time_s = expected_s
            else:
                raise self._clock_change_error()
        if time_s > latest_s:
            self._latest_s[series] = time_s
        self._last_two_s[series] = last_s, time_s
        return time_s

    def follow(self, series: Hashable, times_s: Sequence[float]) -> None:
        """Notes some times of a series that `parse` gave, as `parse_next` notes its own."""
        self._latest_s[series] = max(self._latest_s.get(series, -math.inf), *times_s)
        *_, before_s, last_s = *self._last_two_s.get(series, (math.nan, math.nan)), *times_s[-2:]
        self._last_two_s[series] = before_s, last_s

    def _clock_change_error(self) -> ValueError:
        return ValueError(f"its offset too, since the clocks of {self._zone} change at this time")

    def _parse_candidates_s(self, text: str) -> tuple[float, float]:
        """Epoch seconds by the offsets before and after a clock change; usually equal."""
        moment = _from_iso(text)
        if moment is None:
            if _EPOCH.fullmatch(text) and not self._digits_are_dates:
                epoch_s = _epoch_s(float(text.replace(",", ".")))
                return epoch_s, epoch_s
            if compact := _COMPACT.fullmatch(text):
                year, month, day, hour, minute, second, zone = compact.groups("")
                text = f"{year}-{month}-{day} {hour}:{minute or '00'}:{second or '00'}{zone}"
            moment = self._parse_free_form(
                " ".join(unicodedata.normalize("NFKC", text).lower().split())
            )
        if moment.year not in YEARS:
            raise ValueError(f"a year from {YEARS[0]} to {YEARS[-1]}")
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=self._local_zone())
        return moment.timestamp(), moment.replace(fold=1).timestamp()

    def _parse_free_form(self, text: str) -> datetime:
        match = _DATE_AND_CLOCK.fullmatch(text)
        if not match:
            raise ValueError(EXPECTED)
        year, month, day = self._date(match["date"])
        zone = UTC if match["zone"] or match["sign"] else None
        offset = timedelta(hours=int(match["hours"] or 0), minutes=int(match["minutes"] or 0))
        clock = _since_midnight(match) + (offset if match["sign"] == "-" else -offset)
        try:
            moment = datetime(year, month, day, tzinfo=zone) + clock
        except (ValueError, OverflowError):
            order = f" in the order {self._given_order}" if self._given_order else ""
            raise ValueError(f"a date that exists{order}") from None
        if (name := match["zone_name"]) and moment.year in YEARS:
            return moment.replace(tzinfo=self._offset_named(ZONE_ALIASES.get(name, name), moment))
        return moment

    def _offset_named(self, abbreviation: str, moment: datetime) -> tzinfo:
        """Abbreviations are not unique (IST, CST), so only those of the given zone are read."""
        if abbreviation in ("utc", "gmt"):
            return UTC
        # A logger may keep to its zone's winter time in summer, and say so.
        for near in (moment, moment.replace(fold=1), moment - HALF_YEAR, moment + HALF_YEAR):
            local = near.replace(tzinfo=self._zone)
            if (local.tzname() or "").lower() == abbreviation:
                self.local_zone = self._zone
                return timezone(local.utcoffset() or timedelta())
        raise ValueError(
            f"an offset, or --timezone with a zone that has {abbreviation.upper()}, "
            "such as Europe/Berlin for CEST"
        )

    def _date(self, text: str) -> tuple[int, int, int]:
        if match := _YEAR_FIRST.fullmatch(text) or _COMPACT_DATE.fullmatch(text):
            return int(match[1]), int(match[2]), int(match[3])
        if match := _YEAR_LAST.fullmatch(text):
            first, second = int(match[1]), int(match[3])
            # No country writes the month first between points.
            order = self._given_order or ("dmy" if match[2] == "." else self._order_in_column)
            if order is None and first != second:
                raise ValueError("a date that reads one way only; set --date-order to dmy or mdy")
            day, month = (second, first) if order == "mdy" else (first, second)
            return full_year(match[4]), month, day
        if match := _DAY_MONTH_NAME.fullmatch(text) or _MONTH_NAME_DAY.fullmatch(text):
            for month, name in enumerate(MONTHS, start=1):
                if name.startswith(match["month"]):
                    return full_year(match["year"]), month, int(match["day"])
        raise ValueError(EXPECTED)

    @cached_property
    def _digits_are_dates(self) -> bool:
        """Whether `2024061820` is a date and an hour. Few epoch times in a row look like one."""
        cells = list(filter(_EPOCH.fullmatch, islice(self._cells(), SAMPLE_ROWS)))
        return any(
            2 * sum(1 for cell in cells if form.fullmatch(cell)) > len(cells)
            for form in (_COMPACT, _COMPACT_SHORT_YEAR)
        )

    @cached_property
    def _order_in_column(self) -> str | None:
        orders = {
            order
            for match in map(_YEAR_LAST.match, self._cells())
            if match and match[2] != "."
            for order, day in (("dmy", match[1]), ("mdy", match[3]))
            if int(day) > 12
        }
        return orders.pop() if len(orders) == 1 else None

    def _local_zone(self) -> tzinfo:
        if self._zone is None:
            log.warning("%s: times without an offset are taken as UTC; see --timezone", self._name)
            self._zone = UTC
        self.local_zone = self._zone
        return self._zone


def _from_iso(text: str) -> datetime | None:
    try:
        return datetime.fromisoformat(text) if _ISO.match(text) else None
    except ValueError:
        return None


def _epoch_s(count: float) -> float:
    for epoch_s in (count, count / 1000):
        if EPOCH_RANGE_S[0] <= epoch_s <= EPOCH_RANGE_S[1]:
            return epoch_s
    raise ValueError(f"{EXPECTED}, or epoch seconds or milliseconds from 1990 to 2100")


def _since_midnight(match: re.Match[str]) -> timedelta:
    hour = int(match["hour"])
    if match["half"]:
        if not 1 <= hour <= 12:
            raise ValueError("an hour from 1 to 12 before AM or PM")
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    seconds = float((match["second"] or "0").replace(",", "."))
    clock = timedelta(hours=hour, minutes=int(match["minute"]), seconds=seconds)
    if clock > timedelta(days=1):
        raise ValueError("a time of day up to 24:00")
    return clock


def full_year(digits: str) -> int:
    """Two digits stand for 1969 to 2068, as in POSIX."""
    year = int(digits)
    return year if len(digits) == 4 else year + (1900 if year >= 69 else 2000)
