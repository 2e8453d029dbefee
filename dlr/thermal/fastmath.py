"""Faster forms of plain arithmetic, equal to rounding, which keep the formulas readable."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from dlr.thermal.arrays import Floats, Rows, floats


def polynomial(x: Floats, coefficients: Sequence[Any]) -> Floats:
    """a0 + a1·x + a2·x² + …, in Horner's form and in place. The coefficients share one shape."""
    result: Floats = coefficients[-1] * x
    for coefficient in coefficients[-2:0:-1]:
        result += coefficient
        result *= x
    result += coefficients[0]
    return result


def cube(x: Floats) -> Floats:
    return x * x * x


def fourth_power(x: Floats) -> Floats:
    result = x * x
    result *= result
    return result


def three_halves_power(x: Floats) -> Floats:
    return x * np.sqrt(x)


def sine_and_cosine(angle_deg: Floats) -> tuple[Floats, Floats]:
    """Both for an angle from 0 to 90°, from one tangent of its half."""
    tangent = np.tan(np.pi / 360 * angle_deg)
    scale = 2 / (1 + tangent * tangent)
    return tangent * scale, scale - 1


def double_angle(sine: Floats, cosine: Floats) -> tuple[Floats, Floats]:
    """sin 2x and cos 2x, from sin x and cos x."""
    twice = 2 * sine
    return twice * cosine, 1 - twice * sine


def logarithm(x: Floats) -> Floats:
    """ln x, kept finite at 0 so that a power law gives next to nothing in still air."""
    return floats(np.log(x + 1e-300))


def exp_minus_one(x: Floats) -> Floats:
    """eˣ − 1. `np.expm1` is several times slower, and needed only near 0."""
    result = np.exp(x) - 1
    return np.expm1(x, out=result, where=np.abs(x) < 0.01)


class PowerBase:
    """An x for several powers `x**n`, which share one logarithm."""

    def __init__(self, x: Floats) -> None:
        self._log_x = logarithm(x)

    def __pow__(self, exponent: Floats | float) -> Floats:
        return np.exp(exponent * self._log_x)


def largest_power_law(x: Floats, laws: Sequence[tuple[float, float]]) -> Floats:
    """The largest B·xⁿ of several pairs (B, n), by one logarithm and one exponential."""
    log_x = np.log(x)
    return floats(np.exp(reduce(np.maximum, [math.log(b) + n * log_x for b, n in laws])))


@dataclass(frozen=True)
class PowerLaw(Rows):
    """B·xⁿ as a line in logarithms, so that choosing among several needs no power."""

    log_factor: Floats
    exponent: Floats

    @classmethod
    def of(cls, factor: ArrayLike, exponent: ArrayLike) -> Self:
        return cls(np.log(floats(factor)), floats(exponent))

    def log_at(self, log_x: Floats) -> Floats:
        return self.log_factor + self.exponent * log_x
