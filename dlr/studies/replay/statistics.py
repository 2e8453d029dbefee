"""Time-weighted statistics of a replay. Their memory does not grow with the history's length."""

import math
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dlr.rating.fields import REGIMES
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import MIN_RATING_FOR_LOADING_A, RatingsBlock
from dlr.studies.replay.alarms import AlarmStatistics
from dlr.studies.replay.backtest import CASES, LineScores
from dlr.studies.replay.comparison import SectionErrors
from dlr.thermal.arrays import Bools, Floats, floats, known_or

BIN_WIDTH, CHART_BIN_WIDTH = 0.002, 0.01
MIN_RATIO, MAX_RATIO = 1 / 16, 16.0
MONTHS, HOURS = 12, 24
# Ratings this close count as equal. The solver's noise is smaller, and the files show no finer.
SAME_RATING_A = 0.001
COLDEST_C, HOTTEST_C = -100, 400


@dataclass(frozen=True)
class Distribution:
    """The values that occurred on one line, in rising order, and the time spent at each."""

    values: Floats
    durations_s: Floats

    def held_for(self, share: ArrayLike) -> Floats:
        """The highest value that was reached for at least this share of the time."""
        from_top_s = np.cumsum(self.durations_s[::-1])
        wanted_s = floats(share) * from_top_s[-1] * (1 - 1e-12)
        return floats(self.values[::-1][np.searchsorted(from_top_s, wanted_s)])


class Histograms:
    """The time that each line spent at each ratio of two of its ratings.

    A bin reports the lowest ratio that fell into it: at most its width low, and never high.
    """

    def __init__(self, lines: int, bin_width: float = BIN_WIDTH) -> None:
        self._bin_width = bin_width
        self._bins_below_one = math.ceil(-math.log(MIN_RATIO) / bin_width)
        self._bins = self._bins_below_one + math.ceil(math.log(MAX_RATIO) / bin_width)
        self._durations_s = np.zeros((lines, self._bins))
        self._lowest = np.full((lines, self._bins), np.inf)

    def add(self, ratios: Floats, durations_s: Floats) -> None:
        """Both arguments have a row for each tick and a column for each line."""
        bins = np.floor(np.log(np.maximum(ratios, MIN_RATIO)) / self._bin_width).astype(int)
        first_bins = self._bins * np.arange(len(self._lowest))
        cells = (np.clip(bins + self._bins_below_one, 0, self._bins - 1) + first_bins).ravel()
        np.add.at(self._durations_s.reshape(-1), cells, durations_s.ravel())
        np.minimum.at(self._lowest.reshape(-1), cells, ratios.ravel())

    def of_line(self, row: int) -> Distribution:
        used = self._durations_s[row] > 0
        return Distribution(self._lowest[row, used], self._durations_s[row, used])


@dataclass(frozen=True)
class Peak:
    value: float
    """The highest value; -inf if none was known."""
    time_s: float


@dataclass(frozen=True, kw_only=True)
class OperationSummary:
    """A line's loading, temperatures and alarms, over the time for which its current is known."""

    known_s: float
    regimes_s: dict[str, float]
    above_static_s: float
    current_a: Peak
    loading_pct: Peak
    temperature_c: Peak
    temperatures: Distribution
    """The conductor's temperatures, rounded up to whole degrees."""
    losses_kwh: float | None
    alarms: Counter[str]
    alarms_s: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class LineSummary:
    id: str
    static_a: tuple[float, float]
    """The lowest and the highest static rating, which differ by the month or the air."""
    ratings: Distribution
    """The admissible current over the static rating."""
    firm_ratings: Distribution
    """The firm rating over the static one, for a chart."""
    over_table: Distribution | None
    """The admissible current over `table_rating_a`; None where the static rating is configured."""
    fallback_s: float
    too_high_s: float
    """The time for which measured weather allowed less than the static rating."""
    shortfall_pct: Peak
    map_ratio: Floats
    """The mean ratio of dynamic to static rating by month and hour; NaN where there is no data."""
    map_too_high_s: Floats
    limiting_s: dict[str, float]
    mean_a: dict[str, float]
    """The mean of each rating that the line has, by its case in the back-test."""
    scores: LineScores
    measured: list[SectionErrors]
    """Of the sections that have measured temperatures."""
    operation: OperationSummary | None


