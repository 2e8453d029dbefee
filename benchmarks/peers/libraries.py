"""Each library's fastest way from plain arrays to an answer, its construction included.

Both peers get the sun as a given flux and compute no optional output. They bisect, so each gets
the narrowest bracket that holds all the answers, which a real user would not know, and the loosest
tolerance that keeps within 0.1 % or 0.1 K.
"""

from dataclasses import dataclass

import linerate
import numpy as np
from linerate.types import ConductorWithHeatCapacity
from thermohl import solver as thermohl_solver

import dlr
from benchmarks.peers.spans import TRANSIENT_S

CURRENT_TOLERANCE, TEMPERATURE_TOLERANCE_K = 1e-3, 0.1
EULER_STEP_S = 2.1
"""The longest in tenths of a second that keeps the peers' transients within 0.1 K."""
# CIGRE TB 601: J/(kg·K) at 20 °C, and its rise per kelvin.
ALUMINIUM_HEAT, STEEL_HEAT = (897.0, 3.8e-4), (481.0, 1e-4)


@dataclass(frozen=True)
class Bisection:
    """It answers with the middle of its last bracket, which may be twice the error wide."""

    lowest: float
    highest: float
    tolerance: float
    unit: str

    def __str__(self):
        bracket = f"{self.lowest:g} to {self.highest:g} {self.unit}"
        return f"bisection from {bracket}, with a tolerance of {self.tolerance:.2f}"

    @classmethod
    def for_currents(cls, answers_a):
        lowest_a, highest_a = np.floor(0.99 * answers_a.min()), np.ceil(1.01 * answers_a.max())
        return cls(lowest_a, highest_a, 2 * CURRENT_TOLERANCE * answers_a.min(), "A")

    @classmethod
    def for_rises(cls, answers_k):
        """Not from below the air's temperature, where linerate's IEEE convection is NaN."""
        return cls(0, np.ceil(answers_k.max() + 1), 2 * TEMPERATURE_TOLERANCE_K, "K over the air")


class Dlr:
    def __init__(self, spans, method):
        self._spans = spans
        self._balance = dlr.HeatBalance(dlr.Conductor(**spans.wires), method, **spans.weather)

    def ampacity(self, _=None):
        return self._balance.ampacity(self._spans.limit_c)

    def steady(self, _=None):
        return self._balance.steady_temperature(self._spans.current_a)

    def transient(self, _=None):
        spans = self._spans
        return self._balance.temperature_after(spans.start_c, spans.current_a, TRANSIENT_S)


class _GivenFlux:
    def compute_global_radiation_intensity(self):
        return self.flux_wm2


class _Ieee738(_GivenFlux, linerate.IEEE738):
    pass


class _Cigre601(_GivenFlux, linerate.Cigre601):
    pass


