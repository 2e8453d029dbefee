"""Checks each message, stores what is sound, and counts and logs the rest."""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, Literal

import orjson

from dlr.base.errors import suggestion
from dlr.base.logs import Throttle
from dlr.base.quantities import ACTIVE_POWER
from dlr.settings import Settings
from dlr.telemetry import memory
from dlr.telemetry.currents import (
    PHASE_KEYS,
    named_phases,
    phase_label,
    simultaneous,
    take_current,
)
from dlr.telemetry.held_values import take_held
from dlr.telemetry.payload import Arrival, checked_stamp_s, decode, number, value_checks
from dlr.telemetry.power import take_power
from dlr.telemetry.sensor import REFUSALS_TO_LOSE
from dlr.telemetry.sources import Route, Routes, SourceReader
from dlr.telemetry.status import Cause, Refusal, RefusalError, SensorStatus, quoted
from dlr.telemetry.store import ReadingStore

logger = logging.getLogger(__name__)


class Intake:
    """The way in for telemetry. Readings come from one thread at a time; any may ask of them."""

    def __init__(self, settings: Settings, *, own_topics_only: bool = False) -> None:
        """`own_topics_only` is for a shard, which must not hear the stations of the others."""
        self.store = ReadingStore(settings)
        self.checks = value_checks(settings.telemetry)
        self._prefix, self._clock_lead_s = settings.mqtt.prefix, settings.telemetry.clock_lead_s
        self._routes = Routes(
            self._prefix, self.store, self._clock_lead_s, own_topics_only=own_topics_only
        )
        self.topic_filters = self._routes.topic_filters
        self.messages_taken = 0
        """Messages of which at least one field was used."""
        self.refusals = Counter(dict.fromkeys(Cause, 0))
        """Messages and single fields that were not used."""
        self._throttle = Throttle(logger)

    def receive(
        self,
        topic: str,
        payload: bytes,
        arrival_s: float,
        retained: bool = False,
        sent_s: float | None = None,
    ) -> None:
        if not payload:  # this is how a retained message is cleared
            return
        arrival = Arrival(topic, arrival_s, retained, sent_s)
        exact = self._routes.exact.get(topic, [])
        routes = exact + self._routes.by_wildcard(topic)
        try:
            if not routes:
                raise RefusalError(Cause.UNKNOWN_TOPIC, self._why_unknown(topic))
            message = decode(payload)
        except RefusalError as refusal:
            # A wildcard also brings a device's other topics, which need not be JSON.
            if exact or refusal.cause is not Cause.MALFORMED:
                self._refuse(arrival, refusal, routes)
            return
        taken = False
        for route in routes:
            try:
                if route.reader:
                    taken |= self._read_source(arrival, route, route.reader, message)
                else:
                    taken |= self._read_own(arrival, route, message)
            except RefusalError as refusal:
                self._refuse(arrival, refusal, [route])
        self.messages_taken += taken

    def reads(self, topic: str) -> bool:
        return topic in self._routes.exact or bool(self._routes.by_wildcard(topic))

    def shed(self, topic: str, arrival_s: float, count: int) -> None:
        """Refuse messages that were dropped unread."""
        routes = self._routes.exact.get(topic, []) + self._routes.by_wildcard(topic)
        refusal = RefusalError(Cause.TOO_FREQUENT, "dropped unread, as this topic delays others")
        for _ in range(min(count, REFUSALS_TO_LOSE)):
            self._refuse(Arrival(topic, arrival_s), refusal, routes)
        self.refusals[refusal.cause] += max(count - REFUSALS_TO_LOSE, 0)

    def take(
        self,
        kind: Literal["weather", "current", "conductor"],
        id_: str,
        message: Mapping[str, Any],
        arrival_s: float,
    ) -> None:
        """For an input other than MQTT: a message for a topic's id, with all the same checks."""
        self.receive(f"{self._prefix}/{kind}/{id_}", orjson.dumps(message), arrival_s)

    def take_held(
        self, key: str, values: Mapping[str, Any], news: Collection[str], arrival_s: float
    ) -> None:
        """For a link, whose values stand until they change: those of the source with this key.

        `news` are the quantities that it has just reported. The others are repeats, which keep a
        reading fresh, and are not counted.
        """
        if not (route := self._routes.of_links.get(key)):  # a reload has just removed it
            return
        with self.store.lock:
            taken, faults = take_held(route, self.checks, values, news, arrival_s)
        if news and route.reader:
            self.messages_taken += taken
            for fault in faults:
                self.refuse(route.reader.origin, fault)

    def take_recorded_weather(
        self, station_row: int, time_s: float, values: Mapping[str, Any]
    ) -> None:
        """For replay, which trusts the time. Leave out what was not measured."""
        topic, route = self._routes.of_stations[station_row]
        self.store.is_recorded = True
        self.messages_taken += self._take_values(Arrival(topic, time_s), route, values, time_s)

    def take_recorded_current(self, line_row: int, time_s: float, current_a: Any) -> None:
        """The same for a current, or a list of its phases, each always in the same place."""
        topic, route = self._routes.of_lines[line_row]
        arrival = Arrival(topic, time_s)
        self.messages_taken += self._take_current(arrival, route, current_a, time_s, named=True)

    def take_recorded_conductor(
        self, line_id: str, section_id: str, time_s: float, measured_temperature_c: Any
    ) -> None:
        """The same for the temperature of a section that has a `sensor`."""
        topic, route = self._routes.of_sections[f"{line_id}/{section_id}"]
        values = dict.fromkeys(route.sensors, measured_temperature_c)
        self.messages_taken += self._take_values(Arrival(topic, time_s), route, values, time_s)

    def refuse(self, topic: str, refusal: RefusalError) -> None:
        """Count and log something that was not used."""
        self.refusals[refusal.cause] += 1
        message = f"Refused on {topic[:300]!r} ({refusal.cause}): {refusal}"
        self._throttle.warn((topic, refusal.cause), message)

    def sensors(self, time_s: float, line_id: str | None = None) -> list[SensorStatus]:
        """The sensors that are expected or were ever heard: all, or those that one line uses."""
        return self.store.statuses(time_s, line_id)

    def stale_sensors(self, time_s: float) -> int:
        """How many of the expected sensors are lost."""
        return self.store.lost_count(time_s)

    def inherit(self, old: "Intake", now_s: float) -> None:
        """After a reload: go on with the counters, and the sensors of the ids that remain."""
        memory.hand_over(old.store, self.store, now_s)
        self.store.model.answers.recall(*old.store.model.answers.memory())
        self.messages_taken, self.refusals = old.messages_taken, old.refusals.copy()
        self._throttle = old._throttle
        for key in old._routes.power_meters.keys() & self._routes.power_meters.keys():
            self._routes.power_meters[key].inherit(old._routes.power_meters[key])

    def _why_unknown(self, topic: str) -> str:
        if topic.removeprefix(f"{self._prefix}/weather/") in self.store.station_rows:
            return "the station is `modelled`, so it takes no readings"
        return "no such station, line or sensor is configured"

    def _read_own(self, arrival: Arrival, route: Route, message: Any) -> bool:
        if not isinstance(message, dict):
            if not route.ammeter:
                detail = f"got {quoted(message)}, expected a JSON object"
                raise RefusalError(Cause.MALFORMED, detail)
            message = {"current_a": message}
        is_known = not message.keys().isdisjoint(PHASE_KEYS if route.ammeter else route.sensors)
        if not (is_known or (route.ammeter and ACTIVE_POWER in message)):
            raise _no_known_field(message, list(route.sensors or route.expected))
        stamp_s = checked_stamp_s(message.get("time"), arrival, self._clock_lead_s)
        if not is_known:
            return self._take_power(arrival, route, message, stamp_s)
        if not route.ammeter:
            return self._take_values(arrival, route, message, stamp_s)
        named = "current_b" in message or "current_c" in message
        raw = named_phases(message) if named else message["current_a"]
        label = phase_label(message) if "phase" in message else ""
        return self._take_current(arrival, route, raw, stamp_s, label, named)

    def _read_source(
        self, arrival: Arrival, route: Route, reader: SourceReader, message: Any
    ) -> bool:
        def refuse(refusal: RefusalError, quantities: Iterable[str]) -> None:
            self._refuse(arrival, refusal, [route], quantities)

        taken = False
        currents: defaultdict[str, list[tuple[float, Any]]] = defaultdict(list)
        for stamp_s, values, record in reader.readings(message, arrival, refuse):
            if route.power:
                taken |= self._take_power(arrival, route, values, stamp_s)
            elif route.ammeter:
                currents[phase_label(record)].append((stamp_s, values["current_a"]))
            else:
                taken |= self._take_values(arrival, route, values, stamp_s)
        # In order of time across the phases, so that each adds to the heat when it flowed.
        readings = []
        for label, own in currents.items():
            feed = route.ammeter and route.ammeter.feeds.get((route.source, arrival.topic, label))
            before_s = feed.heard_stamp_s if feed else math.nan
            readings += [(*each, label) for each in simultaneous(own, before_s)]
        for stamp_s, raw, label in sorted(readings, key=lambda each: each[0]):
            taken |= self._take_current(arrival, route, raw, stamp_s, label)
        return taken

    def _take_values(
        self, arrival: Arrival, route: Route, values: Mapping[str, Any], stamp_s: float
    ) -> bool:
        taken, checks, arrival_s, reader = False, self.checks, arrival.time_s, route.reader
        refused = []
        with self.store.lock:
            for quantity, sensor in route.sensors.items():
                if quantity in values:
                    try:
                        raw = values[quantity]
                        value = reader.fields[quantity].converted(raw) if reader else raw
                        sensor.take(checks[quantity](value), stamp_s, arrival_s)
                        taken = True
                    except RefusalError as refusal:
                        # A spike may be said of the reading before, while this one is taken.
                        taken |= refusal.cause is Cause.SPIKE and sensor.time_s == sensor.heard_s
                        sensor.refuse(refusal, arrival_s)
                        refused.append(refusal)
        for error in refused:
            self.refuse(arrival.topic, error)
        return taken

    def _take_current(
        self,
        arrival: Arrival,
        route: Route,
        raw: Any,
        stamp_s: float,
        label: str = "",
        named: bool = False,
    ) -> bool:
        assert route.ammeter
        checked = self.checks["current_a"]
        if route.reader:
            checked = partial(self._checked_from_source, route.reader)
        key = route.source, arrival.topic, label
        with self.store.lock:
            taken, fault = take_current(
                route.ammeter, key, raw, checked, stamp_s, arrival.time_s, named
            )
        if fault:
            route.ammeter.refusal = Refusal(arrival.time_s, fault.cause, str(fault))
            self.refuse(arrival.topic, fault)
        return taken

    def _take_power(
        self, arrival: Arrival, route: Route, values: Mapping[str, Any], stamp_s: float
    ) -> bool:
        assert route.ammeter
        assert route.power
        converted = route.reader.converted if route.reader else number
        with self.store.lock:
            taken, fault = take_power(
                route.power, route.ammeter, values, converted, stamp_s, arrival.time_s
            )
        if fault:
            self.refuse(arrival.topic, fault)
        return taken

    def _checked_from_source(self, reader: SourceReader, raw: Any) -> float:
        return self.checks["current_a"](reader.fields["current_a"].converted(raw))

    def _refuse(
        self,
        arrival: Arrival,
        refusal: RefusalError,
        routes: Iterable[Route],
        quantities: Iterable[str] | None = None,
    ) -> None:
        """Count a fault against these quantities, or all that the message should have brought."""
        with self.store.lock:
            for route in routes:
                if route.ammeter:
                    meter = route.power
                    feed = (meter.source, meter.origin) if meter else (route.source, arrival.topic)
                    route.ammeter.refuse(*feed, refusal, arrival.time_s)
                    continue
                for quantity, sensor in route.sensors.items():
                    was_sent = quantities is None and not sensor.is_lost(arrival.time_s)
                    if was_sent or quantity in (quantities or route.expected):
                        sensor.refuse(refusal, arrival.time_s)
        self.refuse(arrival.topic, refusal)


def _no_known_field(message: dict[str, Any], known: Sequence[str]) -> RefusalError:
    keys = [key[:50] for key in message if key != "time"][:5]
    hint = next(filter(None, (suggestion(key, known) for key in keys)), "")
    detail = f"got the fields {quoted(keys)}, expected {' or '.join(known)}{hint}"
    return RefusalError(Cause.UNKNOWN_FIELD, detail)
