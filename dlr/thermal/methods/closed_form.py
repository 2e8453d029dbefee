"""`covered` in still air, with its cooling fitted by a quadratic, by the `closed-form` paper."""

from dataclasses import replace
from typing import Any

import numpy as np

from dlr.thermal.arrays import Floats, floats
from dlr.thermal.fastmath import polynomial
from dlr.thermal.limits import limit_temperatures
from dlr.thermal.method import Span, Weather
from dlr.thermal.methods.covered import Covered
from dlr.thermal.surface import ZERO_CELSIUS_K

INVERSE_HILBERT_MATRIX = np.array([[9, -36, 30], [-36, 192, -180], [30, -180, 180]])
INSULATION_DROP_K = 8.0
"""The typical fall through insulation, which shortens the fitted range (eq. 25)."""
MIN_FIT_RANGE_K = 10.0
MAX_OVER_EXACT = 1.03
"""Ours: a cap on fitted over exact cooling. It binds only near the air and beyond the limit."""


def quadratic_fit(power: float, range_k: Floats) -> tuple[Floats, Floats, Floats]:
    """The least-squares quadratic for xᵖ over the range (`closed-form` eq. 5, solved anew)."""
    c0, c1, c2 = INVERSE_HILBERT_MATRIX @ (1 / (power + np.array([1, 2, 3])))
    scale = range_k**power
    return c0 * scale, c1 * scale / range_k, c2 * scale / range_k**2


class ClosedForm(Covered):
    uses_wind = False

    def __init__(self, span: Span, weather: Weather, options: Any) -> None:
        calm = replace(weather, wind_speed_ms=floats(0.0), attack_angle_deg=floats(0.0))
        super().__init__(span, calm, options)
        conductor, air_k = span.conductor, weather.air_temperature_c + ZERO_CELSIUS_K
        # Ours: one fit serves every limit, so that a current has one temperature.
        hottest_c = limit_temperatures(conductor).material_c
        hottest_c = hottest_c - INSULATION_DROP_K * conductor.is_insulated
        range_k = np.maximum(hottest_c - weather.air_temperature_c, MIN_FIT_RANGE_K)

        # With x the rise, cooling is Ar·(x⁴ + 4·Ta·x³ + 6·Ta²·x² + 4·Ta³·x) + natural·x^1.25.
        # Its terms in x⁴, x³ and x^1.25 (eq. 3) are fitted (eq. 4); the other two are exact.
        radiating = self.radiation_w_m.w_mk4
        fits = (quadratic_fit(power, range_k) for power in (4, 3, 1.25))
        a0, a1, a2 = (
            radiating * (fourth + 4 * air_k * third) + self._natural_at_1k_w_m * natural
            for fourth, third, natural in zip(*fits, strict=True)
        )
        self._a0_w_m: Floats = a0
        self._a1_w_mk: Floats = a1 + 4 * radiating * air_k**3
        self._a2_w_mk2: Floats = a2 + 6 * radiating * air_k**2

    def convection_w_m(self, surface_c: Floats) -> Floats:
        """The fitted cooling less the exact radiation. Ours: below the air, the exact curve."""
        rise_k = surface_c - self.air_temperature_c
        radiation_w_m = self.radiation_w_m(surface_c)
        exact_w_m = super().convection_w_m(surface_c) + radiation_w_m
        fitted_w_m = polynomial(rise_k, (self._a0_w_m, self._a1_w_mk, self._a2_w_mk2))
        above_air_w_m = np.minimum(fitted_w_m, MAX_OVER_EXACT * exact_w_m)
        below_air_w_m = exact_w_m + np.minimum(self._a0_w_m, 0.0)
        return np.where(rise_k < 0, below_air_w_m, above_air_w_m) - radiation_w_m

    def net_cooling_at_air_w_m(self) -> Floats:
        """Evaluated in full, because the fit is not 0 at the air's temperature."""
        return self.net_cooling_w_m(self.air_temperature_c)

    def steady_guess_c(self, heating_a2: Floats) -> Floats:
        """The balance's larger root (`closed-form` paper eq. 15 and 19 to 21), to be confirmed."""
        resistance, air_c = self.resistance_ohm_m, self.air_temperature_c
        # The metal is hotter than the surface by S·Q, which raises the Joule heat Q in turn.
        gain_a2 = heating_a2 / (1 - heating_a2 * resistance.per_k * self.insulation_km_w)
        b = self._a1_w_mk - gain_a2 * resistance.per_k
        c = self._a0_w_m - self.solar_w_m - gain_a2 * resistance(air_c)
        surface_c = air_c + (np.sqrt(b**2 - 4 * self._a2_w_mk2 * c) - b) / (2 * self._a2_w_mk2)
        metal_c = surface_c + self.insulation_km_w * gain_a2 * resistance(surface_c)
        return np.where(metal_c > air_c, metal_c, super().steady_guess_c(heating_a2))


METHOD = ClosedForm
