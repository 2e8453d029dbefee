"""The heat terms of STO 56947007-29.240.55.143-2013, annexes В and Г, as amended to 2017.

The standard does not number these equations. Other methods borrow its air, k_ψ and radiation.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dlr.base.errors import Fault
from dlr.thermal import surface
from dlr.thermal.arrays import Floats, Rows, either, floats
from dlr.thermal.conductor import Conductor
from dlr.thermal.fastmath import cube, largest_power_law
from dlr.thermal.method import Method, Options, Span, Weather, one_of
from dlr.thermal.sun import SKY_POLYNOMIALS, Sun, beam_wm2

CALM_MS = 0.6
"""The lowest wind speed, which a calm counts as, across the line (STO section 8)."""
# A reading of exactly 0.6 must not become a calm, which can rate higher, by a rounding error.
CALM_BELOW_MS = CALM_MS - 1e-9
# Annex В, rounded as it prints them.
STRANDED_PERIMETER_FACTOR = 1.33
NEW_CONDUCTOR_EMISSIVITY = 0.3
STEFAN_BOLTZMANN_W_M2K4 = 5.67e-8
ZERO_CELSIUS_K = 273.0
GRAVITY_M_S2 = 9.81


def air_conductivity_w_mk(air_c: Floats) -> Floats:
    """λ_в, the air's thermal conductivity (STO annex В)."""
    return 2.44e-2 * np.sqrt(1 + 0.0069 * air_c)


def air_viscosity_m2_s(air_c: Floats) -> Floats:
    """ν_в, the air's kinematic viscosity (STO annex В)."""
    return 13.28e-6 * (1 + 0.0069 * air_c)


def reynolds(wind_speed_ms: Floats | float, diameter_m: Floats, viscosity_m2_s: Floats) -> Floats:
    """Re (STO annex В)."""
    return wind_speed_ms * diameter_m / viscosity_m2_s


def grashof_per_k(diameter_m: Floats, air_c: Floats, viscosity_m2_s: Floats) -> Floats:
    """Gr = g·β_в·d³·Δθ/ν² for Δθ = 1 K, with β_в = 1/(θ_в + 273) (STO annex В)."""
    return GRAVITY_M_S2 / (air_c + ZERO_CELSIUS_K) * cube(diameter_m) / viscosity_m2_s**2


def equivalent_reynolds(calm_re: Floats, wind_re_squared: Floats, half_grashof: Floats) -> Floats:
    """Re_э = Re + √(0.5·Gr) in a calm, and √(Re² + 0.5·Gr) in wind (STO annex В).

    One expression serves both, as the Re of the case that does not apply is given as 0.
    """
    return calm_re + np.sqrt(wind_re_squared + half_grashof)


def nusselt(reynolds: Floats) -> Floats:
    """Nu = B·Reⁿ in a wind across the line (STO annex В).

    The standard changes (B, n) at Re = 10³ and 2·10⁵. Ours: the largest holds, so Nu has no step.
    """
    return largest_power_law(reynolds, ((0.437, 0.5), (0.218, 0.6), (0.0201, 0.8)))


def attack_angle_factor(attack_angle_deg: Floats) -> Floats:
    """k_ψ, the factor on Nu for the wind's angle (STO table П.1). Ours: linear between columns."""
    angles_deg = (20, 30, 40, 50, 60, 70, 80)
    return np.interp(attack_angle_deg, angles_deg, (0.55, 0.67, 0.78, 0.88, 0.94, 0.98, 1.0))


def conductance_per_nusselt_w_mk(perimeter_factor: Floats, conductivity_w_mk: Floats) -> Floats:
    """α_к·F for Nu = 1, where α_к = Nu·λ_в/d and F = π·d_э (STO annex В). The factor is d_э/d."""
    return np.pi * perimeter_factor * conductivity_w_mk


def exact_perimeter_factor(conductor: Conductor) -> Floats:
    """d_э/d, from the arcs that the outer wires show to the air (STO annex В)."""
    share = surface.wire_share(conductor)
    angle = np.arcsin(np.sqrt(np.maximum(1 - 0.25 * (share / (1 - share)) ** 2, 0.0)))
    return floats(surface.outer_wires(conductor) * share * (1 - 2 * np.degrees(angle) / 360))


