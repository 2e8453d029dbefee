"""The standard's formulas in plain scalar code that shares nothing with the product.

It is checked against the worked values, and then stands in for them in any other weather.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq


@dataclass
class Reference:
    """A stranded aluminium conductor with a steel core; AC 240/32 unless told."""

    air_c: float
    wind_ms: float
    angle_deg: float
    flux_wm2: float
    diameter_m: float = 0.0216
    r20_ohm_m: float = 0.1182e-3 * 1.05 * 1.04
    aluminium_kg_m: float = 0.673
    steel_kg_m: float = 0.248

    def resistance(self, wire_c):
        return self.r20_ohm_m * (1 + 0.00403 * (wire_c - 20))

    def net_cooling(self, wire_c):
        d, air_c, rise = self.diameter_m, self.air_c, wire_c - self.air_c
        conductivity = 0.0244 * math.sqrt(1 + 0.0069 * air_c)
        viscosity = 13.28e-6 * (1 + 0.0069 * air_c)
        grashof = 9.81 * d**3 * abs(rise) / ((air_c + 273) * viscosity**2)
        if self.wind_ms < 0.6:
            reynolds, k = 0.6 * d / viscosity + math.sqrt(0.5 * grashof), 1
        else:
            reynolds = math.sqrt((self.wind_ms * d / viscosity) ** 2 + 0.5 * grashof)
            k = np.interp(
                self.angle_deg, range(20, 81, 10), [0.55, 0.67, 0.78, 0.88, 0.94, 0.98, 1]
            )
        nusselt = k * max(0.437 * reynolds**0.5, 0.218 * reynolds**0.6, 0.0201 * reynolds**0.8)
        area = math.pi * 1.33 * d
        radiation = 5.67e-8 * 0.6 * area * ((wire_c + 273) ** 4 - (air_c + 273) ** 4)
        return nusselt * conductivity / d * area * rise + radiation - 0.6 * d * self.flux_wm2

    def rate(self, wire_c, current_a):
        capacity = self.aluminium_kg_m * 886 * (1 + 0.000534 * wire_c)
        capacity += self.steel_kg_m * 437 * (1 + 0.001076 * wire_c)
        return (current_a**2 * self.resistance(wire_c) - self.net_cooling(wire_c)) / capacity

    def ampacity(self, limit_c):
        return math.sqrt(max(self.net_cooling(limit_c), 0) / self.resistance(limit_c))

    def steady(self, current_a):
        return brentq(self.rate, self.air_c - 1, 1500, args=(current_a,), xtol=1e-9)

    def after(self, start_c, current_a, seconds):
        return self._integrate(start_c, current_a, seconds).y[0, -1]

    def time_to(self, start_c, current_a, limit_c):
        def reached(_, wire_c):
            return wire_c[0] - limit_c

        reached.terminal = True
        [times] = self._integrate(start_c, current_a, 1e6, reached).t_events
        return times[0] if times.size else math.inf

    def _integrate(self, start_c, current_a, seconds, events=None):
        return solve_ivp(
            lambda _, wire_c: [self.rate(wire_c[0], current_a)],
            (0, seconds),
            [start_c],
            method="LSODA",
            rtol=1e-10,
            atol=1e-10,
            events=events,
        )
