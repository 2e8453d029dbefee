"""The back-test: would a line that was loaded to a rating have overheated?

At each reading, every section starts at its admissible temperature and carries its line's rating
for `firm.minutes`, in the weather that followed. A row's weather stands for the time since the row
before, and the wind is not averaged. Only starts whose whole time has measured weather count.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from dlr.rating.balance import FleetBalance
from dlr.rating.firm import NEEDED_FLAGS
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import RatingsBlock
from dlr.rating.readings import SPEED, SUN, StationReadings
from dlr.rating.timeline import stacked
from dlr.rating.weather import WEATHER_FLAGS, section_weather
from dlr.settings import Settings
from dlr.settings.wires import wires_of
from dlr.studies.replay.history import History
from dlr.thermal import solvers
from dlr.thermal.arrays import Bools, Floats, Indices, floats
from dlr.thermal.method import Method, Weather
from dlr.thermal.methods import method_named

OVERHEATED_FROM_K = 1.0
OTHER_METHOD = "ieee738"
MIN_STEP_S = 10.0
"""Of rows closer than this only the first is used. A wire takes many minutes to warm."""
MAX_STEP_S = 900.0
"""Rows further apart hide the lulls that overheat a wire."""
STEP_JITTER_S = 60.0
# Beyond both of these budgets, in steps of one section from one start, the starts are thinned.
MAX_STEPS, MAX_STEPS_PER_ROW = 20_000_000, 500
ENTRIES_PER_ROUND = 65_536
"""Rows times sections that are gathered before they are scored together."""


class Case(NamedTuple):
    rating: str
    """The line's field that is carried."""
    on_other_wire: bool = False
    """The wire obeys `OTHER_METHOD`, whatever rated it."""
    may_be_thinned: bool = True


CASES = {
    "static": Case("static_rating_a"),
    "table": Case("table_rating_a"),
    "present": Case("admissible_current_a"),
    "firm": Case("firm_admissible_current_a", may_be_thinned=False),
    "firm_on_ieee738": Case("firm_admissible_current_a", on_other_wire=True),
}


@dataclass(frozen=True)
class Plan:
    """What a history allows. It is the same on every worker, and so are the results."""

    steps_s: dict[str, float]
    """By line, the step of its sparsest station; 0 where none has enough rows to have a step."""
    stride: int
    """Every so many rows is a start, in the cases that may be thinned."""

    def is_too_sparse(self, line_id: str) -> bool:
        return self.steps_s[line_id] > MAX_STEP_S


def plan_for(settings: Settings, history: History) -> Plan:
    of_station = {each.id: float(np.nan_to_num(each.step_s)) for each in history.stations}
    steps_s = {
        line.id: max(of_station[id_] for each in line.sections for id_ in each.stations)
        for line in settings.lines
    }
    minutes, period_s = settings.firm.minutes, history.end_s - history.start_s
    rows = min(history.weather_times, period_s / MIN_STEP_S)
    steps_per_start = math.ceil(60 * minutes * rows / period_s)
    steps = rows * steps_per_start * sum(len(wires_of(settings, line)) for line in settings.lines)
    stride = math.ceil(steps / max(MAX_STEPS, rows * MAX_STEPS_PER_ROW))
    # Starts stay close enough for every lull to fall within the time of one.
    return Plan(steps_s, min(stride, steps_per_start))


@dataclass(frozen=True, kw_only=True)
class Score:
    """How one rating of one line fared."""

    starts: int
    overheated: int
    worst_excess_k: float
    """The highest peak above a section's admissible temperature."""
    worst_start_s: float
    """NaN if no wire rose above it."""

    @property
    def overheated_share(self) -> float:
        return self.overheated / self.starts


@dataclass(frozen=True)
class LineScores:
    tested_s: float
    """The time that the line's starts cover."""
    by_case: dict[str, Score]
    """Without the cases that had no start."""


class WeatherRows(NamedTuple):
    """Consecutive rows of weather. Time is the first axis of each array."""

    times_s: Floats
    weather: Floats
    """By field of `Weather` and section."""
    other_flux_wm2: Floats
    """By section: the sun on the wire by `OTHER_METHOD`."""
    ratings_a: Floats
    """By case and line."""
    lost: Bools
    """By line: its weather is not measured at this row."""
    losses: Indices
    """By line, a count that rises wherever its weather was not measured since the row before."""


