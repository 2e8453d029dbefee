"""The broker as an input: which topics are heard, and who reads each."""

import time
from collections.abc import Callable, Sequence
from typing import Protocol

from dlr.io import SharedIntake
from dlr.io.mqtt.link import MqttLink
from dlr.io.mqtt.retained import RetainedReader
from dlr.io.mqtt.status import status_topic
from dlr.settings import Settings


class ForecastReader(Protocol):
    @property
    def topic_filters(self) -> Sequence[str]: ...

    def reads(self, topic: str) -> bool: ...

    def receive(self, topic: str, payload: bytes, arrival_s: float, retained: bool) -> None: ...


class MqttInput:
    def __init__(
        self,
        settings: Settings,
        intake: SharedIntake,
        forecasts: ForecastReader,
        *,
        shard: int | None,
        on_ready: Callable[[], None],
        is_working: Callable[[], bool] = lambda: True,
    ) -> None:
        self._intake, self._forecasts = intake, forecasts
        self._line_ids = {line.id for line in settings.lines}
        self.retained = RetainedReader(settings.mqtt.prefix, sharded=shard is not None)
        self.retained.open(self._line_ids, time.time(), are_all=True)
        self.link = MqttLink(
            settings.mqtt,
            status_topic=status_topic(settings.mqtt.prefix, shard),
            is_working=is_working,
            topic_filters=self._topic_filters(),
            receive=self.receive,
            receive_late=self.receive,
            on_shed=self._shed,
            on_ready=on_ready,
        )

    @property
    def problem(self) -> str | None:
        return self.link.problem

    def start(self) -> None:
        self.link.start()

    def close(self) -> None:
        self.link.close()

    def reconfigure(self, settings: Settings) -> None:
        before, self._line_ids = self._line_ids, {line.id for line in settings.lines}
        if added := self._line_ids - before:
            self.retained.open(added, time.time(), are_all=False)
        self.link.set_subscriptions(self._topic_filters())

    def count_tick(self, interval_s: float) -> None:
        """Stops listening to our own topics once what was retained on them has had time to come."""
        if self.link.connected and self.retained.close_after(interval_s):
            self.link.set_subscriptions(self._topic_filters())

    def receive(
        self,
        topic: str,
        payload: bytes,
        arrival_s: float,
        retained: bool,
        sent_s: float | None = None,
    ) -> None:
        with self._intake as intake:
            if topic.startswith(self.retained.topic_prefixes):
                self.retained.receive(topic, payload, retained)
                return
            if is_forecast := self._forecasts.reads(topic):
                self._forecasts.receive(topic, payload, sent_s or arrival_s, retained)
            # A provider's one message may have both the present weather and a forecast.
            if not is_forecast or intake.reads(topic):
                intake.receive(topic, payload, arrival_s, retained, sent_s)

    def _shed(self, topic: str, arrival_s: float, count: int) -> None:
        with self._intake as intake:
            intake.shed(topic, arrival_s, count)

    def _topic_filters(self) -> list[str]:
        """Our own retained topics come first, so that they arrive before any reading."""
        with self._intake as intake:
            own, forecasts = self.retained.topic_filters, self._forecasts.topic_filters
            return list(dict.fromkeys([*own, *intake.topic_filters, *forecasts]))
