"""`dlr check --connect`: tries the servers and listens to the sensors, and changes nothing."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager

from pydantic import SecretStr

from dlr.cli.check_publishing import check_publishing
from dlr.io.iec104 import master as iec104
from dlr.io.iec104.readings import Iec104Input
from dlr.io.influxdb.writer import InfluxWriter
from dlr.io.mqtt import link as mqtt
from dlr.io.mqtt.trial import for_a_check
from dlr.io.open_meteo import client as open_meteo
from dlr.io.webhook import probe_webhook
from dlr.settings import Settings
from dlr.settings.connections import InfluxDb
from dlr.settings.weather_model import WeatherModel
from dlr.telemetry.forecast_sources import ForecastRoutes
from dlr.telemetry.intake import Intake
from dlr.telemetry.status import RefusalError, SensorStatus

TIMEOUT_S = 10.0
POLL_S = 0.05
MAX_PLACES_TRIED = 20
HEADINGS = ("sensor", "quantity", "state", "value", "age", "lag", "last refusal")


def check_connections(settings: Settings, listen_s: float) -> bool:
    """Prints what it finds, and says whether every server works."""
    print()
    database_works = settings.influxdb is None or _check_database(settings.influxdb)
    intake, model = Intake(settings), settings.weather_model
    model_works = model is None or _check_model(model, intake)
    url = settings.alarms.webhook_url
    webhook_works = url is None or _check_webhook(url)
    inputs_work = _check_inputs(settings, intake, listen_s)
    return inputs_work and database_works and model_works and webhook_works


def _check_webhook(url: SecretStr) -> bool:
    if problem := probe_webhook(url):
        _print_failure(f"The webhook {problem}")
    else:
        print("ok      The webhook takes a connection; nothing was posted", flush=True)
    return problem is None


def _check_model(model: WeatherModel, intake: Intake) -> bool:
    """One request, as the calls count against the limits that the service has too."""
    weather, now_s = intake.store.model, time.time()
    if not (places := weather.places[: min([MAX_PLACES_TRIED, *model.call_limits().values()])]):
        return True
    try:
        for place, answer in zip(places, open_meteo.fetch(model, places, TIMEOUT_S), strict=True):
            weather.add(place, open_meteo.read_answer(answer, now_s, intake.checks), now_s)
    except open_meteo.ModelError as error:
        _print_failure(f"The weather model {error.problem}")
        return False
    except RefusalError as refusal:
        _print_failure(f"The weather model's answer for {place} is refused as {refusal.cause}")
        return False
    if lacking := len(places) - weather.fresh_places(now_s):
        _print_failure(f"The weather model has nothing for this hour at {lacking} place(s)")
        return False
    tried = f"{len(places)} of {len(weather.places)} places were tried"
    print(f"ok      The weather model answers; {tried}", flush=True)
    return True


def _check_database(settings: InfluxDb) -> bool:
    with closing(InfluxWriter(settings, TIMEOUT_S)) as writer:
        problem = writer.probe()
    print(f"FAILED  {problem}" if problem else f"ok      {writer.name} lets us write", flush=True)
    return problem is None


class _SharedIntake:
    def __init__(self, intake: Intake) -> None:
        self._intake, self._lock = intake, threading.Lock()

    def __enter__(self) -> Intake:
        self._lock.acquire()
        return self._intake

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    def receive(self, topic: str, payload: bytes, arrival_s: float, retained: bool) -> None:
        with self as intake:
            intake.receive(topic, payload, arrival_s, retained)


def _check_inputs(settings: Settings, intake: Intake, listen_s: float) -> bool:
    shared, broker = _SharedIntake(intake), None
    with ExitStack() as stack:
        stack.enter_context(_quiet(mqtt.logger, iec104.logger))
        links = stack.enter_context(closing(Iec104Input(settings, shared)))
        links.start()
        if settings.mqtt.enabled:
            broker = stack.enter_context(closing(_broker_link(settings, intake, shared)))
            broker.start()
        hears_broker = broker is not None and _reach_broker(broker, settings, listen_s)
        hears_links = _reach_links(links, settings, listen_s)
        if hears_broker or hears_links:
            _wait(lambda: broker and broker.problem and not hears_links, listen_s)
        works = broker is None or _report_broker(broker, settings, hears_broker)
        works &= _report_links(links)
    if hears_broker or hears_links:
        _print_sensors(intake, listen_s)
    return works


def _broker_link(settings: Settings, intake: Intake, shared: _SharedIntake) -> mqtt.MqttLink:
    """It subscribes to forecasts too, but only to learn whether the broker refuses that."""
    own, routes = f"{settings.mqtt.prefix}/forecast/", ForecastRoutes(settings.stations)

    def receive(topic: str, payload: bytes, arrival_s: float, retained: bool) -> None:
        if intake.reads(topic) or not (topic.startswith(own) or routes.readers(topic)):
            shared.receive(topic, payload, arrival_s, retained)

    topic_filters = [*intake.topic_filters, f"{own}+", *routes.topic_filters]
    return mqtt.MqttLink(for_a_check(settings.mqtt), topic_filters=topic_filters, receive=receive)


def _reach_broker(broker: mqtt.MqttLink, settings: Settings, listen_s: float) -> bool:
    _wait(lambda: broker.connected or broker.problem, TIMEOUT_S)
    if listens := broker.connected and not broker.problem:
        print(
            f"ok      MQTT broker at {settings.mqtt.url}; listening for {listen_s:g} s", flush=True
        )
    return listens


def _report_broker(broker: mqtt.MqttLink, settings: Settings, listened: bool) -> bool:
    if listened and not broker.problem:
        return check_publishing(settings, mqtt5=broker.speaks_mqtt5)
    _print_failure(broker.problem or f"The MQTT broker at {settings.mqtt.url} does not answer")
    return False


def _reach_links(links: Iec104Input, settings: Settings, listen_s: float) -> bool:
    """Waits until each link has answered or tried all its addresses. True if any is connected."""
    longest_s = max(
        (len(each.addresses) * (each.t0_s + each.t1_s) for each in settings.iec104.links), default=0
    )
    _wait(lambda: links.have_all_tried, longest_s + TIMEOUT_S)
    if connected := sum(link.connected for link in links.links):
        print(f"        listening to {connected} IEC 104 link(s) for {listen_s:g} s", flush=True)
    return connected > 0


def _report_links(links: Iec104Input) -> bool:
    problems, works = links.problems, True
    for link in links.links:
        if link.reading and link.id not in problems:
            values = f"{link.values_received} values came"
            print(f"ok      IEC 104 link {link.id} at {link.address}; {values}")
        else:
            _print_failure(problems.get(link.id, f"The IEC 104 link {link.id} does not answer"))
            works = False
    return works


def _print_failure(problem: str) -> None:
    print(f"FAILED  {problem.removesuffix('; retrying')}")


@contextmanager
def _quiet(*loggers: logging.Logger) -> Iterator[None]:
    """The links' troubles are printed, not logged."""
    for logger in loggers:
        logger.addFilter(_is_an_error)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(_is_an_error)


