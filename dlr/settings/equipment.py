"""Substation equipment, cables and bus work that carry a line's current."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import (
    Field,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    field_validator,
)

from dlr.settings.base import Label, Model, expecting

ROUNDING_A = 1e-6
RATING_FORMS = (
    "amperes, above 0 and up to 100000, or amperes by air temperature from -70 to 70, "
    "such as {0: 1200, 40: 1000}"
)


def _each_temperature_once(given: Any, handler: ValidatorFunctionWrapHandler) -> Any:
    rating = handler(given)
    if isinstance(rating, dict) and len(rating) < len(given):  # such as 20 and 20.0
        raise ValueError("expected each air temperature once")
    return rating


Amperes = Annotated[float, Field(gt=0, le=100_000)]
AirTemperature = Annotated[float, Field(ge=-70, le=70)]
Rating = Annotated[
    Amperes | Annotated[dict[AirTemperature, Amperes], Field(min_length=1)],
    expecting(RATING_FORMS),
    WrapValidator(_each_temperature_once),
]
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
    admissible_a: Rating = Field(description=RATING_FORMS)
    emergency_a: Rating | None = None
    """Left out: 120 % of `admissible_a` for a rigid `bus`, and no more than it for the rest."""
    emergency_duration_s: float = Field(default=1200.0, ge=0, le=86_400)

    @field_validator("emergency_a")
    @classmethod
    def _not_below_admissible(cls, emergency: Rating | None, info: ValidationInfo) -> Rating | None:
        admissible = info.data.get("admissible_a")
        if emergency is None or admissible is None:
            return emergency
        # Both are straight between their points, so they can first cross only at one of them.
        tables = [rating for rating in (admissible, emergency) if isinstance(rating, dict)]
        for air_c in sorted(set[float]().union(*tables)) or [0.0]:
            least_a = _amperes_at(admissible, air_c)
            if _amperes_at(emergency, air_c) < least_a - ROUNDING_A:
                where = f" at {air_c:g} °C" if tables else ""
                raise ValueError(f"expected at least admissible_a, {least_a:g}{where}")
        return emergency


def _amperes_at(rating: Rating, air_temperature_c: float) -> float:
    if not isinstance(rating, dict):
        return rating
    temperatures_c, currents_a = zip(*sorted(rating.items()), strict=True)
    return float(np.interp(air_temperature_c, temperatures_c, currents_a))
