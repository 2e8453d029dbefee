"""The heat terms of STO 56947007-29.240.55.143-2013, annexes В and Г."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dlr.errors import InputError
from dlr.thermal.arrays import Floats, floats, known_or
from dlr.thermal.checks import faults_where
from dlr.thermal.method import Method, Options, Span, Weather
from dlr.thermal.sun import SKY_POLYNOMIALS, Sun, beam_wm2

CALM_MS = 0.6
# A reading of exactly 0.6 must not become a calm, which can rate higher, by a rounding error.
CALM_BELOW_MS = CALM_MS - 1e-9
DEFAULT_EMISSIVITY = 0.6
DEFAULT_ABSORPTIVITY = 0.6
STRANDED_PERIMETER_FACTOR = 1.33
# Rounded as the standard prints them.
STEFAN_BOLTZMANN_W_M2K4 = 5.67e-8
ZERO_CELSIUS_K = 273.0
GRAVITY_M_S2 = 9.81


def air_conductivity_w_mk(air_c: Floats) -> Floats:
    return 0.0244 * np.sqrt(1 + 0.0069 * air_c)


def air_viscosity_m2_s(air_c: Floats) -> Floats:
    return 13.28e-6 * (1 + 0.0069 * air_c)


def attack_angle_factor(attack_angle_deg: Floats) -> Floats:
    """k_ψ: the cooling by a wind at this angle over that by a wind across the line."""
    angles_deg = (20, 30, 40, 50, 60, 70, 80)
    return np.interp(attack_angle_deg, angles_deg, (0.55, 0.67, 0.78, 0.88, 0.94, 0.98, 1.0))


def nusselt(reynolds: Floats) -> Floats:
    """Across the wind. The largest of the three branches, which removes the step between them."""
    tenth_power = np.exp(0.1 * np.log(reynolds))
    upper = tenth_power * np.maximum(0.218, 0.0201 * tenth_power * tenth_power)
    return floats(np.sqrt(reynolds) * np.maximum(0.437, upper))


@dataclass(frozen=True)
class StoOptions(Options):
    calm_floor: Any = False
    """Never cool less than a calm does, as the standard's light wind along the line would."""
    sky: Any = "clear"
    """For a sun that is not measured: clear, cloudy or overcast."""

    def __post_init__(self) -> None:
        skies = list(SKY_POLYNOMIALS)
        if faults := faults_where(~np.isin(self.sky, skies), "sky", self.sky, " or ".join(skies)):
            raise InputError(*faults)


class Sto(Method):
    options_type = StoOptions

    def __init__(self, span: Span, weather: Weather, options: StoOptions) -> None:
        super().__init__(span, weather, options)
        conductor, air_c = span.conductor, weather.air_temperature_c
        diameter_m = conductor.diameter_m
        perimeter_factor = np.where(conductor.is_smooth, 1.0, STRANDED_PERIMETER_FACTOR)
        reynolds_per_ms = diameter_m / air_viscosity_m2_s(air_c)
        air_k = air_c + ZERO_CELSIUS_K

        self._calm = weather.wind_speed_ms < CALM_BELOW_MS
        self._calm_floor = np.asarray(options.calm_floor, dtype=bool)
        self._calm_reynolds = CALM_MS * reynolds_per_ms
        self._wind_reynolds_squared = (weather.wind_speed_ms * reynolds_per_ms) ** 2
        self._half_grashof_per_k = 0.5 * GRAVITY_M_S2 * diameter_m * reynolds_per_ms**2 / air_k
        self._angle_factor = np.where(
            self._calm, 1.0, attack_angle_factor(weather.attack_angle_deg)
        )
        self._conductance_w_mk = np.pi * perimeter_factor * air_conductivity_w_mk(air_c)

        emissivity = known_or(conductor.emissivity, DEFAULT_EMISSIVITY)
        perimeter_m = np.pi * perimeter_factor * diameter_m
        self._radiation_w_mk4 = STEFAN_BOLTZMANN_W_M2K4 * emissivity * perimeter_m
        self._air_k4 = np.square(air_k**2)

        absorptivity = known_or(conductor.absorptivity, DEFAULT_ABSORPTIVITY)
        self.solar_w_m = absorptivity * diameter_m * weather.solar_flux_wm2

    def convection_w_m(self, temperature_c: Floats) -> Floats:
        rise_k = temperature_c - self.air_temperature_c
        half_grashof = self._half_grashof_per_k * np.abs(rise_k)
        in_calm = self._calm_reynolds + np.sqrt(half_grashof)
        in_wind = np.sqrt(self._wind_reynolds_squared + half_grashof)
        number = self._angle_factor * nusselt(np.where(self._calm, in_calm, in_wind))
        if self._calm_floor.any():
            number = np.maximum(number, self._calm_floor * nusselt(in_calm))
        return floats(number * self._conductance_w_mk * rise_k)

    def radiation_w_m(self, temperature_c: Floats) -> Floats:
        conductor_k4 = np.square((temperature_c + ZERO_CELSIUS_K) ** 2)
        return floats(self._radiation_w_mk4 * (conductor_k4 - self._air_k4))

    @classmethod
    def sky_flux_wm2(cls, sun: Sun, options: StoOptions) -> Floats:
        return beam_wm2(sun, options.sky) * sun.sin_incidence


METHOD = Sto
