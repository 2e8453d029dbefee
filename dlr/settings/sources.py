"""Where a device publishes, and where in its payload each quantity is."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Self
from zoneinfo import ZoneInfo, available_timezones

import jmespath
from jmespath.exceptions import JMESPathError
from jmespath.functions import Functions
from paho.mqtt import matcher
from pydantic import AfterValidator, BeforeValidator, create_model, model_validator

from dlr.base.errors import suggestion
from dlr.base.quantities import CONDUCTOR_TEMPERATURE, CURRENT, UNITS, WEATHER_QUANTITIES
from dlr.settings.base import Model
from dlr.settings.operation import Sentinels

MAX_TOPIC_BYTES = 65_535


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
    path: Expression
    unit: str | None = None
    scale: Annotated[float, AfterValidator(_not_zero)] = 1.0


def _in_full(value: object) -> object:
    if value is None or isinstance(value, Mapping | FieldPath):
        return value
    if not isinstance(value, str):
        raise ValueError("expected a path in quotes, or {path: …, unit: …, scale: …}")
    return {"path": _expression(value)}


def _in_units_of(quantity: str) -> AfterValidator:
    def validate(field: FieldPath | None) -> FieldPath | None:
        units = UNITS.get(quantity, {})
        if field and field.unit is not None and field.unit not in units:
            expected = f"one of {', '.join(units)}" if units else "none; `scale` multiplies"
            raise ValueError(f"its unit is {field.unit[:20]!r}, expected {expected}")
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
else:
    WeatherFields = _fields_model("WeatherFields", WEATHER_QUANTITIES)
    CurrentFields = _fields_model("CurrentFields", [CURRENT.name])
    ConductorFields = _fields_model("ConductorFields", [CONDUCTOR_TEMPERATURE.name])


class Source(Model):
    topic: Annotated[str, AfterValidator(_topic_filter)]
    fields: Fields
    timezone: ZoneName | None = None
    records: Expression | None = None
    where: Expression | None = None
    sentinels: Sentinels = ()


class WeatherSource(Source):
    fields: WeatherFields


class ConductorSource(Source):
    fields: ConductorFields


class CurrentSource(Source):
    fields: CurrentFields

    @property
    def name(self) -> str:
        """Tells it from the line's other sources, whatever becomes of its unit or scale."""
        path = self.fields.quantities["current_a"].path
        return "\n".join([self.topic, self.records or "", self.where or "", path])


class TopicFilters:
    def __init__(self, filters: Iterable[str]) -> None:
        self._tree: Any = matcher.MQTTMatcher()  # type: ignore[no-untyped-call]
        for each in filters:
            self._tree[each] = each

    def matching(self, topic: str) -> list[str]:
        return list(self._tree.iter_match(topic))
