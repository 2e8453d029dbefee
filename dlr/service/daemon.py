"""Wires telemetry, the tick and the outputs together."""

import logging
from contextlib import ExitStack
from typing import Self

from fastapi import FastAPI

from dlr.adapters.mqtt import MqttLink
from dlr.adapters.points import open_point_sink
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import Ratings
from dlr.rating.state import State
from dlr.rating.tick import tick
from dlr.service.outputs import RatingPoints, rating_messages
from dlr.service.quality_log import QualityLog
from dlr.service.ticker import VALID_FOR_INTERVALS, Ticker
from dlr.settings import Settings
from dlr.telemetry.intake import Intake
from dlr.times import iso_time
from dlr.web.health import Health, health_routes
from dlr.web.server import HttpServer

logger = logging.getLogger(__name__)


class Service:
    """The running daemon, as a context manager. It needs no server to be up when it starts."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.fleet = Fleet(settings)
        self.ratings: Ratings | None = None
        """Those of the latest tick."""
        self._state = State.initial(self.fleet)
        self._points = RatingPoints(self.fleet)
        self._quality_log = QualityLog(self.fleet)
        self._intake = Intake(settings.mqtt.prefix, settings.stations, settings.lines)
        self._broker = MqttLink(
            settings.mqtt,
            status_topic=f"{settings.mqtt.prefix}/status",
            topic_filters=self._intake.topic_filters,
            receive=self._intake.receive,
        )
        self._ticker = Ticker(settings.interval_s, self._tick)

    def __enter__(self) -> Self:
        settings = self.settings
        app = FastAPI(title="dlr", docs_url=None, redoc_url=None)
        app.include_router(health_routes(self.health))
        # Parts close in reverse, so ticks stop first and their last points can still be sent.
        with ExitStack() as stack:
            http = HttpServer(settings.http, app)
            stack.callback(http.close)
            self.url = http.url
            self._sink = open_point_sink(settings.influxdb, settings.state_dir)
            logger.info(
                "Rating %d sections on %d lines every %d s; HTTP on %s",
                len(self.fleet.sections.ids),
                len(self.fleet.lines.ids),
                settings.interval_s,
                self.url,
            )
            for part in (self._sink, self._broker, self._ticker):
                stack.callback(part.close)
                part.start()
            http.start()
            self._running = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._running.close()
        logger.info("Stopped")

    def health(self) -> Health:
        sink = self._sink.status()
        problems = (*self._ticker.problems, self._broker.problem, sink.problem)
        return Health(
            ticking=self._ticker.ticking,
            last_tick=iso_time(self.ratings.time_s) if self.ratings else None,
            broker_connected=self._broker.connected,
            messages_taken=self._intake.messages_taken,
            refusals={str(cause): count for cause, count in self._intake.refusals.items()},
            points_waiting=sink.waiting_points,
            problems=[problem for problem in problems if problem],
        )

    def _tick(self, time_s: int) -> None:
        readings = self._intake.store.take_readings(time_s)
        ratings, self._state = tick(self.fleet, time_s, readings, self._state)
        self._sink.submit(self._points.encode(ratings))
        valid_for_s = VALID_FOR_INTERVALS * self.settings.interval_s
        prefix = self.settings.mqtt.prefix
        for topic, payload in rating_messages(prefix, self.fleet, ratings, valid_for_s):
            self._broker.publish(topic, payload, retain=True)
        self._quality_log.note(ratings)
        self.ratings = ratings