class Peaks:
    """Each line's highest value, and when it first occurred."""

    def __init__(self, lines: int) -> None:
        self._values, self._times_s = np.full(lines, -np.inf), np.full(lines, np.nan)

    def add(self, times_s: Floats, values: Floats) -> None:
        values = known_or(values, -np.inf).round(6)
        highest = values.max(axis=0)
        self._times_s = np.where(highest > self._values, times_s[values.argmax(0)], self._times_s)
        self._values = np.maximum(highest, self._values)

    def __getitem__(self, row: int) -> Peak:
        return Peak(float(self._values[row]), float(self._times_s[row]))


class LineStatistics:
    def __init__(self, fleet: Fleet, zone: tzinfo, alarms: AlarmStatistics | None) -> None:
        """`alarms` is None for a history without currents."""
        self._fleet, self._zone = fleet, zone
        lines = len(fleet.lines.ids)
        self._ratings, self._shortfall_pct = Histograms(lines), Peaks(lines)
        self._firm_ratings = Histograms(lines, CHART_BIN_WIDTH)
        self._has_table = ~fleet.lines.has_static_rating
        self._over_table = Histograms(int(self._has_table.sum()))
        self._ampere_seconds = {case.rating: np.zeros(lines) for case in CASES.values()}
        self._min_static_a, self._max_static_a = np.full(lines, np.inf), np.zeros(lines)
        self._fallback_s = np.zeros(lines)
        self._map_s = np.zeros(MONTHS * HOURS)
        self._map_ratio_s, self._map_too_high_s = np.zeros((2, MONTHS * HOURS, lines))
        self._limiting_s = np.zeros(len(fleet.element_labels))
        self._operation = OperationStatistics(lines, alarms) if alarms else None

    def add(self, block: RatingsBlock, durations_s: Floats, weather_lost: Bools) -> None:
        lines = block.lines
        rating_a = lines.admissible_current_a
        static_a = np.broadcast_to(lines.static_rating_a, rating_a.shape)
        each_s = np.broadcast_to(durations_s[:, np.newaxis], rating_a.shape)
        ratios = ratio_of(rating_a, static_a)
        too_high = (rating_a < static_a - SAME_RATING_A) & ~weather_lost

        self._ratings.add(ratios, each_s)
        self._firm_ratings.add(ratio_of(lines.firm_admissible_current_a, static_a), each_s)
        own = self._has_table
        self._over_table.add(ratio_of(rating_a, lines.table_rating_a)[:, own], each_s[:, own])
        for rating, total in self._ampere_seconds.items():
            total += durations_s @ getattr(lines, rating)
        self._shortfall_pct.add(block.times_s, np.where(too_high, 100 * (1 - ratios), np.nan))
        self._min_static_a = np.minimum(self._min_static_a, static_a.min(axis=0))
        self._max_static_a = np.maximum(self._max_static_a, static_a.max(axis=0))
        self._fallback_s += durations_s @ weather_lost
        np.add.at(self._limiting_s, lines.limiting_element.ravel(), each_s.ravel())

        local = [datetime.fromtimestamp(each, self._zone) for each in block.times_s.tolist()]
        cells = [(each.month - 1) * HOURS + each.hour for each in local]
        for tick, (cell, duration_s) in enumerate(zip(cells, durations_s.tolist(), strict=True)):
            self._map_s[cell] += duration_s
            self._map_ratio_s[cell] += duration_s * ratios[tick]
            self._map_too_high_s[cell] += duration_s * too_high[tick]
        if self._operation:
            self._operation.add(block, each_s)

    def summaries(
        self, end_s: float, scores: list[LineScores], measured: list[list[SectionErrors]]
    ) -> list[LineSummary]:
        fleet = self._fleet
        limiting_s: list[dict[str, float]] = [{} for _ in fleet.lines.ids]
        element_line = np.concatenate([fleet.sections.line, fleet.equipment.line])
        for element in np.flatnonzero(self._limiting_s).tolist():
            label = fleet.element_labels[element]
            limiting_s[element_line[element]][label] = float(self._limiting_s[element])
        map_s = np.where(self._map_s > 0, self._map_s, np.nan)
        table_rows = np.cumsum(self._has_table) - 1
        return [
            LineSummary(
                id=line_id,
                static_a=(float(self._min_static_a[row]), float(self._max_static_a[row])),
                ratings=self._ratings.of_line(row),
                firm_ratings=self._firm_ratings.of_line(row),
                over_table=self._over_table.of_line(table_rows[row])
                if self._has_table[row]
                else None,
                mean_a=self._mean_a(row),
                fallback_s=float(self._fallback_s[row]),
                too_high_s=float(self._map_too_high_s[:, row].sum()),
                shortfall_pct=self._shortfall_pct[row],
                map_ratio=(self._map_ratio_s[:, row] / map_s).reshape(MONTHS, HOURS),
                map_too_high_s=self._map_too_high_s[:, row].reshape(MONTHS, HOURS),
                limiting_s=limiting_s[row],
                scores=scores[row],
                measured=measured[row],
                operation=self._operation.of_line(row, end_s) if self._operation else None,
            )
            for row, line_id in enumerate(fleet.lines.ids)
        ]

    def _mean_a(self, row: int) -> dict[str, float]:
        totals = {name: self._ampere_seconds[case.rating][row] for name, case in CASES.items()}
        period_s = self._map_s.sum()
        return {
            name: round(float(total / period_s), 3)
            for name, total in totals.items()
            if not np.isnan(total)
        }