class Linerate:
    """With 601's cap on the Reynolds number raised to ours."""

    def __init__(self, spans, method):
        wires, weather = spans.wires, spans.weather
        conductor = ConductorWithHeatCapacity(
            core_diameter=0.0,
            conductor_diameter=wires["diameter_mm"] * 1e-3,
            outer_layer_strand_diameter=wires["wire_diameter_mm"] * 1e-3,
            emissivity=wires["emissivity"],
            solar_absorptivity=wires["absorptivity"],
            temperature1=25.0,
            temperature2=75.0,
            resistance_at_temperature1=wires["r25_ohm_km"] * 1e-3,
            resistance_at_temperature2=wires["r75_ohm_km"] * 1e-3,
            aluminium_cross_section_area=float("nan"),
            constant_magnetic_effect=None,
            current_density_proportional_magnetic_effect=None,
            max_magnetic_core_relative_resistance_increase=1.0,
            steel_mass_per_unit_length=wires["steel_mass_kg_km"] * 1e-3,
            steel_specific_heat_capacity_at_20_celsius=STEEL_HEAT[0],
            steel_specific_heat_capacity_temperature_coefficient=STEEL_HEAT[1],
            aluminium_mass_per_unit_length=(wires["mass_kg_km"] - wires["steel_mass_kg_km"]) * 1e-3,
            aluminium_specific_heat_capacity_at_20_celsius=ALUMINIUM_HEAT[0],
            aluminium_specific_heat_capacity_temperature_coefficient=ALUMINIUM_HEAT[1],
        )
        # Every span runs due north, so the wind's direction is its angle to the line.
        towers = [linerate.Tower(0.0, north, weather["elevation_m"]) for north in (50.0, 50.003)]
        air = linerate.Weather(
            air_temperature=weather["air_temperature_c"],
            wind_direction=np.radians(weather["attack_angle_deg"]),
            wind_speed=weather["wind_speed_ms"],
            ground_albedo=0.0,
        )
        self._spans = spans
        self._model = {"ieee738": _Ieee738, "cigre601": _Cigre601}[method](
            linerate.Span(conductor, *towers, 1), air, time=None, max_reynolds_number=50_000.0
        )
        self._model.flux_wm2 = weather["solar_flux_wm2"]

    def ampacity(self, search):
        return self._model.compute_steady_state_ampacity(
            self._spans.limit_c, search.lowest, search.highest, search.tolerance
        )

    def steady(self, search):
        air_c = self._spans.weather["air_temperature_c"]
        return self._model.compute_conductor_temperature(
            self._spans.current_a, air_c, air_c + search.highest, search.tolerance
        )

    def transient(self, step_s):
        whole, step = (np.timedelta64(round(1e3 * each), "ms") for each in (TRANSIENT_S, step_s))
        return self._model.compute_temperature_after_heating(
            self._spans.start_c, whole, self._spans.current_a, step
        )


class Thermohl:
    """It has IEEE 738, but no CIGRE 601."""

    def __init__(self, spans, method):
        wires, weather = spans.wires, spans.weather
        self._spans = spans
        # It spreads a default over the spans slowly, through a list, so it gets arrays for all.
        defaults = thermohl_solver.default_values()
        self._solver = {"ieee738": thermohl_solver.ieee}[method](
            {key: np.full(spans.limit_c.shape, value) for key, value in defaults.items()}
            | {
                "altitude": weather["elevation_m"],
                "ambient_temperature": weather["air_temperature_c"],
                "wind_speed": weather["wind_speed_ms"],
                "wind_attack_angle": np.radians(weather["attack_angle_deg"]),
                "solar_irradiance": weather["solar_flux_wm2"],
                "transit": spans.current_a,
                "outer_diameter": wires["diameter_mm"] * 1e-3,
                "emissivity": wires["emissivity"],
                "solar_absorptivity": wires["absorptivity"],
                "temp_low": 25.0,
                "temp_high": 75.0,
                "linear_resistance_temp_low": wires["r25_ohm_km"] * 1e-3,
                "linear_resistance_temp_high": wires["r75_ohm_km"] * 1e-3,
            }
        )

    def ampacity(self, search):
        return self._solver.steady_intensity(
            self._spans.limit_c, search.lowest, search.highest, search.tolerance, return_power=False
        )["transit"]

    def steady(self, search):
        air_c = self._spans.weather["air_temperature_c"]
        return self._solver.steady_temperature(
            air_c, air_c + search.highest, search.tolerance, return_power=False
        )["temperature"]

    def transient(self, step_s):
        """Euler's steps on its balance.

        Its own `transient_temperature` takes the same steps, but rebuilds every term at each and
        keeps them all, which is many times slower; and it holds the heat capacity constant.
        """
        wires = self._spans.wires
        steel_kg_m = wires["steel_mass_kg_km"] * 1e-3
        metals = [(wires["mass_kg_km"] * 1e-3 - steel_kg_m, *ALUMINIUM_HEAT)]
        metals += [(steel_kg_m, *STEEL_HEAT)]
        at_20_j_mk = sum(kg_m * heat for kg_m, heat, _ in metals)
        per_k = sum(kg_m * heat * rise for kg_m, heat, rise in metals)
        now_c = self._spans.start_c
        for each_s in np.diff([*np.arange(0, TRANSIENT_S, step_s), TRANSIENT_S]):
            capacity_j_mk = at_20_j_mk + per_k * (now_c - 20)
            now_c = now_c + each_s * self._solver.balance(now_c) / capacity_j_mk
        return now_c
