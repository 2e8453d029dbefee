"""The daemon's work at one tick, in the running state."""

import random
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from benchmarks.fleets import fleet_keys, messages
from dlr.alarms import AlarmEngine
from dlr.io.influxdb.points import RatingPoints
from dlr.service.grid import Grid
from dlr.settings import settings_from

INTERVAL_S = 10
SUMMER_MORNING_S = int(datetime(2025, 6, 21, 7, tzinfo=UTC).timestamp())


class RunningGrid:
    """The fleet of `benchmarks.fleets`, by the default method."""

    def __init__(self, sections):
        with tempfile.TemporaryDirectory() as name:
            settings = settings_from(fleet_keys(Path(name), sections), Path(name))
        self._grid = Grid(settings, sharded=False)
        self._points = RatingPoints(self._grid.fleet, settings.output)
        self._alarms = AlarmEngine(settings, self._grid.fleet)
        self._sections, self._time_s, self._chance = sections, SUMMER_MORNING_S, random.Random(1)
        for _ in range(2):
            self.receive()
            for part in self.parts().values():
                part()

    def receive(self):
        """A message from every station and line, for the next tick."""
        self._time_s += INTERVAL_S
        for topic, payload in messages(self._sections, self._time_s - 1, self._chance):
            self._grid.intake.receive(topic, payload, self._time_s - 1, False)

    def parts(self):
        """To be called in this order."""
        return {"ratings": self._rate, "encoding": self._encode, "alarms": self._evaluate}

    def _rate(self):
        self.ratings = self._grid.tick(self._time_s).ratings

    def _encode(self):
        self._points.blocks(self.ratings)

    def _evaluate(self):
        self._alarms.evaluate(self.ratings)
