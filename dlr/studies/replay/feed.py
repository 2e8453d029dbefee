"""Puts a history through the service's checks, and takes the readings of each tick."""

import math
from collections.abc import Iterable, Iterator, Sequence
from heapq import merge
from itertools import count, groupby, takewhile
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar

import numpy as np

from dlr.base.quantities import WIND_DIRECTION, WIND_SPEED
from dlr.io.history.records import FAILED, NO_DIRECTION
from dlr.rating.readings import Readings
from dlr.settings import Settings
from dlr.settings.grid import Line, Station
from dlr.studies.replay.archive import QUANTITIES, phases_of
from dlr.studies.replay.history import Coverage, History
from dlr.studies.replay.measured import MeasuredTemperatures
from dlr.telemetry.currents import Unmentioned
from dlr.telemetry.intake import Intake
from dlr.thermal.arrays import Floats

# A held row that is exactly one step old must be lost, as its successor is missing; yet a step must
# not count as a gap. So the store is read this much after each tick.
MOMENT_S = 1e-6
MAX_TICK_S = 3600.0

Aged = TypeVar("Aged", Station, Line)


class Moment(NamedTuple):
    time_s: float
    duration_s: float
    """Until the next: the tick's weight in every statistic."""
    recorded: bool
    """False within a gap, where the service would have ticked on but the files have no row."""
    latest_wind_ms: Floats | None
    """Each station's last believed speed, where `readings` has means; None if none has a row."""
    measured: list[tuple[int, float]]
    """Conductor temperatures of this time: the section's number, and the value or `FAILED`."""
    readings: Readings


class Taken(NamedTuple):
    """What the files had at one time, as in `Moment`."""

    time_s: float
    latest_wind_ms: Floats | None
    measured: list[tuple[int, float]]


class Feed:
    def __init__(
        self, settings: Settings, history: History, measured: MeasuredTemperatures | None = None
    ) -> None:
        self._history, self._measured = history, measured
        stations = list(map(self._aged, settings.stations, history.stations))
        lines = list(map(self._aged, settings.lines, history.lines))
        self.intake = Intake(settings.model_copy(update={"stations": stations, "lines": lines}))
        self._latest_wind_ms = np.full(len(stations), np.nan)
        sections = ((line.id, each) for line in settings.lines for each in line.sections)
        self._sensors = {
            number: (line_id, section.id)
            for number, (line_id, section) in enumerate(sections)
            if section.sensor
        }
        self._expiries_s = set()
        for series in (history.stations, history.lines):
            # A second more, since a reading is still fresh at its configured age.
            ages_s = [each.reach_s + (not each.sparse) for each in series if each.rows]
            self._expiries_s |= {min(ages_s), max(ages_s)} if ages_s else set()
        # A tick between regular rows would find them lost, and count that against the study.
        steps_s = [each.step_s for each in history.recorded if each.sparse]
        self._hourly_from_s = max([MAX_TICK_S, *([] if history.holds_rows else steps_s)])

    def moments(self) -> Iterator[Moment]:
        history, rows = self._history, self._history.archive.rows()
        if self._measured:
            # The sections are numbered on from the stations and the lines.
            first = len(history.stations) + len(history.lines)
            own = (
                (at_s, first + number, value) for at_s, number, value in self._measured.readings()
            )
            rows = merge(rows, own, key=itemgetter(0))
        last = None
        for time_s, of_time in groupby(rows, itemgetter(0)):
            if last:
                yield from self._between(last, time_s)
            last = self._take(time_s, of_time)
        if last:
            yield from self._between(last, history.end_s)

    def _take(self, time_s: float, rows: Iterable[Sequence[Any]]) -> Taken:
        """Hands the rows of one time to the intake."""
        intake, stations, lines = self.intake, len(self._history.stations), len(self._history.lines)
        has_weather, measured = False, []
        for row in rows:
            series, last_cell = row[1], row[-1]
            if series < stations:
                pairs = zip(QUANTITIES, row[2:], strict=True)
                values = {key: _as_sent(value) for key, value in pairs if value is not None}
                if values.get(WIND_DIRECTION.name) == NO_DIRECTION:
                    del values[WIND_DIRECTION.name]
                    intake.store.weather[series][WIND_DIRECTION.name].lose(time_s)
                intake.take_recorded_weather(series, time_s, values)
                self._latest_wind_ms[series] = intake.store.weather[series][WIND_SPEED.name].value
                has_weather = True
            elif series >= stations + lines:
                section = series - stations - lines
                measured.append((section, last_cell))
                if ids := self._sensors.get(section):
                    intake.take_recorded_conductor(*ids, time_s, _as_sent(last_cell))
            elif last_cell is not None:
                intake.take_recorded_current(
                    series - stations, time_s, _as_sent(phases_of(last_cell))
                )
        return Taken(time_s, self._latest_wind_ms.copy() if has_weather else None, measured)

    def _between(self, taken: Taken, end_s: float) -> Iterator[Moment]:
        """The recorded tick; then one as its readings expire, and one every hour."""
        start_s, wind_ms, measured = taken
        length_s, offset_s = end_s - start_s, 0.0
        first_s = sorted(each for each in self._expiries_s if each < length_s)
        hourly_s = count(self._hourly_from_s, MAX_TICK_S)
        for next_s in merge(first_s, takewhile(lambda each: each < length_s, hourly_s), [length_s]):
            if next_s > offset_s:
                time_s, duration_s = start_s + offset_s, next_s - offset_s
                readings = self.intake.store.take_readings(time_s + MOMENT_S)
                yield Moment(time_s, duration_s, not offset_s, wind_ms, measured, readings)
                offset_s, wind_ms, measured = next_s, None, []

    def _aged(self, configured: Aged, coverage: Coverage) -> Aged:
        held = self._history.holds_rows and coverage.sparse
        age_s = coverage.step_s if held else coverage.max_age_s + 2 * MOMENT_S
        return configured.model_copy(update={"max_age_s": age_s})


def _as_sent(value: float | list[float]) -> object:
    """A cell's value as the intake would get it from a device."""
    if isinstance(value, list):
        return [Unmentioned if math.isnan(each) else _as_sent(each) for each in value]
    return "missing" if value == FAILED else value
