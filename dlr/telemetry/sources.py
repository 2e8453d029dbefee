"""Which stations and lines a topic speaks for, and how a device's own payload is read."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC
from typing import Any
from zoneinfo import ZoneInfo

import jmespath
from jmespath.exceptions import JMESPathTypeError

from dlr.base.quantities import CURRENT, POWER_UNITS, UNITS
from dlr.settings.grid import Line
from dlr.settings.links import source_key
from dlr.settings.sources import CurrentSource, FieldPath, Source, TopicFilters, power_sources
from dlr.telemetry.ammeter import Ammeter
from dlr.telemetry.conductor_sensors import ConductorThermometer
from dlr.telemetry.currents import Unmentioned
from dlr.telemetry.payload import Arrival, checked_stamp_s, number
from dlr.telemetry.power import PowerMeter
from dlr.telemetry.status import Cause, RefusalError, Unusable, quoted
from dlr.telemetry.store import ReadingStore
from dlr.telemetry.weather_sensors import WeatherSensor

# Loggers' marks and the ends of 16- and 32-bit registers, which a scale could make plausible.
RAW_SENTINELS = (-9999, -32_768, 32_767, 65_535, -(2**31), 2**31 - 1, 2**32 - 1)

Refuse = Callable[[RefusalError, Iterable[str]], None]
"""Callback for a refused reading: the error, and the quantities that were dropped."""


class Search:
    """A JMESPath expression, which gives None where a message lacks what it looks for."""

    def __init__(self, expression: str) -> None:
        self.expression = expression
        self._compiled = jmespath.compile(expression)

    def __call__(self, message: Any) -> Any:
        try:
            return self._compiled.search(message)
        except (ValueError, TypeError, ArithmeticError) as error:
            if isinstance(error, JMESPathTypeError) and error.current_value is None:
                return None
            detail = f"{quoted(self.expression)} fails on {quoted(message)}"
            raise RefusalError(Cause.MALFORMED, detail) from None


class FieldReader:
    def __init__(self, quantity: str, field: FieldPath, sentinels: frozenset[float]) -> None:
        self._search = Search(field.path or "@")
        self._quantity, self._scale, self._sentinels = quantity, field.scale, sentinels
        conversion = UNITS[quantity][field.unit] if field.unit else (0.0, 1.0)
        self._offset, self._factor = conversion

    def find(self, record: Any) -> Any:
        """None where the record says nothing of the quantity."""
        found = self._search(record)
        is_partial = found is None or (type(found) is list and None in found)
        if is_partial and (self._quantity == "current_a" or self._quantity in POWER_UNITS):
            # A phase that is written as null has failed. JMESPath takes that for one left out.
            with suppress(RefusalError):
                found = self._search(_with_nulls_as_nan(record))
            if type(found) is list and not _is_nothing(found):
                return [Unmentioned if each is None else each for each in found]
        return None if _is_nothing(found) else found

    def converted(self, raw: Any) -> float:
        if type(raw) is Unusable:
            raise RefusalError(*raw)
        value = number(self._quantity, raw)
        if value in self._sentinels:
            raise RefusalError(Cause.SENTINEL, f"{self._quantity} is {value:.10g}, an error code")
        return (value * self._scale + self._offset) * self._factor


class SourceReader:
    def __init__(self, source: Source, clock_lead_s: float) -> None:
        sentinels = frozenset((*RAW_SENTINELS, *source.sentinels))
        self._clock_lead_s, self.origin = clock_lead_s, source.origin
        self._zone = ZoneInfo(source.timezone) if source.timezone else UTC
        self.fields = {
            quantity: FieldReader(quantity, field, sentinels)
            for quantity, field in source.fields.quantities.items()
        }
        self._time = source.fields.time
        self._find_time = Search(self._time.path) if self._time else None
        self._records = Search(source.records) if source.records else None
        self._where = Search(source.where) if source.where else None

    def readings(
        self, message: Any, arrival: Arrival, refuse: Refuse
    ) -> list[tuple[float, dict[str, Any], Any]]:
        """Each record's time, its unconverted values and the record itself, the oldest first."""
        records = self._records(message) if self._records else [message]
        readings = []
        for record in records if isinstance(records, list) else [records]:
            values: dict[str, Any] = {}
            try:
                if record is None and self._records:
                    continue
                if self._where and not is_true(self._where(record)):
                    continue
                if values := self._values_of(record, refuse):
                    given = self._time_of(record)
                    stamp_s = checked_stamp_s(given, arrival, self._clock_lead_s, self._zone)
                    readings.append((stamp_s, values, record))
            except RefusalError as refusal:
                refuse(refusal, values or self.fields)
        return sorted(readings, key=lambda reading: reading[0])

    def converted(self, quantity: str, raw: Any) -> float:
        return self.fields[quantity].converted(raw)

    def _values_of(self, record: Any, refuse: Refuse) -> dict[str, Any]:
        values = {}
        for quantity, field in self.fields.items():
            try:
                if (raw := field.find(record)) is not None:
                    values[quantity] = raw
            except RefusalError as refusal:
                refuse(refusal, [quantity])
        return values

    def _time_of(self, record: Any) -> Any:
        """A record's time as the device wrote it; None for a source that has no times."""
        if not self._time or not self._find_time:
            return None
        if (found := self._find_time(record)) is None:
            # Its arrival will not do: with a misspelt path, every queued message would be fresh.
            raise RefusalError(Cause.BAD_TIME, f"there is no time at {quoted(self._time.path)}")
        return found if self._time.scale == 1 else number("time", found) * self._time.scale


