"""Counts the alarms that the service would have raised, and how long they stood."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection

from dlr.alarms.rules import ANY, LATCHED_KINDS, LINE_KINDS, LOSSES, Situation
from dlr.alarms.watch import ALWAYS_NEWS, LineWatch
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import RatingsBlock
from dlr.settings import Settings
from dlr.thermal.arrays import Floats

LOST = "telemetry_lost"


class AlarmStatistics:
    """Follows the engine's own latches. Nobody reads a replay's alarms, so none is worded."""

    def __init__(self, settings: Settings, fleet: Fleet, ignored_kinds: Collection[str]) -> None:
        self._watch, self._ignored_kinds = LineWatch(settings, fleet), ignored_kinds
        delays_s = {settings.alarms.delay_s, *(line.alarms.delay_s for line in settings.lines)}
        self._delays_s = sorted(filter(None, delays_s))
        self._first_s = math.nan
        # All three by line and kind.
        self._raised: Counter[tuple[int, str]] = Counter()
        self._standing_since_s: dict[tuple[int, str], float] = {}
        self._stood_s: defaultdict[tuple[int, str], float] = defaultdict(float)

    def add(self, block: RatingsBlock, durations_s: Floats) -> None:
        if math.isnan(self._first_s):
            self._first_s = float(block.times_s[0])
        for index, duration_s in enumerate(durations_s.tolist()):
            now = Situation(self._watch.thresholds, block.at(index))
            self._step(now, now.ratings.time_s)
            # The live service ticks between sparse rows, so one row can outlast an alarm's delay.
            for delay_s in self._delays_s:
                if delay_s < duration_s:
                    self._step(now, now.ratings.time_s + delay_s)

    def of_line(self, row: int, end_s: float) -> tuple[Counter[str], dict[str, float]]:
        """The number of a line's alarms and their total duration, both by kind."""
        kinds = [kind for kind in LINE_KINDS if kind not in self._ignored_kinds]
        raised = +Counter({kind: self._raised[row, kind] for kind in kinds})
        open_s = {kind: end_s - self._standing_since_s.get((row, kind), end_s) for kind in raised}
        return raised, {kind: self._stood_s[row, kind] + open_s[kind] for kind in raised}

    def _step(self, now: Situation, time_s: float) -> None:
        changes = self._watch.step(now, time_s, time_s - self._first_s, after_outage=False)
        has_loss = self._watch.losses.active[LOSSES.index(ANY)]
        raised = {(row, LATCHED_KINDS[number]) for number, row in changes.raised} | {
            (row, LOST)
            for number, row in changes.lost
            if has_loss[row]
            and (LOSSES[number] in ALWAYS_NEWS or (row, LOST) not in self._standing_since_s)
        }
        self._raised.update(raised)
        for key in raised:  # one that is raised anew has stood since it was first raised
            self._standing_since_s.setdefault(key, time_s)
        cleared = [(row, LATCHED_KINDS[number]) for number, row in changes.cleared]
        cleared += [(row, LOST) for number, row in changes.found if LOSSES[number] == ANY]
        for key in cleared:
            self._stood_s[key] += time_s - self._standing_since_s.pop(key)
