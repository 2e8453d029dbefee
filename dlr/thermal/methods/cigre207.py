"""The heat terms of CIGRE Technical Brochure 207 (2002)."""

import numpy as np

from dlr.thermal.arrays import Floats, floats
from dlr.thermal.method import Span, Weather
from dlr.thermal.methods import _cigre as cigre
from dlr.thermal.sun import Sun
from dlr.thermal.surface import wire_share

# A light wind holds no direction. A reading of exactly 0.5 must not become one by rounding.
LIGHT_BELOW_MS = 0.5 - 1e-9
LIGHT_WIND_ANGLE_FACTOR = 0.55
"""The lowest Nu_δ / Nu_90 in a light wind (TB 207 p. 7)."""
FREEZING_VISCOSITY_M2_S, VISCOSITY_M2_SK = 1.32e-5, 9.5e-8


def air_viscosity_m2_s(film_c: Floats) -> Floats:
    """ν_f, the air's kinematic viscosity (TB 207 p. 5)."""
    return FREEZING_VISCOSITY_M2_S + VISCOSITY_M2_SK * film_c


def air_conductivity_w_mk(film_c: Floats) -> Floats:
    """λ_f, the air's thermal conductivity (TB 207 p. 5)."""
    return 2.42e-2 + 7.2e-5 * film_c


def prandtl(film_c: Floats) -> Floats:
    """Pr (TB 207 p. 5)."""
    return 0.715 - 2.5e-4 * film_c


def relative_density(elevation_m: Floats) -> Floats:
    """ρ_r, the air's density over that at sea level, which multiplies Re (TB 207 pp. 5–6)."""
    return np.exp(-1.16e-4 * elevation_m)


def global_flux_wm2(direct_wm2: Floats, sun: Sun, albedo: Floats) -> Floats:
    """I_T: direct, reflected and diffuse sun on the conductor (TB 207 eq. 47; I_d: p. 38)."""
    diffuse_wm2 = np.maximum(570 - 0.47 * direct_wm2, 0) * np.maximum(sun.sin_altitude, 0) ** 1.2
    direct_share = sun.sin_incidence + np.pi / 2 * albedo * sun.sin_altitude
    return floats(direct_wm2 * direct_share + np.pi / 2 * (1 + albedo) * diffuse_wm2)


class Cigre207(cigre.Cigre):
    options_type = cigre.CigreOptions
    calm_below_ms = LIGHT_BELOW_MS

    def __init__(self, span: Span, weather: Weather, options: cigre.CigreOptions) -> None:
        super().__init__(span, weather, options)
        self._wind_m2_s = self._wind_m2_s * relative_density(span.elevation_m)
        min_factor = LIGHT_WIND_ANGLE_FACTOR * (weather.wind_speed_ms < LIGHT_BELOW_MS)
        self._prepare_convection(
            cigre.ForcedNusselt(np.asarray(False), wire_share(span.conductor)),
            np.maximum(cigre.stranded_angle_factor(weather.attack_angle_deg), min_factor),
        )

    @classmethod
    def sky_flux_wm2(cls, sun: Sun, options: cigre.CigreOptions) -> Floats:
        """The global flux. Ours, as in linerate: the direct sun gains with height as in TB 601."""
        flux_wm2 = global_flux_wm2(cigre.direct_sun_wm2(sun), sun, options.albedo)
        return np.where(sun.altitude_deg <= 0, 0.0, np.maximum(flux_wm2, 0.0))

    def _viscosity_m2_s(self, film_c: Floats) -> Floats:
        return air_viscosity_m2_s(film_c)

    def _film_c(self, viscosity_m2_s: Floats) -> Floats:
        return (viscosity_m2_s - FREEZING_VISCOSITY_M2_S) / VISCOSITY_M2_SK

    def _conductivity_w_mk(self, film_c: Floats) -> Floats:
        return air_conductivity_w_mk(film_c)

    def _air(self, film_c: Floats) -> cigre.Air:
        return cigre.Air(air_viscosity_m2_s(film_c), air_conductivity_w_mk(film_c), prandtl(film_c))


METHOD = Cigre207
