"""The pieces of InfluxQL that the panels share."""

import re

from grafana_foundation_sdk.cog.builder import Builder
from grafana_foundation_sdk.cog.runtime import UnknownDataquery

from dlr.texts import Language

# Escaped as a regular expression, an id cannot end the literal that it stands in.
THIS_LINE = '"line" =~ /^${line:regex}$/'
FRESH = "time > now() - $fresh AND time <= now()"
BY_INTERVAL = "$timeFilter GROUP BY time($__interval) fill(null)"


class InfluxQl(Builder[UnknownDataquery]):
    """The SDK has no builder for InfluxDB."""

    def __init__(
        self, query: str, result_format: str = "table", alias: str = "$col", ref: str = "A"
    ) -> None:
        self._query = {"refId": ref, "rawQuery": True, "query": query}
        self._query |= {"resultFormat": result_format, "alias": alias}

    def build(self) -> UnknownDataquery:
        return UnknownDataquery(self._query)


def label(text: Language, field: str) -> str:
    return text.table("grafana.field").get(field, field.replace("_", " ").capitalize())


def alias(text: Language, field: str) -> str:
    """A field's label as a quoted InfluxQL identifier."""
    return '"' + re.sub(r'["\\]', r"\\\g<0>", label(text, field)) + '"'


def labelled(text: Language, *fields: str) -> list[str]:
    return [f'"{field}" AS {alias(text, field)}' for field in fields]


def latest(measurement: str, names: list[str], where: str, by: str) -> str:
    """Each series' newest point, whole: `last(field)` would bring back a value since lost."""
    return (
        f'SELECT {", ".join(names)} FROM "{measurement}" WHERE {where} '
        f'GROUP BY "{by}" ORDER BY time DESC LIMIT 1'
    )


def standing_alarms(where: str) -> str:
    return (
        'SELECT "line", "kind", "severity", "state", "message" FROM '
        f'(SELECT last("state") AS "state", "severity", "message" FROM "alarm" {where}'
        """GROUP BY "line", "kind") WHERE "state" != 'cleared'"""
    )


def lines_where(condition: str) -> str:
    newest = f'SELECT last("quality") AS "quality", "regime" FROM "line" WHERE {FRESH}'
    return f'SELECT count("quality") AS "Lines" FROM ({newest} GROUP BY "line") WHERE {condition}'
