"""Which alarms a lost station or SCADA link is to blame for, so that they can be shown as one."""

from collections import defaultdict
from functools import cache

import numpy as np

from dlr.alarms.alarm import Alarm
from dlr.alarms.messages import Wording
from dlr.alarms.rules import PHASE, RULES, Situation
from dlr.alarms.worded import Worded
from dlr.base.quantities import CURRENT, FLAGS, HISTORY
from dlr.rating.fleet import Fleet
from dlr.settings import Settings
from dlr.settings.links import linked_sources
from dlr.thermal.arrays import Bools

_LIMITS = {rule.kind: rule.limit_a for rule in RULES if rule.limit_a}


class Causes:
    """A lost station raises `telemetry_lost`, and load alarms too, as ratings fall back.

    It is blamed for a load alarm only while the current is one that the line could carry in the
    last weather that was measured whole. Else a real overload would hide among the station's.
    A lost link stands for every station, current and sensor that it brings, and the weather
    model for every modelled station.
    """

    def __init__(self, settings: Settings, fleet: Fleet, wording: Wording) -> None:
        self._fleet, self._wording = fleet, wording
        self._links_of: dict[tuple[str, str], set[str]] = {}
        """By the kind and id of a station, line or section."""
        for each in linked_sources(settings):
            self._links_of.setdefault((each.kind, each.owner), set()).add(each.source.link)
        self._modelled = {station.id for station in settings.stations if station.modelled}
        self._lost_links: frozenset[str] = frozenset()
        self._lost_stations = np.zeros(len(fleet.stations.ids), dtype=bool)
        self._is_affected = np.zeros(len(fleet.lines.ids), dtype=bool)
        self._cause_of_row: dict[int, str] = {}
        self._limits_a = {kind: np.full(len(fleet.lines.ids), np.nan) for kind in _LIMITS}
        """By kind and line, as of the last tick at which none of the line's stations was lost."""

    def observe(self, now: Situation, lost_links: frozenset[str]) -> None:
        lost = now.ratings.station_missing > 0
        if (lost != self._lost_stations).any() or lost_links != self._lost_links:
            self._lost_links = lost_links
            self._find_lines_of(lost)
        for kind, limit_a in _LIMITS.items():
            np.copyto(self._limits_a[kind], limit_a(now), where=~self._is_affected)

    def of_loss(self, now: Situation, row: int) -> str | None:
        """A lost current is a failure of its own, unless its link is down."""
        if not now.lines.missing[row] & FLAGS[CURRENT.name]:
            return self._cause_of_row.get(row)
        links = self._lost_links_of("line", self._fleet.lines.ids[row])
        return self._wording.link_cause(links) if links else None

    def of_sensors(self, now: Situation, row: int) -> str | None:
        """None unless each conductor sensor at fault is behind a lost link."""
        line = self._fleet.lines.ids[row]
        each = [self._lost_links_of("section", f"{line}/{id_}") for id_ in now.faulty_sections(row)]
        return self._wording.link_cause(frozenset().union(*each)) if each and all(each) else None

    def of_standing_loss(self, now: Situation, alarm: Alarm, row: int) -> str | None:
        """The cause follows the failures that keep the alarm standing."""
        missing = int(now.lines.missing[row])
        is_over, is_raised_anew = not missing, missing & FLAGS[CURRENT.name]
        if is_raised_anew and ("line", alarm.line) in self._links_of:
            return self.of_loss(now, row)
        # An earlier release left it, and an upgrade sends nothing to the outputs.
        predates_causes = not alarm.cause and {PHASE, HISTORY}.isdisjoint(alarm.losses)
        if is_over or is_raised_anew or predates_causes:
            return alarm.cause
        return self._cause_of_row.get(row)

    def of_load(self, now: Situation, kind: str, row: int) -> tuple[str | None, float | None]:
        """The cause, and the current up to which it explains the alarm."""
        if kind in _LIMITS and row in self._cause_of_row:
            limit_a = float(self._limits_a[kind][row])
            if now.load_a(kind)[row] <= limit_a:
                return self._cause_of_row[row], limit_a
        return None, None

    def is_outgrown(self, now: Situation, alarm: Alarm, row: int) -> bool:
        """Whether a load alarm that has a cause would by now stand without that failure."""
        if alarm.cause_holds_to_a is None:
            return False
        is_lost = row in self._cause_of_row
        limit_a = alarm.cause_holds_to_a if is_lost else self._limits_a[alarm.kind][row]
        return bool(now.load_a(alarm.kind)[row] > limit_a)

    def take_over(self, old: "Causes", rows: list[int], old_rows: list[int]) -> None:
        for kind, limits_a in self._limits_a.items():
            limits_a[rows] = old._limits_a[kind][old_rows]

    def _lost_links_of(self, kind: str, id_: str) -> frozenset[str]:
        return self._lost_links.intersection(self._links_of.get((kind, id_), ()))

    def _cause_of_stations(self, ids: frozenset[str]) -> str:
        links_by_id = {id_: self._lost_links_of("station", id_) for id_ in ids - self._modelled}
        sentences = [self._wording.model_cause()] if ids & self._modelled else []
        if links := frozenset().union(*links_by_id.values()):
            sentences.append(self._wording.link_cause(links))
        if others := [id_ for id_, own in links_by_id.items() if not own]:
            sentences.append(self._wording.cause(others))
        return Worded.joined(sentences)

    def _find_lines_of(self, lost: Bools) -> None:
        fleet, links = self._fleet, self._fleet.links
        is_lost = lost[links.station]
        rows, stations = fleet.sections.line[links.section[is_lost]], links.station[is_lost]
        ids_of_row: defaultdict[int, set[str]] = defaultdict(set)
        for row, station in zip(rows.tolist(), stations.tolist(), strict=True):
            ids_of_row[row].add(fleet.stations.ids[station])
        word = cache(self._cause_of_stations)
        self._cause_of_row = {row: word(frozenset(ids)) for row, ids in ids_of_row.items()}
        self._lost_stations = lost
        self._is_affected[:] = False
        self._is_affected[rows] = True
