"""The convection and the direct sun that CIGRE TB 601 and TB 207 share.

Their Nusselt numbers are power laws by ranges, which do not quite meet. Ours: where a range ends
higher than the next begins, its end is cut to that level, so that less wind never cools better.
"""

from abc import abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dlr.base.errors import Fault
from dlr.thermal.arrays import Bools, Floats, Rows, derived_where, either, floats
from dlr.thermal.conductor import Conductor
from dlr.thermal.fastmath import PowerBase, PowerLaw, logarithm
from dlr.thermal.method import between
from dlr.thermal.methods._international import (
    International,
    InternationalOptions,
    film_temperature_c,
)
from dlr.thermal.steady_guess import close_guess_c
from dlr.thermal.sun import Sun
from dlr.thermal.surface import ZERO_CELSIUS_K, unknown_strands

GRAVITY_M_S2 = 9.807
MAX_STEP_FILM_C = 250.0
"""No step is looked for beyond this, where a conductor is past every limit."""
NEAR_STEP_K = 30.0
MIN_STRIDE_K = 0.5
LEAD_IN_PER_K = 2e-4
"""Keeps the cooling that leads up to a step rising, so that a current has one temperature."""
RAMP_K = 200.0
"""On the ramp between two ranges, Nu goes as Re to the power of this over the rise. Re falls by
0.3 % a kelvin, so a warming wire loses less by the ramp than it gains by the rise."""
NATURAL_RANGES = (
    # From this Gr·Pr: A, m.
    (0.1, 1.02, 0.148),
    (1e2, 0.85, 0.188),
    (1e4, 0.48, 0.25),
    (1e7, 0.125, 0.333),
)
"""TB 601 table 5. Ours: it serves TB 207 too, and below its first range Nu is 0."""
_FROM, _FACTORS, _EXPONENTS = np.transpose(NATURAL_RANGES)
_LOG_FACTORS = np.append(-np.inf, np.log(_FACTORS))
_LOG_SLOPES = np.append(0.0, _EXPONENTS)
_LOG_CEILINGS = np.append(np.log(_FACTORS * _FROM**_EXPONENTS), np.inf)


class Air(NamedTuple):
    """The air's properties at the temperature of the film around the conductor."""

    viscosity_m2_s: Floats
    conductivity_w_mk: Floats
    prandtl: Floats


def grashof(cube_m3: Floats, rise_k: Floats, film_c: Floats, viscosity_m2_s: Floats) -> Floats:
    """Gr = D³·ΔT·g / (T_f·ν²), T_f in kelvins (TB 601 p. 7; TB 207 p. 5). It takes D³."""
    film_k = film_c + ZERO_CELSIUS_K
    return floats(cube_m3 * np.abs(rise_k) * GRAVITY_M_S2 / (film_k * viscosity_m2_s**2))


def log_natural_nusselt(grashof_prandtl: Floats) -> Floats:
    """The logarithm of Nu_nat = A·(Gr·Pr)^m (TB 601 eq. 23; TB 207 eq. 16)."""
    # Counting the bounds that are passed is several times faster than a search.
    passed = sum((grashof_prandtl >= bound).view(np.int8) for bound in _FROM)
    index = np.asarray(passed, dtype=np.intp)
    in_range = _LOG_FACTORS[index] + _LOG_SLOPES[index] * logarithm(grashof_prandtl)
    return floats(np.minimum(in_range, _LOG_CEILINGS[index]))


def roughness(wire_share: Floats) -> Floats:
    """R_s = d / (2·(D − d)), from the outer wire's share d/D (TB 601 p. 25; TB 207 p. 6)."""
    return wire_share / (2 * (1 - wire_share))


