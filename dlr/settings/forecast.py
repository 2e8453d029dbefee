"""Forecast ratings."""

from pydantic import Field

from dlr.settings.base import Model


class Forecast(Model):
    hours: int = Field(default=240, ge=1, le=240)
    wind_share: float = Field(default=0.0, ge=0, le=1)
    max_age_s: float = Field(default=129_600.0, gt=0)
