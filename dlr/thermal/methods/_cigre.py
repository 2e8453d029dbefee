"""The convection and the direct sun that CIGRE TB 601 and TB 207 share."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dlr.errors import Fault
from dlr.thermal.arrays import Floats, Rows, floats
from dlr.thermal.conductor import Conductor
from dlr.thermal.methods._international import International, InternationalOptions
from dlr.thermal.methods._nusselt import ForcedNusselt, natural_nusselt
from dlr.thermal.methods._strands import unknown_strands
from dlr.thermal.options import between
from dlr.thermal.sun import Sun
from dlr.thermal.surface import ZERO_CELSIUS_K

GRAVITY_M_S2 = 9.807
STEP_FILM_RANGE_C = (-100.0, 250.0)
"""Where steps are looked for; beyond it a conductor is past every limit."""
STEP_ITERATIONS = 4
NEAR_STEP_K = 30.0
LEAD_IN_PER_K = 2e-4
"""Keeps the cooling that leads up to a step rising, so that a current has one temperature."""


def grashof(diameter_m: Floats, rise_k: Floats, film_c: Floats, viscosity_m2_s: Floats) -> Floats:
    buoyancy = GRAVITY_M_S2 * np.abs(rise_k) / (film_c + ZERO_CELSIUS_K)
    return floats(buoyancy * diameter_m**3 / viscosity_m2_s**2)


def direct_sun_wm2(sun: Sun, clearness: ArrayLike = 1.0) -> Floats:
    """On a surface that faces the sun."""
    sine = np.maximum(sun.sin_altitude, 0.0)
    at_sea_level_wm2 = floats(clearness) * 1280 * sine / (sine + 0.314)
    return floats(at_sea_level_wm2 + 1.4e-4 * sun.elevation_m * (1367 - at_sea_level_wm2))


def direct_share(sun: Sun, albedo: Floats) -> Floats:
    """How much of the direct sun reaches the conductor, itself and off the ground."""
    return sun.sin_incidence + np.pi / 2 * albedo * sun.sin_altitude


@dataclass(frozen=True)
class CigreOptions(InternationalOptions):
    albedo: Any = field(default=0.15, metadata=between(0.0, 1.0))
    """Of the ground, for a sun that is not measured."""


@dataclass(frozen=True)
class _Step(Rows):
    """Where the warming air film takes Re into a lower range, and the cooling drops."""

    surface_c: Floats
    """−inf where there is none."""
    cooling_a2: Floats
    """Just past it, over the resistance."""


class Cigre(International):
    """A step in Nu would give some currents two steady temperatures.

    Cooling below a step is held to what the same current meets just past it. That leaves only the
    higher temperature, and gives every solver a continuous balance that errs on the hot side.
    """

    def _prepare_convection(
        self, forced: ForcedNusselt, angle_factor: Floats, slope_factor: ArrayLike = 1.0
    ) -> None:
        self._forced = forced
        self._angle_factor = angle_factor
        self._slope_factor = floats(slope_factor)
        self._low_step = self._step_at(forced.low_from)
        self._high_step = self._step_at(forced.high_from)

    def convection_w_m(self, surface_c: Floats) -> Floats:
        convection_w_m = self._stepped_convection_w_m(surface_c)
        for step in (self._low_step, self._high_step):
            ahead_k = np.maximum(step.surface_c - surface_c, 0.0)
            if (ahead_k > 0).any():
                most_a2 = step.cooling_a2 * (1 - LEAD_IN_PER_K * ahead_k)
                most_w_m = most_a2 * self.resistance_ohm_m(surface_c) - self.radiation_w_m(
                    surface_c
                )
                convection_w_m = np.minimum(convection_w_m, np.where(ahead_k > 0, most_w_m, np.inf))
        return convection_w_m

    def smooth_stretch_k(self, temperature_c: Floats) -> Floats:
        """Short around the low step, the only one that is large."""
        near = np.abs(temperature_c - self._low_step.surface_c) < NEAR_STEP_K
        return np.where(near, 1.0, np.inf)

    @classmethod
    def faults(cls, conductor: Conductor, options: InternationalOptions) -> list[Fault]:
        return unknown_strands(conductor, "a CIGRE method") + super().faults(conductor, options)

    @abstractmethod
    def _viscosity_m2_s(self, film_c: Floats) -> Floats: ...

    @abstractmethod
    def _conductivity_w_mk(self, film_c: Floats) -> Floats: ...

    @abstractmethod
    def _prandtl(self, film_c: Floats) -> Floats: ...

    def _stepped_convection_w_m(self, surface_c: Floats) -> Floats:
        """As the brochures have it."""
        rise_k = surface_c - self.air_temperature_c
        film_c = self.air_temperature_c + rise_k / 2
        viscosity_m2_s = self._viscosity_m2_s(film_c)
        buoyancy = grashof(self._diameter_m, rise_k, film_c, viscosity_m2_s) * self._prandtl(film_c)
        nusselt = np.maximum(
            self._angle_factor * self._forced(self._reynolds(viscosity_m2_s)),
            self._slope_factor * natural_nusselt(buoyancy),
        )
        return floats(np.pi * self._conductivity_w_mk(film_c) * nusselt * rise_k)

    def _step_at(self, reynolds: Floats) -> _Step:
        coldest_c, hottest_c = STEP_FILM_RANGE_C
        wanted_m2_s = self._wind_m2_s / reynolds
        film_c = self.air_temperature_c
        for _ in range(STEP_ITERATIONS):
            viscosity_m2_s = self._viscosity_m2_s(film_c)
            per_k = (self._viscosity_m2_s(film_c + 1e-3) - viscosity_m2_s) / 1e-3
            film_c = np.clip(film_c + (wanted_m2_s - viscosity_m2_s) / per_k, coldest_c, hottest_c)
        past_c = 2 * film_c - self.air_temperature_c + 1e-5
        cooling_w_m = self._stepped_convection_w_m(past_c) + self.radiation_w_m(past_c)
        found = (self.air_temperature_c < film_c) & (film_c < hottest_c)
        return _Step(np.where(found, past_c, -np.inf), cooling_w_m / self.resistance_ohm_m(past_c))
