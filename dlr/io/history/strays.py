"""Leaves out the few rows that a clock which was not set dates years away from the others."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import cast

import numpy as np

from dlr.base.times import iso_time
from dlr.io.history.records import Record, RecordBlock, in_batches

DAY_S = 86_400
MIN_GAP_DAYS = 366
MAX_STRAY_DAYS, MAX_STRAY_ROWS, MAX_STRAY_SHARE = 31, 10_000, 0.01
ROWS_AT_ONCE = 1000
RESET_YEARS = (1900, 1970, 1980, 1990, 2000, 2001, 2010)
"""On whose first day clocks commonly start."""
RESET_DAYS = [(date(year, 1, 1) - date(1970, 1, 1)).days for year in RESET_YEARS]


def without_strays(
    records: Iterator[Record | RecordBlock], warnings: list[str]
) -> Iterator[Record | RecordBlock]:
    """A doubtful row waits until more rows have shown whether it is alone in its time."""
    rows_by_day: Counter[float] = Counter()
    waiting: list[Record] = []
    for batch in in_batches(records, ROWS_AT_ONCE):
        own_days = _rows_by_day(batch)
        rows_by_day.update(own_days)
        doubtful = _doubtful_days(rows_by_day)
        is_whole = isinstance(batch, RecordBlock) and doubtful.isdisjoint(own_days)
        if isinstance(batch, list):
            waiting += batch
        elif not is_whole:
            waiting += batch.current_records()
        yield from (each for each in waiting if each.time_s // DAY_S not in doubtful)
        waiting = [each for each in waiting if each.time_s // DAY_S in doubtful]
        if is_whole:
            yield cast(RecordBlock, batch)
    if waiting:
        rows = "1 row was" if len(waiting) == 1 else f"{len(waiting)} rows were"
        warnings.append(
            f"{rows} left out, dated over a year from all the others, as by a clock that was not "
            f"set. The first is of {iso_time(waiting[0].time_s)}."
        )


def _rows_by_day(batch: list[Record] | RecordBlock) -> dict[float, int]:
    times_s = batch.times_s if isinstance(batch, RecordBlock) else [each.time_s for each in batch]
    days, counts = np.unique(np.floor(np.divide(times_s, DAY_S)), return_counts=True)
    return dict(zip(days.tolist(), counts.tolist(), strict=True))


def _doubtful_days(rows_by_day: Counter[float]) -> set[float]:
    if len(periods := _periods(sorted(rows_by_day))) == 1:
        return set()
    counts = [sum(rows_by_day[day] for day in period) for period in periods]
    pairs = list(zip(periods, counts, strict=True))
    most = max((count for period, count in pairs if not _follows_reset(period)), default=0)
    if most < 2:
        most = max(counts)
        pairs = [(period, count) for period, count in pairs if count < most]
    return {
        day
        for period, count in pairs
        if count <= MAX_STRAY_ROWS and period[-1] - period[0] <= MAX_STRAY_DAYS
        if _follows_reset(period) or (most > 2 and count <= max(1, MAX_STRAY_SHARE * most))
        for day in period
    }


def _periods(days: list[float]) -> list[list[float]]:
    periods = [days[:1]]
    for day in days[1:]:
        if day - periods[-1][-1] > MIN_GAP_DAYS:
            periods.append([])
        periods[-1].append(day)
    return periods


def _follows_reset(period: list[float]) -> bool:
    # From the day before, since the clock's midnight may be a local one.
    is_in_1970 = period[0] >= -1 and period[-1] < 365
    return is_in_1970 or any(
        day - 1 <= period[0] and period[-1] <= day + MAX_STRAY_DAYS for day in RESET_DAYS
    )
