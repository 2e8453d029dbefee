"""The true temperatures that simulated conductor sensors read."""

from collections.abc import Callable, Mapping

import numpy as np

from dlr.rating.balance import FleetBalance
from dlr.rating.fleet import Fleet
from dlr.thermal import solvers
from dlr.thermal.arrays import Floats, floats
from dlr.thermal.method import Weather
from dlr.thermal.sun import measured_flux_wm2
from dlr.thermal.wind import attack_angle_deg

WIND_SHARE = 0.3
"""Of the wind that the configuration expects: every span with a sensor lies in a hidden lee."""
SETTLING_S, STEP_S = 1800.0, 60.0


class SimulatedWires:
    def __init__(
        self,
        fleet: Fleet,
        weather: Callable[[float], Mapping[str, Floats]],
        currents_a: Callable[[float], Floats],
    ) -> None:
        """The two functions of time give an entry for each station, and for each line."""
        self._fleet, self._weather, self._currents_a = fleet, weather, currents_a
        self._time_s, self._temperature_c = -np.inf, np.full(fleet.sensors.section.size, 20.0)

    def temperatures_c(self, time_s: float) -> Floats:
        """An entry for each sensor."""
        if not self._time_s <= time_s <= self._time_s + SETTLING_S:
            self._time_s = time_s - SETTLING_S
        while self._time_s < time_s and self._temperature_c.size:
            end_s = min(self._time_s + STEP_S, time_s)
            self._temperature_c = self._after_c(end_s, end_s - self._time_s)
            self._time_s = end_s
        return self._temperature_c

    def _after_c(self, time_s: float, step_s: float) -> Floats:
        fleet, rows = self._fleet, self._fleet.sensors.section
        station = fleet.links.station[rows]
        now = {key: values[station] for key, values in self._weather(time_s).items()}
        sun = fleet.sections.site.take(rows).sun_at(time_s)
        weather = Weather(
            now["air_temperature_c"],
            now["wind_speed_ms"] * fleet.links.wind_factor[rows] * WIND_SHARE,
            attack_angle_deg(now["wind_direction_deg"], fleet.sections.azimuth_deg[rows]),
            measured_flux_wm2(now["irradiance_wm2"], sun),
            floats(None),
        )
        current_a = self._currents_a(time_s)[fleet.sections.line[rows]]
        balance = FleetBalance(fleet.sensors.wires, weather)
        return balance.solve(solvers.temperature_after_c, self._temperature_c, current_a, step_s)
