"""Puts a history through the service's checks, and takes the readings of each tick."""

from collections.abc import Iterator
from heapq import merge
from itertools import count, groupby, takewhile
from operator import itemgetter
from typing import NamedTuple, TypeVar

import numpy as np

from dlr.rating.fleet import WEATHER_QUANTITIES
from dlr.rating.readings import LineReadings, Readings
from dlr.settings import Settings
from dlr.settings.lines import Line
from dlr.settings.stations import Station
from dlr.studies.replay.archive import QUANTITIES
from dlr.studies.replay.coverage import Coverage
from dlr.studies.replay.history import History
from dlr.telemetry.intake import Intake
from dlr.thermal.arrays import Bools

# A held row that is exactly one step old must be lost, as its successor is missing; yet a step must
# not count as a gap. So the store is read this much after each tick.
MOMENT_S = 1e-6
LONGEST_TICK_S = 3600.0

Aged = TypeVar("Aged", Station, Line)


class Moment(NamedTuple):
    time_s: float
    duration_s: float
    """Until the next: the tick's weight in every statistic."""
    recorded: bool
    """False within a gap, where the service would have ticked on but the files have no row."""
    readings: Readings


class Feed:
    def __init__(self, settings: Settings, history: History) -> None:
        self._history, self._interval_s = history, settings.interval_s
        stations = list(map(self._aged, settings.stations, history.stations))
        lines = list(map(self._aged, settings.lines, history.lines))
        self.intake = Intake(settings.mqtt.prefix, stations, lines, telemetry=settings.telemetry)
        self._expected = np.array(
            [[quantity in each.measures for each in stations] for quantity in WEATHER_QUANTITIES]
        )
        self._expiries_s = set()
        for series in (history.stations, history.lines):
            # A second more, since a reading is still fresh at its configured age.
            ages_s = [each.reach_s + (not each.sparse) for each in series if each.rows]
            self._expiries_s |= {min(ages_s), max(ages_s)} if ages_s else set()
        # A tick between regular rows would find them lost, and count that against the study.
        steps_s = [each.step_s for each in history.recorded if each.sparse]
        self._hourly_from_s = max([LONGEST_TICK_S, *([] if history.holds_rows else steps_s)])

    def moments(self) -> Iterator[Moment]:
        """Before weather is lost there is a tick at its last fresh time: a hold runs from then."""
        moments = self._at_rows_and_in_gaps()
        last = next(moments)
        were_lost = self._lost(last)
        for moment in moments:
            lost = self._lost(moment)
            fresh_until_s = self._fresh_until_s(lost & ~were_lost, moment.time_s)
            if fresh_until_s > last.time_s:
                yield last._replace(duration_s=fresh_until_s - last.time_s)
                last = _repeated(last, fresh_until_s, moment.time_s)
            yield last
            last, were_lost = moment, lost
        yield last

    def _at_rows_and_in_gaps(self) -> Iterator[Moment]:
        intake, stations = self.intake, len(self._history.stations)
        last_s = None
        for time_s, rows in groupby(self._history.archive.rows(), itemgetter(0)):
            if last_s is not None:
                yield from self._between(last_s, time_s)
            for row in rows:
                if row[1] < stations:
                    pairs = zip(QUANTITIES, row[2:], strict=True)
                    values = {key: value for key, value in pairs if value is not None}
                    intake.take_weather(row[1], time_s, values)
                elif (current_a := row[-1]) is not None:
                    intake.take_current(row[1] - stations, time_s, current_a)
            last_s = time_s
        yield from self._between(self._history.last_s, self._history.end_s)

    def _between(self, start_s: float, end_s: float) -> Iterator[Moment]:
        """The recorded tick; then one as its readings expire, and one every hour."""
        length_s, offset_s = end_s - start_s, 0.0
        first_s = sorted(each for each in self._expiries_s if each < length_s)
        hourly_s = count(self._hourly_from_s, LONGEST_TICK_S)
        for next_s in merge(first_s, takewhile(lambda each: each < length_s, hourly_s), [length_s]):
            if next_s > offset_s:
                readings = self.intake.store.take_readings(start_s + offset_s + MOMENT_S)
                yield Moment(start_s + offset_s, next_s - offset_s, not offset_s, readings)
                offset_s = next_s

    def _lost(self, moment: Moment) -> Bools:
        """By quantity and station."""
        values = [getattr(moment.readings.stations, quantity) for quantity in WEATHER_QUANTITIES]
        return np.asarray(np.isnan(values) & self._expected)

    def _fresh_until_s(self, newly_lost: Bools, now_s: float) -> float:
        """The last time before now at which any of these sensors was fresh."""
        until_s = -np.inf
        for quantity, station in zip(*newly_lost.nonzero(), strict=True):
            sensor = self.intake.store.weather[station][WEATHER_QUANTITIES[quantity]]
            expiry_s = round(sensor.time_s + sensor.max_age_s, 3)
            until_s = max(until_s, expiry_s if expiry_s < now_s else now_s - self._interval_s)
        return until_s

    def _aged(self, configured: Aged, coverage: Coverage) -> Aged:
        held = self._history.holds_rows and coverage.sparse
        age_s = coverage.step_s if held else coverage.max_age_s + 2 * MOMENT_S
        return configured.model_copy(update={"max_age_s": age_s})


def _repeated(moment: Moment, start_s: float, end_s: float) -> Moment:
    """The same readings again. The current's integral is left to the tick that follows."""
    current_a = moment.readings.lines.current_a
    lines = LineReadings(current_a, np.zeros_like(current_a), np.zeros_like(current_a))
    return Moment(start_s, end_s - start_s, False, Readings(moment.readings.stations, lines))