def ratio_of(rating_a: ArrayLike, reference_a: ArrayLike) -> Floats:
    are_same = np.abs(np.subtract(rating_a, reference_a)) <= SAME_RATING_A
    return np.where(are_same, 1.0, rating_a / np.maximum(reference_a, MIN_RATING_FOR_LOADING_A))


def _add_at_rows(totals: Floats, rows: NDArray[Any], values: Floats) -> None:
    """Adds each value in its own column. With one flat index, numpy is many times faster."""
    lines = totals.shape[1]
    cells = rows.astype(np.intp) * lines + np.arange(lines)
    np.add.at(totals.reshape(-1), cells.ravel(), values.ravel())


class OperationStatistics:
    def __init__(self, lines: int, alarms: AlarmStatistics) -> None:
        self._alarms = alarms
        self._regimes_s = np.zeros((len(REGIMES), lines))
        self._above_static_s, self._losses_kj, self._losses_known_s = np.zeros((3, lines))
        self._current_a, self._loading_pct, self._temperature_c = (Peaks(lines) for _ in range(3))
        self._temperatures_s = np.zeros((HOTTEST_C - COLDEST_C + 1, lines))

    def add(self, block: RatingsBlock, each_s: Floats) -> None:
        lines, times_s = block.lines, block.times_s
        _add_at_rows(self._regimes_s, lines.regime, each_s)
        self._above_static_s += ((lines.current_a > lines.static_rating_a) * each_s).sum(axis=0)
        self._losses_kj += (known_or(lines.losses_kw, 0.0) * each_s).sum(axis=0)
        self._losses_known_s += (np.isfinite(lines.losses_kw) * each_s).sum(axis=0)
        self._current_a.add(times_s, lines.current_a)
        self._loading_pct.add(times_s, lines.loading_pct)
        self._temperature_c.add(times_s, lines.conductor_temperature_c)
        known = ~np.isnan(lines.conductor_temperature_c)
        whole_c = np.ceil(np.fmax(lines.conductor_temperature_c, COLDEST_C).clip(max=HOTTEST_C))
        _add_at_rows(self._temperatures_s, whole_c - COLDEST_C, known * each_s)
        self._alarms.add(block, each_s[:, 0])

    def of_line(self, row: int, end_s: float) -> OperationSummary | None:
        used = np.flatnonzero(self._temperatures_s[:, row])
        if not used.size:
            return None
        pairs = zip(REGIMES, self._regimes_s[:, row].tolist(), strict=True)
        regimes_s = {regime: seconds for regime, seconds in pairs if regime}
        alarms, alarms_s = self._alarms.of_line(row, end_s)
        return OperationSummary(
            known_s=sum(regimes_s.values()),
            regimes_s=regimes_s,
            above_static_s=float(self._above_static_s[row]),
            current_a=self._current_a[row],
            loading_pct=self._loading_pct[row],
            temperature_c=self._temperature_c[row],
            temperatures=Distribution(floats(used + COLDEST_C), self._temperatures_s[used, row]),
            losses_kwh=float(self._losses_kj[row]) / 3600 if self._losses_known_s[row] else None,
            alarms=alarms,
            alarms_s=alarms_s,
        )
