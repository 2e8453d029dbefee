"""The heat terms of IEEE Std 738."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from dlr.thermal.arrays import Floats, floats
from dlr.thermal.method import Span, Weather
from dlr.thermal.methods._international import International, InternationalOptions
from dlr.thermal.options import one_of
from dlr.thermal.sun import Sun

CLEAR_POLYNOMIAL = (-42.2391, 63.8044, -1.922, 3.46921e-2, -3.61118e-4, 1.94318e-6, -4.07608e-9)
INDUSTRIAL_POLYNOMIAL = (53.1821, 14.211, 0.66138, -3.1658e-2, 5.4654e-4, -4.3446e-6, 1.3236e-8)


def air_viscosity_pa_s(film_c: Floats) -> Floats:
    return floats(1.458e-6 * (film_c + 273) ** 1.5 / (film_c + 383.4))


def air_conductivity_w_mk(film_c: Floats) -> Floats:
    return 0.02424 + 7.477e-5 * film_c - 4.407e-9 * film_c**2


def attack_angle_factor(attack_angle_deg: Floats) -> Floats:
    angle = np.radians(attack_angle_deg)
    return floats(1.194 - np.cos(angle) + 0.194 * np.cos(2 * angle) + 0.368 * np.sin(2 * angle))


def forced_nusselt_times_pi(reynolds: Floats) -> Floats:
    """Across the wind: the larger of the terms for light and for strong wind."""
    return floats(np.maximum(1.01 + 1.35 * reynolds**0.52, 0.754 * reynolds**0.6))


def natural_conductance_w_mk(density_kg_m3: Floats, diameter_m: Floats, rise_k: Floats) -> Floats:
    return floats(3.645 * np.sqrt(density_kg_m3 * np.sqrt(diameter_m**3 * np.abs(rise_k))))


@dataclass(frozen=True)
class Ieee738Options(InternationalOptions):
    atmosphere: Any = field(default="clear", metadata=one_of("clear", "industrial"))
    """For a sun that is not measured."""


class Ieee738(International):
    options_type = Ieee738Options

    def __init__(self, span: Span, weather: Weather, options: Ieee738Options) -> None:
        super().__init__(span, weather, options)
        self._angle_factor = attack_angle_factor(weather.attack_angle_deg)

    def convection_w_m(self, surface_c: Floats) -> Floats:
        rise_k = surface_c - self.air_temperature_c
        film_c = self.air_temperature_c + rise_k / 2
        density_kg_m3 = self._density_kg_m3(film_c)
        reynolds = self._reynolds(air_viscosity_pa_s(film_c) / density_kg_m3)
        across_w_mk = air_conductivity_w_mk(film_c) * forced_nusselt_times_pi(reynolds)
        natural_w_mk = natural_conductance_w_mk(density_kg_m3, self._diameter_m, rise_k)
        return floats(np.maximum(self._angle_factor * across_w_mk, natural_w_mk) * rise_k)

    @classmethod
    def sky_flux_wm2(cls, sun: Sun, options: Ieee738Options) -> Floats:
        at_sea_level_wm2 = np.where(
            options.atmosphere == "industrial",
            polyval(sun.altitude_deg, INDUSTRIAL_POLYNOMIAL),
            polyval(sun.altitude_deg, CLEAR_POLYNOMIAL),
        )
        elevation_factor = 1 + 1.148e-4 * sun.elevation_m - 1.108e-8 * sun.elevation_m**2
        flux_wm2 = elevation_factor * np.maximum(at_sea_level_wm2, 0.0) * sun.sin_incidence
        return np.where(sun.altitude_deg <= 0, 0.0, flux_wm2)


METHOD = Ieee738
