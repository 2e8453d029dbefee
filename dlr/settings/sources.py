"""Where each quantity is: on a topic and in its payload, or on a link at an address."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Self
from zoneinfo import ZoneInfo, available_timezones

import jmespath
from jmespath.exceptions import JMESPathError
from jmespath.functions import Functions
from paho.mqtt import matcher
from pydantic import AfterValidator, BeforeValidator, create_model, model_validator

from dlr.base.errors import suggestion
from dlr.base.quantities import (
    ACTIVE_POWER,
    AIR_TEMPERATURE,
    CONDUCTOR_TEMPERATURE,
    CURRENT,
    POWER_UNITS,
    UNITS,
    VOLTAGE,
    WEATHER_QUANTITIES,
    WIND_DIRECTION,
    WIND_SPEED,
)
from dlr.settings.base import Label, Model
from dlr.settings.iec104 import CommonAddress, Ioas
from dlr.settings.operation import Sentinels

MAX_TOPIC_BYTES = 65_535
MAX_IOAS = 12


def _expression(text: str) -> str:
    try:
        _check_functions(jmespath.compile(text).parsed)
    except (JMESPathError, RecursionError):
        raise ValueError(
            "expected a JMESPath expression, such as probe.temp; "
            'a key with other signs than letters, digits and _ takes double quotes: params."em:0"'
        ) from None
    return text


def _check_functions(node: Any) -> None:
    """JMESPath itself finds a wrong call only when a message reaches it."""
    if not isinstance(node, dict):
        return
    if node["type"] == "function_expression":
        known, name = Functions.FUNCTION_TABLE, node["value"]
        if name not in known:
            raise ValueError(f"expected only functions of JMESPath{suggestion(name, known)}")
        signature = known[name]["signature"]
        if len(node["children"]) != len(signature) and not signature[-1].get("variadic"):
            raise ValueError(f"expected {len(signature)} argument(s) for {name}; a list is [a, b]")
    for inner in node["children"]:
        _check_functions(inner)


def _topic_filter(topic: str) -> str:
    levels = topic.split("/")
    misplaced = any(set(level) & set("+#") and level not in ("+", "#") for level in levels)
    if misplaced or "#" in levels[:-1]:
        raise ValueError("expected '+' only as a whole level, and '#' only as the whole last one")
    if not topic or not topic.isprintable() or len(topic.encode()) > MAX_TOPIC_BYTES:
        raise ValueError("expected an MQTT topic, such as tele/mast/SENSOR")
    if levels[0] == "$share":
        raise ValueError("expected no shared subscription, which would give us only some readings")
    return topic


@cache
def _zone_name(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = suggestion(name, sorted(available_timezones()))
        raise ValueError(f"expected a time zone, such as Europe/Berlin{hint}") from None
    return name


ZoneName = Annotated[str, AfterValidator(_zone_name)]


def _not_zero(scale: float) -> float:
    if not scale:
        raise ValueError("expected a factor other than 0")
    return scale


Expression = Annotated[str, AfterValidator(_expression)]


class FieldPath(Model):
    path: Expression = ""
    """Where the value is in a payload; `"@"` is the whole. A message that lacks it is no fault, so
    a misspelt path shows as a silent sensor."""
    ioa: Ioas = ()
    """On a link: the information object address, or one for each phase of a current."""
    unit: str | None = None
    """That of the value after `scale`; by default dlr's own."""
    scale: Annotated[float, AfterValidator(_not_zero)] = 1.0
    """Multiplies the value as sent, as `1e-9` does a time in nanoseconds. For a normalised value on
    a link it is the full scale, and is needed."""

    @model_validator(mode="after")
    def _is_in_one_place(self) -> Self:
        if bool(self.path) == bool(self.ioa):
            raise ValueError("expected either `path`, for a topic, or `ioa`, for a link")
        return self


def _in_full(value: object) -> object:
    if value is None or isinstance(value, Mapping | FieldPath):
        return value
    if not isinstance(value, str) or value.isdecimal():
        raise ValueError(
            "expected a path in quotes, or {path: …, unit: …, scale: …}; on a link, {ioa: …}"
        )
    return {"path": _expression(value)}


