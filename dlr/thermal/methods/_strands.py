"""The outer layer of a stranded conductor."""

import numpy as np
from numpy.typing import ArrayLike

from dlr.errors import Fault
from dlr.thermal.arrays import Floats, either, floats, known_or
from dlr.thermal.checks import faults_where
from dlr.thermal.conductor import Conductor


def wire_share(conductor: Conductor) -> Floats:
    """An outer wire's diameter over the conductor's; NaN where it is unknown or has no strands."""
    return either(conductor.is_smooth, np.nan, conductor.wire_diameter_mm / conductor.diameter_mm)


def outer_wires(conductor: Conductor) -> Floats:
    """As given, or as many as fit."""
    return known_or(conductor.outer_wires, np.floor(np.pi * (1 / wire_share(conductor) - 1)))


def unknown_strands(conductor: Conductor, needed_by: str, where: ArrayLike = True) -> list[Fault]:
    wire_mm = floats(conductor.wire_diameter_mm)
    expected = f"an outer wire's diameter, which {needed_by} needs of a stranded conductor"
    unknown = np.logical_and(where, np.isnan(wire_mm) & ~conductor.is_smooth)
    return faults_where(unknown, "wire_diameter_mm", wire_mm, expected)
