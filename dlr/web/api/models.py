"""The shapes of the answers, for the OpenAPI description. What is unknown is left out."""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, create_model

from dlr.alarms import Kind, Severity, State
from dlr.rating.fields import FIELDS, Level

Regime = Literal["normal", "overload", "emergency"]


class Problem(BaseModel):
    detail: str = Field(description="A sentence that names the cause")


class Dated(BaseModel):
    time: str = Field(description="Of the tick that the answer comes from")
    age_s: float = Field(description="Since that tick, by the service's clock")
    stale: bool = Field(
        description="No tick has succeeded for three intervals: do not act on these numbers"
    )


class Paged(BaseModel):
    total: int = Field(description="Entries in the whole list")
    next: str | None = Field(
        description="The rest of a cut list, as a relative URL, also in the `Link` header; else "
        "null"
    )


class AlarmInBrief(BaseModel):
    kind: Kind = Field(description="A line has at most one alarm of each kind")
    state: State = Field(
        description="One that clears unacknowledged is `cleared`, but stays listed"
    )
    severity: Severity = Field(description="That of its kind")


def _rated(level: Level) -> Any:
    """A base class with the published fields of one level."""
    declared: dict[str, Any] = {"id": (str, ...)}
    for field in FIELDS:
        if level in field.levels and not field.name.endswith("short_term_a"):
            kind: Any = float if field.choices is None else str
            kind = Literal[tuple(field.choices)] if field.choices else kind
            about = Field(... if field.always else None, description=field.meaning)
            declared[field.name] = (kind if field.always else kind | None, about)
    # The extra ones are a `rating_<N>min_a` for each of `short_term_minutes`.
    return create_model(f"Rated{level.name}", __config__=ConfigDict(extra="allow"), **declared)


if TYPE_CHECKING:

    class Rated(BaseModel): ...

    RatedEquipment = Rated
    RatedSection = Rated
    RatedLine = Rated
else:
    RatedEquipment, RatedSection, RatedLine = map(
        _rated, (Level.EQUIPMENT, Level.SECTION, Level.LINE)
    )


class Equipment(RatedEquipment):
    limiting: bool = Field(description="It is the line's `limiting_element`")
    kind: str = Field(description="As configured, such as `breaker`")
    substation: str | None = None


class Section(RatedSection):
    """The heat terms are those of one subconductor at its admissible temperature."""

    limiting: bool = Field(description="It is the line's `limiting_element`")
    conductor: str
    method: str
    stations: list[str] = Field(description="The ids of those whose weather it takes")
    modelled_weather: bool | None = Field(
        default=None, description="It is rated in a model's weather, even if its current is lost"
    )
    admissible_temperature_c: float = Field(description="The limit for lasting load")
    emergency_temperature_c: float = Field(
        description="The limit in an overload, after hot spot and clearance"
    )
    clearance_temperature_c: float | None = Field(
        default=None, description="At which the wire sags too low"
    )
    joule_w_m: float = Field(description="Heating by the admissible current")
    solar_w_m: float = Field(description="Heating by the sun")
    convection_w_m: float = Field(description="Cooling by the air")
    radiation_w_m: float = Field(description="Cooling by radiation")
    weather_only_temperature_c: float | None = Field(
        default=None, description="With a sensor: the temperature as computed without it"
    )
    share_pct: float | None = Field(
        default=None, description="Of the current, for one of several wires in parallel"
    )


class BusWork(Section):
    """Equipment that is rated from its conductor, as a section is."""

    kind: str = Field(description="Always `bus_work`")
    substation: str | None = None


class Line(RatedLine, Dated):
    name: str | None = None
    voltage_kv: float | None = None
    first_out_of_time: str | None = Field(
        default=None, description="The element that sets `overload_time_s`, while that runs out"
    )
    static_basis: Literal["computed", "number", "table"] = Field(
        description="Whether `static_rating_a` is computed, or configured as a number or a table"
    )
    alarms: list[AlarmInBrief]


class FirmPromise(BaseModel):
    """The settings under `firm`: what the firm ratings promise."""

    minutes: int = Field(description="For how long a line may be loaded to its firm rating")
    risk_pct: float = Field(description="The share of such starts that may overheat the wire")
    worst_excess_k: float = Field(description="By how much at most")


class LineList(Paged, Dated):
    firm: FirmPromise
    lines: list[Line]


class LineDetail(Line):
    firm: FirmPromise
    sections: list[Section]
    equipment: list[Equipment | BusWork]


class HistoryPoint(BaseModel):
    """The worst values of `duration_s` from `time`. The weather is at the lowest rated section."""

    time: str
    duration_s: float
    current_a: float | None = None
    admissible_current_a: float | None = None
    emergency_current_a: float | None = None
    conductor_temperature_c: float | None = None
    firm_admissible_current_a: float | None = None
    air_temperature_c: float | None = None
    wind_speed_ms: float | None = None
    attack_angle_deg: float | None = None
    measured_temperature_c: float | None = Field(default=None, description="Only of a `section`")
    weather_only_temperature_c: float | None = Field(
        default=None, description="Of a `section`: as computed without its sensor"
    )


class History(Dated):
    points: list[HistoryPoint] = Field(
        description="The last 600 ticks, and before them periods of three minutes"
    )


class ForecastHour(BaseModel):
    time: str = Field(description="The start of the hour")
    admissible_current_a: float = Field(description="May flow for any time in that hour's weather")
    emergency_current_a: float = Field(description="May flow in an overload in that weather")
    air_temperature_c: float = Field(description="The warmest along the line")
    firm_admissible_current_a: float = Field(
        description="The firm rating, which relies on no wind whatever is forecast"
    )
    fallback: bool = Field(
        description="Some section has no forecast for this hour, or one of its stations' has "
        "expired"
    )


class Forecast(BaseModel):
    computed_at: str = Field(description="When these ratings were computed")
    wind_share: float = Field(description="Of the forecast wind that is credited; 0 is none")
    hours: list[ForecastHour]


class CurvePoint(BaseModel):
    after_s: float = Field(description="Since the tick")
    conductor_temperature_c: float


class WhatIf(Dated):
    """The line's fields of these names, were `current_a` to flow from now on."""

    current_a: float
    overload_time_s: float
    time_to_limit_s: float | None = None
    regime: Regime
    limiting_element: str
    section: str = Field(description="The section that `curve` and `limit_c` belong to")
    limit_c: float = Field(description="Its emergency temperature")
    curve: list[CurvePoint] = Field(description="Its temperature from now on")
