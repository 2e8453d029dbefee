"""Keeps a weather model's answers fresh, from a thread of its own, and across restarts."""

import logging
import math
import threading
import time
from collections.abc import Sequence
from functools import partial

import numpy as np

from dlr.base.logs import Condition
from dlr.base.times import iso_time
from dlr.io import ModelStatus, SharedIntake
from dlr.io.open_meteo.client import ModelError, fetch, read_answer
from dlr.io.open_meteo.schedule import Schedule
from dlr.io.storage.arrays import ArrayFile
from dlr.settings import Settings
from dlr.settings.weather_model import WeatherModel
from dlr.telemetry.modelled import ModelWeather
from dlr.telemetry.status import Cause, RefusalError
from dlr.texts import Sentence

logger = logging.getLogger(__name__)

FORMAT_VERSION = 1
POLL_S = 0.25
REST_PER_WORK = 2.0
"""After reading an answer the thread rests this many times as long, to leave the tick its time."""
SAVE_EVERY_S = 30.0
"""During a long round. It is also saved as soon as it ends."""


class ModelInput:
    def __init__(self, settings: Settings, intake: SharedIntake, shards: int = 1) -> None:
        self._intake, self._settings, self._schedule = intake, settings, Schedule(shards)
        self._file = ArrayFile(
            settings.state_dir / "weather_model.npz",
            FORMAT_VERSION,
            Sentence("problems.disk.model_answers"),
        )
        if settings.weather_model:
            self._file.read(partial(self._weather.recall, now_s=time.time()))
        self._planned: Settings | None = None
        self._has_aged = threading.Event()
        self._requests = self._failures = 0
        self._faults: dict[str, Cause] = {}
        """By place, why its last answer was refused, whole or in part."""
        self._unsaved_since_s, self._saving = math.inf, threading.Lock()
        self._outage, self._refusal = Condition(logger), Condition(logger)
        self._closed = threading.Event()
        # A daemon, so that a server that never answers cannot keep the process alive.
        self._thread = threading.Thread(target=self._run, name="weather model", daemon=True)

    @property
    def problem(self) -> str | None:
        if not self._settings.weather_model:
            return None
        return self._outage.message or self._refusal.message or self._file.problem

    @property
    def status(self) -> ModelStatus | None:
        if not self._settings.weather_model:
            return None
        weather = self._weather
        last_s = np.fmax.reduce(weather.answered_s(), initial=0.0)
        return ModelStatus(
            places=len(weather.places),
            fresh_places=weather.fresh_places(time.time()),
            last_answer=iso_time(last_s) if last_s else None,
            requests=self._requests,
            failures=self._failures,
        )

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._save()
        with self._saving:
            self._closed.set()

    def reconfigure(self, settings: Settings) -> None:
        self._settings = settings

    def shift_clock(self, step_s: float) -> None:
        if step_s < 0:  # as with readings, a step never makes an answer younger
            self._weather.answers.shift_clock(step_s)
            self._unsaved_since_s = -math.inf
        else:  # the answers have aged, which the schedule's steady clock does not know
            self._has_aged.set()

    @property
    def _weather(self) -> ModelWeather:
        with self._intake as intake:
            return intake.store.model

    def _run(self) -> None:
        while not self._closed.wait(POLL_S):
            settings = self._settings
            if not (model := settings.weather_model):
                continue
            try:
                self._poll(settings, model)
            except Exception as error:
                failure = Sentence("problems.model.unreadable", error=type(error).__name__)
                self._fail(ModelError(failure))

    def _poll(self, settings: Settings, model: WeatherModel) -> None:
        if settings is not self._planned or self._has_aged.is_set():
            self._has_aged.clear()
            self._plan(settings, model)
        asked_s = time.monotonic()
        if places := self._schedule.take_due(asked_s):
            self._requests += 1
            try:
                self._ask(model, places)
            except ModelError as error:
                self._fail(error)
            else:
                self._schedule.succeeded(places, asked_s)
                self._outage.clear("The weather model answers again")
        if not places or asked_s - self._unsaved_since_s > SAVE_EVERY_S:
            self._save()

    def _plan(self, settings: Settings, model: WeatherModel) -> None:
        """A restart or a reload asks only for what is due, unless it brings another server."""
        weather = self._weather
        ages_s = np.nan_to_num(time.time() - weather.answered_s(), nan=math.inf)
        if (old := self._planned and self._planned.weather_model) and old.url != model.url:
            ages_s[:] = math.inf
        ages = dict(zip(weather.places, ages_s.tolist(), strict=True))
        self._schedule.plan(model, ages, time.monotonic())
        self._planned = settings
        self._faults = {place: cause for place, cause in self._faults.items() if place in ages}
        self._report_faults()

    def _ask(self, model: WeatherModel, places: Sequence[str]) -> None:
        with self._intake as intake:
            checks = intake.checks
        answers, taken = fetch(model, places), 0
        for place, answer in zip(places, answers, strict=True):
            began_s = time.thread_time()
            self._faults.pop(place, None)
            try:
                forecast = read_answer(answer, time.time(), checks)
            except RefusalError as refusal:
                self._faults[place] = refusal.cause
            else:
                if forecast.refusals:
                    self._faults[place] = forecast.refusals[0].cause
                with self._intake as intake:
                    intake.store.model.add(place, forecast, time.time())
                taken += 1
                self._unsaved_since_s = min(self._unsaved_since_s, time.monotonic())
            self._closed.wait(REST_PER_WORK * (time.thread_time() - began_s))
        if not taken:
            cause = str(self._faults[places[0]])
            raise ModelError(Sentence("problems.model.unreadable", error=cause))
        self._report_faults()

    def _fail(self, error: ModelError) -> None:
        self._failures += 1
        self._outage.report(Sentence("problems.model.retrying", failure=error.problem))
        self._schedule.failed(time.monotonic(), error.status, error.retry_after_s)

    def _report_faults(self) -> None:
        if not self._faults:
            self._refusal.clear("The weather model's answers are sound again")
            return
        place, cause = min(self._faults.items())
        count = len(self._faults)
        self._refusal.report(
            Sentence("problems.model.refused", places=count, place=place, cause=str(cause))
        )

    def _save(self) -> None:
        with self._saving:
            if self._unsaved_since_s < math.inf and not self._closed.is_set():
                self._unsaved_since_s = math.inf
                self._file.write(*self._weather.answers.memory())
