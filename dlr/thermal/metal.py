"""Resistance and heat capacity, both straight lines in temperature (STO sections 5 and 7)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from dlr.thermal.arrays import Floats, Rows, either, floats, known_or
from dlr.thermal.conductor import Conductor

RESISTANCE_RISE_PER_K = {"aluminium": 0.00403, "copper": 0.00396, "steel": 0.006}
"""β_r (STO section 5). Ours: it serves every method, so that a conductor has one. The papers have
0.0039 to 0.0043, and 0.005 for steel."""
DENSITY_KG_M3 = {"aluminium": 2703.0, "copper": 8890.0, "steel": 7780.0}
STEEL_CORE_SKIN_FACTOR = 1.05


@dataclass(frozen=True)
class Linear(Rows):
    """A property that is linear in the temperature in °C, reduced to two coefficients."""

    at_zero: Floats
    per_k: Floats

    @classmethod
    def rising(cls, value: Floats | float, rise_per_k: Floats | float, at_c: float) -> Self:
        """value·(1 + β·(θ − θ0))."""
        per_k = floats(value * rise_per_k)
        return cls(value - at_c * per_k, per_k)

    @classmethod
    def through(cls, low_c: float, low: Floats, high_c: float, high: Floats) -> Self:
        """The line through two points, continued beyond them."""
        per_k = (high - low) * (1 / (high_c - low_c))
        return cls(low - low_c * per_k, per_k)

    def __call__(self, temperature_c: Floats) -> Floats:
        return self.at_zero + self.per_k * temperature_c


STO_SPECIFIC_HEATS = {
    "aluminium": Linear.rising(886.0, 0.000534, at_c=0),
    "copper": Linear.rising(384.0, 0.000271, at_c=0),
    "steel": Linear.rising(437.0, 0.001076, at_c=0),
}
"""c = c0·(1 + β_c·θ) in J/(kg·K) (STO section 7)."""


def core_loss_factor(layers: ArrayLike) -> Floats:
    """k_м: magnetic loss in a steel core, by the number of aluminium layers (STO section 5).

    Ours: more than three count as two or three, by parity, and an unknown number as the worst.
    """
    count = np.maximum(known_or(layers, 1.0), 1.0)
    return np.where(count == 1, 1.15, np.where(count % 2 == 0, 1.04, 1.10))


def alternating_current_factor(conductor: Conductor) -> Floats:
    """k_п·k_м: resistance on alternating current over that on direct current (STO section 5)."""
    cored = conductor.has_steel_core
    skin = known_or(conductor.skin_factor, either(cored, STEEL_CORE_SKIN_FACTOR, 1.0))
    return skin * either(cored, core_loss_factor(conductor.layers), 1.0)


def resistance_ohm_m(conductor: Conductor, direct_current: ArrayLike) -> Linear:
    """R = k_м·k_п·R20·(1 + β_r·(θ − 20)) (STO section 5).

    Ours: resistances measured at 25 and 75 °C take precedence, and take no factor.
    """
    r25_ohm_m, r75_ohm_m = floats(conductor.r25_ohm_km * 1e-3), floats(conductor.r75_ohm_km * 1e-3)
    measured = Linear.through(25, r25_ohm_m, 75, r75_ohm_m)
    if not (unmeasured := np.isnan(measured.per_k)).any():
        return measured
    factor = np.where(direct_current, 1.0, alternating_current_factor(conductor))
    rise_per_k = conductor.by_metal(**RESISTANCE_RISE_PER_K)
    listed = Linear.rising(factor * conductor.r20_ohm_km * 1e-3, rise_per_k, at_c=20)
    return Linear(
        either(unmeasured, listed.at_zero, measured.at_zero),
        either(unmeasured, listed.per_k, measured.per_k),
    )


def conducting_mass_kg_m(conductor: Conductor) -> Floats:
    """The mass without the core and, ours, without the insulation that a data sheet may count."""
    mass_kg_m = (conductor.mass_kg_km - conductor.core_mass_kg_km) * 1e-3
    if not conductor.is_insulated.any():
        return mass_kg_m
    area_m2 = known_or(conductor.area_mm2 * 1e-6, np.pi / 4 * conductor.metal_diameter_m**2)
    max_kg_m = area_m2 * conductor.by_metal(**DENSITY_KG_M3)
    return np.where(conductor.is_insulated, np.minimum(mass_kg_m, max_kg_m), mass_kg_m)


def heat_capacity_j_mk(conductor: Conductor, heats: Mapping[str, Linear]) -> Linear:
    """C = c_metal·m_metal + c_steel·m_steel (STO section 7); NaN where the mass is unknown."""
    metal_kg_m, core_kg_m = conducting_mass_kg_m(conductor), conductor.core_mass_kg_km * 1e-3
    at_zero = {name: float(heat.at_zero) for name, heat in heats.items()}
    slope = {name: float(heat.per_k) for name, heat in heats.items()}
    return Linear(
        metal_kg_m * conductor.by_metal(**at_zero) + core_kg_m * at_zero["steel"],
        metal_kg_m * conductor.by_metal(**slope) + core_kg_m * slope["steel"],
    )
