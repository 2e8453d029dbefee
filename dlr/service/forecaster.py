"""Takes forecasts, keeps them across restarts, and rates them on a thread of its own."""

import logging
import threading
import time
from collections import Counter, deque
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from dlr.base.logs import Condition
from dlr.base.times import HOUR_S
from dlr.io.influxdb import PointSink
from dlr.io.influxdb.points import ForecastPoints
from dlr.io.storage.arrays import ArrayFile
from dlr.rating.fleet import Fleet
from dlr.rating.forecast import HourlyWeather, LineForecast, line_forecast
from dlr.service.grid import Grid
from dlr.telemetry.forecast_sources import ForecastReader, ForecastRoutes
from dlr.telemetry.forecasts import ForecastStore, read_forecast
from dlr.telemetry.payload import decode
from dlr.telemetry.status import Cause, RefusalError
from dlr.texts import Sentence, joined
from dlr.thermal.arrays import Floats

MAX_WAITING_BYTES = 128 * 2**20
"""All the forecasts that wait to be read. More are refused as `too_large`."""
MAX_TOPIC_BYTES = 4 * 2**20
"""One station's forecasts that wait, so that its flood holds up no other. More are refused as
`too_frequent`."""
OVERHEAD_BYTES = 256
"""What a waiting message takes beside its topic and payload."""
logger = logging.getLogger(__name__)

FORMAT_VERSION = 1
POLL_S = 0.5
REST_PER_WORK = 2.0
"""After each piece of work the thread rests this many times as long."""
SAVED_BYTES_PER_S = 1e6
"""The file is written whole, so a large one waits longer before it is written again."""
MAX_TICK_S = 2.5
SILENCE_CHECK_S = 60.0


class Received(NamedTuple):
    topic: str
    payload: bytes
    arrival_s: float
    retained: bool

    @property
    def size_bytes(self) -> int:
        return len(self.topic) + len(self.payload) + OVERHEAD_BYTES


class Inbox:
    """First in, first out. Any thread may use it."""

    def __init__(self, max_bytes: int = MAX_WAITING_BYTES) -> None:
        self._waiting: deque[Received] = deque()
        self._room_bytes = max_bytes
        self._topic_bytes: Counter[str] = Counter()
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._waiting)

    def put(self, message: Received) -> None:
        with self._lock:
            if message.size_bytes > self._room_bytes:
                raise RefusalError(Cause.TOO_LARGE, "forecasts come faster than they can be read")
            if self._topic_bytes[message.topic] >= MAX_TOPIC_BYTES:
                raise RefusalError(Cause.TOO_FREQUENT, "too many of this station's forecasts wait")
            self._room_bytes -= message.size_bytes
            self._topic_bytes[message.topic] += message.size_bytes
            self._waiting.append(message)

    def take(self) -> Received | None:
        with self._lock:
            if not self._waiting:
                return None
            message = self._waiting.popleft()
            self._room_bytes += message.size_bytes
            self._topic_bytes[message.topic] -= message.size_bytes
            if not self._topic_bytes[message.topic]:
                del self._topic_bytes[message.topic]
            return message

    def shift_clock(self, step_s: float) -> None:
        with self._lock:
            self._waiting = deque(
                each._replace(arrival_s=each.arrival_s + step_s) for each in self._waiting
            )


def tick_wait_s(time_s: float, interval_s: int) -> float:
    """How long to wait, from shortly before a tick until it should be done; else 0."""
    after_s = min(interval_s / 4, MAX_TICK_S)
    before_s = after_s / 5
    return max(before_s + after_s - (time_s + before_s) % interval_s, 0.0)


def hourly_weather(grid: Grid, store: ForecastStore, now_s: float, air_c: Floats) -> HourlyWeather:
    model = grid.intake.store.model
    modelled = partial(model.forecast, now_s) if model.places else None
    return partial(store.readings, grid.settings.forecast, now_s, air_c, model=modelled)


