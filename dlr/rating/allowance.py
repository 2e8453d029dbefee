"""The time that an element may spend above its admissible current."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dlr.thermal.arrays import Bools, Floats, Rows

REFILL_AFTER_S = 3600.0


@dataclass(frozen=True)
class Allowance(Rows):
    """An entry for each element."""

    used_s: Floats
    rested_s: Floats
    """Without a break at or under the admissible current."""

    @classmethod
    def full(cls, elements: int) -> Self:
        return cls(np.zeros(elements), np.zeros(elements))

    def after(self, elapsed_s: Floats, overloaded: Bools) -> Self:
        rested_s = np.where(overloaded, 0.0, self.rested_s + elapsed_s)
        used_s = np.where(rested_s >= REFILL_AFTER_S, 0.0, self.used_s + elapsed_s * overloaded)
        return type(self)(used_s, rested_s)

    def remaining_s(self, allowed_s: Floats | float) -> Floats:
        return np.maximum(allowed_s - self.used_s, 0.0)
