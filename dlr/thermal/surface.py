"""What a conductor's surface radiates and absorbs."""

import numpy as np
from numpy.typing import ArrayLike

from dlr.thermal.arrays import Floats, Rows, floats, known_or
from dlr.thermal.conductor import Conductor

STEFAN_BOLTZMANN_W_M2K4 = 5.670374e-8
ZERO_CELSIUS_K = 273.15
# Weathered metal, by STO 143-2013, and black polyethylene.
BARE_EMISSIVITY, INSULATED_EMISSIVITY = 0.6, 0.8
BARE_ABSORPTIVITY, INSULATED_ABSORPTIVITY = 0.6, 0.9


def emissivity(conductor: Conductor, bare: ArrayLike = BARE_EMISSIVITY) -> Floats:
    """The conductor's own, or else the method's for bare metal."""
    usual = np.where(conductor.is_insulated, INSULATED_EMISSIVITY, bare)
    return known_or(conductor.emissivity, usual)


def absorptivity(conductor: Conductor, bare: ArrayLike = BARE_ABSORPTIVITY) -> Floats:
    """The conductor's own, or else the method's for bare metal."""
    usual = np.where(conductor.is_insulated, INSULATED_ABSORPTIVITY, bare)
    return known_or(conductor.absorptivity, usual)


class Radiator(Rows):
    """A grey cylinder in surroundings at the air's temperature. Sources round the constants."""

    def __init__(
        self,
        emissivity: Floats,
        diameter_m: Floats,
        air_c: Floats,
        stefan_boltzmann_w_m2k4: float = STEFAN_BOLTZMANN_W_M2K4,
        zero_celsius_k: float = ZERO_CELSIUS_K,
    ) -> None:
        self.w_mk4 = stefan_boltzmann_w_m2k4 * emissivity * np.pi * diameter_m
        self._zero_celsius_k = zero_celsius_k
        self._air_k4 = self._kelvin4(air_c)

    def __call__(self, surface_c: Floats) -> Floats:
        """In watts per metre; negative below the air's temperature."""
        return floats(self.w_mk4 * (self._kelvin4(surface_c) - self._air_k4))

    def _kelvin4(self, temperature_c: Floats) -> Floats:
        return np.square(np.square(temperature_c + self._zero_celsius_k))
