"""Invents plausible weather, currents, conductor temperatures and forecasts for a configuration."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import orjson

from dlr.base.times import HOUR_S
from dlr.demo.wires import SimulatedWires
from dlr.io.mqtt.link import MqttLink
from dlr.rating.fleet import Fleet
from dlr.rating.steady import static_rating_a
from dlr.rating.weather import fallback_air_temperature_c
from dlr.settings import Settings
from dlr.thermal.arrays import Floats, floats
from dlr.thermal.sun import Site, Sun, beam_wm2

Message = tuple[str, Any]
"""A topic and its payload."""

WANDER_PERIODS_S = np.array([[97.0], [613.0], [4021.0]])
FORECAST_HOURS = 168
WEATHER_FRONT_HOURS = 110


class Simulator:
    """Each value is a smooth function of the time and the seed, so a restart shows no jump."""

    def __init__(self, settings: Settings, seed: int = 0) -> None:
        self._settings = settings
        self._fleet = fleet = Fleet(settings)
        random = np.random.default_rng(seed)
        stations, lines = len(settings.stations), len(settings.lines)
        self._station_phases = random.uniform(0, 2 * np.pi, (4, len(WANDER_PERIODS_S), stations))
        self._line_phases = random.uniform(0, 2 * np.pi, (len(WANDER_PERIODS_S), lines))
        self._mean_wind_ms = random.uniform(2.0, 5.0, stations)
        self._mean_direction_deg = random.uniform(200, 320, stations)
        self._mean_load = random.uniform(0.45, 0.72, lines)

        # A station stands beside one of the sections that use it.
        beside = np.zeros(stations, dtype=np.intp)
        for column in fleet.sections.station_sets[fleet.sections.station_set].T:
            beside[column] = np.arange(column.size)
        self._site: Site = fleet.sections.site.take(beside)
        self._wires = SimulatedWires(fleet, self.weather, self.currents_a)

    def messages(self, time_s: float) -> Iterator[Message]:
        prefix = self._settings.mqtt.prefix
        stamp = {"time": round(time_s, 3), "simulated": True}
        weather = {key: values.round(2).tolist() for key, values in self.weather(time_s).items()}
        for row, station in enumerate(self._settings.stations):
            if station.modelled:
                continue
            sent = (*station.measures, "wind_direction_deg")
            measured = {key: weather[key][row] for key in sent if key in weather}
            yield f"{prefix}/weather/{station.id}", stamp | measured
        currents_a = self.currents_a(time_s).round(1).tolist()
        for line_id, current_a in zip(self._fleet.lines.ids, currents_a, strict=True):
            yield f"{prefix}/current/{line_id}", stamp | {"current_a": current_a}
        measured_c = self._wires.temperatures_c(time_s).round(2).tolist()
        for row, each_c in zip(self._fleet.sensors.section.tolist(), measured_c, strict=True):
            line_id = self._fleet.lines.ids[self._fleet.sections.line[row]]
            topic = f"{prefix}/conductor/{line_id}/{self._fleet.sections.ids[row]}"
            yield topic, stamp | {"measured_temperature_c": each_c}

    def forecasts(self, time_s: float) -> Iterator[Message]:
        """For each station, this hour and the week ahead."""
        ahead = np.arange(FORECAST_HOURS)
        hours_s = (int(time_s // HOUR_S) + ahead) * HOUR_S
        front = np.sin(2 * np.pi * ahead / WEATHER_FRONT_HOURS)
        air_c = np.array([_mean_air_c(self._site.sun_at(each)) for each in hours_s.tolist()])
        for row, station in enumerate(self._settings.stations):
            columns = {
                "time": hours_s.tolist(),
                "air_temperature_c": (air_c[:, row] - 5 * front).round(1).tolist(),
                "wind_speed_ms": (self._mean_wind_ms[row] * (1 + 0.5 * front)).round(1).tolist(),
                "wind_direction_deg": (self._mean_direction_deg[row] + 30 * front).round().tolist(),
            }
            hours = [
                dict(zip(columns, values, strict=True), simulated=True)
                for values in zip(*columns.values(), strict=True)
            ]
            yield f"{self._settings.mqtt.prefix}/forecast/{station.id}", hours

    def weather(self, time_s: float) -> dict[str, Floats]:
        """An entry for each station."""
        air, speed, direction, cloud = (_wander(time_s, each) for each in self._station_phases)
        sun = self._site.sun_at(time_s)
        daylight = np.maximum(sun.sin_altitude, 0.0)
        return {
            "air_temperature_c": _mean_air_c(sun) + air,
            "wind_speed_ms": self._mean_wind_ms * (1 + 0.4 * speed),
            "wind_direction_deg": (self._mean_direction_deg + 30 * direction) % 360,
            "irradiance_wm2": beam_wm2(sun) * daylight * (0.7 + 0.2 * cloud),
            "pressure_hpa": 1013.25 * np.exp(-np.minimum(sun.elevation_m, 7000) / 8400) + air,
        }

    def currents_a(self, time_s: float) -> Floats:
        """An entry for each line."""
        air_c = fallback_air_temperature_c(self._fleet, time_s)
        static_a = static_rating_a(self._fleet, air_c, np.full(len(self._fleet.lines.ids), air_c))
        return static_a * self._mean_load * (1 + 0.15 * _wander(time_s, self._line_phases))


class SimulatedSensors:
    """Publishes messages to a configuration's broker, as a context manager."""

    def __init__(self, settings: Settings, simulator: Simulator, forecast_every_s: float) -> None:
        # Under the service's own id, the two would evict each other.
        client_id = f"{settings.mqtt.client_id}-simulator"
        self._broker = MqttLink(settings.mqtt.model_copy(update={"client_id": client_id}))
        self._simulator, self._forecast_every_s = simulator, forecast_every_s
        self._forecast_due_s = -np.inf

    def __enter__(self) -> "SimulatedSensors":
        self._broker.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._broker.close()

    def publish(self, time_s: float) -> bool:
        """Send a round of readings, and any forecasts due; False while the broker is away."""
        if not self._broker.connected:
            return False
        self._send(self._simulator.messages(time_s))
        if time_s >= self._forecast_due_s:
            self._forecast_due_s = time_s + self._forecast_every_s
            self._send(self._simulator.forecasts(time_s))
        return True

    def _send(self, messages: Iterator[Message]) -> None:
        for topic, payload in messages:
            self._broker.publish(topic, orjson.dumps(payload))


def _mean_air_c(sun: Sun) -> Floats:
    return floats(18 + 8 * np.maximum(sun.sin_altitude, 0.0) - 0.0065 * sun.elevation_m)


def _wander(time_s: float, phases: Floats) -> Floats:
    """Smooth noise between −1 and 1."""
    noise: Floats = np.sin(2 * np.pi * time_s / WANDER_PERIODS_S + phases).mean(axis=0)
    return noise
