"""The air and the wind of STO 143-2013, annex В, which several methods share."""

import numpy as np

from dlr.thermal.arrays import Floats
from dlr.thermal.surface import Radiator

CALM_MS = 0.6
STRANDED_PERIMETER_FACTOR = 1.33
# Rounded as the standard prints them.
STEFAN_BOLTZMANN_W_M2K4 = 5.67e-8
ZERO_CELSIUS_K = 273.0
GRAVITY_M_S2 = 9.81


def air_conductivity_w_mk(air_c: Floats) -> Floats:
    return 0.0244 * np.sqrt(1 + 0.0069 * air_c)


def air_viscosity_m2_s(air_c: Floats) -> Floats:
    return 13.28e-6 * (1 + 0.0069 * air_c)


def grashof_per_k(diameter_m: Floats, air_c: Floats) -> Floats:
    buoyancy = GRAVITY_M_S2 / (air_c + ZERO_CELSIUS_K)
    return buoyancy * diameter_m * (diameter_m / air_viscosity_m2_s(air_c)) ** 2


def attack_angle_factor(attack_angle_deg: Floats) -> Floats:
    """k_ψ: the cooling by a wind at this angle over that by a wind across the line."""
    angles_deg = (20, 30, 40, 50, 60, 70, 80)
    return np.interp(attack_angle_deg, angles_deg, (0.55, 0.67, 0.78, 0.88, 0.94, 0.98, 1.0))


def radiator(emissivity: Floats, diameter_m: Floats, air_c: Floats) -> Radiator:
    return Radiator(emissivity, diameter_m, air_c, STEFAN_BOLTZMANN_W_M2K4, ZERO_CELSIUS_K)
