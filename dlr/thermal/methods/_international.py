"""What IEEE 738 and the CIGRE brochures share: all but convection and the sun's strength."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dlr.errors import Fault
from dlr.thermal import metal, surface
from dlr.thermal.arrays import Floats, either, floats, known_or
from dlr.thermal.checks import faults_where
from dlr.thermal.conductor import Conductor
from dlr.thermal.method import Method, Span, Weather
from dlr.thermal.options import Options, between
from dlr.thermal.sun import Site

SPECIFIC_HEATS = metal.STO_SPECIFIC_HEATS | {
    "aluminium": metal.SpecificHeat(897.0, 3.8e-4, at_c=20.0),
    "steel": metal.SpecificHeat(481.0, 1e-4, at_c=20.0),
}
"""CIGRE TB 601's, which has no copper."""
CORE_LOSS_ITERATIONS = 6
AIR_EXPANSION_PER_K = 0.00367


def thermal_expansion(film_c: Floats) -> Floats:
    """The air's density at 0 °C over that at this temperature."""
    return 1 + AIR_EXPANSION_PER_K * film_c


def freezing_air_density_kg_m3(elevation_m: Floats) -> Floats:
    return 1.293 + elevation_m * (-1.525e-4 + 6.379e-9 * elevation_m)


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
        self._cube_m3 = self._diameter_m**2 * self._diameter_m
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
        self.solar_w_m = surface.absorptivity(conductor) * self._diameter_m * weather.solar_flux_wm2

    def heating_a2(self, current_a: Floats) -> Floats:
        each_a = np.abs(current_a) / self.subconductors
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
        return floats(np.maximum(each_a, capped_a) * self.subconductors)

    @classmethod
    def faults(cls, conductor: Conductor, options: InternationalOptions) -> list[Fault]:
        unknown = (options.core_loss_mm2_a > 0) & np.isnan(conductor.area_mm2)
        expected = "the aluminium's area, which core_loss_mm2_a needs"
        return faults_where(unknown, "area_mm2", conductor.area_mm2, expected)

    @classmethod
    def design_flux_wm2(cls, site: Site, month: Floats, options: Any) -> Floats:
        """The same in every month."""
        return cls.sky_flux_wm2(site.design_sun(), options) + np.zeros_like(month)

    def _density_kg_m3(self, film_c: Floats) -> Floats:
        return self._freezing_density_kg_m3 / thermal_expansion(film_c)

    def _reynolds(self, viscosity_m2_s: Floats) -> Floats:
        return floats(np.minimum(self._wind_m2_s / viscosity_m2_s, self._max_reynolds))
