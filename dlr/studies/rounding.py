"""Rounding toward the safe side, which ignores the last digits' noise."""

import numpy as np
from numpy.typing import ArrayLike

from dlr.thermal.arrays import Floats, floats


def rounded_down(values: ArrayLike, decimals: int) -> Floats:
    scale = 10.0**decimals
    return floats(np.floor(np.round(floats(values) * scale, 6)) / scale + 0.0)


def rounded_up(values: ArrayLike, decimals: int) -> Floats:
    return 0.0 - rounded_down(-floats(values), decimals)