class Forecaster:
    def __init__(self, grid: Grid, sink: PointSink, *, sharded: bool) -> None:
        self.topic_prefix = f"{grid.settings.mqtt.prefix}/forecast/"
        self._sink, self._sharded = sink, sharded
        self._file = ArrayFile(
            grid.settings.state_dir / "forecasts.npz",
            FORMAT_VERSION,
            Sentence("problems.disk.forecasts"),
        )
        self._adopt(grid, ForecastStore(grid.fleet.stations.ids))
        self._file.read(self._store.recall)
        self._inbox, self._reading = Inbox(), threading.Lock()
        self._saved_revision, self._next_save_s = self._store.revision, 0.0
        self._rated: object = None
        self._rated_air = 0.0, b""
        # A backlog drains newest first, so a point that waits in it can overwrite a later one.
        self._may_be_waiting, self._may_be_overwritten = True, False
        self._failure, self._closed = Condition(logger, logging.ERROR), threading.Event()
        self._silence, self._next_check_s = Condition(logger), 0.0
        self._thread = threading.Thread(target=self._run, name="forecast", daemon=True)

    @property
    def topic_filters(self) -> list[str]:
        stations = self._store.station_ids if self._sharded else ["+"]
        own = [self.topic_prefix + station for station in stations]
        return own + self._routes.topic_filters

    def reads(self, topic: str) -> bool:
        return topic.startswith(self.topic_prefix) or bool(self._routes.readers(topic))

    @property
    def problem(self) -> str | None:
        return joined([self._failure.message or self._file.problem, self._silence.message])

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        if self._thread.is_alive():
            self._thread.join()
        self.read_waiting()
        self._save()

    def reconfigure(self, grid: Grid) -> None:
        with self._reading:
            store = self._store
            if store.station_ids != grid.fleet.stations.ids:  # a copy takes 15 kB a station
                store = ForecastStore(grid.fleet.stations.ids)
                store.recall(*self._store.memory())
            store.revision = self._store.revision and self._store.revision + 1
            self._adopt(grid, store)

    def shift_clock(self, step_s: float) -> None:
        if step_s < 0:  # as with readings, a step never makes a forecast younger
            with self._reading:
                self._inbox.shift_clock(step_s)
                self._store.shift_clock(step_s)

    def receive(self, topic: str, payload: bytes, arrival_s: float, retained: bool) -> None:
        """Queue a forecast, which takes as long to read as a hundred live readings."""
        try:
            if payload:
                self._inbox.put(Received(topic, payload, arrival_s, retained))
        except RefusalError as refusal:
            self._grid.intake.refuse(topic, refusal)

    def read_waiting(self) -> None:
        while self._inbox:
            self._read_next()

    def forecast(self, line_id: str) -> LineForecast | None:
        """Computed on request, so it does not wait for the rest of the fleet."""
        grid, store, _ = self._current
        if (row := grid.fleet.lines.row_of.get(line_id)) is None:
            return None
        alone = Fleet(grid.settings.for_lines([grid.fleet.lines.configured[row]]))
        now_s = time.time()
        air_c = grid.intake.store.air_temperatures_c(now_s)
        weather = hourly_weather(grid, store, now_s, air_c)
        return line_forecast(alone, grid.settings.forecast, weather, now_s)

    def note_silence(self, now_s: float) -> None:
        """Report stations on an expired forecast, as a broker hides a topic without a word."""
        grid, store, _ = self._current
        rows = np.arange(len(store.station_ids))
        has_hour = ~np.isnan(store.issued_s(rows, np.array([now_s]))[0])
        is_expired = store.newest_s() < now_s - grid.settings.forecast.max_age_s
        if not (silent := rows[has_hour & is_expired]).size:
            self._silence.clear("No station is on an expired forecast any more")
            return
        station_id = store.station_ids[silent[0]]
        station = next(each for each in grid.settings.stations if each.id == station_id)
        sources = station.forecast_sources
        topic = sources[0].topic if sources else self.topic_prefix + station_id
        self._silence.report(
            Sentence("problems.forecasts_silent", stations=silent.size, topic=repr(topic))
        )

    def _adopt(self, grid: Grid, store: ForecastStore) -> None:
        self._grid, self._store = grid, store
        self._routes = ForecastRoutes(grid.settings.stations)
        # One attribute, so that other threads see the three change together.
        self._current = grid, store, ForecastPoints(grid.fleet, grid.settings.forecast)

    def _run(self) -> None:
        while not self._rest(POLL_S):
            try:
                self._read_and_save()
                self._rate_if_due()
                if time.monotonic() >= self._next_check_s:
                    self._next_check_s = time.monotonic() + SILENCE_CHECK_S
                    self.note_silence(time.time())
            except Exception as error:
                problem = Sentence("problems.forecasts_failing", error=type(error).__name__)
                self._failure.report_exception("Forecast ratings failed", problem, error)
            else:
                self._failure.clear("Forecast ratings are written again")

    def _rest(self, least_s: float) -> bool:
        """Pause, also through a tick that would be due by then. Returns whether to stop."""
        interval_s = self._grid.settings.interval_s
        return self._closed.wait(least_s + tick_wait_s(time.time() + least_s, interval_s))

    def _read_next(self) -> None:
        with self._reading:
            if message := self._inbox.take():
                self._read(message)

    def _read(self, message: Received) -> None:
        topic, readers = message.topic, self._routes.readers(message.topic)
        own = self._store.row_of.get(topic.removeprefix(self.topic_prefix))
        if own is not None and topic.startswith(self.topic_prefix):
            readers.setdefault(own, [])
        try:
            if not readers:
                raise RefusalError(Cause.UNKNOWN_TOPIC, "no such station is configured")
            content = decode(message.payload)
        except RefusalError as refusal:
            self._grid.intake.refuse(topic, refusal)
            return
        for station, of_station in readers.items():
            self._read_for(station, of_station, message, content)

    def _read_for(
        self, station: int, readers: list[ForecastReader], message: Received, content: Any
    ) -> None:
        """With no readers, the message is on the station's own topic."""
        topic, payload, arrival_s, retained = message
        intake = self._grid.intake
        try:
            if readers:
                content = [entry for reader in readers for entry in reader.entries(content)]
                if not content:
                    return
            forecast = read_forecast(content, arrival_s, intake.checks)
        except RefusalError as refusal:
            intake.refuse(topic, refusal)
            return
        for each in forecast.refusals:
            intake.refuse(topic, each)
        if forecast.hours:
            self._store.add(station, forecast, payload, arrival_s, retained)
            intake.messages_taken += 1

    def _read_and_save(self) -> None:
        """Read only the forecasts that wait now, so that a steady stream cannot delay rating."""
        for _ in range(len(self._inbox)):
            began_s = time.monotonic()
            self._read_next()
            self._rest(REST_PER_WORK * (time.monotonic() - began_s))
        if time.monotonic() >= self._next_save_s:
            self._save()

    def _save(self) -> None:
        store = self._store
        if (revision := store.revision) == self._saved_revision:
            return
        station_ids, arrays = store.memory()
        if self._file.write(station_ids, arrays):
            self._saved_revision = revision
        size_bytes = sum(array.nbytes for array in arrays.values())
        self._next_save_s = time.monotonic() + size_bytes / SAVED_BYTES_PER_S

    def _rate_if_due(self) -> None:
        grid, store, points = self._current
        if self._sink.status().waiting_points == 0:
            self._may_be_waiting = False
            if self._may_be_overwritten:
                self._may_be_overwritten, self._rated = False, None
                points.forget()
        model = grid.intake.store.model
        if store.revision == model.answers.revision == 0 or not grid.fleet.lines.ids:
            return
        now_s = time.time()
        expired = store.expired_entries(now_s - grid.settings.forecast.max_age_s)
        inputs = (points, store.revision, now_s // HOUR_S, expired, model.version(now_s))
        air_c = grid.intake.store.air_temperatures_c(now_s)
        # The present hour follows the measured air, once a tick at most.
        tick_number, air = now_s // grid.settings.interval_s, air_c.tobytes()
        only_air = inputs == self._rated
        if only_air and (tick_number == self._rated_air[0] or air == self._rated_air[1]):
            return
        self._rated_air = tick_number, air
        overtakes, began_s = self._may_be_waiting, time.monotonic()
        weather = hourly_weather(grid, store, now_s, air_c)
        for batch in points.changed(weather, now_s, 1 if only_air else None):
            if batch:
                self._sink.submit(batch)
                self._may_be_waiting = True
                self._may_be_overwritten |= overtakes
            if self._rest(REST_PER_WORK * (time.monotonic() - began_s)):
                return
            self._read_and_save()
            began_s = time.monotonic()
        self._rated = inputs