class BackTest:
    def __init__(self, fleet: Fleet, plan: Plan) -> None:
        self._fleet, self._plan = fleet, plan
        self._duration_s = 60.0 * fleet.firm.minutes
        self._too_sparse = np.array([plan.is_too_sparse(each) for each in fleet.lines.ids])
        self._waiting: list[WeatherRows] = []
        self._rows_waiting = self._rows_scored = 0
        self._last_row_s = -math.inf
        self._losses = np.zeros(len(fleet.lines.ids), dtype=np.intp)
        self._tested_s = np.zeros(len(fleet.lines.ids))
        shape = (len(CASES), len(fleet.lines.ids))
        self._starts, self._overheated = np.zeros((2, *shape), dtype=np.intp)
        self._worst_k, self._worst_start_s = np.zeros(shape), np.full(shape, np.nan)

    def add(
        self,
        block: RatingsBlock,
        stations: Sequence[StationReadings],
        winds_ms: Sequence[Floats | None],
    ) -> None:
        """The next ticks and their readings; `winds_ms` as in `Moment`."""
        if self._too_sparse.all():
            return
        lines, ticks = block.lines, np.flatnonzero([each is not None for each in winds_ms])
        lost = (lines.missing & WEATHER_FLAGS | lines.assumed & NEEDED_FLAGS > 0) | self._too_sparse
        before_s = np.r_[self._last_row_s, block.times_s[ticks]]
        after_gap = np.zeros((len(lost), 1), dtype=bool)
        after_gap[ticks, 0] = np.diff(before_s) > MAX_STEP_S + STEP_JITTER_S
        losses = self._losses + (lost | after_gap).cumsum(axis=0)
        self._losses, self._last_row_s = losses[-1], before_s[-1]

        ticks = ticks[np.diff(np.floor(before_s / MIN_STEP_S)) > 0]
        if not ticks.size:
            return
        times_s = block.times_s[ticks]
        of_rows = stacked([stations[each] for each in ticks])
        weather = _unaveraged(
            self._fleet, times_s, of_rows, np.array([winds_ms[each] for each in ticks])
        )
        ratings_a = np.stack([getattr(lines, case.rating)[ticks] for case in CASES.values()], 1)
        other_wm2 = _other_flux_wm2(self._fleet, times_s, of_rows)
        self._waiting.append(
            WeatherRows(times_s, weather, other_wm2, ratings_a, lost[ticks], losses[ticks])
        )
        self._rows_waiting += ticks.size
        is_long = times_s[-1] - self._waiting[0].times_s[0] >= 3 * self._duration_s
        if is_long and self._rows_waiting * weather.shape[-1] >= ENTRIES_PER_ROUND:
            self._score_waiting()

    def scores(self) -> list[LineScores]:
        """For each line. Call it once all ticks are added."""
        if self._waiting:
            self._score_waiting()
        return [self._of_line(line) for line in range(len(self._fleet.lines.ids))]

    def _of_line(self, line: int) -> LineScores:
        by_case = {
            name: Score(
                starts=int(self._starts[case, line]),
                overheated=int(self._overheated[case, line]),
                worst_excess_k=float(self._worst_k[case, line]),
                worst_start_s=float(self._worst_start_s[case, line]),
            )
            for case, name in enumerate(CASES)
            if self._starts[case, line]
        }
        return LineScores(round(float(self._tested_s[line]), 3), by_case)

    def _score_waiting(self) -> None:
        """Scores each start whose whole time is at hand. The later rows wait for the next round."""
        rows = WeatherRows(*map(np.concatenate, zip(*self._waiting, strict=True)))
        ends = np.searchsorted(rows.times_s, rows.times_s + self._duration_s)
        ends = ends[ends < len(ends)]
        count = len(ends)
        if count:
            measured = ~rows.lost[:count] & (rows.losses[ends] == rows.losses[:count])
            self._tested_s += np.diff(rows.times_s[: count + 1]) @ measured
            for on_other_wire in (False, True):
                self._score_wire(rows, ends, measured, on_other_wire)
        self._waiting = [WeatherRows._make(each[count:].copy() for each in rows)]
        self._rows_waiting = len(rows.times_s) - count
        self._rows_scored += count

    def _score_wire(
        self, rows: WeatherRows, ends: Indices, measured: Bools, on_other_wire: bool
    ) -> None:
        """`ends` has each start's last row, and `measured` tells by line whether it counts."""
        sections, count = self._fleet.sections, len(ends)
        wires, weather = sections.wires, Weather(*rows.weather.swapaxes(0, 1))
        if on_other_wire:
            wires = wires.by_method(method_named(OTHER_METHOD))
            weather = replace(weather, solar_flux_wm2=rows.other_flux_wm2)
        balance = FleetBalance(wires, weather)
        least_a = _least_until(balance.admissible_current_a, ends)
        is_kept = (self._rows_scored + np.arange(count)[:, np.newaxis]) % self._plan.stride == 0
        solver = partial(_peak_excess_k, rows.times_s, self._duration_s)
        for number, case in enumerate(CASES.values()):
            if case.on_other_wire != on_other_wire:
                continue
            rating_a = rows.ratings_a[:count, number]
            started = measured & ~np.isnan(rating_a) & (is_kept | (not case.may_be_thinned))
            # A current that every row's weather admits cannot heat the wire, and is not followed.
            carried_a = np.where(started, rating_a, np.nan)[:, sections.line]
            current_a = np.full(balance.admissible_current_a.shape, np.nan)
            current_a[:count] = np.where(carried_a >= least_a, carried_a, np.nan)
            excess_k = balance.solve(solver, current_a, sections.admissible_temperature_c)
            of_lines_k = self._fleet.by_line(np.maximum, excess_k[:count]).round(3)
            self._count(number, rows.times_s, started, of_lines_k)

    def _count(self, case: int, times_s: Floats, started: Bools, excess_k: Floats) -> None:
        self._starts[case] += started.sum(axis=0)
        self._overheated[case] += (excess_k > OVERHEATED_FROM_K).sum(axis=0)
        worse = excess_k.max(axis=0) > self._worst_k[case]
        self._worst_k[case, worse] = excess_k.max(axis=0)[worse]
        self._worst_start_s[case, worse] = times_s[excess_k.argmax(axis=0)][worse]