class ForcedNusselt(Rows):
    """Nu_90 = B·Reⁿ across the wind, in logarithms (TB 601 eq. 21 and table 4; TB 207 p. 6).

    (B, n) is given for a low and a high range of Re. Ours: Nu is 0 below the low one, and where the
    high one begins above the low one's end, by under 1 %, a steep ramp leads up to it.
    """

    def __init__(self, smooth: Bools, wire_share: Floats) -> None:
        rough = roughness(wire_share) > 0.05
        self.low_from = either(smooth, 35.0, 100.0)
        self.high_from = either(smooth, 5000.0, 2650.0)
        self._log_high_from = np.log(self.high_from)
        self._low = PowerLaw.of(either(smooth, 0.583, 0.641), 0.471)
        self._high = PowerLaw.of(
            either(smooth, 0.148, either(rough, 0.048, 0.178)), either(rough, 0.8, 0.633)
        )
        self._log_low_end = np.minimum(
            self._low.log_at(self._log_high_from), self._high.log_at(self._log_high_from)
        )

    def log_at(self, reynolds: Floats, rise_k: Floats) -> Floats:
        log_reynolds = logarithm(reynolds)
        ramp_exponent = RAMP_K / np.clip(np.abs(rise_k), 1.0, RAMP_K)
        ramp = self._log_low_end + ramp_exponent * (log_reynolds - self._log_high_from)
        low = np.minimum(self._low.log_at(log_reynolds), self._log_low_end)
        high = np.minimum(self._high.log_at(log_reynolds), ramp)
        return either(reynolds < self.low_from, -np.inf, np.maximum(low, high))

    def rough_log_at(self, reynolds: Floats) -> Floats:
        log_reynolds = np.log(reynolds)
        return np.maximum(self._low.log_at(log_reynolds), self._high.log_at(log_reynolds))


def stranded_angle_factor(attack_angle_deg: Floats) -> Floats:
    """Nu_δ / Nu_90 of a stranded conductor (TB 601 pp. 25–26; TB 207 eq. 14)."""
    sine = np.sin(np.pi / 180 * attack_angle_deg)
    shallow = attack_angle_deg <= 24
    factor, exponent = np.where(shallow, 0.68, 0.58), np.where(shallow, 1.08, 0.90)
    return 0.42 + factor * PowerBase(sine) ** exponent


def convective_cooling_w_m(conductivity_w_mk: Floats, rise_k: Floats, nusselt: Floats) -> Floats:
    """P_c (TB 601 eq. 17; TB 207 eq. 12)."""
    return np.pi * conductivity_w_mk * rise_k * nusselt


def direct_sun_wm2(sun: Sun, clearness: ArrayLike = 1.0) -> Floats:
    """I_B, on a surface that faces the sun: at sea level (TB 601 eq. 10), then above (eq. 11)."""
    sine = np.maximum(sun.sin_altitude, 0.0)
    at_sea_level_wm2 = floats(clearness) * 1280 * sine / (sine + 0.314)
    return floats(at_sea_level_wm2 + 1.4e-4 * sun.elevation_m * (1367 - at_sea_level_wm2))


@dataclass(frozen=True)
class CigreOptions(InternationalOptions):
    albedo: Any = field(default=0.15, metadata=between(0.0, 1.0))
    """The ground's reflectance F, where the sun is not measured."""


@dataclass(frozen=True)
class _Step(Rows):
    """Where the warming air film takes Re out of a range."""

    surface_c: Floats
    """The surface's temperature just past the step; −inf where there is no step."""
    cooling_a2: Floats
    """The cooling there, divided by the resistance."""
    insulation_drop_k: Floats
    """How much hotter than the surface the metal is there."""

    def distance_k(self, metal_c: Floats) -> Floats:
        return np.abs(metal_c - self.surface_c - self.insulation_drop_k)


NO_STEP = _Step(floats(-np.inf), floats(np.inf), floats(0.0))


