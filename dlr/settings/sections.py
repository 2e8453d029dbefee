"""A section: a stretch of a line with one conductor, direction and weather."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator

from dlr.settings.base import DISTINCT, Label, MethodName, Model, RelativePath, expecting


def not_below_admissible_temperature(value: float | None, info: ValidationInfo) -> float | None:
    admissible_c = info.data.get("admissible_temperature_c")
    if value is not None and admissible_c is not None and value < admissible_c:
        raise ValueError(f"expected at least admissible_temperature_c, {admissible_c:g}")
    return value


def _pairs_from_text(value: Any) -> Any:
    """A table's cell holds the options as `albedo=0.2 slope_deg=10`."""
    return (
        dict(pair.partition("=")[::2] for pair in value.split())
        if isinstance(value, str)
        else value
    )


def _existing_file(path: Path) -> Path:
    if not path.is_file():
        raise ValueError("expected a file that exists")
    return path


OptionText = Annotated[str, Field(min_length=1)]
MethodOptions = Annotated[
    dict[str, Annotated[float | bool | OptionText, Field(union_mode="left_to_right")]],
    BeforeValidator(_pairs_from_text),
    expecting("options with their values, such as {albedo: 0.2}"),
]


class Section(Model):
    id: Label
    conductor: str = Field(description="a conductor's name, such as AC 240/32")
    stations: Annotated[tuple[str, ...], Field(min_length=1), DISTINCT] = Field(
        description="a list of one or more station ids, such as [north]"
    )
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    method: MethodName | None = None
    method_options: MethodOptions | None = None
    subconductors: int = Field(default=1, ge=1, le=16)
    elevation_m: float = Field(default=0.0, ge=-500, le=9000)
    height_m: float = Field(default=10.0, gt=0, le=400)
    terrain: Literal["open", "obstructed", "ridge"] = "open"
    sheltered: bool = False
    azimuth_deg: float | None = Field(default=None, ge=0, le=360)
    length_km: float | None = Field(default=None, gt=0, le=5000)
    emissivity: float | None = Field(default=None, ge=0, le=1)
    absorptivity: float | None = Field(default=None, ge=0, le=1)
    calm_floor: bool = False
    admissible_temperature_c: float | None = Field(default=None, ge=20, le=300)
    emergency_temperature_c: float | None = Field(default=None, ge=20, le=300)
    hot_spot_excess_k: float = Field(default=0.0, ge=0, le=100)
    clearance_temperature_c: float | None = Field(default=None, ge=-60, le=1000)
    survey: Annotated[RelativePath, AfterValidator(_existing_file)] | None = None
    clearance_limits_current: bool = True

    _limits = field_validator("emergency_temperature_c")(not_below_admissible_temperature)
