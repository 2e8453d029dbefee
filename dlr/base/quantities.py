"""The measured quantities, declared once.

The settings, the intake, replay and the `assumed` field all follow this table.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Quantity:
    name: str
    """With its unit, as in the payloads."""
    meaning: str
    plausible: tuple[float, float]
    """The default of `telemetry.plausible`."""
    limits: tuple[float, float]
    """The widest range that the physics can work with."""
    worse: int
    """1 where a higher value is worse for the line, −1 where a lower one is, 0 where neither."""
    units: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """For each unit that a device may use, the way to ours: (value + offset) · factor."""
    always_assumed: bool = False
    """`assumed` names it even where no station has ever measured it."""


AIR_TEMPERATURE = Quantity(
    "air_temperature_c",
    "Of the air at the station",
    plausible=(-70.0, 60.0),
    limits=(-90, 70),
    worse=1,
    units={"degC": (0, 1), "degF": (-32, 5 / 9), "K": (-273.15, 1)},
    always_assumed=True,
)
WIND_SPEED = Quantity(
    "wind_speed_ms",
    "At the station's `anemometer_height_m`",
    plausible=(0.0, 60.0),
    limits=(0, 120),
    worse=-1,
    units={"m/s": (0, 1), "km/h": (0, 1 / 3.6), "mph": (0, 0.44704), "kn": (0, 463 / 900)},
    always_assumed=True,
)
WIND_DIRECTION = Quantity(
    "wind_direction_deg",
    "Where the wind comes from, clockwise from north",
    plausible=(0.0, 360.0),
    limits=(-360, 720),
    worse=0,
    always_assumed=True,
)
IRRADIANCE = Quantity(
    "irradiance_wm2",
    "Global, on the horizontal",
    plausible=(-50.0, 1800.0),
    limits=(-200, 2500),
    worse=1,
    always_assumed=True,
)
AIR_PRESSURE = Quantity(
    "pressure_hpa",
    "At the station, not reduced to sea level",
    plausible=(400.0, 1100.0),
    limits=(300, 1200),
    worse=-1,
    units={"hPa": (0, 1), "kPa": (0, 10), "Pa": (0, 0.01), "inHg": (0, 33.86389)},
)
CURRENT = Quantity(
    "current_a",
    "Of a line, or a list of its phases; the largest magnitude counts",
    plausible=(-20_000.0, 20_000.0),
    limits=(-100_000, 100_000),
    worse=1,
    units={"A": (0, 1), "kA": (0, 1000)},
)
CONDUCTOR_TEMPERATURE = Quantity(
    "measured_temperature_c",
    "Of the conductor, at a section's `sensor`",
    plausible=(-70.0, 300.0),
    limits=(-90, 600),
    worse=1,
    units=AIR_TEMPERATURE.units,
)

WEATHER = (AIR_TEMPERATURE, WIND_SPEED, WIND_DIRECTION, IRRADIANCE, AIR_PRESSURE)
"""What a station can measure."""

QUANTITIES = {each.name: each for each in (*WEATHER, CURRENT, CONDUCTOR_TEMPERATURE)}
WEATHER_QUANTITIES = tuple(each.name for each in WEATHER)

ACTIVE_POWER, REACTIVE_POWER, VOLTAGE = "active_power_mw", "reactive_power_mvar", "voltage_kv"
POWER_UNITS: dict[str, Mapping[str, tuple[float, float]]] = {
    #: Of all phases together. With the next two, it stands in for a line's current.
    ACTIVE_POWER: {"MW": (0, 1), "kW": (0, 1e-3), "W": (0, 1e-6)},
    #: Of all phases together; not on direct current.
    REACTIVE_POWER: {"Mvar": (0, 1), "kvar": (0, 1e-3), "var": (0, 1e-6)},
    #: Between phases. It is refused outside 70 to 130 % of the line's `voltage_kv`.
    VOLTAGE: {"kV": (0, 1), "V": (0, 1e-3)},
}
"""What a line may send in place of its current. The intake turns them into one."""
UNITS = {name: each.units for name, each in QUANTITIES.items() if each.units} | POWER_UNITS

HISTORY = "history"
"""In `assumed`: it is unknown how long the line was overloaded before it was first seen."""
FLAGS = {name: 1 << bit for bit, name in enumerate((*WEATHER_QUANTITIES, CURRENT.name, HISTORY))}
"""A bit for each name that `assumed` can list."""
