"""The scenario of `dlr demo`: a line is overloaded, a station fails, a sensor finds a hot span."""

from collections.abc import Iterator

import numpy as np

from dlr.demo.simulator import Message, Simulator
from dlr.settings import Settings
from dlr.thermal.arrays import Floats

SCENARIO_LENGTH_S = 480.0
OVERLOADED_LINE, OVERLOADED_LINE_STATION = "river-110", "valley"
STEADY_WIND = {"wind_speed_ms": 2.0, "wind_direction_deg": 275.0}
"""The overloaded line's wind, which is steady so that the countdown is smooth."""
BREEZE, BREEZE_FROM_S, BREEZE_UNTIL_S = (
    {"wind_speed_ms": 2.2, "wind_direction_deg": 280.0},
    220,
    260,
)
"""A brief change of wind after the overload, so that the sensor does not count as frozen."""
LOAD_CURVE_A = {0: 640, 6: 640, 14: 950, 26: 950, 32: 1230, 200: 1230, 215: 450, 480: 640}
"""The overloaded line's current, by seconds into the scenario."""
FAILING_STATION, FAILURE_FROM_S, FAILURE_UNTIL_S = "forest", 35.0, 150.0
SHELTERED_LINE, SHELTERED_LINE_A = "mill-110", 410.0
"""Loaded well enough for its sensor to show how the wire cools."""


class Scenario(Simulator):
    """The simulator's messages, with the scenario's events laid over them. It repeats."""

    def __init__(self, settings: Settings, start_s: float) -> None:
        super().__init__(settings)
        self._start_s = start_s

    def currents_a(self, time_s: float) -> Floats:
        currents_a = super().currents_a(time_s)
        currents_a[self._fleet.lines.row_of[SHELTERED_LINE]] = SHELTERED_LINE_A
        return currents_a

    def messages(self, time_s: float) -> Iterator[Message]:
        elapsed_s = max(time_s - self._start_s, 0.0) % SCENARIO_LENGTH_S
        for topic, payload in super().messages(time_s):
            source = topic.rpartition("/")[2]
            if source == OVERLOADED_LINE:
                current_a = np.interp(elapsed_s, list(LOAD_CURVE_A), list(LOAD_CURVE_A.values()))
                payload["current_a"] = round(float(current_a), 1)
            elif source == OVERLOADED_LINE_STATION:
                wind = BREEZE if BREEZE_FROM_S <= elapsed_s < BREEZE_UNTIL_S else STEADY_WIND
                payload |= wind | {"air_temperature_c": 27.0}
            elif source == FAILING_STATION and FAILURE_FROM_S <= elapsed_s < FAILURE_UNTIL_S:
                continue
            yield topic, payload
