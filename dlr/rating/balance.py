"""The heat balance of a whole fleet, whatever mix of methods rates it."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from dlr.rating.fleet import FleetSections
from dlr.thermal import solvers
from dlr.thermal.arrays import Floats, in_blocks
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

    def solve(self, solver: Callable[..., Floats], *arguments: Floats | float) -> Floats:
        """`solver(terms, *arguments)`, each argument being a number or an entry a section."""
        result = np.empty(len(self._sections.ids))
        for rows, terms in self._terms:
            own = (each[rows] if isinstance(each, np.ndarray) else each for each in arguments)
            result[rows] = in_blocks(solver, terms, *own)
        return result
