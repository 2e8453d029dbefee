"""The service's own state, for Prometheus."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import get_args

from fastapi import APIRouter, Response
from prometheus_client import CollectorRegistry, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from dlr.alarms import Severity
from dlr.io import ModelStatus
from dlr.rating.fields import QUALITIES
from dlr.web.health import Health
from dlr.web.view import ServiceView

TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8"
TICK_BUCKETS_S = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10)


class Metrics:
    def __init__(self, view: ServiceView) -> None:
        self._registry = CollectorRegistry()
        self._registry.register(_ServiceCollector(view))
        ProcessCollector(registry=self._registry)
        self.tick_seconds = Histogram(
            "dlr_tick_seconds",
            "Time taken to compute and encode one tick",
            buckets=TICK_BUCKETS_S,
            registry=self._registry,
        )

    def routes(self) -> APIRouter:
        router = APIRouter(tags=["health"])

        @router.get("/metrics", response_class=Response)
        def metrics() -> Response:
            """Metrics in the text format of Prometheus."""
            return Response(generate_latest(self._registry), media_type=TEXT_FORMAT)

        return router


class _ServiceCollector(Collector):
    """Reads the service's state at each scrape, so that metrics cost a tick no time."""

    def __init__(self, view: ServiceView) -> None:
        self._view = view

    def collect(self) -> Iterator[Metric]:
        health = self._view.health()
        yield from _service(health)
        yield from self._telemetry(health)
        yield from self._outbox()
        yield from self._ratings()

    def _telemetry(self, health: Health) -> Iterator[Metric]:
        gauge, counter = GaugeMetricFamily, CounterMetricFamily
        yield from _iec104(health)
        if health.weather_model:
            yield from _weather_model(health.weather_model)
        if health.broker_enabled:
            yield gauge("dlr_broker_connected", "1 while connected", float(health.broker_connected))
        yield counter("dlr_messages_taken", "Messages taken", health.messages_taken)
        refused = counter("dlr_messages_refused", "Messages or fields refused", labels=["cause"])
        for cause, count in health.refusals.items():
            refused.add_metric([cause], count)
        yield refused
        yield gauge("dlr_stale_sensors", "Sensors that are lost", self._view.stale_sensors())

    def _outbox(self) -> Iterator[Metric]:
        sink = self._view.sink_status()
        gauge, counter = GaugeMetricFamily, CounterMetricFamily
        yield gauge("dlr_outbox_points", "Points waiting to be written", sink.waiting_points)
        yield gauge("dlr_outbox_bytes", "Size of the waiting points", sink.waiting_bytes)
        limit_bytes = self._view.settings.output.outbox_limit_mb << 20
        yield gauge("dlr_outbox_limit_bytes", "Size past which points are dropped", limit_bytes)
        yield counter("dlr_points_written", "Points written", sink.written_points)
        yield counter("dlr_points_refused", "Points refused for good", sink.refused_points)
        yield counter("dlr_points_dropped", "Points given up for lack of room", sink.dropped_points)
        yield counter("dlr_write_failures", "Writes that will be tried again", sink.failed_writes)

    def _ratings(self) -> Iterator[Metric]:
        gauge = GaugeMetricFamily
        counts = Counter(alarm.severity for alarm in self._view.alarms.active())
        alarms = gauge("dlr_alarms", "Alarms that have not cleared", labels=["severity"])
        for severity in get_args(Severity):
            alarms.add_metric([severity], counts[severity])
        yield alarms
        if (latest := self._view.latest) is not None:
            time_s = latest.ratings.time_s
            yield gauge("dlr_last_tick_timestamp_seconds", "Time of the latest tick", time_s)
            yield gauge("dlr_lines", "Lines rated", len(latest.fleet.lines.ids))
            yield gauge("dlr_sections", "Sections rated", len(latest.fleet.sections.ids))
            qualities = gauge("dlr_lines_by_quality", "Lines of each quality", labels=["quality"])
            for code, quality in enumerate(QUALITIES):
                qualities.add_metric([quality], int((latest.ratings.lines.quality == code).sum()))
            yield qualities


def _service(health: Health) -> Iterator[Metric]:
    gauge = GaugeMetricFamily
    yield gauge("dlr_ticking", "1 while /healthz answers 200", float(health.ticking))
    yield gauge("dlr_shard_index", "The I of --shard I/N; 0 without it", health.shard_index)
    yield gauge("dlr_shard_count", "The N of --shard I/N; 1 without it", health.shard_count)


def _weather_model(status: ModelStatus) -> Iterator[Metric]:
    gauge, counter, prefix = GaugeMetricFamily, CounterMetricFamily, "dlr_weather_model"
    yield gauge(f"{prefix}_places", "Places that the model is asked for", status.places)
    yield gauge(f"{prefix}_fresh_places", "Places whose answer is in force", status.fresh_places)
    yield counter(f"{prefix}_requests", "Requests sent", status.requests)
    yield counter(f"{prefix}_failures", "Requests that brought nothing usable", status.failures)
    if status.last_answer:
        time_s = datetime.fromisoformat(status.last_answer).timestamp()
        yield gauge(f"{prefix}_last_answer_timestamp_seconds", "Time of the last answer", time_s)


def _iec104(health: Health) -> Iterator[Metric]:
    gauge, counter = GaugeMetricFamily, CounterMetricFamily
    yield gauge("dlr_iec104_masters", "Masters connected to the server", health.masters)
    for family, name, meaning, attribute in (
        (gauge, "connected", "1 while connected", "connected"),
        (gauge, "reading", "1 while its interrogations are answered", "reading"),
        (counter, "connections", "Connections made", "connections"),
        (counter, "values", "Measured values received", "values_received"),
    ):
        metric = family(f"dlr_iec104_link_{name}", meaning, labels=["link"])
        for link in health.links:
            metric.add_metric([link.id], float(getattr(link, attribute)))
        yield metric
