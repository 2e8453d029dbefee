"""The heat terms of CIGRE Technical Brochure 601 (2014)."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dlr.thermal.arrays import Bools, Floats, either, floats, known_or
from dlr.thermal.conductor import Conductor
from dlr.thermal.fastmath import polynomial, sine_and_cosine
from dlr.thermal.method import Span, Weather, between
from dlr.thermal.methods import _cigre as cigre
from dlr.thermal.methods._international import AIR_EXPANSION_PER_K, air_density_kg_m3
from dlr.thermal.sun import Sun
from dlr.thermal.surface import wire_share

AIR_SPECIFIC_HEAT_J_KGK = 1005.0
VISCOSITY_POLYNOMIAL = (17.239e-6, 4.635e-8, -2.03e-11)


def air_conductivity_w_mk(film_c: Floats) -> Floats:
    """λ_f, the air's thermal conductivity (TB 601 eq. 18)."""
    return polynomial(film_c, (2.368e-2, 7.23e-5, -2.763e-8))


def air_viscosity_pa_s(film_c: Floats) -> Floats:
    """μ_f, the air's dynamic viscosity (TB 601 eq. 19)."""
    return polynomial(film_c, VISCOSITY_POLYNOMIAL)


def prandtl(viscosity_pa_s: Floats, conductivity_w_mk: Floats) -> Floats:
    """Pr = c·μ_f/λ_f (TB 601 p. 8)."""
    return AIR_SPECIFIC_HEAT_J_KGK * viscosity_pa_s / conductivity_w_mk


def smooth_angle_factor(attack_angle_deg: Floats) -> Floats:
    """Nu_δ / Nu_90 of a smooth conductor (TB 601 pp. 25–26)."""
    sine, cosine = sine_and_cosine(attack_angle_deg)
    return floats((sine**2 + 0.0169 * cosine**2) ** 0.225)


def slope_factor(slope_deg: Floats, smooth: Bools) -> Floats:
    """Nu_β / Nu_nat of a sloping span (TB 601 eq. 24). Ours: the smooth curve goes on past 60°."""
    return 1 - either(smooth, 1.58e-4 * slope_deg**1.5, 1.76e-6 * slope_deg**2.5)


def radial_shape_factor(conductor: Conductor) -> Floats:
    """The core's excess temperature over P/(2π·λ) (TB 601 eq. 15 and 16).

    It is 1/2 − D1²/(D² − D1²)·ln(D/D1), written in D1/D, and 1/2 without a core.
    """
    if not (core_mm := known_or(conductor.core_diameter_mm, 0.0)).any():
        return floats(0.5)
    share = core_mm * 1e-3 / conductor.metal_diameter_m
    return floats(0.5 + share**2 / (1 - share**2) * np.log(np.maximum(share, 1e-9)))


def global_flux_wm2(direct_wm2: Floats, sun: Sun, albedo: Floats) -> Floats:
    """I_T: direct, reflected and diffuse sun on the conductor (TB 601 eq. 9; I_d: eq. 13)."""
    diffuse_wm2 = np.maximum(430.5 - 0.3288 * direct_wm2, 0.0) * sun.sin_altitude
    direct_share = sun.sin_incidence + np.pi / 2 * albedo * sun.sin_altitude
    return floats(direct_wm2 * direct_share + diffuse_wm2 * (1 + np.pi / 2 * albedo))


def _film_at_viscosity_c(viscosity_m2_s: Floats, freezing_density_kg_m3: Floats) -> Floats:
    """The film temperature with this μ/ρ: a cubic's root, by Newton from its quadratic part's."""
    a0, a1, a2, a3 = np.convolve(VISCOSITY_POLYNOMIAL, (1, AIR_EXPANSION_PER_K))
    wanted = viscosity_m2_s * freezing_density_kg_m3 - a0
    film_c = (np.sqrt(a1**2 + 4 * a2 * wanted) - a1) / (2 * a2)
    for _ in range(2):
        excess = film_c * (a1 + film_c * (a2 + a3 * film_c)) - wanted
        film_c = film_c - excess / (a1 + film_c * (2 * a2 + 3 * a3 * film_c))
    return floats(film_c)


def _radial_shape_factor(span: Span) -> Floats:
    return radial_shape_factor(span.conductor)


def _forced(span: Span) -> cigre.ForcedNusselt:
    return cigre.ForcedNusselt(span.conductor.is_smooth, wire_share(span.conductor))


@dataclass(frozen=True)
class Cigre601Options(cigre.CigreOptions):
    clearness: Any = field(default=1.0, metadata=between(0.0, 1.4))
    """The air's clearness ratio N_s, where the sun is not measured."""
    slope_deg: Any = field(default=0.0, metadata=between(0.0, 80.0))
    """The span's inclination β."""
    radial_conductivity_w_mk: Any = field(default=0.7, metadata=between(0.1, 10.0))
    """0.7 for slack aluminium wires, and 1.5 for those under 40 N or more."""


class Cigre601(cigre.Cigre):
    options_type = Cigre601Options
    allows_for_thin_air = True

    def __init__(self, span: Span, weather: Weather, options: Cigre601Options) -> None:
        super().__init__(span, weather, options)
        conductor, angle_deg = span.conductor, weather.attack_angle_deg
        smooth = conductor.is_smooth
        angle_factor = cigre.stranded_angle_factor(angle_deg)
        if smooth.any():
            angle_factor = either(smooth, smooth_angle_factor(angle_deg), angle_factor)
        self._prepare_convection(
            span.once(_forced), angle_factor, slope_factor(options.slope_deg, smooth)
        )
        conductivity_w_mk = options.radial_conductivity_w_mk
        self.radial_km_w = span.once(_radial_shape_factor) / (2 * np.pi * conductivity_w_mk)

    @classmethod
    def sky_flux_wm2(cls, sun: Sun, options: Cigre601Options) -> Floats:
        direct_wm2 = cigre.direct_sun_wm2(sun, options.clearness)
        flux_wm2 = global_flux_wm2(direct_wm2, sun, options.albedo)
        return np.where(sun.altitude_deg <= 0, 0.0, np.maximum(flux_wm2, 0.0))

    def _viscosity_m2_s(self, film_c: Floats) -> Floats:
        return air_viscosity_pa_s(film_c) / air_density_kg_m3(self._freezing_density_kg_m3, film_c)

    def _film_c(self, viscosity_m2_s: Floats) -> Floats:
        return _film_at_viscosity_c(viscosity_m2_s, self._freezing_density_kg_m3)

    def _conductivity_w_mk(self, film_c: Floats) -> Floats:
        return air_conductivity_w_mk(film_c)

    def _air(self, film_c: Floats) -> cigre.Air:
        dynamic, conductivity = air_viscosity_pa_s(film_c), air_conductivity_w_mk(film_c)
        kinematic = dynamic / air_density_kg_m3(self._freezing_density_kg_m3, film_c)
        return cigre.Air(kinematic, conductivity, prandtl(dynamic, conductivity))


METHOD = Cigre601
