"""The heat balance of a whole fleet, whatever mix of methods rates it."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from dlr.rating.fleet import FleetSections
from dlr.thermal import solvers
from dlr.thermal.arrays import Floats, in_blocks
from dlr.thermal.balance import HeatFlows
from dlr.thermal.method import Weather


class FleetBalance:
    """Every section in its own weather."""

    def __init__(self, sections: FleetSections, weather: Weather) -> None:
        self.weather = weather
        self._sections = sections
        self._terms = [
            (group.rows, group.method(group.span, weather.take(group.rows), group.options))
            for group in sections.groups
        ]

    @cached_property
    def admissible_current_a(self) -> Floats:
        return self.solve(solvers.ampacity_a, self._sections.admissible_temperature_c)

    @cached_property
    def emergency_current_a(self) -> Floats:
        return self.solve(solvers.ampacity_a, self._sections.emergency_temperature_c)

    def heat_flows(self, temperature_c: Floats, current_a: Floats) -> HeatFlows:
        joule_w_m = self.joule_w_m(temperature_c, current_a)
        surface_c = self.solve(lambda terms, at_c: terms.surface_temperature_c(at_c), temperature_c)
        core_excess_k = self.solve(lambda terms, heat: terms.radial_km_w * heat, joule_w_m)
        return HeatFlows(
            joule_w_m=joule_w_m,
            solar_w_m=self.solve(lambda terms, _: terms.solar_w_m, surface_c),
            convection_w_m=self.solve(lambda terms, at_c: terms.convection_w_m(at_c), surface_c),
            radiation_w_m=self.solve(lambda terms, at_c: terms.radiation_w_m(at_c), surface_c),
            surface_temperature_c=surface_c,
            core_temperature_c=temperature_c + core_excess_k,
        )

    def joule_w_m(self, temperature_c: Floats, current_a: Floats) -> Floats:
        return self.solve(
            lambda terms, at_c, current: terms.heating_a2(current) * terms.resistance_ohm_m(at_c),
            temperature_c,
            current_a,
        )

    def solve(self, solver: Callable[..., Floats], *arguments: Floats | float) -> Floats:
        """`solver(terms, *arguments)`, each argument being a number or an entry a section."""
        result = np.empty(np.broadcast_shapes(self.weather.shape, *map(np.shape, arguments)))
        for rows, terms in self._terms:
            own = (each[..., rows] if isinstance(each, np.ndarray) else each for each in arguments)
            result[..., rows] = in_blocks(solver, terms, *own)
        return result
