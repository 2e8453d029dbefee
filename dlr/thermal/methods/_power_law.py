"""The form of nearly every Nusselt number."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from dlr.thermal.arrays import Floats, Rows, floats


@dataclass(frozen=True)
class PowerLaw(Rows):
    """B·xⁿ. It is a line in logarithms, so a choice of several costs one log and one exp."""

    log_factor: Floats
    exponent: Floats

    @classmethod
    def of(cls, factor: ArrayLike, exponent: ArrayLike) -> Self:
        return cls(np.log(floats(factor)), floats(exponent))

    def log_at(self, log_x: Floats) -> Floats:
        return self.log_factor + self.exponent * log_x


def logarithm(x: Floats) -> Floats:
    """Finite at 0, as in still air, where every power law then gives next to nothing."""
    return floats(np.log(x + 1e-300))
