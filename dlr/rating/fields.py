"""The published fields, declared once.

InfluxDB, MQTT, the API with its OpenAPI description and replay's files all follow this table.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Flag, auto
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dlr.base.quantities import FLAGS
from dlr.rating.fleet import Fleet
from dlr.rating.sensors import SensorState
from dlr.thermal.arrays import Floats, Rows

DECIMALS = 3
REGIMES = (None, "normal", "overload", "emergency")
SENSOR_STATES = tuple(each.name.lower() if each else None for each in SensorState)
QUALITIES = ("fallback", "good", "modelled")
ASSUMED_LISTS = tuple(
    ",".join(name for name, flag in FLAGS.items() if flag & flags)
    for flags in range(2 ** len(FLAGS))
)


@dataclass(frozen=True)
class Texts:
    """A column of text, as numbers into a list of labels. A label of None is unknown."""

    codes: NDArray[Any]
    labels: Sequence[str | None]


Fields: TypeAlias = dict[str, Floats | Texts]
"""Columns by name. A number that is not finite is unknown, and is left out of every output."""


class Level(Flag):
    SECTION = auto()
    EQUIPMENT = auto()
    LINE = auto()
    WIRE = SECTION | LINE
    ALL = SECTION | EQUIPMENT | LINE


@dataclass(frozen=True)
class Field:
    name: str
    """With its unit. It is also the ratings' attribute, unless `value` is given."""
    levels: Level
    meaning: str
    of_line: np.ufunc | None = None
    """How a line combines its elements' values of this attribute; None if it has its own."""
    value: Callable[[Fleet, Any], Floats | Texts | Mapping[str, Floats]] | None = None
    """From the ratings of any of its levels. A mapping makes several fields."""
    choices: Sequence[str] | None = None
    """The values that a text can have; empty for free text, and None for a number."""
    always: bool = False
    """True for a field that is never unknown."""


def _by_minutes(attribute: str, prefix: str, meaning: str) -> Field:
    """A field for each of `short_term_minutes`."""

    def value(fleet: Fleet, ratings: Any) -> dict[str, Floats]:
        minutes, ratings_a = enumerate(fleet.short_term_minutes), getattr(ratings, attribute)
        return {f"{prefix}_{each}min_a": ratings_a[..., row, :] for row, each in minutes}

    return Field(attribute, Level.ALL, meaning, np.minimum, value)


def _weather(name: str, meaning: str) -> Field:
    return Field(
        name, Level.SECTION, meaning, value=lambda _, own: getattr(own.weather, name), always=True
    )


def _power_mva(fleet: Fleet, current_a: Floats) -> Floats:
    """Three phases at the voltage between them; any other line, at that to its return."""
    factor = np.where((fleet.lines.phases == 3) & ~fleet.lines.direct_current, np.sqrt(3), 1.0)
    return current_a * (factor * fleet.lines.voltage_kv / 1e3)


