"""What the sensors say at one tick."""

from dataclasses import dataclass

from dlr.thermal.arrays import Floats, Rows


@dataclass(frozen=True)
class StationReadings(Rows):
    """An entry for each station; NaN where the quantity is lost or was never measured."""

    air_temperature_c: Floats
    wind_speed_ms: Floats
    """The recent mean, at the anemometer."""
    wind_direction_deg: Floats
    irradiance_wm2: Floats
    pressure_hpa: Floats
    last_air_temperature_c: Floats
    """However old."""
    wind_steadiness: Floats
    """The length of the mean direction vector: 1 for a steady wind, near 0 for a variable one."""


@dataclass(frozen=True)
class LineReadings(Rows):
    """An entry for each line."""

    current_a: Floats
    """The latest; NaN where it is lost."""
    heating_a2s: Floats
    """The integral of I² since the last tick that had a current."""
    measured_s: Floats
    """The time that the integral covers."""


@dataclass(frozen=True)
class Readings:
    stations: StationReadings
    lines: LineReadings
