"""Wires telemetry, the tick, the alarms and the outputs together."""

import logging
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any, Self, TypeVar

from dlr.base.errors import InputError
from dlr.base.times import iso_time
from dlr.io import Input, Output, Part
from dlr.io.iec104.points import offered_points
from dlr.io.iec104.readings import Iec104Input
from dlr.io.iec104.server import Iec104Output
from dlr.io.iec104.transport import require_library
from dlr.io.influxdb import SinkStatus, open_point_sink
from dlr.io.influxdb.points import PointOutput
from dlr.io.mqtt.ratings import MqttOutput
from dlr.io.mqtt.readings import MqttInput
from dlr.io.open_meteo.poller import ModelInput
from dlr.io.storage.folder import locked_folder
from dlr.rating.carry import LastRating
from dlr.rating.forecast import LineForecast
from dlr.rating.ratings import Snapshot
from dlr.service.alarms import AlarmService
from dlr.service.forecaster import Forecaster
from dlr.service.grid import Grid, RunningGrid, StateKeeper
from dlr.service.repeated_time import RepeatedTime
from dlr.service.shard import Shard
from dlr.service.ticker import Ticker
from dlr.service.trend import TrendKeeper
from dlr.service.watchdog import systemd_watchdog
from dlr.settings import Settings
from dlr.telemetry.status import SensorStatus
from dlr.texts import Sentence
from dlr.web.app import WebApp
from dlr.web.health import Health
from dlr.web.server import HttpServer

logger = logging.getLogger(__name__)

PartT = TypeVar("PartT", bound=Part)

MAX_FAULTS_LOGGED = 20
FIXED_AT_START = ("mqtt", "influxdb", "state_dir", "http.listen", "output.outbox_limit_mb")