def _in_units_of(quantity: str) -> AfterValidator:
    def validate(field: FieldPath | None) -> FieldPath | None:
        units = UNITS.get(quantity, {})
        if field and field.unit is not None and field.unit not in units:
            expected = f"one of {', '.join(units)}" if units else "none; `scale` multiplies"
            raise ValueError(f"its unit is {field.unit[:20]!r}, expected {expected}")
        if field and len(field.ioa) > (MAX_IOAS if quantity == CURRENT.name else 1):
            raise ValueError(f"expected one `ioa`; only a current has up to {MAX_IOAS} phases")
        return field

    return AfterValidator(validate)


Located = Annotated[FieldPath | None, BeforeValidator(_in_full)]


class Fields(Model):
    time: Annotated[Located, _in_units_of("time")] = None

    @property
    def quantities(self) -> dict[str, FieldPath]:
        return {name: field for name, field in self if field and name != "time"}

    @model_validator(mode="after")
    def _has_a_quantity(self) -> Self:
        if not self.quantities:
            names = [name for name, _ in self if name != "time"]
            raise ValueError(f"expected a path for {' or '.join(names)}")
        return self


def _fields_model(name: str, quantities: Iterable[str]) -> type[Fields]:
    paths: dict[str, Any] = {
        key: (Annotated[Located, _in_units_of(key)], None) for key in quantities
    }
    return create_model(name, __base__=Fields, __module__=__name__, **paths)


if TYPE_CHECKING:
    WeatherFields = Fields
    CurrentFields = Fields
    ConductorFields = Fields
    ForecastFields = Fields
else:
    WeatherFields = _fields_model("WeatherFields", WEATHER_QUANTITIES)
    CurrentFields = _fields_model("CurrentFields", [CURRENT.name, *POWER_UNITS])
    ConductorFields = _fields_model("ConductorFields", [CONDUCTOR_TEMPERATURE.name])
    ForecastFields = _fields_model(
        "ForecastFields", [AIR_TEMPERATURE.name, WIND_SPEED.name, WIND_DIRECTION.name]
    )


class Source(Model):
    topic: Annotated[str, AfterValidator(_topic_filter)] = ""
    """An MQTT topic, perhaps with `+` and `#`. It must not match dlr's own ratings or forecasts."""
    link: Label = ""
    """The id of an IEC 104 link, in place of `topic`."""
    common_address: CommonAddress | None = None
    """In place of the link's own, where a front end passes on several stations."""
    fields: Fields
    """Where `time` and each quantity is. With no `time`, a reading is as old as its arrival, and a
    retained one is refused."""
    timezone: ZoneName | None = None
    """Of times without an offset; by default UTC."""
    records: Expression | None = None
    """The path of a list within the payload. Each entry is read by itself, the oldest first."""
    where: Expression | None = None
    """A condition on the payload, or on each record. Those that fail it are passed over."""
    sentinels: Sentinels = ()
    """The device's error codes, before any `scale` or `unit`. −9999, −32768, 32767, 65535 and the
    ends of 32-bit registers are always refused."""

    @property
    def origin(self) -> str:
        """Its topic, or else its link and addresses, for an operator."""
        ioas = (ioa for field in self.fields.quantities.values() for ioa in field.ioa)
        station = f"/{self.common_address}" if self.common_address else ""
        return self.topic or f"{self.link}{station}:{'+'.join(map(str, ioas))}"

    @model_validator(mode="after")
    def _suits_its_protocol(self) -> Self:
        if bool(self.topic) == bool(self.link):
            raise ValueError("expected either `topic`, for MQTT, or `link`, for IEC 104")
        ioas = [field.ioa for _, field in self.fields if field]
        if self.topic and (self.common_address or any(ioas)):
            raise ValueError("expected `ioa` and `common_address` only beside a `link`")
        if self.link and (self.fields.time or self.timezone or self.records or self.where):
            raise ValueError("expected no `time`, `timezone`, `records` or `where` beside a `link`")
        if self.link and not all(ioas):
            raise ValueError("expected {ioa: …} for each field of a `link`")
        if len(set().union(*ioas)) < sum(map(len, ioas)):
            raise ValueError("expected each `ioa` once")
        return self


