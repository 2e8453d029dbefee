"""The whole configuration."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator

from dlr import catalogue
from dlr.base.errors import Fault, InputError
from dlr.settings.base import (
    BLANK_IS_DEFAULT,
    BLANK_IS_EMPTY,
    DISTINCT,
    MethodName,
    Model,
    RelativePath,
    expecting,
)
from dlr.settings.conductors import OwnConductor
from dlr.settings.connections import Http, InfluxDb, Mqtt
from dlr.settings.firm import Firm
from dlr.settings.grid import AirTemperature, Line, Section, Station
from dlr.settings.iec104 import Iec104
from dlr.settings.operation import Alarms, Forecast, Output, Telemetry
from dlr.settings.routes import Routes
from dlr.settings.sources import ZoneName
from dlr.settings.weather_model import WeatherModel
from dlr.survey import Survey, load_survey
from dlr.tables import ReadOptions
from dlr.texts import DEFAULT_LANGUAGE, language_faults
from dlr.thermal.conductor import Conductor
from dlr.thermal.methods import DEFAULT_METHOD

VERSION = 1
MonthlyTemperatures = Annotated[tuple[AirTemperature, ...], Field(min_length=12, max_length=12)]


class TableFormat(Model):
    """How to read a table. A key that is left out is worked out from the file."""

    encoding: str | None = None
    """Such as `utf-8` or `windows-1251`."""
    decimal: Literal["point", "comma"] | None = None
    """The mark in `1,234` or `1.234`."""
    sheet: str | None = None
    """The name of a workbook's sheet."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            return ReadOptions(encoding=encoding).encoding
        except InputError:
            raise ValueError("expected an encoding, such as utf-8 or windows-1251") from None


def in_terms_of_key(fault: Fault, key: str) -> Fault:
    """The reader's advice names a command's flags; in a configuration they are under this key."""
    return replace(fault, problem=re.sub(r"\bset --(?=\w)", f"set {key}.", fault.problem))


class Fallback(Model):
    air_temperature_c: Annotated[
        AirTemperature | MonthlyTemperatures,
        expecting("a temperature from -70 to 70, or a list of twelve, from January on"),
    ] = 40.0
    """Assumed when the air temperature is lost, unless the last reading was higher. A list has one
    for each month, from January on."""
    hold_s: float = Field(default=3600.0, ge=0)
    """For how long a lost sensor's last value still counts, where it is worse than its
    replacement."""

    @property
    def monthly_air_temperatures_c(self) -> tuple[float, ...]:
        given = self.air_temperature_c
        return given if isinstance(given, tuple) else (given,) * 12


def _known_language(code: str) -> str:
    if fault := next(language_faults(code), None):
        raise ValueError(fault)
    return code


