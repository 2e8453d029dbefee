"""The whole configuration."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from dlr.settings.base import MethodName, Model, RelativePath
from dlr.settings.connections import Http, InfluxDb, Mqtt
from dlr.settings.equipment import AirTemperature
from dlr.settings.lines import Line
from dlr.settings.stations import Station
from dlr.thermal.conductor import Conductor
from dlr.thermal.methods import DEFAULT_METHOD

MonthlyTemperatures = Annotated[tuple[AirTemperature, ...], Field(min_length=12, max_length=12)]


class Fallback(Model):
    air_temperature_c: AirTemperature | MonthlyTemperatures = 40.0
    hold_s: float = Field(default=3600.0, ge=0)

    @property
    def monthly_air_temperatures_c(self) -> tuple[float, ...]:
        given = self.air_temperature_c
        return given if isinstance(given, tuple) else (given,) * 12


class Settings(Model):
    version: Literal[1] = 1
    interval_s: int = Field(default=10, ge=1, le=86_400)
    state_dir: RelativePath = Field(default=Path("state"), validate_default=True)
    method: MethodName = DEFAULT_METHOD
    short_term_minutes: tuple[Annotated[int, Field(ge=1, le=1440)], ...] = (15,)
    mqtt: Mqtt = Mqtt()
    influxdb: InfluxDb | None = None
    http: Http = Http()
    fallback: Fallback = Fallback()
    stations: tuple[Station, ...] = ()
    lines: tuple[Line, ...] = ()

    def conductor_named(self, name: str) -> Conductor:
        """One of the user's own conductors, or else the catalogue's."""
        from dlr.catalogue import conductor

        return conductor(name)
