"""Substation equipment, cables and bus work that carry a line's current."""

from typing import Annotated, Literal

from pydantic import Field

from dlr.settings.base import Label, Model

Amperes = Annotated[float, Field(gt=0, le=100_000)]
AirTemperature = Annotated[float, Field(ge=-70, le=70)]
Rating = Amperes | Annotated[dict[AirTemperature, Amperes], Field(min_length=1)]
"""One current, or currents by air temperature."""

EquipmentKind = Literal[
    "cable",
    "bus_work",
    "bus",
    "breaker",
    "disconnector",
    "line_trap",
    "current_transformer",
    "other",
]


class Equipment(Model):
    name: Label
    substation: Label | None = None
    kind: EquipmentKind = "other"
    admissible_a: Rating
    emergency_a: Rating | None = None
    """Left out: 120 % of `admissible_a` for a rigid `bus`, and no more than it for the rest."""
    emergency_duration_s: float = Field(default=1200.0, ge=0, le=86_400)
