"""Reads a replay's files, matches them to stations and lines, and finds their steps and gaps."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Literal

import numpy as np

from dlr.base.errors import Fault, InputError, suggestion
from dlr.base.quantities import CURRENT, WEATHER_QUANTITIES
from dlr.base.times import iso_time
from dlr.io.history import HistoryFile
from dlr.io.history.records import FAILED, RecordBlock, in_batches
from dlr.settings import Settings
from dlr.studies.replay.archive import Archive, Entries
from dlr.studies.replay.coverage import MAX_STEP_S, Coverage, CoverageSurvey
from dlr.thermal.arrays import Floats, Indices, floats

ALL_SERIES = "*"
FLAGS = {"station": "--weather", "line": "--current"}
MAX_UNKNOWN_IDS = 1000
ROWS_AT_ONCE = 1000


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

    @property
    def quantities(self) -> Sequence[str]:
        """All that a file of its kind can have."""
        return WEATHER_QUANTITIES if self.kind == "station" else [CURRENT.name]

    def count(self, phases: Indices, values: Floats) -> None:
        """Both are as in `RecordBlock`."""
        is_read = np.isfinite(values[:, : len(self.quantities)])
        if (is_list := phases > 0).any():
            is_read[is_list, 0] = (values[is_list] != FAILED).all(axis=1)
        self.has_readings |= bool(is_list.any() or is_read.any())
        self.values.update(dict(zip(self.quantities, is_read.sum(axis=0).tolist(), strict=True)))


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
            survey = CoverageSurvey(self.stations + self.lines, len(self.stations))
            for stretch in self.archive.stretches():
                survey.add(stretch)
            survey.finish()
            self._require_overlap()
        except BaseException:
            self.close()
            raise
        self.weather_times = survey.weather_times
        """At how many distinct times a station has a row."""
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
                for entries in self._entries(each, on_rows):
                    self.archive.add(entries)
                self.archive.flush()
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(*faults)

    def _entries(self, source: Input, on_rows: Callable[[int], None]) -> Iterator[Entries]:
        series, first = self.stations, 0
        if source.kind == "line":
            series, first = self.lines, len(self.stations)
        numbers = {each.id: number for number, each in enumerate(series, first)}
        series_by_id = _series_by_id(source, numbers)
        latest_s: dict[str | None, float] = {}
        for batch in in_batches(source.file.records, ROWS_AT_ONCE):
            block = RecordBlock.of(batch, source.quantities) if isinstance(batch, list) else batch
            source.rows += block.times_s.size
            on_rows(sum(each.rows for each in self.inputs))
            if not (block := _of_known_ids(source, block, series_by_id)).owners:
                continue
            source.unsorted += _count_unsorted(block, latest_s)
            source.count(block.phases, block.values)
            # There is one round, unless the file is given to all series.
            for of_owners in np.array([series_by_id[owner] for owner in block.owners]).T:
                yield Entries(
                    block.times_s, of_owners[block.owner_numbers], block.phases, block.values
                )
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


def _of_known_ids(
    source: Input, block: RecordBlock, series_by_id: dict[str | None, list[int]]
) -> RecordBlock:
    """The block without the rows of other ids, which are counted."""
    is_known = np.array(
        [id_ in series_by_id or _adopt(source, id_, series_by_id) for id_ in block.owners]
    )
    if is_known.all():
        return block
    counts = np.bincount(block.owner_numbers).tolist()
    for id_, count in compress(zip(block.owners, counts, strict=True), ~is_known):
        if id_ in source.unknown_ids or len(source.unknown_ids) < MAX_UNKNOWN_IDS:
            source.unknown_ids[str(id_)] += count
    rows = is_known[block.owner_numbers]
    numbers = (is_known.cumsum() - 1)[block.owner_numbers[rows]]
    owners = list(compress(block.owners, is_known))
    return RecordBlock(block.times_s[rows], owners, numbers, block.phases[rows], block.values[rows])


def _count_unsorted(block: RecordBlock, latest_s: dict[str | None, float]) -> int:
    """How many rows are earlier than one above with their id. It keeps `latest_s` up to date."""
    times_s, numbers = block.times_s, block.owner_numbers
    own_latest_s = floats([latest_s.get(id_, -math.inf) for id_ in block.owners])
    is_unsorted = times_s < own_latest_s[numbers]
    if (times_s[1:] < times_s[:-1]).any():
        # With the ids one after another, these keys rise unless a row is out of order.
        order = np.argsort(numbers, kind="stable")
        keys = (numbers * times_s.size + np.unique(times_s, return_inverse=True)[1])[order]
        is_unsorted[order] |= keys < np.maximum.accumulate(keys)
    np.maximum.at(own_latest_s, numbers, times_s)
    latest_s.update(zip(block.owners, own_latest_s.tolist(), strict=True))
    return int(is_unsorted.sum())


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