class WeatherSource(Source):
    fields: WeatherFields


class ConductorSource(Source):
    fields: ConductorFields


class ForecastSource(Model):
    topic: Annotated[str, AfterValidator(_topic_filter)]
    """It may have wildcards, and serve several stations. On the station's own forecast topic, it
    replaces the usual reading."""
    fields: ForecastFields | None = None
    """Where each quantity is; `time` and `air_temperature_c` are needed. Left out, the payload is
    dlr's own list, Open-Meteo's or MET Norway's."""
    timezone: ZoneName | None = None
    """Of times without an offset; by default UTC."""
    records: Expression | None = None
    """The path of the list of records. A record is one time, or many if its fields are lists of
    equal length."""
    where: Expression | None = None
    """A condition that picks this station's records."""
    sentinels: Sentinels = ()
    """Values that mean an error."""

    @model_validator(mode="after")
    def _has_time_and_air(self) -> Self:
        if not (fields := self.fields):
            if self.timezone or self.sentinels:
                raise ValueError("expected `timezone` and `sentinels` only beside `fields`")
        elif not fields.time or AIR_TEMPERATURE.name not in fields.quantities:
            raise ValueError(f"expected a path for both `time` and `{AIR_TEMPERATURE.name}`")
        elif any(field.ioa for _, field in fields if field):
            raise ValueError("expected paths and no `ioa`, as forecasts come over MQTT")
        return self


class CurrentSource(Source):
    fields: CurrentFields
    voltage_supervised: bool = False
    """On the source of `voltage_kv`: a failed voltage transformer is reported as such, so no
    voltage and no power mean a dead line. Without real supervision, this shows a loaded line as
    empty and `good`."""

    @property
    def name(self) -> str:
        """Tells it from the line's other sources, whatever becomes of its unit or scale."""
        paths = [field.path for field in self.fields.quantities.values()]
        return "\n".join([self.origin, self.records or "", self.where or "", *paths])

    @property
    def gives_power(self) -> bool:
        return CURRENT.name not in self.fields.quantities

    @model_validator(mode="after")
    def _gives_current_or_power(self) -> Self:
        if not self.gives_power and len(self.fields.quantities) > 1:
            raise ValueError("expected either current_a, or the power and voltage that give it")
        if self.voltage_supervised and VOLTAGE not in self.fields.quantities:
            raise ValueError(f"expected `voltage_supervised` only on the source of {VOLTAGE}")
        return self


def power_sources(sources: Iterable[CurrentSource]) -> list[list[CurrentSource]]:
    """A line's sources of P, Q and U, in groups that each give one current.

    A source that has them all is a meter of its own, as at each end of a line. The
    others together are one.
    """
    meters: list[list[CurrentSource]] = []
    parts: list[CurrentSource] = []
    for source in filter(lambda each: each.gives_power, sources):
        if source.fields.quantities.keys() >= POWER_UNITS.keys():
            meters.append([source])
        else:
            parts.append(source)
    if parts and all(part.fields.quantities.keys() == {ACTIVE_POWER, VOLTAGE} for part in parts):
        return meters + [[part] for part in parts]  # direct current has no reactive power
    return [*meters, parts] if parts else meters


def feed_names(sources: Sequence[CurrentSource]) -> dict[str, str]:
    """The origin of each current that a line expects, by name. A group has its first source's."""
    currents = [source for source in sources if not source.gives_power]
    firsts = [group[0] for group in power_sources(sources)]
    return {source.name: source.origin for source in (*currents, *firsts)}


class TopicFilters:
    def __init__(self, filters: Iterable[str]) -> None:
        self._tree: Any = matcher.MQTTMatcher()  # type: ignore[no-untyped-call]
        for each in filters:
            self._tree[each] = each

    def matching(self, topic: str) -> list[str]:
        return list(self._tree.iter_match(topic))
