"""All that the service builds from its stations and lines, and the state that it keeps of them."""

from dlr.adapters.state_file import SavedState
from dlr.rating.carry import Roster, carried, shifted
from dlr.rating.fleet import Fleet
from dlr.rating.snapshot import Snapshot
from dlr.rating.state import State
from dlr.rating.tick import tick
from dlr.service.outputs import RatingPoints
from dlr.service.quality_log import QualityLog
from dlr.settings import Settings
from dlr.telemetry.intake import Intake


class Grid:
    """A reload builds a new one beside the old, and hands the state over."""

    def __init__(self, settings: Settings, *, sharded: bool) -> None:
        self.settings = settings
        self.fleet = Fleet(settings)
        self.points = RatingPoints(self.fleet, settings.output)
        self.intake = Intake(
            settings.mqtt.prefix,
            settings.stations,
            settings.lines,
            telemetry=settings.telemetry,
            own_topics_only=sharded,
        )
        self._roster, self._state = Roster.of(self.fleet), State.initial(self.fleet)
        self._quality_log = QualityLog(self.fleet)

    def tick(self, time_s: int) -> Snapshot:
        readings = self.intake.store.take_readings(time_s)
        ratings, self._state = tick(self.fleet, time_s, readings, self._state)
        self._quality_log.note(ratings)
        return Snapshot(self.settings, self.fleet, ratings, self._state)

    def saved(self) -> SavedState:
        return SavedState(self._roster, self._state, self.intake.memory())

    def restore(self, saved: SavedState) -> None:
        self._state = carried(saved.state, saved.roster, self._roster, self._state)
        self.intake.recall(saved.sensors)

    def inherit(self, old: "Grid") -> None:
        self._state = carried(old._state, old._roster, self._roster, self._state)
        self.intake.inherit(old.intake)

    def shift_clock(self, step_s: float) -> None:
        self._state = shifted(self._state, step_s)
        # A step forward may make up for a frozen machine, so there the readings do grow old.
        if step_s < 0:
            self.intake.shift_clock(step_s)
