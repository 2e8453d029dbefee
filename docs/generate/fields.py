"""What the service takes in and publishes, from the tables that declare it."""

import re
from collections.abc import Iterator
from typing import get_args

import numpy as np
from prometheus_client.parser import text_string_to_metric_families
from pydantic.fields import FieldInfo

from dlr.alarms import rules
from dlr.base import quantities
from dlr.io.influxdb.points import FORECAST_RATINGS
from dlr.io.mqtt import ratings
from dlr.rating.fields import DECIMALS, FIELDS, Field, Level
from dlr.service.alarms import POINT_FIELDS
from dlr.telemetry.currents import PHASE_KEYS
from dlr.telemetry.status import Cause
from dlr.web.api.alarms import Alarm
from dlr.web.api.models import ForecastHour
from docs.generate.markdown import bounds, code, link, table
from docs.generate.meanings import comments, docstring
from docs.generate.service import metrics_text

SOURCE = "the tables of fields, quantities, alarm rules and metrics in `dlr`"
UNITS = {
    **{"a": "A", "c": "°C", "k": "K", "s": "s", "m": "m", "ms": "m/s", "deg": "°", "pct": "%"},
    **{"kw": "kW", "mw": "MW", "mva": "MVA", "mvar": "Mvar", "kv": "kV"},
    **{"wm2": "W/m²", "hpa": "hPa", "factor": "ratio"},
}
"""By the end of a name."""
COMBINED = {
    **dict.fromkeys((np.maximum, np.fmax), "highest"),
    **dict.fromkeys((np.minimum, np.fmin), "lowest"),
    np.add: "sum",
    np.bitwise_or: "all",
    None: "yes",
}


def blocks() -> Iterator[str]:
    yield "# Fields"
    yield from _ratings()
    yield from _forecasts()
    yield from _alarms()
    yield from _readings()
    yield from _metrics()


def _unit(name: str) -> str:
    return UNITS[name.rpartition("_")[2]]


def _ratings() -> Iterator[str]:
    yield "## Lines, sections and equipment"
    yield (
        "Lines go to InfluxDB, MQTT, the API, replay's files and, their numbers, to IEC 104; "
        "sections to InfluxDB, the API and replay's files; equipment to the API. "
        f"Numbers have up to {DECIMALS} decimals, and what is unknown is left out."
    )
    headings = ("field", "unit or values", "line", "section", "equipment", "meaning")
    yield table(headings, map(_rating, FIELDS))
    yield "### Only in `dlr/rating/<line>`"
    yield table(
        ("field", "meaning"), ((code(key), text) for key, text in comments(ratings).items())
    )


def _rating(field: Field) -> tuple[str, ...]:
    return (
        code(re.sub("short_term_a$", "rating_<N>min_a", field.name)),
        _unit(field.name) if field.choices is None else code(*field.choices) or "text",
        COMBINED[field.of_line] if Level.LINE in field.levels else "",
        "yes" if Level.SECTION in field.levels else "",
        "yes" if Level.EQUIPMENT in field.levels else "",
        field.meaning,
    )


def _forecasts() -> Iterator[str]:
    yield "## Forecast hours"
    yield "The API has them all."
    stored = dict.fromkeys(FORECAST_RATINGS, "yes") | {"time": "stamp", "fallback": "as `quality`"}
    rows = (
        (code(name), stored.get(name, ""), field.description)
        for name, field in ForecastHour.model_fields.items()
    )
    yield table(("field", "in InfluxDB's `forecast`", "meaning"), rows)


def _alarms() -> Iterator[str]:
    yield "## Alarm kinds"
    yield f"The most urgent first. The thresholds are under {link('`alarms`', page='keys.md')}."
    kinds = (
        (code(rule.kind), rule.severity, comments(rules)[rule.kind]) for rule in rules.RULES[::-1]
    )
    yield table(("kind", "severity", "condition"), kinds)
    yield "## Alarm fields"
    yield "MQTT, the webhook and the API have all that are known. Times are in UTC."
    stored = dict.fromkeys(POINT_FIELDS, "yes") | {"line": "tag", "kind": "tag", "time": "stamp"}
    rows = (
        (code(name), _choices(name, field), stored.get(name, ""), field.description)
        for name, field in Alarm.model_fields.items()
    )
    yield table(("field", "values", "in InfluxDB's `alarm`", "meaning"), rows)


def _choices(name: str, field: FieldInfo) -> str:
    if name == "kind":
        return link("Alarm kinds", "above")
    return code(*(each for each in get_args(field.annotation) if isinstance(each, str)))


def _readings() -> Iterator[str]:
    yield "## Measured quantities"
    yield "`telemetry.plausible` may replace a plausible range by any within the widest."
    rows = (
        (code(name), _unit(name), bounds(*each.plausible), bounds(*each.limits), each.meaning)
        for name, each in quantities.QUANTITIES.items()
    )
    yield table(("quantity", "unit", "plausible", "widest", "meaning"), rows)
    yield f"On dlr's own topic, phases may also come as {code(*PHASE_KEYS)}. Or a line may send:"
    powers = zip(quantities.POWER_UNITS, comments(quantities).values(), strict=True)
    rows = ((code(name), _unit(name), text) for name, text in powers)
    yield table(("quantity", "unit", "meaning"), rows)
    yield "## Causes of refusal"
    yield table(
        ("cause", "what came"), ((code(each), docstring(Cause, each.name)) for each in Cause)
    )


def _metrics() -> Iterator[str]:
    yield "## Metrics"
    yield "At `/metrics`, with `process_*` on Linux. Those of a part that is off are absent."
    scraped, rows = text_string_to_metric_families(metrics_text()), []
    for metric in sorted(scraped, key=lambda each: each.name):
        if metric.name.startswith("dlr_") and not metric.name.endswith("_created"):
            name = metric.name + ("_total" if metric.type == "counter" else "")
            labels = {label for sample in metric.samples for label in sample.labels} - {"le"}
            rows.append((code(name), metric.type, code(*sorted(labels)), metric.documentation))
    yield table(("metric", "type", "labels", "meaning"), rows)
