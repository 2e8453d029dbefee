"""Puts a history through the service's checks, and takes the readings of each tick."""

import math
from collections.abc import Iterable, Iterator, Sequence
from heapq import merge
from itertools import count, groupby, takewhile
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar

import numpy as np

from dlr.base.quantities import WEATHER_QUANTITIES, WIND_DIRECTION, WIND_SPEED
from dlr.io.history.records import FAILED, NO_DIRECTION
from dlr.rating.readings import Readings
from dlr.settings import Settings
from dlr.settings.grid import Line, Station
from dlr.studies.replay.archive import Entries
from dlr.studies.replay.coverage import Coverage
from dlr.studies.replay.history import History
from dlr.studies.replay.measured import MeasuredTemperatures
from dlr.telemetry.currents import Unmentioned
from dlr.telemetry.intake import Intake
from dlr.telemetry.plain_currents import PlainCurrents
from dlr.thermal.arrays import Bools, Floats

# A held row that is exactly one step old must be lost, as its successor is missing; yet a step must
# not count as a gap. So the store is read this much after each tick.
MOMENT_S = 1e-6
MAX_TICK_S = 3600.0
MIN_CURRENTS_AT_ONCE = 12
"""Fewer at one time are quicker to take one by one."""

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

    def of_lines(self, lines: slice) -> "Moment":
        return self._replace(readings=self.readings.of_lines(lines))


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
        self._plain = PlainCurrents(self.intake, settings.telemetry)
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
        measured = self._measured.readings() if self._measured else ()
        rows = merge(self._history.archive.by_time(), measured, key=itemgetter(0))
        last = None
        for time_s, of_time in groupby(rows, itemgetter(0)):
            if last:
                yield from self._between(last, time_s)
            last = self._take(time_s, of_time)
        if last:
            yield from self._between(last, self._history.end_s)
        self._plain.release(np.arange(len(self._history.lines)))

    def _take(self, time_s: float, rows: Iterable[Sequence[Any]]) -> Taken:
        """Hands the intake what one time has: the archive's entries, and measured temperatures."""
        wind_ms, measured = None, []
        for _, *row in rows:
            if isinstance(entries := row[0], Entries):
                is_weather = entries.series < len(self._history.stations)
                for index in is_weather.nonzero()[0].tolist():
                    self._take_weather(time_s, int(entries.series[index]), entries.values[index])
                if is_weather.any():
                    wind_ms = self._latest_wind_ms.copy()
                if not is_weather.all():
                    self._take_currents(time_s, entries, ~is_weather)
            else:
                section, value_c = row
                measured.append((section, value_c))
                if ids := self._sensors.get(section):
                    self.intake.take_recorded_conductor(*ids, time_s, _as_sent(value_c))
        return Taken(time_s, wind_ms, measured)

    def _take_weather(self, time_s: float, station: int, row: Floats) -> None:
        sensors = self.intake.store.weather[station]
        pairs = zip(WEATHER_QUANTITIES, row.tolist(), strict=False)
        values = {key: _as_sent(value) for key, value in pairs if not math.isnan(value)}
        if values.get(WIND_DIRECTION.name) == NO_DIRECTION:
            del values[WIND_DIRECTION.name]
            sensors[WIND_DIRECTION.name].lose(time_s)
        self.intake.take_recorded_weather(station, time_s, values)
        self._latest_wind_ms[station] = sensors[WIND_SPEED.name].value

    def _take_currents(self, time_s: float, entries: Entries, are_currents: Bools) -> None:
        """The plain ones at once, and the others as the service takes a message."""
        has_value = (entries.phases > 0) | ~np.isnan(entries.values[:, 0])
        entries = entries[np.flatnonzero(are_currents & has_value)]
        lines = entries.series - len(self._history.stations)
        if are_many := lines.size >= MIN_CURRENTS_AT_ONCE:
            odd = np.flatnonzero(~self._plain.take(time_s, lines, entries.phases, entries.values))
            entries, lines = entries[odd], lines[odd]
        self._plain.release(lines)
        rows = zip(lines.tolist(), entries.phases.tolist(), entries.values.tolist(), strict=True)
        for line, phases, values_a in rows:
            current_a = values_a[:phases] if phases else values_a[0]
            self.intake.take_recorded_current(line, time_s, _as_sent(current_a))
        if are_many:
            self._plain.adopt(lines, time_s)

    def _between(self, taken: Taken, end_s: float) -> Iterator[Moment]:
        """The recorded tick; then one as its readings expire, and one every hour."""
        start_s, wind_ms, measured = taken
        length_s, offset_s = end_s - start_s, 0.0
        first_s = sorted(each for each in self._expiries_s if each < length_s)
        hourly_s = count(self._hourly_from_s, MAX_TICK_S)
        for next_s in merge(first_s, takewhile(lambda each: each < length_s, hourly_s), [length_s]):
            if next_s > offset_s:
                time_s, duration_s = start_s + offset_s, next_s - offset_s
                readings = self._readings(time_s)
                yield Moment(time_s, duration_s, not offset_s, wind_ms, measured, readings)
                offset_s, wind_ms, measured = next_s, None, []

    def _readings(self, time_s: float) -> Readings:
        self._plain.release_expired(time_s + MOMENT_S)
        readings = self.intake.store.take_readings(time_s + MOMENT_S)
        # After each sparse row, the tick would make up for the moment by which the last was late.
        lines = readings.lines
        is_that_moment = lines.overlooked_s < 2 * MOMENT_S
        lines.overlooked_s[is_that_moment] = lines.overlooked_a2s[is_that_moment] = 0.0
        return readings

    def _aged(self, configured: Aged, coverage: Coverage) -> Aged:
        held = self._history.holds_rows and coverage.sparse
        age_s = coverage.step_s if held else coverage.max_age_s + 2 * MOMENT_S
        return configured.model_copy(update={"max_age_s": age_s})


def _as_sent(value: float | list[float]) -> object:
    """A cell's value as the intake would get it from a device."""
    if isinstance(value, list):
        return [Unmentioned if math.isnan(each) else _as_sent(each) for each in value]
    return "missing" if value == FAILED else value