def _peak_excess_k(
    times_s: Floats, duration_s: float, terms: Method, current_a: Floats, limit_c: Floats
) -> Floats:
    """How far above its limit a wire peaks that starts there; 0 where the current is NaN.

    The arrays are flat, by time and then section. All starts advance together, a row at a time.
    Between rows the temperature moves one way, so its peak is at a row or at the end.
    """
    sections = current_a.size // times_s.size
    peak_c = limit_c.copy()
    starts = entries = np.flatnonzero(~np.isnan(current_a))
    now_c, left_s = limit_c[starts], np.full(starts.size, duration_s)
    while starts.size:
        entries = entries + sections
        row = entries // sections
        step_s = np.minimum(times_s[row] - times_s[row - 1], left_s)
        now_c = solvers.temperature_after_c(terms.take(entries), now_c, current_a[starts], step_s)
        peak_c[starts] = np.maximum(peak_c[starts], now_c)
        going = times_s[row] < times_s[starts // sections] + duration_s
        starts, entries, now_c = starts[going], entries[going], now_c[going]
        left_s = (left_s - step_s)[going]
    return peak_c - limit_c


def _least_until(values: Floats, ends: Indices) -> Floats:
    """For each start, the least of the values in the rows after it, up to its end."""
    rows, least = np.arange(len(ends)), values[ends]
    for ahead in range(1, int((ends - rows).max())):
        np.minimum(least, values[np.minimum(rows + ahead, ends)], out=least)
    return least


def _other_flux_wm2(fleet: Fleet, times_s: Floats, stations: StationReadings) -> Floats:
    """A section's own method may have another sky, or keep its design sun through the night."""
    sections = fleet.sections
    sun = sections.site.sun_at(times_s[:, np.newaxis])
    measured_wm2 = sections.of_stations(np.fmax, stations.values[:, SUN])
    flux_wm2 = np.empty(sun.shape)
    for group in sections.wires.by_method(method_named(OTHER_METHOD)).groups:
        rows = group.rows
        flux_wm2[:, rows] = group.method.live_flux_wm2(
            sun.take(rows), measured_wm2[:, rows], group.options
        )
    return flux_wm2


def _unaveraged(
    fleet: Fleet, times_s: Floats, stations: StationReadings, wind_ms: Floats
) -> Floats:
    """By time, field of `Weather` and section: the weather by each station's latest readings."""
    values = stations.values.copy()
    values[:, SPEED] = np.where(np.isnan(values[:, SPEED]), np.nan, wind_ms)
    latest = StationReadings.of_steady_wind(
        values, stations.hold_remaining_s, stations.missing, stations.last_air_temperature_c
    )
    weather = section_weather(fleet, times_s, latest).at_conductor
    return floats(np.stack(np.broadcast_arrays(*vars(weather).values()), axis=1))
