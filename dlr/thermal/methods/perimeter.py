"""Cooling through the true perimeter of stranded and contact wires, by Figurnov et al."""

from typing import Any, ClassVar

import numpy as np

from dlr.base.errors import Fault
from dlr.thermal import surface
from dlr.thermal.arrays import Floats, floats, known_or
from dlr.thermal.conductor import Conductor
from dlr.thermal.method import Method, Span, Weather
from dlr.thermal.methods import sto
from dlr.thermal.sun import Site

EMISSIVITY = {"aluminium": 0.6, "copper": 0.8, "steel": 0.3}
"""Figurnov, below eq. 21. It serves as the absorptivity too (eq. 25)."""
DESIGN_LATITUDES_DEG = (40.0, 70.0)


def perimeter_factor(conductor: Conductor) -> Floats:
    """p_ф, the perimeter over a circle's (Figurnov, table by eq. 4); NaN for unknown strands."""
    stranded = surface.wire_share(conductor) * (surface.outer_wires(conductor) + 2) / 2
    listed = conductor.by_surface(stranded=stranded, smooth=1.0, contact=1.045, oval=1.1)
    return known_or(conductor.perimeter_mm / (np.pi * conductor.diameter_mm), listed)


def reynolds(wind_speed_ms: Floats, equivalent_diameter_m: Floats) -> Floats:
    """Re = 105·V·D_э, D_э in mm (Figurnov eq. 16). It holds from 0.6 m/s; ours: less is 0.6."""
    return floats(105e3 * np.maximum(wind_speed_ms, sto.CALM_MS) * equivalent_diameter_m)


def nusselt(reynolds: Floats) -> Floats:
    """Nu = c·Reᵃ (Figurnov eq. 13). It changes branch at Re = 2200; ours: the larger holds."""
    return floats(np.maximum(0.702 * reynolds**0.477, 0.197 * reynolds**0.642))


def direction_factor(attack_angle_deg: Floats) -> Floats:
    """k_V: 1 across the line and 0.66 along it (Figurnov eq. 6). Ours: STO's k_ψ in between."""
    return 0.66 + 0.34 * (sto.attack_angle_factor(attack_angle_deg) - 0.55) / 0.45


def conductance_w_mk(reynolds: Floats, attack_angle_deg: Floats) -> Floats:
    """Convection per kelvin in dry air, 0.051·k_V·c·Reᵃ (Figurnov eq. 17)."""
    return 0.051 * direction_factor(attack_angle_deg) * nusselt(reynolds)


class Perimeter(Method):
    min_strides = 4
    unknown_strands_factor: ClassVar[float] = sto.STRANDED_PERIMETER_FACTOR
    """p_ф where the strands are unknown, for the icing currents: that of six, the coarsest."""

    def __init__(self, span: Span, weather: Weather, options: Any) -> None:
        super().__init__(span, weather, options)
        equivalent_m, emissivity, absorptivity = span.once(self._surface)
        self._conductance_w_mk = conductance_w_mk(
            reynolds(weather.wind_speed_ms, equivalent_m), weather.attack_angle_deg
        )
        self.radiation_w_m = sto.radiator(emissivity, equivalent_m, weather.air_temperature_c)
        flux_wm2 = weather.solar_flux_wm2
        self.solar_w_m = surface.solar_heating_w_m(absorptivity, equivalent_m, flux_wm2)

    def convection_w_m(self, surface_c: Floats) -> Floats:
        return self._conductance_w_mk * (surface_c - self.air_temperature_c)

    @classmethod
    def faults(cls, conductor: Conductor, options: Any) -> list[Fault]:
        unmeasured = np.isnan(conductor.perimeter_mm)
        return surface.unknown_strands(conductor, "the method perimeter", unmeasured)

    @classmethod
    def design_flux_wm2(cls, site: Site, month: Floats, options: Any) -> Floats:
        """The flux of a black body that is cooler at higher latitudes (Figurnov eq. 25, 27).

        The paper's examples need 685 W/m² instead. Ours: beyond its latitudes the end values hold.
        """
        body_c = 114 - 1.2 * (np.clip(np.abs(site.latitude), *DESIGN_LATITUDES_DEG) - 40)
        flux_wm2 = 5.67 * ((273 + body_c) / 100) ** 4
        return floats(flux_wm2 + np.zeros_like(month))

    @classmethod
    def _surface(cls, span: Span) -> tuple[Floats, Floats, Floats]:
        """D_э, which radiates (eq. 20) and takes the sun (eq. 25); emissivity; absorptivity."""
        conductor = span.conductor
        factor = known_or(perimeter_factor(conductor), cls.unknown_strands_factor)
        equivalent_m = factor * conductor.diameter_m
        emissivity = surface.emissivity(conductor, conductor.by_metal(**EMISSIVITY))
        return equivalent_m, emissivity, surface.absorptivity(conductor, emissivity)


METHOD = Perimeter
