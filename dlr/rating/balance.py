"""The heat balance of a whole fleet, whatever mix of methods rates it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dlr.thermal import solvers
from dlr.thermal.arrays import Flat, Floats, Indices
from dlr.thermal.balance import HeatFlows
from dlr.thermal.method import Method, Options, Span, Weather


@dataclass(frozen=True)
class MethodGroup:
    """The sections that one method rates."""

    method: type[Method]
    rows: Indices | slice
    span: Span
    options: Options


@dataclass(frozen=True)
class Wires:
    """What a heat balance needs of some sections."""

    groups: Sequence[MethodGroup]
    admissible_temperature_c: Floats
    emergency_temperature_c: Floats

    def part(self, rows: Indices) -> "Wires":
        numbers, groups = np.arange(self.admissible_temperature_c.size), []
        for group in self.groups:
            if (own := np.flatnonzero(np.isin(rows, numbers[group.rows]))).size:
                places = np.searchsorted(numbers[group.rows], rows[own])
                span, options = group.span.take(places), group.options.take(places)
                groups.append(MethodGroup(group.method, own, span, options))
        limits_c = self.admissible_temperature_c[rows], self.emergency_temperature_c[rows]
        return Wires(groups, *limits_c)

    def by_method(self, method: type[Method]) -> "Wires":
        """The same wires by one method. Those that have it already keep their options."""
        groups = [
            each
            if each.method is method
            else replace(each, method=method, options=method.options({}))
            for each in self.groups
        ]
        return replace(self, groups=groups)


class FleetBalance:
    """Every section in its own weather."""

    def __init__(
        self, wires: Wires, weather: Weather, admissible_cap_a: Floats | float = np.inf
    ) -> None:
        self.weather, self._admissible_cap_a = weather, admissible_cap_a
        self.wires = wires
        self._shape = weather.shape
        self._flat: dict[tuple[int, ...], list[Flat]] = {}

    @cached_property
    def _terms(self) -> list[Method]:
        return [
            group.method(group.span, self.weather.take(group.rows), group.options)
            for group in self.wires.groups
        ]

    @cached_property
    def admissible_current_a(self) -> Floats:
        own_a = self.solve(solvers.ampacity_a, self.wires.admissible_temperature_c)
        return np.minimum(own_a, self._admissible_cap_a)

    @cached_property
    def emergency_current_a(self) -> Floats:
        return self.solve(solvers.ampacity_a, self.wires.emergency_temperature_c)

    def short_term_ratings_a(self, start_c: Floats, durations_s: Floats) -> Floats:
        """To the emergency temperature. The last axis but one runs over the durations."""
        shape = (len(durations_s), *start_c.shape)
        limit_c = self.wires.emergency_temperature_c
        ratings_a = self.solve(solvers.short_term_ratings_a, start_c, limit_c, *durations_s)
        return np.moveaxis(ratings_a.reshape(shape), 0, -2)

    def heat_flows(self, temperature_c: Floats, current_a: Floats) -> HeatFlows:
        joule_w_m = self.joule_w_m(temperature_c, current_a)
        surface_c = self.solve(lambda terms, at_c: terms.surface_temperature_c(at_c), temperature_c)
        core_excess_k = self.solve(lambda terms, heat: terms.radial_km_w * heat, joule_w_m)
        factor = self.weather.cooling_factor
        return HeatFlows(
            joule_w_m=joule_w_m,
            solar_w_m=self.solve(
                lambda terms, at_c: terms.solar_w_m + np.zeros_like(at_c), surface_c
            ),
            convection_w_m=factor
            * self.solve(lambda terms, at_c: terms.convection_w_m(at_c), surface_c),
            radiation_w_m=factor
            * self.solve(lambda terms, at_c: terms.radiation_w_m(at_c), surface_c),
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
        shape = np.broadcast_shapes(self._shape, *map(np.shape, arguments))
        groups, terms = self.wires.groups, self._flat_terms(shape)
        if len(groups) == 1:
            return terms[0].solve(solver, *arguments)
        parts = [
            own.solve(
                solver, *(np.broadcast_to(each, shape)[..., group.rows] for each in arguments)
            )
            for group, own in zip(groups, terms, strict=True)
        ]
        result = np.empty(parts[0].shape[:-1] + shape[-1:] if parts else shape)
        for group, part in zip(groups, parts, strict=True):
            result[..., group.rows] = part
        return result

    def _flat_terms(self, shape: tuple[int, ...]) -> list[Flat]:
        """Each group's terms, for results of this shape."""
        if shape not in self._flat:
            self._flat[shape] = [
                Flat(terms, shape[:-1] + group.span.subconductors.shape)
                for group, terms in zip(self.wires.groups, self._terms, strict=True)
            ]
        return self._flat[shape]
