"""Reads a replay's files, matches them to stations and lines, and finds their steps and gaps."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, zip_longest
from typing import Literal

from dlr.base.errors import Fault, InputError, suggestion
from dlr.base.times import iso_time
from dlr.io.history import HistoryFile
from dlr.io.history.records import FAILED, NO_DIRECTION, Values
from dlr.settings import Settings
from dlr.studies.replay.archive import Archive, Entry, phases_of

MAX_STEP_S = 3 * 3600.0
"""The longest regular step, that of synoptic records. Longer intervals count as gaps."""
GAP_FROM_STEPS = 1.5
ALL_SERIES = "*"
FLAGS = {"station": "--weather", "line": "--current"}
MAX_UNKNOWN_IDS = 1000
ROWS_PER_REPORT = 10_000


@dataclass
class Coverage:
    """How often a station or line was recorded, and where its record has gaps."""

    kind: Literal["station", "line"]
    id: str
    max_age_s: float
    rows: int = 0
    repeats: int = 0
    """The number of rows that have the time of an earlier row, and a quantity or phase of it."""
    conflicts: int = 0
    """The number of repeated rows that give a quantity a different value."""
    first_s: float = math.nan
    last_s: float = math.nan
    longest_s: float = 0.0
    longest_from_s: float = math.nan
    intervals_s: Counter[float] = field(default_factory=Counter)
    step_s: float = math.nan
    """The median interval between rows; NaN with fewer than two intervals."""
    expired_intervals: int = 0
    """How many intervals hold a row of another series after this reading has expired."""

    @property
    def sparse(self) -> bool:
        """Whether the rows are regular, but further apart than `max_age_s`."""
        return self.max_age_s < self.step_s <= MAX_STEP_S

    @property
    def lost_between_rows(self) -> bool:
        """Whether the readings expire in at least half of the intervals, not only in gaps."""
        return self.sparse and 2 * self.expired_intervals >= self.intervals_s.total()

    @property
    def reach_s(self) -> float:
        """The time after a row at which a gap begins."""
        return self.step_s if self.sparse else self.max_age_s

    def gaps_s(self, start_s: float, end_s: float) -> Counter[float]:
        """How often each length of silence occurs, from `start_s` to `end_s`."""
        if not self.rows:
            return Counter([end_s - start_s])
        silences_s = self.intervals_s + Counter([self.first_s - start_s, end_s - self.last_s])
        regular_s = GAP_FROM_STEPS * self.step_s if self.step_s <= MAX_STEP_S else 0.0
        least_s = max(self.max_age_s, regular_s)
        return Counter({each: count for each, count in silences_s.items() if each > least_s})

    def longest_silence(self, start_s: float, end_s: float) -> tuple[float, float]:
        """The length and the start of the longest time without a row."""
        if not self.rows:
            return end_s - start_s, start_s
        ends = (self.first_s - start_s, start_s), (end_s - self.last_s, self.last_s)
        return max(*ends, (self.longest_s, self.longest_from_s), key=lambda each: each[0])


def _measure_coverage(archive: Archive, series: list[Coverage]) -> None:
    """Fills in the coverage of each series from the sorted readings."""
    latest: dict[int, Sequence[float | None]] = {}
    tick_s = last_tick_s = math.nan
    for row in archive.rows():
        time_s, number, values = row[0], row[1], row[2:]
        if time_s != tick_s:
            last_tick_s, tick_s = tick_s, time_s
        each = series[number]
        interval_s = time_s - each.last_s
        if not each.rows:
            each.first_s = time_s
        elif not interval_s:
            pairs = list(zip_longest(_spread(latest[number]), _spread(values)))
            shared = [pair for pair in pairs if None not in pair]
            each.repeats += bool(shared)
            each.conflicts += any(old != new for old, new in shared)
            values = tuple(old if new is None else new for old, new in pairs)
        else:
            # Rounded, so that a jittery clock cannot make every interval a key of its own.
            each.intervals_s[round(interval_s) if interval_s >= 1 else round(interval_s, 2)] += 1
            if last_tick_s - each.last_s > each.max_age_s:
                each.expired_intervals += 1
            if interval_s > each.longest_s:
                each.longest_s, each.longest_from_s = interval_s, each.last_s
        each.rows, each.last_s, latest[number] = each.rows + 1, time_s, values
    for each in series:
        each.step_s = _median_s(each.intervals_s)


def _spread(values: Sequence[float | None]) -> Sequence[float | None]:
    """A row's values with each phase of its current, which comes last, in a place of its own."""
    if values[-1] is None or not isinstance(phases := phases_of(values[-1]), list):
        return values
    return [*values[:-1], *(None if math.isnan(each) else each for each in phases)]


def _median_s(intervals_s: Counter[float]) -> float:
    total = intervals_s.total()
    if total < 2:
        return math.nan
    lengths_s = sorted(intervals_s)
    counts = accumulate(intervals_s[each] for each in lengths_s)
    return next(each for each, count in zip(lengths_s, counts, strict=True) if 2 * count >= total)


@dataclass
class Input:
    """A history file, and the counts that were collected while reading it."""

    file: HistoryFile
    kind: Literal["station", "line"]
    owner: str | None = None
    """The station or line that the user assigned the file to, or `ALL_SERIES`."""
    rows: int = 0
    unsorted: int = 0
    """The number of rows that are earlier than a previous row of the same station or line."""
    series: set[int] = field(default_factory=set)
    unknown_ids: Counter[str] = field(default_factory=Counter)
    values: Counter[str] = field(default_factory=Counter)
    """How many rows have each quantity, with all its phases."""
    has_readings: bool = False

    def count(self, values: Values) -> None:
        for quantity, value in values.items():
            if value not in (FAILED, NO_DIRECTION):
                self.has_readings = True
                self.values[quantity] += not (isinstance(value, list) and FAILED in value)


