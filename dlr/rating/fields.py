"""Ratings under their public field names: the one source for InfluxDB, MQTT and files."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dlr.rating.fleet import Fleet
from dlr.rating.ratings import ElementRatings, LineRatings, SectionRatings, ThermalRatings
from dlr.rating.weather import Assumed
from dlr.thermal.arrays import Floats

DECIMALS = 3
REGIMES = (None, "normal", "overload", "emergency")
QUALITIES = ("fallback", "good")
ASSUMED_LISTS = tuple(
    ",".join(name.lower() for name, flag in Assumed.__members__.items() if flag & flags)
    for flags in range(2 ** len(Assumed))
)


@dataclass(frozen=True)
class Texts:
    """A column of text, as numbers into a list of labels. A label of None is unknown."""

    codes: NDArray[Any]
    labels: Sequence[str | None]


Fields: TypeAlias = dict[str, Floats | Texts]
"""Columns by name. A number that is not finite is unknown, and is left out of every output."""


def element_fields(fleet: Fleet, ratings: ElementRatings) -> Fields:
    return {
        "admissible_current_a": ratings.admissible_current_a,
        "emergency_current_a": ratings.emergency_current_a,
        **{
            f"rating_{minutes}min_a": ratings.short_term_a[..., column, :]
            for column, minutes in enumerate(fleet.short_term_minutes)
        },
        "overload_time_s": ratings.overload_time_s,
        "current_a": ratings.current_a,
        "loading_pct": ratings.loading_pct,
        "regime": Texts(ratings.regime, REGIMES),
    }


def section_fields(fleet: Fleet, sections: SectionRatings) -> Fields:
    return {
        **_thermal_fields(fleet, sections),
        "air_temperature_c": sections.weather.air_temperature_c,
        "wind_speed_ms": sections.weather.wind_speed_ms,
        "attack_angle_deg": sections.weather.attack_angle_deg,
        "solar_flux_wm2": sections.weather.solar_flux_wm2,
    }


def line_fields(fleet: Fleet, lines: LineRatings) -> Fields:
    # Three phases at the voltage between them; on direct current, the voltage between the poles.
    mva_per_a = np.where(fleet.lines.direct_current, 1.0, np.sqrt(3)) * fleet.lines.voltage_kv / 1e3
    return {
        **_thermal_fields(fleet, lines),
        "limiting_element": Texts(lines.limiting_element, fleet.element_labels),
        "static_rating_a": lines.static_rating_a,
        "admissible_mva": lines.admissible_current_a * mva_per_a,
        "emergency_mva": lines.emergency_current_a * mva_per_a,
    }


def records(fields: Fields) -> list[dict[str, Any]]:
    """A dictionary for each row, without what is unknown."""
    columns = [_values(column) for column in fields.values()]
    return [
        {name: value for name, value in zip(fields, row, strict=True) if value is not None}
        for row in zip(*columns, strict=True)
    ]


def _thermal_fields(fleet: Fleet, ratings: ThermalRatings) -> Fields:
    return {
        "conductor_temperature_c": ratings.conductor_temperature_c,
        **element_fields(fleet, ratings),
        "time_to_limit_s": ratings.time_to_limit_s,
        "quality": Texts(ratings.good.astype(np.int8), QUALITIES),
        "assumed": Texts(ratings.assumed, ASSUMED_LISTS),
        "hold_remaining_s": ratings.hold_remaining_s,
        "losses_kw": ratings.losses_kw,
        "clearance_margin_m": ratings.clearance_margin_m,
        "anti_icing_current_a": ratings.anti_icing_current_a,
    }


def _values(column: Floats | Texts) -> list[Any]:
    if isinstance(column, Texts):
        return [column.labels[code] for code in column.codes.tolist()]
    values = column.round(DECIMALS).astype(object)
    values[~np.isfinite(column)] = None
    return list(values)