# Replay's files have new fields in this order, so add them at the end.
FIELDS = (
    Field("conductor_temperature_c", Level.WIRE, "As computed", np.maximum),
    Field("admissible_current_a", Level.ALL, "May flow for any time", np.minimum, always=True),
    Field("emergency_current_a", Level.ALL, "May flow in an overload", np.minimum, always=True),
    _by_minutes("short_term_a", "rating", "May flow for some minutes"),
    Field("overload_time_s", Level.ALL, "How long this current may go on", np.minimum),
    Field("current_a", Level.ALL, "Of the largest fresh phase"),
    Field("loading_pct", Level.ALL, "The current over the admissible current"),
    Field(
        "regime",
        Level.ALL,
        "By the current",
        value=lambda _, own: Texts(own.regime, REGIMES),
        choices=[each for each in REGIMES if each],
    ),
    Field("time_to_limit_s", Level.WIRE, "Until the emergency temperature", np.minimum),
    Field(
        "quality",
        Level.WIRE,
        "Whether all that is expected is fresh and believed, and measured or else modelled",
        value=lambda _, own: Texts(own.quality, QUALITIES),
        choices=("good", "modelled", "fallback"),
        always=True,
    ),
    Field(
        "assumed",
        Level.WIRE,
        "What is not measured, joined by commas",
        np.bitwise_or,
        lambda _, own: Texts(own.assumed, ASSUMED_LISTS),
        choices=(),
        always=True,
    ),
    Field("hold_remaining_s", Level.WIRE, "While a lost sensor's last value counts", np.fmax),
    Field("losses_kw", Level.WIRE, "At the real temperature; needs `length_km`", np.add),
    Field("clearance_margin_m", Level.WIRE, "Above the least clearance; needs a survey", np.fmin),
    Field("anti_icing_current_a", Level.WIRE, "The least that keeps ice off", np.fmax),
    _weather("air_temperature_c", "At the conductor"),
    _weather("wind_speed_ms", "At the conductor"),
    _weather("attack_angle_deg", "Between wind and line"),
    _weather("solar_flux_wm2", "On the conductor"),
    Field(
        "limiting_element",
        Level.LINE,
        "The one with the lowest admissible current",
        value=lambda fleet, own: Texts(own.limiting_element, fleet.element_labels),
        choices=(),
        always=True,
    ),
    Field("static_rating_a", Level.LINE, "As configured, or in the fallback weather", always=True),
    Field(
        "admissible_mva",
        Level.LINE,
        "Needs `voltage_kv`",
        value=lambda fleet, own: _power_mva(fleet, own.admissible_current_a),
    ),
    Field(
        "emergency_mva",
        Level.LINE,
        "Needs `voltage_kv`",
        value=lambda fleet, own: _power_mva(fleet, own.emergency_current_a),
    ),
    Field(
        "firm_admissible_current_a",
        Level.ALL,
        "May be loaded to for `firm.minutes`, though the wind drops",
        np.minimum,
        always=True,
    ),
    _by_minutes("firm_short_term_a", "firm_rating", "For some minutes, in the worst weather"),
    Field("firm_overload_time_s", Level.ALL, "The overload time in the worst weather", np.minimum),
    Field("table_rating_a", Level.LINE, "With no wind, in the present air; if none is configured"),
    Field("measured_temperature_c", Level.SECTION, "Its sensor's fresh reading"),
    Field("temperature_residual_k", Level.SECTION, "The reading less the weather-only temperature"),
    Field("effective_wind_ms", Level.SECTION, "The wind that gives the observed cooling"),
    Field("sensor_factor", Level.SECTION, "On its cooling, by the sensors that speak for it"),
    Field(
        "sensor_state",
        Level.SECTION,
        "Of its own sensor",
        value=lambda _, own: Texts(own.sensor_state, SENSOR_STATES),
        choices=[each for each in SENSOR_STATES if each],
    ),
    Field("anti_icing_limit_a", Level.WIRE, "The most that may flow to keep ice off", np.fmin),
)


def section_fields(fleet: Fleet, sections: Rows) -> Fields:
    return _columns(Level.SECTION, fleet, sections)


def equipment_fields(fleet: Fleet, equipment: Rows) -> Fields:
    return _columns(Level.EQUIPMENT, fleet, equipment)


def line_fields(fleet: Fleet, lines: Rows) -> Fields:
    return _columns(Level.LINE, fleet, lines)


def records(fields: Fields) -> list[dict[str, Any]]:
    """A dictionary for each row, without what is unknown."""
    columns = [_values(column) for column in fields.values()]
    return [
        {name: value for name, value in zip(fields, row, strict=True) if value is not None}
        for row in zip(*columns, strict=True)
    ]


def _columns(level: Level, fleet: Fleet, ratings: Rows) -> Fields:
    columns: Fields = {}
    for field in (each for each in FIELDS if level in each.levels):
        value = field.value(fleet, ratings) if field.value else getattr(ratings, field.name)
        columns |= value if isinstance(value, Mapping) else {field.name: value}
    return columns


def _values(column: Floats | Texts) -> list[Any]:
    if isinstance(column, Texts):
        return [column.labels[code] for code in column.codes.tolist()]
    values = column.round(DECIMALS).astype(object)
    values[~np.isfinite(column)] = None
    return list(values)
