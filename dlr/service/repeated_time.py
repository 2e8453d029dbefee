"""After the clock is set back, the results with the latest stamps are not the newest."""

import logging
from collections.abc import Sequence

import numpy as np

from dlr.alarms import Alarm
from dlr.base.logs import Condition
from dlr.base.times import iso_time
from dlr.io.influxdb import PointSink
from dlr.io.influxdb.line_protocol import PointEncoder
from dlr.rating.fields import Texts
from dlr.rating.ratings import Snapshot
from dlr.service.grid import Grid
from dlr.texts import Sentence

logger = logging.getLogger(__name__)


class RepeatedTime:
    """An output that says so until the clock has caught up, and marks the lines' last points."""

    def __init__(self, grid: Grid, sink: PointSink) -> None:
        """The grid's restored state tells of a clock that was set back during a stop."""
        self._latest_s = float(np.fmax.reduce(grid.state.lines.tick_s, initial=0.0))
        self._sink, self._condition = sink, Condition(logger)
        self._is_marked = False

    @property
    def problem(self) -> str | None:
        return self._condition.message

    def start(self) -> None:
        pass

    def close(self) -> None:
        pass

    def encode(self, snapshot: Snapshot) -> bytes:
        if snapshot.ratings.time_s >= self._latest_s:
            self._latest_s, self._is_marked = snapshot.ratings.time_s, False
            self._condition.clear("The clock has caught up with the stored results")
            return b""
        has_just_begun = self.problem is None
        self._condition.report(Sentence("problems.ticks.repeated", time=iso_time(self._latest_s)))
        # A backlog drains newest first, so a point that waits in it would overwrite its mark.
        is_drained = self._sink.status().waiting_points == 0
        if self._is_marked or not (has_just_begun or is_drained):
            return b""
        self._is_marked = is_drained
        return _marks(snapshot.fleet.lines.ids, self._latest_s)

    def send(self, encoded: bytes, alarms: Sequence[Alarm]) -> None:
        if encoded:
            self._sink.submit(encoded)


def _marks(line_ids: Sequence[str], time_s: float) -> bytes:
    """InfluxDB merges these fields into the points that have the same line and time."""
    first = np.zeros(len(line_ids), dtype=np.int8)
    fields = {"quality": Texts(first, ["fallback"]), "assumed": Texts(first, ["clock"])}
    return PointEncoder("line", {"line": line_ids}).encode(time_s, dict(fields))
