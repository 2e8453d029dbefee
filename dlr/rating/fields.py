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
    Field(
        "conductor_temperature_c",
        Level.WIRE,
        "The wire's temperature as computed, or more where a sensor shows that",
        np.maximum,
    ),
    Field(
        "admissible_current_a",
        Level.ALL,
        "May flow for any time in the present weather",
        np.minimum,
        always=True,
    ),
    Field(
        "emergency_current_a",
        Level.ALL,
        "Holds the wire at its emergency temperature; the top of the overload regime",
        np.minimum,
        always=True,
    ),
    _by_minutes(
        "short_term_a",
        "rating",
        "May flow for N minutes from now, for each N of `short_term_minutes`",
    ),
    Field(
        "overload_time_s",
        Level.ALL,
        "How long this current may go on in this weather; 86400 at rest",
        np.minimum,
    ),
    Field("current_a", Level.ALL, "The latest reading of the largest fresh phase"),
    Field(
        "loading_pct",
        Level.ALL,
        "The current over the admissible current, which counts as at least 1 A",
    ),
    Field(
        "regime",
        Level.ALL,
        "The current is up to the admissible one, up to the emergency one, or above it",
        value=lambda _, own: Texts(own.regime, REGIMES),
        choices=[each for each in REGIMES if each],
    ),
    Field(
        "time_to_limit_s",
        Level.WIRE,
        "Until the wire reaches its emergency temperature; left out if never",
        np.minimum,
    ),
    Field(
        "quality",
        Level.WIRE,
        "All that is expected is fresh and believed; the weather is a model's; or something is "
        "lost. A line has its worst section's",
        value=lambda _, own: Texts(own.quality, QUALITIES),
        choices=("good", "modelled", "fallback"),
        always=True,
    ),
    Field(
        "assumed",
        Level.WIRE,
        "The quantities that are not measured, joined by commas; `history` while it is unknown "
        "how long an overload has lasted; `clock` on a stored point that lies ahead of a clock "
        "that was set back",
        np.bitwise_or,
        lambda _, own: Texts(own.assumed, ASSUMED_LISTS),
        choices=(),
        always=True,
    ),
    Field(
        "hold_remaining_s",
        Level.WIRE,
        "For how long a lost sensor's last value still counts; only while that is the worse",
        np.fmax,
    ),
    Field(
        "losses_kw",
        Level.WIRE,
        "Lost in all phases, at the real temperature; a line needs `length_km` on every section",
        np.add,
    ),
    Field(
        "clearance_margin_m",
        Level.WIRE,
        "The wire's least height above a least clearance; needs a `survey`",
        np.fmin,
    ),
    Field(
        "anti_icing_current_a",
        Level.WIRE,
        "The least current that keeps ice off; only in air from -10 to 2 degC with the wind "
        "measured, for a line at every section",
        np.fmax,
    ),
    _weather("air_temperature_c", "The air that the ratings take; held or replaced if lost"),
    _weather("wind_speed_ms", "The wind that the ratings take, at the conductor"),
    _weather("attack_angle_deg", "Between the wind and the line; 0 is along it"),
    _weather("solar_flux_wm2", "The sun on the conductor's projected area"),
    Field(
        "limiting_element",
        Level.LINE,
        "The section or equipment with the lowest admissible current; `substation/name` where a"
        " name repeats",
        value=lambda fleet, own: Texts(own.limiting_element, fleet.element_labels),
        choices=(),
        always=True,
    ),
    Field(
        "static_rating_a",
        Level.LINE,
        "As configured (of a table, at the line's warmest air), or else the rating in the "
        "fallback weather under the design sun",
        always=True,
    ),
    Field(
        "admissible_mva",
        Level.LINE,
        "The admissible current as power; needs `voltage_kv`. It has no factor of root 3 on "
        "direct current or under three `phases`",
        value=lambda fleet, own: _power_mva(fleet, own.admissible_current_a),
    ),
    Field(
        "emergency_mva",
        Level.LINE,
        "The emergency current as power; needs `voltage_kv`",
        value=lambda fleet, own: _power_mva(fleet, own.emergency_current_a),
    ),
    Field(
        "firm_admissible_current_a",
        Level.ALL,
        "The line may be loaded to this for `firm.minutes`, though the wind drops",
        np.minimum,
        always=True,
    ),
    _by_minutes(
        "firm_short_term_a",
        "firm_rating",
        "May flow for N minutes in the worst weather of `firm.minutes`",
    ),
    Field(
        "firm_overload_time_s",
        Level.ALL,
        "The overload time in the worst weather of `firm.minutes`",
        np.minimum,
    ),
    Field(
        "table_rating_a",
        Level.LINE,
        "The rating with no wind under the design sun, at the line's warmest air, from columns "
        "5 K apart; only where no static rating is configured",
    ),
    Field(
        "measured_temperature_c",
        Level.SECTION,
        "The reading of its conductor sensor, while that is fresh",
    ),
    Field(
        "temperature_residual_k",
        Level.SECTION,
        "The sensor's reading less the temperature that weather and current alone gave at its time",
    ),
    Field(
        "effective_wind_ms",
        Level.SECTION,
        "While observing: the wind, at the station's angle, that gives the observed cooling. At"
        " most the station's, and 0 under 0.6",
    ),
    Field(
        "sensor_factor",
        Level.SECTION,
        "The share of the computed cooling that is credited, 0.25 to 1: the least of the "
        "sensors that speak for it",
    ),
    Field(
        "sensor_state",
        Level.SECTION,
        "Of its own sensor; `unobservable` while the wire is too cool to tell, or a current or "
        "any weather is lost",
        value=lambda _, own: Texts(own.sensor_state, SENSOR_STATES),
        choices=[each for each in SENSOR_STATES if each],
    ),
    Field(
        "anti_icing_limit_a",
        Level.WIRE,
        "The most that may flow to keep ice off; never above the admissible current",
        np.fmin,
    ),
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