def radiator(emissivity: Floats, diameter_m: Floats, air_c: Floats) -> surface.Radiator:
    """The radiation α_л·F·Δθ, with the standard's σ and 0 °C (STO annex В)."""
    return surface.Radiator(emissivity, diameter_m, air_c, STEFAN_BOLTZMANN_W_M2K4, ZERO_CELSIUS_K)


@dataclass(frozen=True)
class StoOptions(Options):
    calm_floor: Any = False
    """Never cool less than in a calm, which a light wind along the line would (ours)."""
    sky: Any = field(default="clear", metadata=one_of(*SKY_POLYNOMIALS))
    """The sky where the sun is not measured: clear, cloudy or overcast."""
    exact_perimeter: Any = False
    """Take the perimeter from the outer wires, in place of 1.33 times the circle's."""
    new_conductor: Any = False
    """Take the emissivity of a conductor's first two years, unless one is given."""


class _Surface(Rows):
    """What the heat terms need of the conductor alone."""

    def __init__(self, span: Span) -> None:
        conductor = span.conductor
        self.diameter_m = conductor.diameter_m
        self.perimeter_factor = either(conductor.is_smooth, 1.0, STRANDED_PERIMETER_FACTOR)
        self.emissivity = surface.emissivity(conductor)
        self.absorptivity = surface.absorptivity(conductor)


class Sto(Method):
    options_type = StoOptions
    calm_below_ms = CALM_BELOW_MS
    least_cooling_wind_ms = CALM_MS
    min_strides = 6  # with 4, most ratings of a cool wire in a light wind need a second pass

    def __init__(self, span: Span, weather: Weather, options: StoOptions) -> None:
        super().__init__(span, weather, options)
        conductor, wire, air_c = span.conductor, span.once(_Surface), weather.air_temperature_c
        perimeter_factor, emissivity = wire.perimeter_factor, wire.emissivity
        if options.exact_perimeter.any():
            exact = options.exact_perimeter & ~conductor.is_smooth
            perimeter_factor = either(exact, exact_perimeter_factor(conductor), perimeter_factor)
        if options.new_conductor.any():
            bright = surface.emissivity(conductor, NEW_CONDUCTOR_EMISSIVITY)
            emissivity = either(options.new_conductor, bright, emissivity)

        diameter_m, viscosity_m2_s = wire.diameter_m, air_viscosity_m2_s(air_c)
        speed_ms = weather.wind_speed_ms
        calm = speed_ms < CALM_BELOW_MS
        self._floor_re = reynolds(CALM_MS, diameter_m, viscosity_m2_s)
        self._calm_re = calm * self._floor_re
        self._wind_re_squared = (~calm * reynolds(speed_ms, diameter_m, viscosity_m2_s)) ** 2
        self._half_grashof_per_k = 0.5 * grashof_per_k(diameter_m, air_c, viscosity_m2_s)
        self._angle_factor = either(calm, 1.0, attack_angle_factor(weather.attack_angle_deg))
        self._per_nusselt_w_mk = conductance_per_nusselt_w_mk(
            perimeter_factor, air_conductivity_w_mk(air_c)
        )
        self._calm_floor = options.calm_floor

        self.radiation_w_m = radiator(emissivity, perimeter_factor * diameter_m, air_c)
        flux_wm2 = weather.solar_flux_wm2
        self.solar_w_m = surface.solar_heating_w_m(wire.absorptivity, diameter_m, flux_wm2)

    def convection_w_m(self, surface_c: Floats) -> Floats:
        """α_к·F·(θ − θ_в), from k_ψ·Nu(Re_э) (STO annex В)."""
        rise_k = surface_c - self.air_temperature_c
        half_grashof = self._half_grashof_per_k * np.abs(rise_k)
        equivalent_re = equivalent_reynolds(self._calm_re, self._wind_re_squared, half_grashof)
        number = self._angle_factor * nusselt(equivalent_re)
        if self._calm_floor.any():
            in_calm = nusselt(self._floor_re + np.sqrt(half_grashof))
            number = np.maximum(number, self._calm_floor * in_calm)
        return floats(number * self._per_nusselt_w_mk * rise_k)

    @classmethod
    def faults(cls, conductor: Conductor, options: StoOptions) -> list[Fault]:
        return surface.unknown_strands(conductor, "exact_perimeter", options.exact_perimeter)

    @classmethod
    def sky_flux_wm2(cls, sun: Sun, options: StoOptions) -> Floats:
        """k_H·W_p·sin ψ_c (STO annex Г)."""
        return beam_wm2(sun, options.sky) * sun.sin_incidence


METHOD = Sto
