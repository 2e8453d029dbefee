"""The grid: stations, and lines with their sections and equipment."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    field_validator,
    model_validator,
)

from dlr.base.quantities import WEATHER_QUANTITIES
from dlr.settings.base import (
    BLANK_IS_DEFAULT,
    BLANK_IS_EMPTY,
    DISTINCT,
    Label,
    MethodName,
    Model,
    RelativePath,
    TopicId,
    expecting,
)
from dlr.settings.iec104 import Points
from dlr.settings.operation import LineAlarms
from dlr.settings.sources import ConductorSource, CurrentSource, ForecastSource, WeatherSource
from dlr.thermal.parallel import MAX_WIRES, WEAR_RANGE_PCT

if TYPE_CHECKING:
    WeatherQuantity = str
else:
    WeatherQuantity = Literal[WEATHER_QUANTITIES]


class Station(Model):
    id: TopicId
    """The last level of its topics."""
    anemometer_height_m: float = Field(default=10.0, gt=0, le=300)
    """Above the ground."""
    max_age_s: float = Field(default=900.0, gt=0)
    """An older reading is lost."""
    wind_average_s: float = Field(default=300.0, ge=0, le=3600)
    """Ratings take the mean wind over this time, so that gusts do not move them."""
    measures: Annotated[tuple[WeatherQuantity, ...], Field(min_length=1), DISTINCT] = (
        "air_temperature_c",
        "wind_speed_ms",
    )
    """What must always be fresh for `good` quality, besides what it has lately sent."""
    sources: Annotated[tuple[WeatherSource, ...], BLANK_IS_EMPTY] = ()
    """Its devices' own topics or addresses. Its usual topic keeps working beside them."""
    latitude: float | None = Field(default=None, ge=-90, le=90)
    """Where it stands, for the map, the weather model and `dlr route`."""
    longitude: float | None = Field(default=None, ge=-180, le=180)
    """Give both, or neither."""
    modelled: bool = False
    """It has no instruments: its weather is that of `weather_model`. It needs coordinates, and
    takes no `sources`."""
    forecast_sources: Annotated[tuple[ForecastSource, ...], BLANK_IS_EMPTY] = ()
    """A provider's own topics and payloads."""

    @field_validator("modelled")
    @classmethod
    def _has_a_place_and_no_instruments(cls, modelled: bool, info: ValidationInfo) -> bool:
        if modelled and info.data.get("latitude", 0) is None:
            raise ValueError("expected a latitude and a longitude beside it, to ask the model for")
        for key in ("sources", "measures", "anemometer_height_m") if modelled else ():
            default = cls.model_fields[key].default
            if info.data.get(key, default) != default:
                raise ValueError(f"expected no `{key}` beside it, as it means no instruments")
        return modelled

    @model_validator(mode="after")
    def _has_whole_position(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("expected both latitude and longitude, or neither")
        return self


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


class Sensor(Model):
    """A thermometer on a section's conductor."""

    error_k: float = Field(default=2.0, ge=0, le=20)
    """By how much it may read too high. Every reading counts less this."""
    max_age_s: float = Field(default=900.0, gt=0, le=86_400)
    """An older reading is lost."""
    speaks_for: Annotated[tuple[Label, ...], BLANK_IS_EMPTY, DISTINCT] = ()
    """Other sections of the line, or its bus work, that are taken to cool as badly as this one."""
    wire: str | None = None
    """Of wires in parallel, the one that it is on; by default the first."""
    sources: Annotated[tuple[ConductorSource, ...], BLANK_IS_EMPTY] = ()
    """Its device's own topics or addresses."""


def _sensor_in_full(value: Any) -> Any:
    """`true` has the defaults. A table's cell is `yes`, `no` or `error_k=1 speaks_for=a,b`."""
    if isinstance(value, str):
        value = {"yes": True, "true": True, "no": False, "false": False}.get(value.lower(), value)
    if isinstance(value, bool):
        return {} if value else None
    keys = _pairs_from_text(value)
    if isinstance(value, str) and "speaks_for" in keys:
        keys["speaks_for"] = keys["speaks_for"].split(",")
    return keys


OptionalSensor = Annotated[Sensor | None, BeforeValidator(_sensor_in_full)]


class Section(Model):
    id: Label
    """Unique within its line."""
    conductor: str = Field(description="a conductor's name, such as AC 240/32")
    """Your own or the catalogue's; a bundle, as `2 x AC 300/39`; or wires in parallel, as `MF 100 +
    M 120`."""
    stations: Annotated[tuple[str, ...], Field(min_length=1), DISTINCT] = Field(
        description="a list of one or more station ids, such as [north]"
    )
    """Whose weather it takes. Of several, the least favourable readings count."""
    latitude: float = Field(ge=-90, le=90)
    """Degrees north."""
    longitude: float = Field(ge=-180, le=180)
    """Degrees east."""
    method: MethodName | None = None
    """By default the line's."""
    method_options: MethodOptions | None = None
    """Options of its method, as `{albedo: 0.3}`."""
    subconductors: int = Field(default=1, ge=1, le=16)
    """The conductors in a phase's bundle."""
    shares: Annotated[tuple[float, ...], Field(max_length=MAX_WIRES), BLANK_IS_EMPTY] = ()
    """Of the current, for each of the wires in parallel; by default by conductance. Give them on
    alternating current, which inductance divides too."""
    wear_pct: float = Field(default=0.0, ge=WEAR_RANGE_PCT[0], le=WEAR_RANGE_PCT[1])
    """The share of their cross-section that contact wires have lost."""
    elevation_m: float = Field(default=0.0, ge=-500, le=9000)
    """Above sea level. Not every method allows for thin air."""
    height_m: float = Field(default=10.0, gt=0, le=400)
    """Of the conductor above the ground; the wind is brought to it."""
    terrain: Literal["open", "obstructed", "ridge"] = "open"
    """`open` is plains and open slopes; `obstructed` gorges, towns and forest; `ridge` crests,
    passes and plateaus."""
    sheltered: bool = False
    """Halves the wind."""
    azimuth_deg: float | None = Field(default=None, ge=0, le=360)
    """The line's direction, clockwise from north. Without it, the wind runs along the line and the
    sun across it."""
    wind_along_line: bool = False
    """Rate with the wind along the line whatever the vane says, as STO section 8 advises. The sun
    still follows `azimuth_deg`."""
    length_km: float | None = Field(default=None, gt=0, le=5000)
    """Adds `losses_kw`."""
    emissivity: float | None = Field(default=None, ge=0, le=1)
    """By default the conductor's, or else the method's."""
    absorptivity: float | None = Field(default=None, ge=0, le=1)
    """Likewise."""
    calm_floor: bool = False
    """A light wind never rates lower than a calm. Only for a method that has this option."""
    admissible_temperature_c: float | None = Field(default=None, ge=20, le=300)
    """For lasting load; by default the conductor's, or 70. Never above the emergency one, so raise
    both to pass 90."""
    emergency_temperature_c: float | None = Field(default=None, ge=20, le=300)
    """By default the conductor's, or 90 (copper 80). Refused if below an `admissible_temperature_c`
    beside it."""
    hot_spot_excess_k: float = Field(default=0.0, ge=0, le=100)
    """How much hotter the worst joint runs. It lowers the emergency temperature by as much."""
    clearance_temperature_c: float | None = Field(default=None, ge=-60, le=1000)
    """At which the wire sags too low. It caps the emergency temperature."""
    survey: Annotated[RelativePath, AfterValidator(_existing_file)] | None = None
    """A survey of its spans, one of which must have its conductor. Its lowest clearance temperature
    counts too, and `clearance_margin_m` is written."""
    clearance_limits_current: bool = True
    """False leaves the ratings uncapped, while margin and alarm stay. Only for what `dlr clearance`
    calls `exempt`, on a line with a `voltage_kv` of up to 500, or 220 where populated."""
    sensor: OptionalSensor = None
    """A thermometer on the conductor; `true` takes the defaults. The section's id then cannot hold
    `+` or `#`."""

    _limits = field_validator("emergency_temperature_c")(not_below_admissible_temperature)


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
    """Unique within its line and substation."""
    substation: Label | None = None
    """Where it stands."""
    kind: EquipmentKind = "other"
    """`bus_work` is flexible, and `bus` rigid."""
    conductor: Label | None = None
    """Of flexible `bus_work`, which is then rated as a wire. It replaces the next three keys."""
    admissible_a: Rating | None = Field(description=RATING_FORMS)
    """What it may carry for any time. Needed, unless it has a `conductor`."""
    emergency_a: Rating | None = None
    """What it may carry for a while, nowhere below `admissible_a`. By default the same, or 120 % of
    it for a `bus`."""
    emergency_duration_s: float = Field(default=1200.0, ge=0, le=86_400)
    """The time allowed above `admissible_a`."""
    section: Label | None = None
    """With a `conductor`: the section in whose weather it stands. By default the most sheltered,
    with all the line's stations."""
    azimuth_deg: float | None = Field(default=None, ge=0, le=360)
    """With a `conductor`: its direction. Without one, the wind runs along it."""
    hot_spot_excess_k: float = Field(default=0.0, ge=0, le=100)
    """With a `conductor`: as for a section."""

    @model_validator(mode="before")
    @classmethod
    def _needs_no_amperes_with_a_conductor(cls, given: Any) -> Any:
        has_conductor = isinstance(given, dict) and given.get("conductor") is not None
        return {"admissible_a": None} | given if has_conductor else given

    @field_validator("conductor")
    @classmethod
    def _only_of_bus_work(cls, conductor: str | None, info: ValidationInfo) -> str | None:
        if conductor and info.data.get("kind", "bus_work") != "bus_work":
            raise ValueError("expected a conductor only with kind: bus_work, which is flexible")
        return conductor

    @field_validator("admissible_a", "emergency_a", "emergency_duration_s")
    @classmethod
    def _amperes_or_conductor(cls, value: Any, info: ValidationInfo) -> Any:
        conductor = info.data.get("conductor", "")  # empty if it was refused
        if conductor and value is not None:
            raise ValueError("expected either it or conductor, which gives currents and times")
        if conductor is None and value is None and info.field_name == "admissible_a":
            raise ValueError(f"expected {RATING_FORMS}")
        return value

    @field_validator("section", "azimuth_deg", "hot_spot_excess_k")
    @classmethod
    def _only_with_a_conductor(cls, value: Any, info: ValidationInfo) -> Any:
        default = cls.model_fields[str(info.field_name)].default
        if value != default and info.data.get("conductor", "") is None:
            raise ValueError("expected it only for bus work that has a conductor")
        return value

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


class Line(Model):
    id: TopicId
    """The last level of its topics."""
    name: str | None = None
    """For people."""
    method: MethodName | None = None
    """By default the service's."""
    voltage_kv: float | None = Field(default=None, gt=0, le=2500)
    """Adds ratings in MVA."""
    static_rating_a: Rating | None = None
    """What dispatchers go by without dlr. By default, the rating in the fallback weather under the
    design sun."""
    route: Annotated[RelativePath, AfterValidator(_existing_file)] | None = None
    """A GeoJSON, KML or KMZ file, or a table of towers, for the map. It changes no rating."""
    direct_current: bool = False
    """The resistance then has no factor for the skin effect or a steel core."""
    phases: int | None = Field(default=None, ge=1, le=3)
    """Or poles, for losses, MVA and a current from power. By default 3; 2 on direct current; 1 with
    a contact wire."""
    max_age_s: float = Field(default=120.0, gt=0)
    """An older reading of the current is lost."""
    alarms: Annotated[LineAlarms, BLANK_IS_DEFAULT] = LineAlarms()
    """Its own thresholds, in place of those under `alarms`."""
    sources: Annotated[tuple[CurrentSource, ...], BLANK_IS_EMPTY] = ()
    """Its meters' own topics or addresses. Its usual topic keeps working beside them."""
    sections: Annotated[tuple[Section, ...], BLANK_IS_EMPTY] = ()
    """Its stretches, each with one conductor, direction and weather."""
    equipment: Annotated[tuple[Equipment, ...], BLANK_IS_EMPTY] = ()
    """Whatever else carries its current, and may limit it."""
    points: Points = Field(default={}, description="addresses by name, such as {fallback: 2001}")
    """On the IEC 104 server: an address for any numeric field of a line, kind of alarm, or
    `fallback`. No address may be used twice."""
