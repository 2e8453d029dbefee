"""Resistance and heat capacity, both straight lines in temperature (STO 143-2013, annexes В, Ж)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dlr.thermal.arrays import Floats, Rows, known_or
from dlr.thermal.conductor import Conductor

RESISTANCE_RISE_PER_K = {"aluminium": 0.00403, "copper": 0.00396, "steel": 0.006}
SPECIFIC_HEAT_AT_ZERO_J_KGK = {"aluminium": 886.0, "copper": 384.0, "steel": 437.0}
SPECIFIC_HEAT_RISE_PER_K = {"aluminium": 0.000534, "copper": 0.000271, "steel": 0.001076}
STEEL_CORE_SKIN_FACTOR = 1.05


@dataclass(frozen=True)
class Linear(Rows):
    """A property that is linear in the temperature in °C."""

    at_zero: Floats
    per_k: Floats

    def __call__(self, temperature_c: Floats) -> Floats:
        return self.at_zero + self.per_k * temperature_c


def core_loss_factor(layers: ArrayLike) -> Floats:
    """Magnetic loss in a steel core, by the number of aluminium layers.

    The fields of an even number of layers nearly cancel. An unknown number counts as the worst.
    """
    count = np.maximum(known_or(layers, 1.0), 1.0)
    return np.where(count == 1, 1.15, np.where(count % 2 == 0, 1.04, 1.10))


def alternating_current_factor(conductor: Conductor) -> Floats:
    """Resistance on alternating current over that on direct current."""
    cored = conductor.has_steel_core
    skin = known_or(conductor.skin_factor, np.where(cored, STEEL_CORE_SKIN_FACTOR, 1.0))
    return skin * np.where(cored, core_loss_factor(conductor.layers), 1.0)


def resistance_ohm_m(conductor: Conductor, direct_current: ArrayLike) -> Linear:
    """From the resistances measured in service where there are any, else from that at 20 °C."""
    factor = np.where(direct_current, 1.0, alternating_current_factor(conductor))
    at_20 = factor * conductor.r20_ohm_km * 1e-3
    per_k = at_20 * conductor.by_metal(**RESISTANCE_RISE_PER_K)
    measured_per_k = (conductor.r75_ohm_km - conductor.r25_ohm_km) * 1e-3 / 50
    measured_at_zero = conductor.r25_ohm_km * 1e-3 - 25 * measured_per_k
    return Linear(known_or(measured_at_zero, at_20 - 20 * per_k), known_or(measured_per_k, per_k))


def heat_capacity_j_mk(conductor: Conductor) -> Linear:
    """Of the conducting metal and the core together; NaN where the mass is unknown."""
    core_kg_m = conductor.core_mass_kg_km * 1e-3
    metal_kg_m = conductor.mass_kg_km * 1e-3 - core_kg_m
    metal_j_mk = metal_kg_m * conductor.by_metal(**SPECIFIC_HEAT_AT_ZERO_J_KGK)
    core_j_mk = core_kg_m * SPECIFIC_HEAT_AT_ZERO_J_KGK["steel"]
    return Linear(
        metal_j_mk + core_j_mk,
        metal_j_mk * conductor.by_metal(**SPECIFIC_HEAT_RISE_PER_K)
        + core_j_mk * SPECIFIC_HEAT_RISE_PER_K["steel"],
    )
