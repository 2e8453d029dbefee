"""The alarm engine, or the desk, behind the real tick."""

import json

import numpy as np

from dlr.alarms import AlarmEngine
from dlr.service.alarms import AlarmService
from tests.support.grids import BREEZE, STEADY_WIND_IS_REAL, Bench

ADMISSIBLE_A, EMERGENCY_A = 890.7, 1044.3
STEP_S = 10


class Watch:
    """Ticks every 10 s, and gathers the changes."""

    def __init__(self, **keys):
        self.bench, self.at_s = Bench(**STEADY_WIND_IS_REAL | keys), 0
        self.alarms = AlarmEngine(self.bench.settings, self.bench.fleet)
        self.connected = True

    def run(self, seconds, current_a, weather=BREEZE):
        """The changes in so long. The current is a number or array, a function, or None."""
        changes = []
        for _ in range(seconds // STEP_S):
            amperes = current_a() if callable(current_a) else current_a
            for row, line_id in enumerate(
                self.bench.fleet.lines.ids if amperes is not None else ()
            ):
                own = amperes[row] if isinstance(amperes, np.ndarray) else amperes
                self.bench.send(self.at_s, f"current/{line_id}", own)
            self.bench.tick(self.at_s, weather)
            changes += self.alarms.evaluate(self.bench.ratings, self.connected)
            self.at_s += STEP_S
        return changes


class ServiceWatch(Watch):
    """Gathers what the desk publishes and writes."""

    def __init__(self, state_dir, **keys):
        super().__init__(state_dir=str(state_dir), **keys)
        self.published, self.points = [], []
        self.open_service()

    def open_service(self, **more):
        settings, fleet = self.bench.settings, self.bench.fleet
        self.alarms = AlarmService(
            settings, fleet, publish=self._publish, submit_points=self.points.append, **more
        )
        self.alarms.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.alarms.close()

    def _publish(self, topic, payload):
        if self.connected:
            self.published.append(json.loads(payload) | {"topic": topic})
        return self.connected


def states(alarms):
    """`kind state` of each alarm or payload."""
    payloads = [each if isinstance(each, dict) else each.payload() for each in alarms]
    return [f"{each['kind']} {each['state']}" for each in payloads]
