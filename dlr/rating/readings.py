"""What the sensors say at one tick."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dlr.base import quantities
from dlr.base.quantities import WEATHER
from dlr.thermal.arrays import Bools, Floats, Indices, Rows

# Rows in the arrays that run over the quantities.
AIR = WEATHER.index(quantities.AIR_TEMPERATURE)
SPEED = WEATHER.index(quantities.WIND_SPEED)
DIRECTION = WEATHER.index(quantities.WIND_DIRECTION)
SUN = WEATHER.index(quantities.IRRADIANCE)
PRESSURE = WEATHER.index(quantities.AIR_PRESSURE)

WIND_VIEWS = 4
MEAN, SUDDEN, RECENT, EARLIER = range(WIND_VIEWS)
"""Four views of a station's wind. `MEAN` is over `wind_average_s`, `RECENT` over the last seconds,
and `EARLIER` is the tick before's `RECENT`. `SUDDEN` is `RECENT` after a sharp change, else `MEAN`.
Ratings take the worse of `MEAN` and `SUDDEN`; the temperature, of `RECENT` and `EARLIER`."""


def direction_harmonics(direction_deg: Floats) -> Floats:
    """Of a steady wind, as in `StationReadings.wind_harmonics`."""
    twice = 2 * np.radians(direction_deg)
    return np.stack([f(n * twice) for n in (1, 2) for f in (np.cos, np.sin)], axis=-1)


@dataclass(frozen=True)
class StationReadings(Rows):
    """A lost quantity keeps its last value while it is held, and is NaN after that."""

    values: Floats
    """By quantity and station. The wind is in `wind_ms` and `wind_harmonics`."""
    hold_remaining_s: Floats
    """By quantity and station; NaN unless the value is held."""
    missing: Bools
    """By quantity and station: it is expected, and lost."""
    last_air_temperature_c: Floats
    """However old."""
    wind_ms: Floats
    """By view and station, at the anemometer."""
    wind_harmonics: Floats
    """By view and station, the means of cos 2θ, sin 2θ, cos 4θ and sin 4θ of the direction θ.
    They give the wind's angle to a line of any azimuth, which a mean direction does not."""

    @classmethod
    def of_steady_wind(
        cls, values: Floats, hold_remaining_s: Floats, missing: Bools, last_air_c: Floats
    ) -> Self:
        """Readings from weather that has one value an hour; the first axis is time."""
        harmonics = direction_harmonics(values[:, DIRECTION])
        views = (np.stack([each] * WIND_VIEWS, axis=1) for each in (values[:, SPEED], harmonics))
        return cls(values, hold_remaining_s, missing, last_air_c, *views)


@dataclass(frozen=True)
class LineReadings(Rows):
    """The currents, by line."""

    current_a: Floats
    """Of the largest fresh phase; NaN where there is none."""
    load_a: Floats
    """The same, or the last reading of a lost phase where that is larger and still held."""
    hold_remaining_s: Floats
    """NaN unless a held phase sets the load."""
    complete: Bools
    """No phase is missing."""
    peak_a: Floats
    """The largest reading since the last tick; NaN where none came."""
    heating_a2s: Floats
    """The integral of the load's square since the last tick that had a current."""
    measured_s: Floats
    """The time that the integral covers."""
    overlooked_a2s: Floats
    """A correction to earlier ticks' `heating_a2s`, from a late reading or the end of a gap."""
    overlooked_s: Floats
    """How far into the past that correction reaches."""


@dataclass(frozen=True)
class ConductorReadings(Rows):
    """The conductors' measured temperatures, by sensor."""

    line: Indices
    measured_c: Floats
    """NaN unless it is fresh."""
    is_new: Bools
    """It came since the last tick."""
    is_refused: Bools
    """What the sensor sends is refused time and again."""


@dataclass(frozen=True)
class Readings:
    stations: StationReadings
    lines: LineReadings
    conductors: ConductorReadings

    def of_lines(self, lines: slice) -> "Readings":
        """The readings for a fleet that has only a run of these lines."""
        conductors = self.conductors
        if conductors.line.size:
            start, stop, _ = lines.indices(self.lines.current_a.size)
            conductors = conductors.take(slice(*np.searchsorted(conductors.line, [start, stop])))
        return Readings(self.stations, self.lines.take(lines), conductors)
