"""All that the service builds from its stations and lines, and the state that it keeps of them."""

import logging
import threading
import time
from collections.abc import Mapping, Sequence

import numpy as np

from dlr.alarms import Alarm
from dlr.base.times import iso_time
from dlr.io.storage.ratings import SavedState, StateFile
from dlr.rating.carry import ElementIds, LastRating, after_a_stop, carried, recovered, shifted
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import Ratings, Snapshot
from dlr.rating.state import State
from dlr.rating.tick import tick
from dlr.service.alarms import JOURNAL_FILE
from dlr.settings import Settings
from dlr.telemetry import format_1, memory
from dlr.telemetry.intake import Intake
from dlr.thermal.arrays import Bools

logger = logging.getLogger(__name__)

MAX_LINES_NAMED = 5
LONGEST_PAUSE_S = 900.0
"""Between ticks, such as for a restart, after which the firm ratings go on as they were."""


class QualityLog:
    def __init__(self, fleet: Fleet) -> None:
        self._line_ids = fleet.lines.ids
        self._was_good = np.ones(len(self._line_ids), dtype=bool)

    def note(self, ratings: Ratings) -> None:
        good = ~ratings.lines.fallback
        if (lost := self._was_good & ~good).any():
            logger.warning("Readings are missing, so quality is fallback, on %s", self._names(lost))
        if (back := good & ~self._was_good).any():
            logger.info("All readings are fresh on %s", self._names(back))
        self._was_good = good

    def _names(self, lines: Bools) -> str:
        rows = np.flatnonzero(lines)
        named = ", ".join(self._line_ids[row] for row in rows[:MAX_LINES_NAMED])
        more = rows.size - MAX_LINES_NAMED
        return f"{named} and {more} more lines" if more > 0 else named


class Grid:
    """A reload builds a new one beside the old, and hands the state over."""

    def __init__(self, settings: Settings, *, sharded: bool = False) -> None:
        self.settings = settings
        self.fleet = Fleet(settings)
        self.intake = Intake(settings, own_topics_only=sharded)
        self._element_ids = ElementIds.of(self.fleet)
        # A line that is new to a shard has most likely come from another.
        self.state = State.initial(self.fleet, record_lost=sharded)
        self._known_until_s = self.state.lines.time_s
        self._quality_log = QualityLog(self.fleet)

    def tick(self, time_s: float, retained: Mapping[str, LastRating] | None = None) -> Snapshot:
        """`retained` are ratings that the broker has brought back since the last tick, by line."""
        longest_s = max(LONGEST_PAUSE_S, 2 * self.settings.interval_s)
        self.state = after_a_stop(self.state, self.fleet, time_s - longest_s)
        self._recover(retained or {})
        readings = self.intake.store.take_readings(time_s)
        ratings, self.state = tick(self.fleet, time_s, readings, self.state)
        self._quality_log.note(ratings)
        return Snapshot(self.settings, self.fleet, ratings, self.state)

    def saved(self) -> SavedState:
        return SavedState(self._element_ids, self.state, memory.memory_of(self.intake.store))

    def restore(self, saved: SavedState, now_s: float) -> None:
        self._carry(saved.state, saved.element_ids)
        if isinstance(saved.sensors, memory.SensorMemory):
            memory.recall_into(self.intake.store, saved.sensors, now_s)
        else:
            format_1.recall_into(
                self.intake.store, saved.sensors, self.fleet, self._element_ids.sections
            )
        memory.mark_restart(self.intake.store, now_s)

    def mark_record_lost(self) -> None:
        """These lines were rated before, and nothing is left of that."""
        self.state = State.initial(self.fleet, record_lost=True)

    def inherit(self, old: "Grid", now_s: float) -> None:
        self._carry(old.state, old._element_ids)
        self.intake.inherit(old.intake, now_s)

    def shift_clock(self, step_s: float, now_s: float) -> None:
        self.state = shifted(self.state, step_s)
        memory.shift_clock(self.intake.store, step_s, now_s)

    def _carry(self, state: State, element_ids: ElementIds) -> None:
        self.state = carried(state, element_ids, self.fleet, self._element_ids, self.state)
        self._known_until_s = self.state.lines.time_s

    def _recover(self, ratings: Mapping[str, LastRating]) -> None:
        rows = self.fleet.lines.row_of
        newer = {
            rows[line_id]: rating
            for line_id, rating in ratings.items()
            if line_id in rows and not rating.time_s <= self._known_until_s[rows[line_id]]
        }
        if newer:
            self.state = recovered(self.state, self.fleet, newer)
            store = self.intake.store
            with store.lock:
                for row, rating in newer.items():
                    if rating.lacks_phase:
                        store.ammeters[row].inherit_missing_phase(rating.load_a, rating.time_s)
            logger.info("Took the last state of %d line(s) from their retained ratings", len(newer))


class RunningGrid:
    """Holds the grid that is in force. As a context manager it lends that grid's intake."""

    def __init__(self, grid: Grid) -> None:
        self.current = grid
        self._lock = threading.Lock()

    def __enter__(self) -> Intake:
        self._lock.acquire()
        return self.current.intake

    def __exit__(self, *_: object) -> None:
        self._lock.release()


class StateKeeper:
    """Restores the grid from the state file, and as an output saves it after every tick."""

    def __init__(self, grids: RunningGrid) -> None:
        grid, folder = grids.current, grids.current.settings.state_dir
        self._grids, self._file = grids, StateFile(folder)
        self._has_ticked = False
        if saved := self._file.read():
            grid.restore(saved, time.time())
        elif self._file.problem or (folder / JOURNAL_FILE).exists():
            grid.mark_record_lost()

    @property
    def problem(self) -> str | None:
        return self._file.problem

    def start(self) -> None:
        pass

    def close(self) -> None:
        """Saves the readings that came after the last tick."""
        if self._has_ticked:
            self._file.write(self._grids.current.saved())

    def encode(self, snapshot: Snapshot) -> Snapshot:
        return snapshot

    def send(self, encoded: Snapshot, alarms: Sequence[Alarm]) -> None:
        self._file.write(self._grids.current.saved())
        self._has_ticked = True
        logger.debug("Stored the tick of %s", iso_time(encoded.ratings.time_s))