class History:
    """All readings of a replay. Construction reads every file and raises all faults; close it."""

    def __init__(
        self,
        settings: Settings,
        inputs: Sequence[Input],
        *,
        holds_rows: bool = False,
        on_rows: Callable[[int], None] = lambda count: None,
    ) -> None:
        """With `holds_rows`, the readings of a sparse series stay fresh for its whole step."""
        self.inputs, self.holds_rows, self.archive = inputs, holds_rows, Archive()
        self.stations = [Coverage("station", each.id, each.max_age_s) for each in settings.stations]
        self.lines = [Coverage("line", each.id, each.max_age_s) for each in settings.lines]
        self.has_currents = any(each.kind == "line" for each in inputs)
        try:
            self._read(on_rows)
            _measure_coverage(self.archive, self.stations + self.lines)
            self._require_overlap()
        except BaseException:
            self.close()
            raise
        self.recorded = [each for each in self.stations + self.lines if each.rows]
        steps_s = [each.step_s for each in self.recorded if each.step_s <= MAX_STEP_S]
        self.start_s, self.last_s = _span_s(self.recorded)
        # The last tick counts for one step, so that 8760 hourly rows make a year.
        last_step_s = min(steps_s, default=settings.interval_s) or settings.interval_s
        self.end_s = self.last_s + last_step_s

    def close(self) -> None:
        self.archive.close()

    def _read(self, on_rows: Callable[[int], None]) -> None:
        faults: list[Fault] = []
        for each in self.inputs:
            try:
                self.archive.add(self._entries(each, on_rows))
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(*faults)

    def _entries(self, source: Input, on_rows: Callable[[int], None]) -> Iterator[Entry]:
        series, first = self.stations, 0
        if source.kind == "line":
            series, first = self.lines, len(self.stations)
        numbers = {each.id: number for number, each in enumerate(series, first)}
        series_by_id = _series_by_id(source, numbers)
        latest_s: dict[str | None, float] = {}
        for time_s, owner, values in source.file.records:
            source.rows += 1
            if not source.rows % ROWS_PER_REPORT:
                on_rows(sum(each.rows for each in self.inputs))
            if owner not in series_by_id and not _adopt(source, owner, series_by_id):
                if owner in source.unknown_ids or len(source.unknown_ids) < MAX_UNKNOWN_IDS:
                    source.unknown_ids[str(owner)] += 1
                continue
            if time_s < latest_s.get(owner, -math.inf):
                source.unsorted += 1
            else:
                latest_s[owner] = time_s
            source.count(values)
            for number in series_by_id[owner]:
                yield time_s, number, values
        source.series = {number for owner in latest_s for number in series_by_id[owner]}
        if not source.has_readings:
            raise InputError(Fault("", _why_empty(source, list(numbers)), source.file.name))

    def _require_overlap(self) -> None:
        if not self.has_currents:
            return
        weather, currents = _span_s(self.stations), _span_s(self.lines)
        reach_s = max(each.reach_s for each in self.stations + self.lines)
        if currents[0] > weather[1] + reach_s or weather[0] > currents[1] + reach_s:
            spans = [" to ".join(map(iso_time, span)) for span in (currents, weather)]
            problem = f"got currents from {spans[0]}, expected some within the weather's {spans[1]}"
            raise InputError(Fault("--current", f"{problem}; --year dates a typical year"))


def _series_by_id(source: Input, numbers: dict[str, int]) -> dict[str | None, list[int]]:
    """The series that get each id's rows. The id is None in a file that is given whole."""
    kind, owner, flag = source.kind, source.owner, FLAGS[source.kind]
    is_for_the_only = owner is None and len(numbers) == 1
    is_foreign = source.file.has_foreign_ids and is_for_the_only
    if source.file.names_owners and owner is None and not is_foreign:
        return {id_: [number] for id_, number in numbers.items()}
    if owner == ALL_SERIES or is_for_the_only:
        return {None: list(numbers.values())}
    if owner in numbers:
        return {None: [numbers[owner]]}
    if owner is None:
        problem = (
            f"has no {kind} column, and {len(numbers)} {kind}s are configured; add one, or give "
            f"{flag} {next(iter(numbers))}=FILE for one of them, "
            f"or {flag} '{ALL_SERIES}=FILE' for all"
        )
    else:
        problem = f"is given to {owner!r}, expected a configured {kind}{suggestion(owner, numbers)}"
    raise InputError(Fault("", problem, source.file.name))


def _adopt(source: Input, id_: str | None, series_by_id: dict[str | None, list[int]]) -> bool:
    """Lets a file that is given whole have an id of its own, but no second one."""
    if None not in series_by_id:
        return False
    if len(series_by_id) > 1:
        kind, first = source.kind, list(series_by_id)[1]
        problem = (
            f"has rows of the {kind}s {str(first)[:60]!r} and {str(id_)[:60]!r}, so it cannot all "
            f"be given to one; configure them under these ids and give {FLAGS[kind]} FILE"
        )
        raise InputError(Fault("", problem, source.file.name))
    series_by_id[id_] = series_by_id[None]
    return True


def _why_empty(source: Input, ids: list[str]) -> str:
    if source.series or not source.unknown_ids:
        return "has no readings below its header"
    found = next(iter(source.unknown_ids))
    return (
        f"got {found[:60]!r}, expected rows of a configured {source.kind}, such as {ids[0]!r}; "
        f"{FLAGS[source.kind]} {ids[0]}=FILE gives it the file whatever its own id"
    )


def _span_s(series: Sequence[Coverage]) -> tuple[float, float]:
    recorded = [each for each in series if each.rows]
    return min(each.first_s for each in recorded), max(each.last_s for each in recorded)