class Settings(Model):
    version: int = Field(default=VERSION, ge=VERSION, le=VERSION, description=str(VERSION))
    """Of the file's format."""
    interval_s: int = Field(default=10, ge=1, le=86_400)
    """The time between ticks, at which every line is rated."""
    state_dir: RelativePath = Field(default=Path("state"), validate_default=True)
    """The folder in which the service keeps its files."""
    language: Annotated[str, AfterValidator(_known_language)] = DEFAULT_LANGUAGE
    """Of alarm messages and the replay report, and the page's first choice: `en`, `ru`, or another
    file in `dlr/texts`."""
    timezone: ZoneName = "UTC"
    """Of times for people, such as `Europe/Moscow`. Fields and topics stay in UTC."""
    method: MethodName = DEFAULT_METHOD
    """The rating method, unless a line or section names its own."""
    short_term_minutes: Annotated[tuple[Annotated[int, Field(ge=1, le=1440)], ...], DISTINCT] = (
        15,
    )
    """The durations of the short-term ratings."""
    firm: Annotated[Firm, BLANK_IS_DEFAULT] = Firm()
    """The promise that the firm ratings keep."""
    mqtt: Annotated[Mqtt, BLANK_IS_DEFAULT] = Mqtt()
    """The broker."""
    iec104: Annotated[Iec104, BLANK_IS_DEFAULT] = Iec104()
    """Links to outstations, and a server for SCADA. Both need the extra `dlr[iec104]`."""
    influxdb: InfluxDb | None = None
    """The database. Without it, points go as line protocol to a file in `state_dir`."""
    http: Annotated[Http, BLANK_IS_DEFAULT] = Http()
    """The page, the API, the probes and the metrics."""
    fallback: Annotated[Fallback, BLANK_IS_DEFAULT] = Fallback()
    """What stands in for lost readings."""
    alarms: Annotated[Alarms, BLANK_IS_DEFAULT] = Alarms()
    """The thresholds of every line, and the webhook."""
    telemetry: Annotated[Telemetry, BLANK_IS_DEFAULT] = Telemetry()
    """Which readings are believed."""
    forecast: Annotated[Forecast, BLANK_IS_DEFAULT] = Forecast()
    """The hourly ratings ahead."""
    weather_model: WeatherModel | None = None
    """An Open-Meteo server, polled for every station that has coordinates."""
    output: Annotated[Output, BLANK_IS_DEFAULT] = Output()
    """Which points are written, and how many may wait."""
    stations: Annotated[tuple[Station, ...], BLANK_IS_EMPTY] = ()
    """The weather stations."""
    lines: Annotated[tuple[Line, ...], BLANK_IS_EMPTY] = ()
    """The lines. Here or in the tables there must be at least one, and each needs a section."""
    conductors: Annotated[tuple[OwnConductor, ...], BLANK_IS_EMPTY] = ()
    """Your own conductors. Names are compared without case, spaces and hyphens."""
    grid_file: RelativePath | None = None
    """An .xlsx workbook of further lines, sections, stations and equipment, as `dlr init` writes
    it."""
    sections_file: RelativePath | None = None
    """A CSV or .xlsx table of further sections. A row joins the line of its id, or makes that
    line."""
    sections_format: Annotated[TableFormat, BLANK_IS_DEFAULT] = TableFormat()
    """How to read `sections_file`, where the file leaves a doubt."""
    survey_format: Annotated[TableFormat, BLANK_IS_DEFAULT] = TableFormat()
    """The same for every survey."""

    def method_of(self, line: Line, section: Section) -> str:
        return section.method or line.method or self.method

    def for_lines(self, lines: Sequence[Line]) -> Self:
        """The same settings with only these lines, and the stations that they use."""
        used = {id_ for line in lines for section in line.sections for id_ in section.stations}
        stations = tuple(station for station in self.stations if station.id in used)
        return self.model_copy(update={"lines": tuple(lines), "stations": stations})

    def conductor_named(self, name: str) -> Conductor:
        """One of the user's own conductors, or else the catalogue's."""
        known = self._conductors_by_name
        if name not in known:
            known[name] = known.get(catalogue.normalised_name(name)) or catalogue.conductor(name)
        return known[name]

    def survey_of(self, line: Line, section: Section) -> Survey | None:
        """The section's survey, read once. Raises `InputError` only while settings are loaded."""
        if section.survey is None:
            return None
        key = section.survey, section.subconductors, line.direct_current
        if key not in self._surveys:
            self._surveys[key] = load_survey(
                section.survey,
                conductor_named=self.conductor_named,
                options=ReadOptions(**self.survey_format.model_dump()),
                subconductors=section.subconductors,
                direct_current=line.direct_current,
            )
        return self._surveys[key]

    @cached_property
    def routes(self) -> Routes:
        """The lines' routes, as their files were when the settings were loaded."""
        return Routes(self.lines)

    @cached_property
    def _surveys(self) -> dict[tuple[Path, int, bool], Survey]:
        return {}

    @cached_property
    def _conductors_by_name(self) -> dict[str, Conductor]:
        """The user's own by their normalised names, and every spelling that was asked for."""
        return {catalogue.normalised_name(own.name): own.built() for own in self.conductors}