class Cigre(International):
    """The brochures' convection, which `_stepped_convection_w_m` computes, made continuous.

    The step in Nu at the lowest Re would give some currents two steady temperatures. Ours: cooling
    below it is held to what the same current meets just past it, which leaves only the higher one.
    """

    min_strides = 16
    guesses_closely = True

    def _prepare_convection(
        self, forced: ForcedNusselt, angle_factor: Floats, slope_factor: ArrayLike = 1.0
    ) -> None:
        self._forced = forced
        self._log_angle_factor = np.log(angle_factor)
        self._log_slope_factor = np.log(floats(slope_factor))
        self._step = self._step_at(forced.low_from)

    def convection_w_m(self, surface_c: Floats) -> Floats:
        convection_w_m = self._stepped_convection_w_m(surface_c)
        ahead_k = self._step.surface_c - surface_c
        if not (before := ahead_k > 0).any():
            return convection_w_m
        max_a2 = self._step.cooling_a2 * (1 - LEAD_IN_PER_K * ahead_k)
        max_w_m = max_a2 * self.resistance_ohm_m(surface_c) - self.radiation_w_m(surface_c)
        return np.where(before, np.minimum(convection_w_m, max_w_m), convection_w_m)

    def steady_guess_c(self, heating_a2: Floats) -> Floats:
        return close_guess_c(self, heating_a2, Cigre._rough_convection_w_mk)

    def max_stride_k(self, temperature_c: Floats) -> Floats:
        """Strides shorten toward a range's end, around the step, and where Re is at its cap."""
        to_step_k = self._step.distance_k(temperature_c)
        to_end_k = np.minimum(to_step_k, self._ramp_foot.distance_k(temperature_c))
        toward_k = np.maximum(to_end_k / 2, MIN_STRIDE_K)
        around_k = either(to_step_k < NEAR_STEP_K, 1.0, np.inf)
        usual_k = super().max_stride_k(temperature_c) * either(self._is_capped, 0.5, 1.0)
        return floats(np.minimum(np.minimum(toward_k, around_k), usual_k))

    @cached_property
    def _ramp_foot(self) -> _Step:
        """Most winds have one and only a transient needs it, so it is not found before."""
        return self._step_at(self._forced.high_from)

    @cached_property
    def _is_capped(self) -> Bools:
        in_air_m2_s = self._viscosity_m2_s(self.air_temperature_c)
        return np.asarray(self._reynolds(in_air_m2_s) == self._max_reynolds)

    @classmethod
    def faults(cls, conductor: Conductor, options: InternationalOptions) -> list[Fault]:
        return unknown_strands(conductor, "a CIGRE method") + super().faults(conductor, options)

    @abstractmethod
    def _viscosity_m2_s(self, film_c: Floats) -> Floats: ...

    @abstractmethod
    def _film_c(self, viscosity_m2_s: Floats) -> Floats:
        """The inverse of `_viscosity_m2_s`."""

    @abstractmethod
    def _conductivity_w_mk(self, film_c: Floats) -> Floats: ...

    @abstractmethod
    def _air(self, film_c: Floats) -> Air: ...

    def _stepped_convection_w_m(self, surface_c: Floats) -> Floats:
        """Convection by the larger of the forced and the natural Nu (TB 601 p. 28; TB 207 p. 7)."""
        rise_k = surface_c - self.air_temperature_c
        film_c = film_temperature_c(surface_c, self.air_temperature_c)
        air = self._air(film_c)
        buoyancy = grashof(self._cube_m3, rise_k, film_c, air.viscosity_m2_s) * air.prandtl
        reynolds = self._reynolds(air.viscosity_m2_s)
        log_nusselt = np.maximum(
            self._log_angle_factor + self._forced.log_at(reynolds, rise_k),
            self._log_slope_factor + log_natural_nusselt(buoyancy),
        )
        return convective_cooling_w_m(air.conductivity_w_mk, rise_k, np.exp(log_nusselt))

    def _rough_convection_w_mk(self, rise_k: Floats) -> Floats:
        """Convection per kelvin, where the wind governs and Re is not by the end of a range."""
        film_c = self.air_temperature_c + 0.5 * rise_k
        log_nusselt = self._forced.rough_log_at(self._wind_m2_s / self._viscosity_m2_s(film_c))
        nusselt = np.exp(self._log_angle_factor + log_nusselt)
        return np.pi * self._conductivity_w_mk(film_c) * nusselt

    def _step_at(self, reynolds: Floats) -> _Step:
        """Finding a step costs more than evaluating all the terms, so rows with none are spared."""
        wanted_m2_s = self._wind_m2_s / reynolds
        in_air_m2_s = self._viscosity_m2_s(self.air_temperature_c)
        max_m2_s = self._viscosity_m2_s(floats(MAX_STEP_FILM_C))
        found = (in_air_m2_s < wanted_m2_s) & (wanted_m2_s < max_m2_s)
        return derived_where(found, Cigre._found_step, self, wanted_m2_s, otherwise=NO_STEP)

    def _found_step(self, viscosity_m2_s: Floats) -> _Step:
        film_c = self._film_c(viscosity_m2_s)
        past_c = 2 * film_c - self.air_temperature_c + 1e-5
        cooling_w_m = self._stepped_convection_w_m(past_c) + self.radiation_w_m(past_c)
        return _Step(
            past_c,
            cooling_w_m / self.resistance_ohm_m(past_c),
            self.insulation_km_w * (cooling_w_m - self.solar_w_m),
        )
