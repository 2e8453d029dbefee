"""A close guess at a bare wire's steady temperature, for methods whose exact terms are costly.

It is worked in single precision, which halves the cost and still holds a ten-thousandth of a
kelvin. No result rests on it: the solver checks each row by the exact terms.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from dlr.thermal.arrays import Floats, Rows, floats
from dlr.thermal.method import FIRST_RISE_K, Method
from dlr.thermal.surface import ZERO_CELSIUS_K

MethodT = TypeVar("MethodT", bound=Method)

ROUNDS = 3


def close_guess_c(
    terms: MethodT, heating_a2: Floats, convection_w_mk: Callable[[MethodT, Floats], Floats]
) -> Floats:
    """Solve q = h·Δ for the rise Δ, where q is the heat at the air's temperature.

    The conductance h is that of convection, plus that of radiation, less the rise of the Joule heat
    per kelvin. Radiation's is a cubic in Δ, and convection's hardly bends, so each round takes the
    tangent of the one and the line through the last two values of the other.
    """
    rough, heating_a2 = _single(terms), _single(heating_a2)
    air_c, w_mk4 = rough.air_temperature_c, rough.radiation_w_m.w_mk4
    at_air_w_m = heating_a2 * rough.resistance_ohm_m(air_c) + rough.solar_w_m
    # (T⁴ − Ta⁴) / Δ = 4·Ta³ + 6·Ta²·Δ + 4·Ta·Δ² + Δ³
    air_k = air_c + ZERO_CELSIUS_K
    squared = 4 * w_mk4 * air_k
    linear = 1.5 * squared * air_k
    constant = squared * air_k * air_k - heating_a2 * rough.resistance_ohm_m.per_k

    rise_k = _single(floats(FIRST_RISE_K))
    previous: tuple[Floats, Floats] | None = None
    for _ in range(ROUNDS):
        latest_w_mk = convection_w_mk(rough, rise_k)
        # The tiny term spares a row that is already exact from 0 / 0.
        secant = (latest_w_mk - previous[1]) / (rise_k - previous[0] + 1e-20) if previous else 0.0
        previous = rise_k, latest_w_mk
        cubed = w_mk4 * rise_k
        slope = secant + linear + rise_k * (2 * squared + 3 * cubed)
        bend = secant + rise_k * (squared + 2 * cubed)
        half_w_mk = 0.5 * (latest_w_mk + constant - rise_k * bend)
        rise_k = at_air_w_m / (half_w_mk + np.sqrt(half_w_mk * half_w_mk + slope * at_air_w_m))
    return floats(terms.air_temperature_c + rise_k)


def _single(value: Any) -> Any:
    """In single precision throughout: one double, even a scalar, would spread to every result."""
    if isinstance(value, Rows):
        single = object.__new__(type(value))
        vars(single).update({name: _single(each) for name, each in vars(value).items()})
        return single
    is_float = isinstance(value, np.ndarray | np.generic) and value.dtype.kind == "f"
    return value.astype(np.float32) if is_float else value
