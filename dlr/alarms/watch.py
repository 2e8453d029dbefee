"""When each line's alarms are raised and cleared, as arrays. The engine puts that into words."""

from typing import NamedTuple, TypeAlias

import numpy as np

from dlr.alarms.latches import Latches
from dlr.alarms.rules import (
    LATCHED_KINDS,
    LOSSES,
    PHASE,
    RULE_OF,
    LossWatch,
    Situation,
    Thresholds,
    conditions,
)
from dlr.base.quantities import CURRENT
from dlr.rating.fleet import Fleet
from dlr.settings import Settings
from dlr.thermal.arrays import Bools

IS_CRITICAL = np.array([[RULE_OF[kind].severity == "critical"] for kind in LATCHED_KINDS])
ALWAYS_NEWS = (PHASE, CURRENT.name)
"""These losses raise `telemetry_lost` anew, even while it sounds."""


Places: TypeAlias = list[tuple[int, int]]
"""Of latches: the row and the line of each."""


class Changes(NamedTuple):
    """The latches that one step changed."""

    lost: Places
    found: Places
    """The rows of these two are those of `LOSSES`."""
    raised: Places
    cleared: Places
    """The rows of these two are those of `LATCHED_KINDS`."""


class LineWatch:
    def __init__(self, settings: Settings, fleet: Fleet) -> None:
        self.thresholds = Thresholds(settings, fleet)
        lines, delay_s = len(fleet.lines.ids), self.thresholds.delay_s
        self._loss_watch = LossWatch(settings, fleet, delay_s)
        self.losses = Latches(delay_s, delay_s, (len(LOSSES), lines))
        self.latches = Latches(
            np.where(IS_CRITICAL, 0.0, delay_s),
            delay_s,
            (len(LATCHED_KINDS), lines),
            settings.alarms.max_raises_per_hour,
        )
        self.present = np.zeros_like(self.latches.active)
        """Where the condition of each of `latches` held at the last step."""

    def step(self, now: Situation, time_s: float, listened_s: float, after_outage: bool) -> Changes:
        """`listened_s` is how long the broker has been connected without a break, or NaN."""
        losses = self._loss_watch.conditions(now.lines, listened_s, after_outage)
        sensors_due = self._loss_watch.sensors_due(listened_s, after_outage)
        self.present, gone = conditions(now, sensors_due)
        return Changes(
            *_step(self.losses, time_s, *losses), *_step(self.latches, time_s, self.present, gone)
        )


def _step(latches: Latches, time_s: float, present: Bools, gone: Bools) -> tuple[Places, Places]:
    """The latches that are raised now, and those that are cleared."""
    if latches.idle and not present.any():
        return [], []
    raised, cleared = latches.step(time_s, present, gone)
    return _places(raised), _places(cleared)


def _places(changed: Bools) -> Places:
    # As `argwhere`, which is several times slower in two dimensions.
    return [divmod(each, changed.shape[1]) for each in np.flatnonzero(changed).tolist()]
