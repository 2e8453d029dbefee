"""The admissible currents of the Russian electrical code (ПУЭ), for comparison only."""

import csv
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from dlr.catalogue.names import catalogue_key
from dlr.thermal.arrays import Floats, floats
from dlr.thermal.limits import ADMISSIBLE_TEMPERATURE_C

AIR_C = (-5, 0, 5, 10, 15, 20, 25, 30, 35, 40)
AIR_FACTORS = (1.29, 1.24, 1.20, 1.15, 1.11, 1.05, 1.00, 0.94, 0.88, 0.81)
"""The code's correction for air temperature, read from the rows of STO annex И that apply it."""


def pue_current_a(name: str, air_c: ArrayLike) -> Floats:
    """The current of one wire outdoors; NaN if we have no figure for this conductor."""
    return _currents_at_25c_a().get(catalogue_key(name), np.nan) * air_factor(air_c)


def air_factor(air_c: ArrayLike) -> Floats:
    """Constant below −5 °C. Ours: linear between the columns, and √(70 − θ) above the last."""
    headroom_k = np.maximum(ADMISSIBLE_TEMPERATURE_C - floats(air_c), 0.0)
    beyond = np.sqrt(np.minimum(headroom_k / (ADMISSIBLE_TEMPERATURE_C - AIR_C[-1]), 1.0))
    return floats(np.interp(floats(air_c), AIR_C, AIR_FACTORS) * beyond)


@cache
def _currents_at_25c_a() -> dict[str, float]:
    """The code's table 1.3.29, as Sukhichev's tables 1 to 3 quote it."""
    lines = Path(__file__).with_name("pue.csv").read_text(encoding="utf-8").splitlines()
    return {catalogue_key(row["name"]): float(row["current_a"]) for row in csv.DictReader(lines)}
