"""The API's routes, parameters and answers, from its OpenAPI description."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from pydantic import BaseModel

from dlr.alarms.rules import RULE_OF
from dlr.web.api import models
from docs.generate.markdown import bounds, code, link, table
from docs.generate.service import openapi

Schema = dict[str, Any]

SOURCE = "`/openapi.json`"
IN_FIELDS = {"Alarm": "Alarm fields", "ForecastHour": "Forecast hours"}
"""Objects that fields.md describes, with their headings there."""
RATED = (models.RatedLine, models.RatedSection, models.RatedEquipment)
PARTS = (models.Dated, models.Paged)
"""Of many answers. OpenAPI repeats their fields in each."""
NULL = {"type": "null"}
HUGE = 2**31
"""A bound from here up only keeps a number storable."""


def blocks() -> Iterator[str]:
    description = openapi()
    routes = {
        f"{method.upper()} {path}": route
        for path, methods in description["paths"].items()
        for method, route in methods.items()
    }
    yield "# HTTP routes"
    yield "[HTTP API](../administrator/api.md) says how to use them. Percent-encode ids in a path."
    rows = (_route(name, route) for name, route in routes.items())
    yield table(("route", "does", "parameters", "answer", "errors"), rows)
    yield from _parameters(routes)
    yield from _bodies(routes)
    yield from _errors(routes)
    yield from _answers(description["components"]["schemas"])


def _query(route: Schema) -> list[Schema]:
    return [each for each in route.get("parameters", ()) if each["in"] == "query"]


def _route(name: str, route: Schema) -> tuple[str, ...]:
    content = route["responses"]["200"].get("content", {})
    answer = content.get("application/json", {}).get("schema")
    return (
        code(name) + (" with a token" if "security" in route else ""),
        " ".join(route["description"].split()),
        code(*(each["name"] for each in _query(route))),
        _kind(answer) if answer else "text",
        ", ".join(sorted(route["responses"].keys() - {"200"})),
    )


def _parameters(routes: dict[str, Schema]) -> Iterator[str]:
    yield "## Parameters"
    users: dict[tuple[str, ...], list[str]] = {}
    for name, route in routes.items():
        for each in _query(route):
            row = (
                code(each["name"]),
                _takes(each["schema"], each["required"]),
                each["description"],
            )
            users.setdefault(row, []).append(_short(name))
    names = [name for name, _, _ in users]
    # Its routes are named only where one name has several meanings.
    rows = (
        (f"{name} of {code(*of)}" if names.count(name) > 1 else name, *rest)
        for (name, *rest), of in sorted(users.items())
    )
    yield table(("parameter", "takes", "meaning"), rows)


def _bodies(routes: dict[str, Schema]) -> Iterator[str]:
    yield "## Bodies"
    users: dict[tuple[str, ...], list[str]] = {}
    for name, route in routes.items():
        if "requestBody" in route:
            for row in _keys(route["requestBody"]["content"]["application/json"]["schema"]):
                users.setdefault(row, []).append(_short(name))
    rows = ((*row, code(*of)) for row, of in users.items())
    yield table(("key", "takes", "meaning", "of"), rows)


def _keys(body: Schema, prefix: str = "") -> Iterator[tuple[str, ...]]:
    for key, schema in body["properties"].items():
        takes = _takes(schema, key in body.get("required", ()))
        yield code(prefix + key), takes, schema.get("description", "")
        if "items" in schema:
            yield from _keys(schema["items"], f"{key}[].")


def _short(route_name: str) -> str:
    return route_name.partition("/api/v1/")[2]


def _errors(routes: dict[str, Schema]) -> Iterator[str]:
    yield "## Errors"
    yield f"Under `/api/v1`, the answer is a {link('Problem')}."
    meanings: dict[str, set[str]] = {}
    for route in (route for name, route in routes.items() if _short(name)):
        for status in route["responses"].keys() - {"200"}:
            meanings.setdefault(status, set()).add(route["responses"][status]["description"])
    rows = ((status, ". ".join(sorted(texts))) for status, texts in sorted(meanings.items()))
    yield table(("status", "when"), rows)


def _answers(schemas: dict[str, Schema]) -> Iterator[str]:
    yield "## Answers"
    yield "A field marked ? is left out or null while it is unknown, or does not apply."
    schemas = {part.__name__: part.model_json_schema() for part in PARTS} | schemas
    classes = {model.__name__: model for model in _subclasses(BaseModel)}
    for name, schema in schemas.items():
        if name not in IN_FIELDS:
            yield f"### {name}"
            yield from _answer(schema, classes.get(name), schemas)


def _subclasses(base: type) -> Iterator[type]:
    for model in base.__subclasses__():
        if model.__module__.startswith("dlr.web."):
            yield from (model, *_subclasses(model))


def _answer(schema: Schema, model: type | None, schemas: dict[str, Schema]) -> Iterator[str]:
    """What a model inherits from another that is described is named, and not repeated."""
    published = link("Lines, sections and equipment", "its published fields", "fields.md")
    parts, inherited = [], set()
    for base in model.__bases__ if model else ():
        if base in RATED or base.__name__ in schemas:
            parts.append(f"`id`, {published}" if base in RATED else _named(base.__name__))
            inherited |= base.model_fields.keys()
    intro = schema.get("description", "") + f" With {' and '.join(parts)}." * bool(parts)
    if intro:
        yield " ".join(intro.split())
    # Neighbours that differ only in name share a row.
    fields = [item for item in schema["properties"].items() if item[0] not in inherited]
    rows = []
    groups = groupby(fields, lambda it: (_kind(it[1]), it[1].get("description", "")))
    for (kind, meaning), group in groups:
        names = (code(name) + "?" * (NULL in each.get("anyOf", ())) for name, each in group)
        rows.append((", ".join(names), kind, meaning.removesuffix(".")))
    yield table(("field", "type", "meaning"), rows)


def _named(name: str) -> str:
    return link(IN_FIELDS[name], name, "fields.md") if name in IN_FIELDS else link(name)


def _takes(schema: Schema, required: bool) -> str:
    default = schema.get("default", "")
    has_default = default != "" and not (isinstance(default, int) and default >= HUGE)
    return _kind(schema) + "; **required**" * required + f"; default `{default}`" * has_default


def _kind(schema: Schema) -> str:
    if "$ref" in schema:
        return _named(schema["$ref"].rpartition("/")[2])
    if "anyOf" in schema:
        return " or ".join(_kind(each) for each in schema["anyOf"] if each != NULL)
    if "enum" in schema:
        is_kind = schema["enum"] == list(RULE_OF)
        return link("Alarm kinds", "alarm kind", "fields.md") if is_kind else code(*schema["enum"])
    if "items" in schema:
        most = f" (up to {schema['maxItems']})" if "maxItems" in schema else ""
        return f"list{most} of {_kind(schema['items'])}"
    if isinstance(values := schema.get("additionalProperties"), dict):
        return f"{_kind(values)} by {_kind(schema.get('propertyNames', {'type': 'name'}))}"
    if "maxLength" in schema:
        return f"up to {schema['maxLength']} characters"
    highest = schema["maximum"] if schema.get("maximum", HUGE) < HUGE else None
    return f"{schema['type']} {bounds(schema.get('minimum'), highest)}".strip()
