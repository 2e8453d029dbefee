"""The sun's position, and the flux that it puts on a conductor (STO annex Г)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dlr.thermal.arrays import Floats, Rows, floats, known_or
from dlr.thermal.fastmath import polynomial

SKY_POLYNOMIALS = {
    "clear": (250.874, 27.637, -0.3394, 1.4435e-3),
    "cloudy": (134.282, 26.738, -0.3134, 1.2893e-3),
    "overcast": (-21.092, 27.492, -0.318, 1.357e-3),
}
_SKY_COLUMNS = np.array([(np.nan,) * 4, *SKY_POLYNOMIALS.values()]).T
"""A column for each sky, after one for an unknown name."""
MONTH_FACTORS = np.array([0.68, 0.71, 0.88, 0.89, 0.99, 1, 1, 0.9, 0.81, 0.77, 0.69, 0.65])
J2000_EPOCH_S = 946_728_000.0


@dataclass(frozen=True)
class Sun(Rows):
    """The sun as one span sees it."""

    altitude_deg: Floats
    sin_altitude: Floats
    sin_incidence: Floats
    """sin ψ_c, where ψ_c is the angle between the rays and the conductor."""
    elevation_m: Floats
    latitude: Floats


class Site(Rows):
    """Where a span stands and which way it runs. An unknown azimuth faces the sun squarely."""

    def __init__(
        self,
        latitude: ArrayLike,
        longitude: ArrayLike | None = None,
        azimuth_deg: ArrayLike | None = None,
        elevation_m: ArrayLike = 0.0,
    ) -> None:
        self.latitude = floats(latitude)
        self.elevation_m = floats(elevation_m)
        self._sin_latitude, self._cos_latitude = _sin_cos(self.latitude)
        self._sin_longitude, self._cos_longitude = _sin_cos(floats(longitude))
        line_east, line_north = _sin_cos(floats(azimuth_deg))
        self._line_east, self._line_north = known_or(line_east, 0.0), known_or(line_north, 0.0)

    def sun_direction(self, time_s: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """The unit vector to the sun, as east, north and up, at a time in epoch seconds."""
        declination_deg, greenwich_hour_angle_deg = _sun_coordinates_deg(floats(time_s))
        sin_declination, cos_declination = _sin_cos(declination_deg)
        sin_greenwich, cos_greenwich = _sin_cos(greenwich_hour_angle_deg)
        # The angle-sum rule spares every span its own trigonometry at every tick.
        sin_hour = sin_greenwich * self._cos_longitude + cos_greenwich * self._sin_longitude
        cos_hour = cos_greenwich * self._cos_longitude - sin_greenwich * self._sin_longitude
        meridian = cos_declination * cos_hour
        return (
            -cos_declination * sin_hour,
            sin_declination * self._cos_latitude - meridian * self._sin_latitude,
            sin_declination * self._sin_latitude + meridian * self._cos_latitude,
        )

    def sun_at(self, time_s: ArrayLike) -> Sun:
        east, north, up = self.sun_direction(time_s)
        return self._sun(up, east * self._line_east + north * self._line_north)

    def higher_sun_across(self, start_s: ArrayLike, end_s: ArrayLike) -> Sun:
        """The higher of the suns at two times, as if it shone squarely on the line."""
        up = np.maximum(self.sun_direction(start_s)[2], self.sun_direction(end_s)[2])
        return self._sun(up, floats(0.0))

    def design_sun(self) -> Sun:
        """Noon at h_c = 113.5° − φ (STO annex Г). Ours: at most 90°, and mirrored in the south."""
        up, level = _sin_cos(np.minimum(90.0, 113.5 - np.abs(self.latitude)))
        return self._sun(up, level * self._line_north)

    def _sun(self, up: Floats, along_line: Floats) -> Sun:
        """`along_line` is cos ψ_c = cos h_c·cos(sun's azimuth − line's) (STO annex Г)."""
        return Sun(
            altitude_deg=np.degrees(np.arcsin(np.clip(up, -1.0, 1.0))),
            sin_altitude=up,
            sin_incidence=np.sqrt(np.maximum(1 - along_line**2, 0.0)),
            elevation_m=self.elevation_m,
            latitude=self.latitude,
        )


def beam_wm2(sun: Sun, sky: ArrayLike = "clear") -> Floats:
    """k_H·W_p, facing the sun (STO annex Г). Ours: it is 0 at night, and never negative."""
    rows = sum(row * (np.asarray(sky) == name) for row, name in enumerate(SKY_POLYNOMIALS, 1))
    coefficients = list(_SKY_COLUMNS[:, rows])
    at_sea_level = np.maximum(polynomial(sun.altitude_deg, coefficients), 0.0)
    return np.where(sun.altitude_deg <= 0, 0.0, at_sea_level * elevation_factor(sun.elevation_m))


def elevation_factor(elevation_m: Floats) -> Floats:
    """k_H (STO annex Г). The standard stops at 1000 m; ours: its curve is continued above."""
    return np.where(elevation_m < 150, 1.0, 0.116 * np.log10(np.maximum(elevation_m, 150)) + 0.752)


def month_factor(month: ArrayLike, latitude: Floats) -> Floats:
    """k_мес (STO table П.2); 1 for NaN. Ours: it is half a year on, south of the equator."""
    index = (known_or(month, 1).astype(int) - 1 + 6 * (latitude < 0)) % 12
    return np.where(np.isnan(month), 1.0, MONTH_FACTORS[index])


def measured_flux_wm2(irradiance_wm2: Floats, sun: Sun) -> Floats:
    """The flux on the conductor, from the irradiance of a horizontal sensor (ours).

    Such a sensor under-reads what a wire takes from a low sun. So the reading is taken as a beam,
    no stronger than a clear sky gives, and the result is never less than the reading itself.
    """
    as_beam_wm2 = irradiance_wm2 / np.maximum(sun.sin_altitude, 1e-9)
    on_wire_wm2 = np.minimum(as_beam_wm2, beam_wm2(sun)) * sun.sin_incidence
    return np.maximum(np.maximum(irradiance_wm2, on_wire_wm2), 0.0)


def split_flux_wm2(
    direct_wm2: Floats, diffuse_wm2: Floats, sin_incidence: Floats, shade_factor: Floats
) -> Floats:
    """The flux on the conductor from direct and diffuse irradiance (`covered` paper eq. 7)."""
    beam_on_wire_wm2 = shade_factor * np.maximum(direct_wm2, 0.0) * sin_incidence
    return floats(beam_on_wire_wm2 + np.pi * np.maximum(diffuse_wm2, 0.0))


def _sun_coordinates_deg(time_s: Floats) -> tuple[Floats, Floats]:
    """Declination and Greenwich hour angle, by the Astronomical Almanac's short formulas."""
    days = (time_s - J2000_EPOCH_S) / 86_400
    anomaly = np.radians(357.528 + 0.9856003 * days)
    sin_longitude, cos_longitude = _sin_cos(
        280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
    )
    sin_obliquity, cos_obliquity = _sin_cos(23.439 - 4e-7 * days)
    right_ascension_deg = np.degrees(np.arctan2(cos_obliquity * sin_longitude, cos_longitude))
    sidereal_time_deg = 280.46061837 + 360.98564736629 * days
    declination_deg = np.degrees(np.arcsin(sin_obliquity * sin_longitude))
    return declination_deg, sidereal_time_deg - right_ascension_deg


def _sin_cos(angle_deg: Floats) -> tuple[Floats, Floats]:
    angle = np.radians(angle_deg)
    return np.sin(angle), np.cos(angle)
