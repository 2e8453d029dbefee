"""How often, and for how long, the service's alarms would have stood."""

from collections import Counter, defaultdict
from dataclasses import replace

from dlr.alarms import AlarmEngine, Kind
from dlr.alarms.rules import LINE_KINDS
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import Ratings, RatingsBlock
from dlr.settings import Settings
from dlr.thermal.arrays import Floats


class AlarmCount:
    def __init__(self, settings: Settings, fleet: Fleet) -> None:
        self._engine = AlarmEngine(settings, fleet)
        delays_s = {settings.alarms.delay_s, *(line.alarms.delay_s for line in settings.lines)}
        self._delays_s = sorted(filter(None, delays_s))
        self._raised: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._stood_s: defaultdict[tuple[str, Kind], float] = defaultdict(float)

    def add(self, block: RatingsBlock, durations_s: Floats) -> None:
        for index, duration_s in enumerate(durations_s.tolist()):
            ratings = block.at(index)
            self._evaluate(ratings)
            # The service ticks on between sparse rows, so an overload of one row outlasts a delay.
            for delay_s in self._delays_s:
                if delay_s < duration_s:
                    self._evaluate(replace(ratings, time_s=ratings.time_s + delay_s))

    def of_line(self, line_id: str, end_s: float) -> tuple[Counter[str], dict[str, float]]:
        """By kind: how many were raised, and the time that they stood."""
        stood_s: dict[str, float] = {}
        for kind in LINE_KINDS:
            if self._raised[line_id][kind]:
                standing = self._engine.standing(line_id, kind)
                open_s = end_s - standing.raised_s if standing else 0.0
                stood_s[kind] = self._stood_s[line_id, kind] + open_s
        return self._raised[line_id], stood_s

    def _evaluate(self, ratings: Ratings) -> None:
        for alarm in self._engine.evaluate(ratings):
            if alarm.state == "cleared":
                self._stood_s[alarm.line, alarm.kind] += alarm.time_s - alarm.raised_s
            else:
                self._raised[alarm.line][alarm.kind] += 1