class Service:
    """The running daemon, as a context manager. It needs no server to be up when it starts."""

    def __init__(
        self, settings: Settings, shard: Shard | None = None, *, scheduled: bool = True
    ) -> None:
        """Unless `scheduled`, the caller brings the time, through `receive` and `run_tick`."""
        self._scheduled = scheduled
        self._shard = shard
        self._grids = RunningGrid(
            Grid(shard.share_of(settings) if shard else settings, sharded=bool(shard))
        )
        self._reload_problem: str | None = None
        self._latest: Snapshot | None = None

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            self._open(stack)
            self._running = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._running.close()
        logger.info("Stopped")

    @property
    def settings(self) -> Settings:
        return self._grid.settings

    @property
    def latest(self) -> Snapshot | None:
        """The last tick that was stored and announced."""
        return self._latest

    @property
    def _grid(self) -> Grid:
        return self._grids.current

    def reload(self, load: Callable[[], Settings]) -> None:
        """Switch to the settings that `load` gives, between two ticks; bad ones change nothing."""
        try:
            loaded = self._shard.share_of(load()) if self._shard else load()
            settings, waiting = reloadable(self.settings, loaded)
            require_library(settings)
            offered_points(settings)  # refuses a name that is not published
            grid = Grid(settings, sharded=bool(self._shard))
        except Exception as error:
            self._refuse_reload(error)
            return
        with self._ticker.between_ticks:
            with self._grids:
                grid.inherit(self._grid, time.time())
                self._forecaster.reconfigure(grid)
                self._grids.current = grid
            self.alarms.reconfigure(settings, grid.fleet)
            self._ticker.set_interval(settings.interval_s)
            for each in self._inputs:
                each.reconfigure(settings)
            self._iec104_server.reconfigure(settings)
        logger.info("Reloaded the configuration: %s", self._workload())
        self._reload_problem = None
        if waiting:
            self._reload_problem = Sentence("problems.restart_needed", keys=", ".join(waiting))
            logger.warning("%s", self._reload_problem)

    def health(self) -> Health:
        sink, intake, latest = self._sink.status(), self._grid.intake, self.latest
        parts = (*self._inputs, *self._stores, *self._outputs, self.alarms, self._forecaster)
        problems = (*self._ticker.problems, *(part.problem for part in parts), self._reload_problem)
        return Health(
            ticking=self._ticker.ticking,
            last_tick=iso_time(latest.ratings.time_s) if latest else None,
            broker_connected=self._mqtt.link.connected,
            broker_enabled=self.settings.mqtt.enabled,
            links=self._links.links,
            masters=self._iec104_server.masters,
            weather_model=self._model.status,
            shard_index=self._shard.index if self._shard else 0,
            shard_count=self._shard.count if self._shard else 1,
            messages_taken=intake.messages_taken,
            refusals={str(cause): count for cause, count in intake.refusals.items()},
            points_waiting=sink.waiting_points,
            problems=[problem for problem in problems if problem],
        )

    def sink_status(self) -> SinkStatus:
        return self._sink.status()

    def sensors(self, line_id: str | None = None) -> list[SensorStatus]:
        return self._grid.intake.sensors(time.time(), line_id)

    def stale_sensors(self) -> int:
        return self._grid.intake.stale_sensors(time.time())

    def forecast(self, line_id: str) -> LineForecast | None:
        return self._forecaster.forecast(line_id)

    def receive(self, topic: str, payload: bytes, arrival_s: float, retained: bool) -> None:
        """Take a message as if it came from the broker."""
        self._mqtt.receive(topic, payload, arrival_s, retained)

    def run_tick(self, time_s: int) -> None:
        began_s = time.perf_counter()
        # From before and after, as a link may come or go while the readings are taken.
        lost_links = self._links.lost_links
        snapshot = self._grid.tick(time_s, self._take_retained())
        lost_links |= self._links.lost_links
        has_broker = self._mqtt.link.connected or not self.settings.mqtt.enabled
        stored = [store.encode(snapshot) for store in self._stores]
        encoded = [output.encode(snapshot) for output in self._outputs]
        computed_s = time.perf_counter() - began_s
        # A tick is stored before even its alarms are told. So what anybody has seen outlives a
        # crash, and a restart does not bring back the readings of an alarm that has cleared.
        for store, own in zip(self._stores, stored, strict=True):
            store.send(own, ())
        try:
            began_s = time.perf_counter()
            self.alarms.evaluate(snapshot.ratings, has_broker, lost_links)
            self._web.record(snapshot, computed_s + time.perf_counter() - began_s)
        finally:  # a fault in those fails the tick, but does not withhold its ratings
            self._latest = snapshot
            for output, own in zip(self._outputs, encoded, strict=True):
                output.send(own, self.alarms.active())

    def _open(self, stack: ExitStack) -> None:
        """Parts close in reverse: ticks stop first, so their last results can still be sent."""
        grid, settings, shard = self._grid, self.settings, self._shard

        def opened(part: PartT) -> PartT:
            stack.callback(part.close)
            return part

        stack.enter_context(locked_folder(settings.state_dir))
        state = opened(StateKeeper(self._grids))
        trend = opened(TrendKeeper(settings.state_dir))
        limit_bytes = settings.output.outbox_limit_mb << 20
        self._sink = open_point_sink(settings.influxdb, settings.state_dir, limit_bytes=limit_bytes)
        points = opened(PointOutput(self._sink, grid.fleet, settings.output))
        self._forecaster = opened(Forecaster(grid, self._sink, sharded=bool(shard)))
        self._mqtt = opened(
            MqttInput(
                settings,
                self._grids,
                self._forecaster,
                shard=shard.index if shard else None,
                on_ready=lambda: self.alarms.broker_reconnected(),
                is_working=lambda: self._ticker.ticking or not self._scheduled,
            )
        )
        self._links = opened(Iec104Input(settings, self._grids))
        self._iec104_server = opened(Iec104Output(settings))
        self._model = opened(ModelInput(settings, self._grids, shard.count if shard else 1))
        self._inputs: list[Input] = [self._links, self._model]
        publish: Callable[[str, bytes], bool] = _nobody_to_tell
        if settings.mqtt.enabled:  # else it is never started, and so never connected
            self._inputs.append(self._mqtt)
            publish = partial(self._mqtt.link.publish, retain=True, qos=1)
        self._stores: list[Output[Any]] = [points, state]
        self._outputs: list[Output[Any]] = [
            self._iec104_server,
            opened(MqttOutput(self._mqtt.link)),
            trend,
            RepeatedTime(grid, self._sink),
        ]
        self.alarms = opened(
            AlarmService(
                settings,
                grid.fleet,
                publish=publish,
                submit_points=self._sink.submit,
                owns_line=(shard or Shard(0, 1)).owns,
            )
        )
        self._ticker = Ticker(settings.interval_s, self.run_tick, self._shift_clock)
        self._web = WebApp(self, trend.history)
        http = HttpServer(settings.http, self._web.app)
        stack.callback(http.close)
        stack.callback(self._ticker.close)

        self.url = http.url
        logger.info("Rating %s; the page is at %s", self._workload(), self.url)
        parts: list[Part] = [*self._stores, *self._outputs, self._forecaster, self.alarms]
        for part in [*parts, *self._inputs]:
            part.start()
        http.start()
        if self._scheduled:
            self._ticker.start()
            stack.enter_context(systemd_watchdog(lambda: self._ticker.ticking))

    def _take_retained(self) -> dict[str, LastRating]:
        ratings, alarms = self._mqtt.retained.take()
        self.alarms.reconcile(alarms)
        self._mqtt.count_tick(self.settings.interval_s)
        return ratings

    def _shift_clock(self, step_s: float) -> None:
        self._grid.shift_clock(step_s, time.time())
        for part in (self.alarms, self._forecaster, self._model):
            part.shift_clock(step_s)

    def _workload(self) -> str:
        fleet = self._grid.fleet
        share = f" as shard {self._shard.index} of {self._shard.count}" if self._shard else ""
        return (
            f"{len(fleet.sections.ids)} sections on {len(fleet.lines.ids)} lines"
            f" every {self.settings.interval_s} s{share}"
        )

    def _refuse_reload(self, error: Exception) -> None:
        self._reload_problem = Sentence("problems.reload_refused")
        logger.error("%s", self._reload_problem, exc_info=not isinstance(error, InputError))
        if isinstance(error, InputError):
            for fault in error.faults[:MAX_FAULTS_LOGGED]:
                logger.error("%s", fault)


def _nobody_to_tell(topic: str, payload: bytes) -> bool:
    """With no broker, an alarm counts as published, lest it wait for ever."""
    return True


def reloadable(running: Settings, loaded: Settings) -> tuple[Settings, list[str]]:
    """The loaded settings with the running connections, and the keys that wait for a restart."""
    waiting = []
    for path in FIXED_AT_START:
        block, _, key = path.partition(".")
        kept = getattr(running, block)
        if key:
            kept = getattr(loaded, block).model_copy(update={key: getattr(kept, key)})
        if kept != getattr(loaded, block):
            waiting.append(path)
            loaded = loaded.model_copy(update={block: kept})
    return loaded, waiting
