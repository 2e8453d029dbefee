"""How often each station and line was recorded, and where its record has gaps."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Literal

import numpy as np

from dlr.studies.replay.archive import Entries
from dlr.thermal.arrays import Bools, Floats, Indices, floats

MAX_STEP_S = 3 * 3600.0
"""The longest regular step, that of synoptic records. Longer intervals count as gaps."""
GAP_FROM_STEPS = 1.5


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


class CoverageSurvey:
    """Fills in the coverage of each series, from the sorted readings."""

    def __init__(self, series: Sequence[Coverage], stations: int) -> None:
        self._series, self._stations = series, stations
        self._max_age_s = floats([each.max_age_s for each in series])
        self._first_s, self._last_s, self._longest_from_s = np.full((3, len(series)), np.nan)
        self._longest_s = np.zeros(len(series))
        self._rows, self._repeats, self._conflicts, self._expired = np.zeros((4, len(series)), int)
        self._last_tick_s = math.nan
        self.weather_times = 0
        """At how many distinct times a station has a row."""

    def add(self, stretch: Entries) -> None:
        """The next rows, which have all of their times to themselves."""
        self.weather_times += np.unique(stretch.times_s[stretch.series < self._stations]).size
        ticks_s, tick = np.unique(stretch.times_s, return_inverse=True)
        tick_before_s = np.r_[self._last_tick_s, ticks_s][tick]
        self._last_tick_s = ticks_s[-1]

        order = np.argsort(stretch.series, kind="stable")
        series, times_s = stretch.series[order], stretch.times_s[order]
        is_first = np.r_[True, series[1:] != series[:-1]]
        before_s = np.where(is_first, self._last_s[series], np.roll(times_s, 1))
        intervals_s, is_last = times_s - before_s, np.roll(is_first, -1)
        np.fmin.at(self._first_s, series[is_first], times_s[is_first])
        self._last_s[series[is_last]] = times_s[is_last]

        self._rows += self._counts(series)
        if (is_repeat := intervals_s == 0).any():
            repeats, conflicts = _repeats(stretch.values[order], is_repeat)
            self._repeats += self._counts(series[repeats])
            self._conflicts += self._counts(series[conflicts])
        has_expired = tick_before_s[order] - before_s > self._max_age_s[series]
        self._expired += self._counts(series[has_expired])
        later = intervals_s > 0
        self._count_intervals(series[later], intervals_s[later])
        longer = intervals_s > self._longest_s[series]
        self._note_longest(series[longer], intervals_s[longer], before_s[longer])

    def finish(self) -> None:
        for number, each in enumerate(self._series):
            each.rows, each.expired_intervals = int(self._rows[number]), int(self._expired[number])
            each.repeats, each.conflicts = int(self._repeats[number]), int(self._conflicts[number])
            each.first_s, each.last_s = float(self._first_s[number]), float(self._last_s[number])
            each.longest_s = float(self._longest_s[number])
            each.longest_from_s = float(self._longest_from_s[number])
            each.step_s = _median_s(each.intervals_s)

    def _counts(self, series: Indices) -> Indices:
        return np.bincount(series, minlength=len(self._series))

    def _count_intervals(self, series: Indices, intervals_s: Floats) -> None:
        """A run of equal intervals is counted at once."""
        starts = np.flatnonzero(
            np.diff(series, prepend=-1) | (np.diff(intervals_s, prepend=0) != 0)
        )
        runs = series[starts], intervals_s[starts], np.diff(starts, append=series.size)
        for number, interval_s, count in zip(*(each.tolist() for each in runs), strict=True):
            # Rounded, so that a jittery clock cannot make every interval a key of its own.
            rounded_s = round(interval_s) if interval_s >= 1 else round(interval_s, 2)
            self._series[number].intervals_s[rounded_s] += count

    def _note_longest(self, series: Indices, intervals_s: Floats, from_s: Floats) -> None:
        np.maximum.at(self._longest_s, series, intervals_s)
        longest = intervals_s == self._longest_s[series]
        self._longest_from_s[series] = np.inf
        np.minimum.at(self._longest_from_s, series[longest], from_s[longest])


def _repeats(values: Floats, is_repeat: Bools) -> tuple[Bools, Bools]:
    """The rows that give a value again that their series has at that time; and a different one.

    `is_repeat` marks each row that has the series and the time of the row above.
    """
    rows, is_given = np.arange(len(values))[:, np.newaxis], ~np.isnan(values)
    first_of_time = np.maximum.accumulate(np.where(is_repeat[:, np.newaxis], 0, rows))
    last_given = np.roll(np.maximum.accumulate(np.where(is_given, rows, -1)), 1, axis=0)
    is_shared = is_given & is_repeat[:, np.newaxis] & (last_given >= first_of_time)
    differs = values != np.take_along_axis(values, last_given, axis=0)
    repeats, conflicts = np.logical_or.reduce([is_shared, is_shared & differs], axis=-1)
    return repeats, conflicts


def _median_s(intervals_s: Counter[float]) -> float:
    total = intervals_s.total()
    if total < 2:
        return math.nan
    lengths_s = sorted(intervals_s)
    counts = accumulate(intervals_s[each] for each in lengths_s)
    return next(each for each, count in zip(lengths_s, counts, strict=True) if 2 * count >= total)
