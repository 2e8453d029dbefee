"""Every configuration key, from the settings' models."""

import dataclasses
from collections.abc import Iterable, Iterator
from typing import get_args

from pydantic import BaseModel

from dlr.base.quantities import UNITS
from dlr.service.daemon import FIXED_AT_START
from dlr.settings import connections, grid, iec104, operation, root, sources
from dlr.settings.conductors import OwnConductor
from dlr.settings.firm import Firm
from dlr.settings.grid_columns import NOTE, SECTIONS, TABLE_KINDS, spellings
from dlr.settings.weather_model import WeatherModel
from dlr.studies.cases.columns import methods_with_option, option_columns
from dlr.thermal.conductor import Conductor
from dlr.thermal.methods import method_named, method_names
from docs.generate.key_types import default_of, shown, takes
from docs.generate.markdown import bounds, code, link, table
from docs.generate.meanings import docstring

SOURCE = "the models in `dlr/settings` and their docstrings"
BLOCKS = {
    root.Settings: "Top level",
    grid.Station: "`stations`",
    grid.Line: "`lines`",
    grid.Section: "`sections`",
    grid.Sensor: "`sensor`",
    grid.Equipment: "`equipment`",
    OwnConductor: "`conductors`",
    connections.Mqtt: "`mqtt`",
    connections.InfluxDb: "`influxdb`",
    operation.Output: "`output`",
    connections.Http: "`http`",
    connections.User: "`http.users`",
    iec104.Iec104: "`iec104`",
    iec104.Link: "`iec104.links`",
    iec104.Server: "`iec104.server`",
    iec104.Timing: "IEC 104 timing",
    Firm: "`firm`",
    operation.Alarms: "`alarms`",
    root.Fallback: "`fallback`",
    operation.Telemetry: "`telemetry`",
    operation.Forecast: "`forecast`",
    WeatherModel: "`weather_model`",
    root.TableFormat: "`sections_format`, `survey_format`",
    sources.Source: "`sources`",
    sources.CurrentSource: "A line's `sources`",
    sources.ForecastSource: "`forecast_sources`",
    sources.FieldPath: "One of `fields`",
}
FIELDS_HEADING = "`fields` and their units"
OWNERS_OF_FIELDS = {
    "station": sources.WeatherFields,
    "line": sources.CurrentFields,
    "sensor": sources.ConductorFields,
    "forecast": sources.ForecastFields,
}


def blocks() -> Iterator[str]:
    yield "# Configuration keys"
    yield f"A reload applies every key but these, which need a restart: {code(*FIXED_AT_START)}."
    for model, heading in BLOCKS.items():
        yield f"## {heading}"
        yield from _keys(model)
    yield from _source_fields()
    yield from _method_options()
    yield from _grid_tables()


def _keys(model: type[BaseModel]) -> Iterator[str]:
    fields, base = model.model_fields, model.__base__
    if base in BLOCKS:
        yield f"Besides the keys under {link(BLOCKS[base])}:"
        fields = {key: field for key, field in fields.items() if key not in base.model_fields}
    described = Conductor if model is OwnConductor else model
    headings = BLOCKS | {sources.Fields: FIELDS_HEADING}
    rows = (
        (
            code(key),
            takes(field.annotation, field.metadata, headings),
            default_of(field),
            docstring(described, key),
        )
        for key, field in fields.items()
    )
    yield table(("key", "takes", "default", "meaning"), rows)


def _source_fields() -> Iterator[str]:
    yield f"## {FIELDS_HEADING}"
    yield (
        f"Each {link('Measured quantities', 'quantity', 'fields.md')} takes a path, or a "
        f"{link(BLOCKS[sources.FieldPath], 'block')}. The first unit is the default."
    )
    owners: dict[str, list[str]] = {}
    for owner, model in OWNERS_OF_FIELDS.items():
        for key in model.model_fields:
            owners.setdefault(key, []).append(owner)
    rows = ((code(key), ", ".join(of), code(*UNITS.get(key, ()))) for key, of in owners.items())
    yield table(("key", "in the source of a", "`unit`"), rows)


def _method_options() -> Iterator[str]:
    yield "## Method options"
    yield f"The [methods](../engineer/methods.md) are {code(*method_names())}."
    yield table(("option", "of", "takes", "default", "meaning"), map(_option, option_columns()))


def _option(name: str) -> tuple[str, ...]:
    methods = methods_with_option(name)
    options = method_named(methods[0]).options_type
    option = next(each for each in dataclasses.fields(options) if each.name == name)
    ends, choices = option.metadata.get("range"), option.metadata.get("choices", ("true", "false"))
    values = bounds(*ends) if ends else code(*choices)
    return code(name), code(*methods), values, shown(option.default), docstring(options, name)


def _grid_tables() -> Iterator[str]:
    yield "## Columns of `grid_file` and `sections_file`"
    yield f"`sections_file` is like the sheet `{SECTIONS.name}`. A column `{NOTE}` is not read."
    sheets = (
        (
            code(*spellings("sheets", [kind.name])),
            code(*kind.required),
            code(*(column for column in kind.fields if column not in kind.required)),
        )
        for kind in TABLE_KINDS
    )
    yield table(("sheet", "needs the columns", "may have"), sheets)
    yield "### Other spellings"
    yield "Case, spaces and punctuation do not matter."
    columns = dict.fromkeys(column for kind in TABLE_KINDS for column in kind.columns)
    yield table(("heading", "also"), _spelt("headings", columns))
    terrains = get_args(grid.Section.model_fields["terrain"].annotation)
    yield table(
        ("cell", "also"), _spelt("choices", ("yes", "no", *terrains, *get_args(grid.EquipmentKind)))
    )


def _spelt(group: str, keys: Iterable[str]) -> Iterator[tuple[str, str]]:
    for key in keys:
        if others := [word for word in spellings(group, [key]) if word != key]:
            yield code(key), "; ".join(others)
