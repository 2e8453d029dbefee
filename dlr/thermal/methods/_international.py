"""What IEEE 738 and the CIGRE brochures share: all but convection and the sun's strength.

Their equation and page numbers are as linerate 5.0.0 and pylinerating quote them. Radiation is
TB 601's for all three; IEEE 738 eq. 7a rounds its π·σ to 17.8e-8 and 0 °C to 273 K, which differs
by under 0.3 %. Ours, where open implementations differ: the sun is at its true position, and a wire
that is colder than the air is warmed by the strongest term of convection.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dlr.base.errors import Fault
from dlr.thermal import metal, surface
from dlr.thermal.arrays import Floats, either, floats, known_or
from dlr.thermal.checks import faults_where
from dlr.thermal.conductor import Conductor
from dlr.thermal.fastmath import cube, polynomial
from dlr.thermal.method import Method, Options, Span, Weather, between
from dlr.thermal.sun import Site

SPECIFIC_HEATS = metal.STO_SPECIFIC_HEATS | {
    "aluminium": metal.Linear.rising(897.0, 3.8e-4, at_c=20.0),
    "steel": metal.Linear.rising(481.0, 1e-4, at_c=20.0),
}
"""TB 601's. Ours: they serve all three methods, with STO's for copper."""
CORE_LOSS_ITERATIONS = 6
AIR_EXPANSION_PER_K = 0.00367


def freezing_air_density_kg_m3(elevation_m: Floats) -> Floats:
    """The air's density at 0 °C: the numerator of IEEE 738 eq. 14a and TB 601 eq. 20."""
    return polynomial(elevation_m, (1.293, -1.525e-4, 6.379e-9))


def air_density_kg_m3(freezing_density_kg_m3: Floats, film_c: Floats) -> Floats:
    """The air's density at the film temperature (IEEE 738 eq. 14a; TB 601 eq. 20)."""
    return freezing_density_kg_m3 / (1 + AIR_EXPANSION_PER_K * film_c)


def film_temperature_c(surface_c: Floats, air_c: Floats) -> Floats:
    """The temperature at which the air's properties are taken (IEEE 738 eq. 6; TB 601 alike)."""
    return 0.5 * (surface_c + air_c)


@dataclass(frozen=True)
class InternationalOptions(Options):
    max_reynolds: Any = field(default=50_000.0, metadata=between(100.0, 1e6))
    """A stronger wind cools no more than that which gives this Reynolds number."""
    core_loss_base: Any = field(default=1.0, metadata=between(0.9, 1.5))
    """b of the steel core's factor on the resistance, k_m = min(k_max, b + m·I/A)."""
    core_loss_mm2_a: Any = field(default=0.0, metadata=between(0.0, 0.5))
    """m, by which k_m grows with the current density in the aluminium."""
    core_loss_max: Any = field(default=np.nan, metadata=between(1.0, 2.0))
    """k_max; by default 1.06 from two aluminium layers up, else 1.2."""


class International(Method):
    specific_heats = SPECIFIC_HEATS

    def __init__(self, span: Span, weather: Weather, options: InternationalOptions) -> None:
        super().__init__(span, weather, options)
        conductor = span.conductor
        self._diameter_m = conductor.diameter_m
        self._cube_m3 = cube(self._diameter_m)
        self._max_reynolds = options.max_reynolds
        self._freezing_density_kg_m3 = freezing_air_density_kg_m3(span.elevation_m)
        self._wind_m2_s = weather.wind_speed_ms * self._diameter_m

        self._core_base = either(span.direct_current, 1.0, options.core_loss_base)
        self._core_per_a = floats(0.0)
        if options.core_loss_mm2_a.any():
            per_a = known_or(options.core_loss_mm2_a / conductor.area_mm2, 0.0)
            self._core_per_a = either(span.direct_current, 0.0, per_a)
        usual_max = either(np.asarray(conductor.layers >= 2), 1.06, 1.2)
        self._core_max = known_or(options.core_loss_max, np.maximum(usual_max, self._core_base))

        emissivity, air_c = surface.emissivity(conductor), weather.air_temperature_c
        self.radiation_w_m = surface.Radiator(emissivity, self._diameter_m, air_c)
        absorptivity, flux_wm2 = surface.absorptivity(conductor), weather.solar_flux_wm2
        self.solar_w_m = surface.solar_heating_w_m(absorptivity, self._diameter_m, flux_wm2)

    def heating_a2(self, current_a: Floats) -> Floats:
        """k_m·I², with k_m = min(k_max, b + m·I/A). That form is linerate's, not a standard's."""
        each_a = np.abs(current_a) / self.current_ratio
        core_factor = np.minimum(self._core_max, self._core_base + self._core_per_a * each_a)
        return floats(core_factor * each_a**2)

    def current_a(self, heating_a2: Floats) -> Floats:
        heating_a2 = np.maximum(heating_a2, 0.0)
        base, per_a = self._core_base, self._core_per_a
        capped_a = np.sqrt(heating_a2 / self._core_max)
        each_a = capped_a
        if per_a.any():
            # Newton's method on I²·(b + m·I/A), from the current that k_max would give.
            for _ in range(CORE_LOSS_ITERATIONS):
                slope_a = np.maximum(each_a * (2 * base + 3 * per_a * each_a), 1e-12)
                each_a = each_a - (each_a**2 * (base + per_a * each_a) - heating_a2) / slope_a
        else:
            each_a = np.sqrt(heating_a2 / base)
        return floats(np.maximum(each_a, capped_a) * self.current_ratio)

    @classmethod
    def faults(cls, conductor: Conductor, options: InternationalOptions) -> list[Fault]:
        unknown = (options.core_loss_mm2_a > 0) & np.isnan(conductor.area_mm2)
        expected = "the aluminium's area, which core_loss_mm2_a needs"
        return faults_where(unknown, "area_mm2", conductor.area_mm2, expected)

    @classmethod
    def design_flux_wm2(cls, site: Site, month: Floats, options: Any) -> Floats:
        """Ours: the method's own flux from STO's design sun, the same in every month."""
        return cls.sky_flux_wm2(site.design_sun(), options) + np.zeros_like(month)

    def _reynolds(self, viscosity_m2_s: Floats) -> Floats:
        """Re = v·d/ν (IEEE 738 eq. 2c; TB 601 p. 25). Ours: it stops at `max_reynolds`."""
        return floats(np.minimum(self._wind_m2_s / viscosity_m2_s, self._max_reynolds))
