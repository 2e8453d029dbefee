"""Weather stations."""

from typing import Annotated, Literal

from pydantic import Field

from dlr.settings.base import BLANK_IS_EMPTY, DISTINCT, Model, TopicId
from dlr.settings.sources import WeatherSource

WeatherQuantity = Literal[
    "air_temperature_c", "wind_speed_ms", "wind_direction_deg", "irradiance_wm2", "pressure_hpa"
]


class Station(Model):
    id: TopicId
    anemometer_height_m: float = Field(default=10.0, gt=0, le=300)
    max_age_s: float = Field(default=900.0, gt=0)
    wind_average_s: float = Field(default=300.0, ge=0, le=3600)
    measures: Annotated[tuple[WeatherQuantity, ...], Field(min_length=1), DISTINCT] = (
        "air_temperature_c",
        "wind_speed_ms",
    )
    sources: Annotated[tuple[WeatherSource, ...], BLANK_IS_EMPTY] = ()
