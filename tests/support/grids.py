"""Small configurations, and a way to drive the tick by messages with no servers."""

import json
from datetime import UTC, datetime
from pathlib import Path

from dlr.io.storage.ratings import StateFile
from dlr.rating.fields import line_fields, records, section_fields
from dlr.service.grid import Grid
from dlr.settings import settings_from

NIGHT_S = datetime(2025, 6, 20, 21, tzinfo=UTC).timestamp()
"""Midnight at the sections below; the sun is down for the next three hours."""
BREEZE = {"air_temperature_c": 25, "wind_speed_ms": 2, "wind_direction_deg": 45}
"""With no sun, AC 240/32 on a north–south line is rated 890.7 and 1044.3 A in it."""
STEADY_WIND_IS_REAL = {"telemetry": {"frozen_after_s": 1e6}}
"""Else a speed that does not change for an hour is a frozen anemometer."""


def section(**keys):
    return {
        "id": "s1",
        "conductor": "AC 240/32",
        "stations": ["north"],
        "latitude": 55.75,
        "longitude": 37.62,
        "azimuth_deg": 0,
    } | keys


def line(**keys):
    return {"id": "L1", "sections": [section()]} | keys


def grid(**keys):
    return {"stations": [{"id": "north"}], "lines": [line()]} | keys


class Bench:
    """The real intake and tick on a clock that the test sets, in seconds from `start_s`."""

    def __init__(self, start_s=NIGHT_S, **keys):
        self.start_s, self._keys = start_s, keys
        self._adopt(Grid(settings_from(grid(**keys), Path())))

    def _adopt(self, new):
        self.grid, self.settings, self.fleet, self.intake = new, new.settings, new.fleet, new.intake

    @property
    def state(self):
        return self.grid.state

    def reload(self, at_s, **keys):
        old, self._keys = self.grid, self._keys | keys
        self._adopt(Grid(settings_from(grid(**self._keys), Path())))
        self.grid.inherit(old, self.start_s + at_s)

    def restart(self, at_s, folder, **keys):
        """Through the state file, as of the last call of any method."""
        StateFile(folder).write(self.grid.saved())
        self.start_from(at_s, folder, **keys)

    def start_from(self, at_s, folder, **keys):
        self._keys = self._keys | keys
        self._adopt(Grid(settings_from(grid(**self._keys), Path())))
        self.grid.restore(StateFile(folder).read(), self.start_s + at_s)

    def send(self, at_s, topic, payload, retained=False):
        payload = payload if isinstance(payload, bytes) else json.dumps(payload).encode()
        self.intake.receive(f"dlr/{topic}", payload, self.start_s + at_s, retained)

    def tick(self, at_s, weather=None, current_a=None):
        """Sends what is given to `north` and `L1`, ticks, and returns the first line's fields."""
        if weather is not None:
            self.send(at_s, "weather/north", weather)
        if current_a is not None:
            self.send(at_s, "current/L1", current_a)
        self.snapshot = self.grid.tick(self.start_s + at_s)
        self.ratings = self.snapshot.ratings
        self.lines = records(line_fields(self.fleet, self.ratings.lines))
        return self.lines[0]

    @property
    def sections(self):
        return records(section_fields(self.snapshot.fleet, self.ratings.sections))

    @property
    def refusals(self):
        return {str(cause): count for cause, count in self.intake.refusals.items() if count}