def _is_nothing(found: Any) -> bool:
    return found is None or (type(found) is list and all(each is None for each in found))


def _with_nulls_as_nan(record: Any) -> Any:
    if type(record) is dict:
        return {key: _with_nulls_as_nan(value) for key, value in record.items()}
    if type(record) is list:
        return [_with_nulls_as_nan(each) for each in record]
    return math.nan if record is None else record


def is_true(value: Any) -> bool:
    """Whether a value is true by JMESPath's rule, in which 0 is."""
    return bool(value) or type(value) in (int, float)


@dataclass(frozen=True, slots=True)
class Route:
    """To a station's or a section's sensors, or to a line's ammeter."""

    sensors: Mapping[str, WeatherSensor | ConductorThermometer]
    """By quantity."""
    expected: Sequence[str]
    """The quantities that miss a reading when a whole message is refused."""
    ammeter: Ammeter | None = None
    reader: SourceReader | None = None
    """None for a payload in our own form."""
    source: str = ""
    """For a line's source, its name."""
    power: PowerMeter | None = None
    """For a source of P, Q or U, and for a line's own topic."""


class Routes:
    def __init__(
        self, prefix: str, store: ReadingStore, clock_lead_s: float, *, own_topics_only: bool
    ) -> None:
        self._clock_lead_s, self._phases = clock_lead_s, store.phases
        self.exact: dict[str, list[Route]] = {}
        self._patterns: dict[str, list[Route]] = {}
        self.of_stations = [
            (f"{prefix}/weather/{station.id}", Route(sensors, station.measures))
            for station, sensors in zip(store.stations, store.weather, strict=True)
        ]
        self.of_links: dict[str, Route] = {}
        """By `source_key`."""
        self.power_meters: dict[tuple[str, str], PowerMeter] = {}
        """By line and source."""
        self.of_lines = []
        for line, ammeter in zip(store.lines, store.ammeters, strict=True):
            topic = f"{prefix}/current/{line.id}"
            meter = self.power_meters[line.id, ""] = PowerMeter(
                line, store.phases[line.id], "", topic
            )
            self.of_lines.append((topic, Route({}, [CURRENT.name], ammeter, power=meter)))
        self.of_sections = {
            name: (f"{prefix}/conductor/{name}", Route({each.quantity: each}, [each.quantity]))
            for name, each in store.thermometers.items()
        }
        """Each one's own topic and its route."""
        for own, station in zip(self.of_stations, store.stations, strict=True):
            if not station.modelled:
                self._add(*own, station.sources, f"station {station.id}")
        for own, line in zip(self.of_lines, store.lines, strict=True):
            self._add(*own, line.sources, f"line {line.id}", self._meters_of(line))
        for name, own in self.of_sections.items():
            self._add(*own, store.thermometers[name].configured.sources, f"section {name}")

        self._wildcards = TopicFilters(self._patterns)
        wide = [] if own_topics_only else [f"{prefix}/weather/+", f"{prefix}/current/+"]
        if wide and self.of_sections:
            wide.append(f"{prefix}/conductor/#")
        patterns = list(dict.fromkeys([*wide, *self._patterns]))
        # A broker may send a message once for each filter that it matches.
        covering = TopicFilters(patterns)
        self.topic_filters = patterns + [each for each in self.exact if not covering.matching(each)]

    def by_wildcard(self, topic: str) -> list[Route]:
        if not self._patterns:
            return []
        return [route for each in self._wildcards.matching(topic) for route in self._patterns[each]]

    def _meters_of(self, line: Line) -> dict[str, PowerMeter]:
        """By the name of each source that feeds one."""
        meters: dict[str, PowerMeter] = {}
        for group in power_sources(line.sources):
            meter = PowerMeter(line, self._phases[line.id], group[0].name, group[0].origin)
            meter.is_supervised = any(source.voltage_supervised for source in group)
            self.power_meters[line.id, meter.source] = meter
            meters |= {source.name: meter for source in group}
        return meters

    def _add(
        self,
        own_topic: str,
        own: Route,
        sources: Sequence[Source],
        owner: str,
        meters: Mapping[str, PowerMeter] | None = None,
    ) -> None:
        if all(source.topic != own_topic for source in sources):
            self.exact.setdefault(own_topic, []).append(own)
        for source in sources:
            reader = SourceReader(source, self._clock_lead_s)
            sensors = {key: each for key, each in own.sensors.items() if key in reader.fields}
            table = self._patterns if set(source.topic) & set("+#") else self.exact
            name = source.name if isinstance(source, CurrentSource) else ""
            meter = meters.get(name) if meters else None
            route = Route(sensors, list(reader.fields), own.ammeter, reader, name, meter)
            if source.link:
                self.of_links[source_key(owner, source)] = route
            else:
                table.setdefault(source.topic, []).append(route)