def _is_an_error(record: logging.LogRecord) -> bool:
    return record.levelno >= logging.ERROR


def _wait(condition: Callable[[], object], timeout_s: float) -> object:
    deadline_s = time.monotonic() + timeout_s
    while not (outcome := condition()) and time.monotonic() < deadline_s:
        time.sleep(POLL_S)
    return outcome


def _print_sensors(intake: Intake, listen_s: float) -> None:
    now_s = time.time()
    # A modelled station that the one request left out is not silent.
    sensors = [each for each in intake.sensors(now_s) if not (each.modelled and each.lost)]
    rows = [HEADINGS, *(_row(sensor, now_s) for sensor in sensors)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    print()
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    expected = [sensor for sensor in sensors if sensor.expected]
    working = sum(not sensor.lost for sensor in expected)
    print(f"\n{working} of {len(expected)} expected sensors gave a usable reading.")
    if silent := sum(_state(sensor) == "silent" for sensor in expected):
        print(f"{silent} sent nothing in {listen_s:g} s; --duration listens for longer.")
        print("A broker's access list can also hide a topic, without saying so.")
    for sensor in sensors:
        if sensor.warning:
            print(f"warning: {sensor.kind} {sensor.id}, {sensor.quantity}: {sensor.warning}")
    if counts := [f"{count} {cause}" for cause, count in intake.refusals.items() if count]:
        print(f"Refused: {', '.join(counts)}.")


def _row(sensor: SensorStatus, now_s: float) -> tuple[str, ...]:
    refusal = sensor.refusal
    return (
        f"{sensor.kind} {sensor.id}",
        sensor.quantity,
        _state(sensor),
        "" if sensor.value is None else f"{sensor.value:g}",
        "" if sensor.time_s is None else f"{now_s - sensor.time_s:.0f} s",
        f"{sensor.lag_s:.0f} s" if sensor.lag_s and sensor.lag_s >= 0.5 else "",
        f"{refusal.cause}: {refusal.detail}" if refusal else "",
    )


def _state(sensor: SensorStatus) -> str:
    if sensor.value is None:
        return "refused" if sensor.refusal else "silent"
    if sensor.modelled:
        return "modelled"
    return "lost" if sensor.lost else "doubtful" if sensor.warning else "ok"
