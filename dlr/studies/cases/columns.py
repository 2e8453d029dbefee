"""The columns of a table of cases, derived from the conductor's properties and the methods."""

from dataclasses import MISSING, fields
from enum import Enum, auto
from functools import cache
from typing import Any

from dlr.thermal.balance import ARGUMENT_RANGES
from dlr.thermal.conductor import PROPERTY_RANGES, TEXT_PROPERTIES
from dlr.thermal.methods import method_named, method_names
from dlr.thermal.parallel import WEAR_RANGE_PCT


class Kind(Enum):
    NUMBER = auto()
    BOOLEAN = auto()
    TIME = auto()
    TEXT = auto()


def _numbers(*names: str) -> dict[str, Kind]:
    return dict.fromkeys(names, Kind.NUMBER)


STANDARD_HEIGHT_M = 10.0
"""Of an anemometer, and of a conductor, where only the other's height is given."""
CONDUCTOR_COLUMNS = dict.fromkeys(TEXT_PROPERTIES, Kind.TEXT) | _numbers(*PROPERTY_RANGES)
PROPERTIES_OF_ALL_WIRES = (
    "emissivity",
    "absorptivity",
    "admissible_temperature_c",
    "emergency_temperature_c",
)
"""Those that one value may set for unlike conductors."""
CASE_COLUMNS = {
    "conductor": Kind.TEXT,
    "method": Kind.TEXT,
    **_numbers("air_temperature_c", "wind_speed_ms", "attack_angle_deg", "solar_flux_wm2"),
    **_numbers("elevation_m", "pressure_hpa", "subconductors"),
    "direct_current": Kind.BOOLEAN,
    **_numbers("max_temperature_c", "current_a", "start_temperature_c"),
}
SECTION_RANGES = {
    "height_m": (0.1, 400.0),
    "anemometer_height_m": (0.1, 300.0),
    "hot_spot_excess_k": (0.0, 100.0),
    "clearance_temperature_c": ARGUMENT_RANGES["limit_c"],
    "wear_pct": WEAR_RANGE_PCT,
}
SECTION_COLUMNS = _numbers(*SECTION_RANGES) | {"shares": Kind.TEXT}
"""A column that only resembles one of these, such as a user's own `height`, passes through with
a warning."""
SUN_COLUMNS = {
    **_numbers("latitude", "longitude", "azimuth_deg"),
    "time": Kind.TIME,
    **_numbers("month", "irradiance_wm2"),
    **_numbers("direct_irradiance_wm2", "diffuse_irradiance_wm2", "shade_factor"),
}
COLUMN_HELP = {
    "conductor": "a name, such as 'AC 240/32', '2 x AC 300/39' or 'MF 100 + M 120'",
    "air_temperature_c": "required",
    "wind_speed_ms": "at the conductor, unless a height is given; default: a calm",
    "attack_angle_deg": "between wind and line; default: 0, along it",
    "solar_flux_wm2": "on the conductor; default: the design sun",
    "elevation_m": "default: 0",
    "pressure_hpa": "of the air; default: from the elevation",
    "height_m": "of the conductor above the ground, to which the wind is brought; default: 10",
    "anemometer_height_m": "at which the wind is measured; default: 10",
    "hot_spot_excess_k": "of a joint over the wire; lowers the emergency temperature",
    "clearance_temperature_c": "caps both limits",
    "wear_pct": "of a contact wire's cross-section; default: 0",
    "shares": "of the current in wires in parallel, such as '0.45 0.55'; default: by conductance",
    "subconductors": "in a bundle; default: 1",
    "max_temperature_c": "adds ampacity_a; the limit of a transient",
    "current_a": "of the whole bundle; adds steady_temperature_c",
    "start_temperature_c": "adds rating_15min_a, and time_to_limit_s with a current",
    "azimuth_deg": "of the line; default: square to the sun",
    "time": "such as 2025-06-21T09:00Z; needs latitude and longitude",
    "month": "of the design sun, 1 to 12; needs latitude",
    "irradiance_wm2": "measured on the horizontal; needs time",
    "direct_irradiance_wm2": "measured facing the sun; needs time and the diffuse one",
    "diffuse_irradiance_wm2": "measured; needs time and the direct one",
    "shade_factor": "the share of the direct irradiance that gets through; default: 1",
    "surface": "stranded, smooth, contact or oval",
    "insulation_thickness_mm": "within diameter_mm; adds surface_temperature_c with a current",
}
RESULT_COLUMNS: dict[str, tuple[str, ...]] = {
    #: Holds the conductor at its admissible temperature. A rating is 0 where air and sun alone
    #: exceed its limit.
    "admissible_current_a": (),
    #: Holds it at its emergency temperature.
    "emergency_current_a": (),
    #: Holds it at `max_temperature_c`.
    "ampacity_a": ("max_temperature_c",),
    #: Where it settles; 1500, with a warning, means thermal runaway.
    "steady_temperature_c": ("current_a",),
    #: Until it reaches `max_temperature_c`, or else its emergency temperature. Empty if never, and
    #: 0 if it already has.
    "time_to_limit_s": ("current_a", "start_temperature_c"),
    #: The same by the formula of STO section 7, for comparison; it errs long.
    "estimated_time_to_limit_s": ("current_a", "start_temperature_c"),
    #: Has it at that limit after 15 minutes.
    "rating_15min_a": ("start_temperature_c",),
    #: Of the insulation, in the steady state. The catalogue's thickness alone does not add it.
    "surface_temperature_c": ("current_a", "insulation_thickness_mm"),
    #: By the radial gradient, in the steady state.
    "core_temperature_c": ("current_a",),
    #: What the sun adds to the steady temperature.
    "solar_rise_k": ("current_a",),
    #: The least current that keeps ice off; only in air from −10 to 2 °C.
    "anti_icing_current_a": (),
    #: The most that may flow for that purpose.
    "anti_icing_limit_a": (),
}
"""The result columns, each with the optional inputs that it needs."""
WIRE_RESULTS = (
    #: The one with the lowest admissible current. The other results are the worst wire's.
    "limiting_wire",
    #: With `current_a`: each one's steady temperature, as text.
    "wire_temperatures_c",
)
"""The results in words, of wires in parallel."""
ALL_RESULTS = (*RESULT_COLUMNS, *WIRE_RESULTS)
RESULT_METHODS = {
    "estimated_time_to_limit_s": ("sto", "sto-table"),
    "core_temperature_c": ("cigre601",),
    "solar_rise_k": ("perimeter",),
    "anti_icing_current_a": ("perimeter",),
    "anti_icing_limit_a": ("perimeter",),
}
"""The results that belong to some methods only."""
PRESSURE_METHODS = ("closed-form", "covered")
SECTION_LIMITS = ("sheltered", "terrain")
"""Keys that can lower a configured section's rating, and which a case does not have."""
ROUNDED_UP = {column for column in RESULT_COLUMNS if column.endswith(("_c", "_k"))} | {
    "anti_icing_current_a"
}
"""The results that are rounded up, since a higher value is the safer one."""
RANGES = {
    **{key: bounds for key, bounds in ARGUMENT_RANGES.items() if key in CASE_COLUMNS | SUN_COLUMNS},
    **SECTION_RANGES,
    "max_temperature_c": ARGUMENT_RANGES["limit_c"],
    "start_temperature_c": ARGUMENT_RANGES["start_c"],
}


@cache
def option_defaults(method: str) -> dict[str, Any]:
    return {
        field.name: field.default if field.default_factory is MISSING else field.default_factory()
        for field in fields(method_named(method).options_type)
    }


def methods_with_option(option: str) -> list[str]:
    return [method for method in method_names() if option in option_defaults(method)]


@cache
def option_columns() -> dict[str, Kind]:
    """The options of all methods. An option's default tells its kind."""
    kinds = {bool: Kind.BOOLEAN, str: Kind.TEXT}
    return {
        name: kinds.get(type(default), Kind.NUMBER)
        for method in method_names()
        for name, default in option_defaults(method).items()
    }


@cache
def input_columns() -> dict[str, Kind]:
    return CASE_COLUMNS | SECTION_COLUMNS | SUN_COLUMNS | CONDUCTOR_COLUMNS | option_columns()
