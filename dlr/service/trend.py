"""Restores the page's trends at a start, and as an output saves them every half minute."""

import math
from collections.abc import Sequence
from pathlib import Path

from dlr.alarms import Alarm
from dlr.io.storage.trend import TrendStore
from dlr.rating.ratings import Snapshot
from dlr.web.history import History

SAVE_EVERY_S = 30


class TrendKeeper:
    def __init__(self, state_dir: Path) -> None:
        self._store = TrendStore(state_dir)
        self.history = History(self._store.read())
        self._saved_s = -math.inf

    @property
    def problem(self) -> str | None:
        return self._store.problem

    def start(self) -> None:
        pass

    def close(self) -> None:
        if math.isfinite(self._saved_s):
            self._store.write(self.history.tracks)
        self._store.close()

    def encode(self, snapshot: Snapshot) -> float:
        return snapshot.ratings.time_s

    def send(self, encoded: float, alarms: Sequence[Alarm]) -> None:
        if not 0 <= encoded - self._saved_s < SAVE_EVERY_S:
            self._store.write(self.history.tracks)
            self._saved_s = encoded
