"""From each tick's ratings to the alarms that it raises and clears."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import compress

import numpy as np

from dlr.alarms.alarm import SYSTEM, Alarm, Key, Kind, Shelf, urgency
from dlr.alarms.board import AlarmBoard
from dlr.alarms.causes import Causes
from dlr.alarms.latches import Latches
from dlr.alarms.messages import Wording
from dlr.alarms.rules import (
    ANY,
    LATCHED_KINDS,
    LOSSES,
    RULE_OF,
    Situation,
)
from dlr.alarms.watch import ALWAYS_NEWS, LineWatch
from dlr.base.quantities import WEATHER_QUANTITIES
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import Ratings
from dlr.settings import Settings
from dlr.texts import language

FIRST_CONNECTION_S = 10.0
"""A service that has just started has this long to connect, however short the delay is."""
WORSE_BY_SHARE = 0.1
"""A shelved critical alarm is raised anew once the current has grown by so much."""
MAX_KEPT_OF_REMOVED_LINES = 1000
"""Unacknowledged alarms kept of lines that are no longer rated. The least urgent expire."""

BROKER_LOST = (SYSTEM, "broker_lost")


class AlarmEngine:
    """Raises and clears alarms, on one thread. `standing` are those that an earlier run left."""

    def __init__(self, settings: Settings, fleet: Fleet, standing: Iterable[Alarm] = ()) -> None:
        self.board = AlarmBoard(standing)
        self._started_s = self._connected_s = math.nan
        self._after_outage = False
        self._now: Situation | None = None
        self._configure(settings, fleet)

    def evaluate(
        self,
        ratings: Ratings,
        broker_connected: bool = True,
        lost_links: frozenset[str] = frozenset(),
    ) -> list[Alarm]:
        """The changes: alarms raised, the least urgent first, then those cleared, in reverse."""
        time_s = ratings.time_s
        changes = self._watch_broker(time_s, broker_connected)
        while self._orphans:
            alarm = self._orphans.pop()
            text = self._wording.of_removed_line(alarm.line_name or alarm.line, alarm.kind)
            changes.append(self.board.clear(alarm.key, time_s, text))

        self._now = now = Situation(self._watch.thresholds, ratings)
        self._causes.observe(now, lost_links)
        listened_s = time_s - self._connected_s
        lost, found, raised, cleared = self._watch.step(now, time_s, listened_s, self._after_outage)
        news: defaultdict[int, set[str]] = defaultdict(set)
        for number, row in lost:
            news[row].add(LOSSES[number])
        for row, own in news.items():
            changes += self._announce_losses(now, row, own)
        for number, row in raised:
            changes.append(self.board.raise_(self._latched_alarm(now, LATCHED_KINDS[number], row)))
        ends = [(LATCHED_KINDS[number], row) for number, row in reversed(cleared)]
        ends += [("telemetry_lost", row) for number, row in found if LOSSES[number] == ANY]
        for kind, row in ends:
            text = self._wording.of_line(now, kind, row, raised=False)
            changes.append(self.board.clear((self._fleet.lines.ids[row], kind), time_s, text))
        return changes

    def review(self) -> list[Alarm]:
        """The changes to causes and shelves that the last `evaluate` calls for."""
        if (now := self._now) is None:
            return []
        time_s, row_of = now.ratings.time_s, self._fleet.lines.row_of
        changes: list[Alarm | None] = []
        of_removed_lines = []
        for alarm in self.board:
            if alarm.key == BROKER_LOST:
                continue
            if alarm.line not in row_of:
                of_removed_lines.append(alarm)
            elif alarm.stands:
                changes.append(self._review(now, alarm, row_of[alarm.line]))
        surplus = sorted(of_removed_lines, key=urgency)[MAX_KEPT_OF_REMOVED_LINES:]
        changes += [self.board.expire(alarm, time_s) for alarm in surplus]
        due = [alarm for alarm in self.board if alarm.shelf and alarm.shelf.until_s <= time_s]
        changes += [self.board.unshelve(alarm, time_s) for alarm in due]
        return [change for change in changes if change]

    def adopt(self, alarm: Alarm) -> bool:
        """Let an alarm stand that the journal has lost. It clears like any other."""
        if self.board.standing(alarm.key) or not self._latch(alarm):
            return False
        self.board.put(self._named(alarm))
        return True

    def note_raised(self, alarms: Iterable[Alarm]) -> None:
        """Count those that an earlier run raised against the limit for an hour; oldest first."""
        rows = self._fleet.lines.row_of
        for alarm in alarms:
            if alarm.kind in LATCHED_KINDS and alarm.line in rows:
                place = LATCHED_KINDS.index(alarm.kind), rows[alarm.line]
                self._watch.latches.note_raised(place, alarm.raised_s)

    def listed(self) -> list[Alarm]:
        """All on the board, most urgent first. A lost broker stands for all lost telemetry."""
        hidden = ("telemetry_lost", "sensor_fault") if self.board.standing(BROKER_LOST) else ()
        return sorted(
            (each for each in self.board if not (each.stands and each.kind in hidden)), key=urgency
        )

    def active(self) -> list[Alarm]:
        """Those of `listed` that have not cleared."""
        return [alarm for alarm in self.listed() if alarm.stands]

    def standing(self, line: str, kind: str) -> Alarm | None:
        return self.board.standing((line, kind))

    def shelve(
        self, alarm: Alarm, time_s: float, minutes: float, user: str | None, reason: str
    ) -> Alarm | None:
        """The change, if any. No minutes take the alarm off the shelf."""
        if not minutes:
            return self.board.unshelve(alarm, time_s, user)
        row = self._fleet.lines.row_of.get(alarm.line)
        load_a = 0.0 if row is None or not self._now else self._now.lines.load_a[row]
        shelf = Shelf(time_s + 60 * minutes, user, reason, float(np.nan_to_num(load_a)))
        return self.board.shelve(alarm, time_s, shelf)

    def reconfigure(self, settings: Settings, fleet: Fleet) -> None:
        """Lines that stay keep their alarms and delays; the next tick clears those of the rest."""
        old_row_of = self._fleet.lines.row_of
        watch, broker, causes = self._watch, self._broker, self._causes
        self._configure(settings, fleet)
        kept = [line for line in fleet.lines.ids if line in old_row_of]
        rows, old_rows = (
            [fleet.lines.row_of[id_] for id_ in kept],
            [old_row_of[id_] for id_ in kept],
        )
        self._watch.losses.take_over(watch.losses, rows, old_rows)
        self._watch.latches.take_over(watch.latches, rows, old_rows)
        self._broker.take_over(broker, [0], [0])
        self._causes.take_over(causes, rows, old_rows)

    def shift_clock(self, step_s: float) -> None:
        """Keeps the delays that are running true, after the clock was set by so much."""
        for each in (self._watch.losses, self._watch.latches, self._broker):
            each.shift_clock(step_s)
        self._started_s += step_s
        self._connected_s += step_s

    def _configure(self, settings: Settings, fleet: Fleet) -> None:
        self._fleet, self._wording = fleet, Wording(language(settings.language), fleet)
        self._causes = Causes(settings, fleet, self._wording)
        self._now = None
        self._watch = LineWatch(settings, fleet)
        delay_s = np.array([settings.alarms.delay_s])
        self._broker = Latches(delay_s, delay_s, (1,))
        self._orphans = [each for each in self.board if each.stands and not self._latch(each)]
        for alarm in self.board:
            self.board.put(self._named(alarm))

    def _named(self, alarm: Alarm) -> Alarm:
        """With its line's present name. A line that was removed keeps its last."""
        if alarm.key == BROKER_LOST or alarm.line not in self._fleet.lines.row_of:
            return alarm
        return replace(alarm, line_name=self._wording.line_names.get(alarm.line))

    def _latch(self, alarm: Alarm) -> bool:
        """False for an alarm of a line that is not rated here."""
        if alarm.key == BROKER_LOST:
            self._broker.set_active((0,))
        elif (row := self._fleet.lines.row_of.get(alarm.line)) is None:
            return False
        elif alarm.kind in LATCHED_KINDS:
            self._watch.latches.set_active((LATCHED_KINDS.index(alarm.kind), row))
        elif alarm.kind == "telemetry_lost":
            # Where it does not say what it was for, a lost current is still news.
            for loss in {ANY, *(alarm.losses or WEATHER_QUANTITIES)}.intersection(LOSSES):
                self._watch.losses.set_active((LOSSES.index(loss), row))
        return alarm.kind != "broker_lost" or alarm.key == BROKER_LOST

    def _review(self, now: Situation, alarm: Alarm, row: int) -> Alarm | None:
        if alarm.kind == "telemetry_lost":
            if (cause := self._causes.of_standing_loss(now, alarm, row)) != alarm.cause:
                updated = alarm.changed(now.ratings.time_s, "updated")
                return self.board.put(replace(updated, cause=cause))
        elif self._has_grown_worse(now, alarm, row):
            again = self._latched_alarm(now, alarm.kind, row)
            return self.board.raise_(again, is_worse=True)
        return None

    def _has_grown_worse(self, now: Situation, alarm: Alarm, row: int) -> bool:
        is_worse = self._causes.is_outgrown(now, alarm, row)
        if alarm.kind == "sensor_fault":
            is_worse = not set(now.faulty_sections(row)) <= set(alarm.losses)
        # For the lesser kinds, a worse state of the line raises another kind.
        if alarm.shelf and alarm.severity == "critical":
            is_worse |= now.lines.load_a[row] > (1 + WORSE_BY_SHARE) * alarm.shelf.load_a
        return is_worse and bool(self._watch.present[LATCHED_KINDS.index(alarm.kind), row])

    def _announce_losses(self, now: Situation, row: int, news: set[str]) -> list[Alarm]:
        """Acknowledging or shelving covers what was lost then; a lost current is always news."""
        standing = self.board.standing((self._fleet.lines.ids[row], "telemetry_lost"))
        losses = tuple(compress(LOSSES, self._watch.losses.active[:, row].tolist()))
        if ANY not in losses:
            return []
        is_sounding = standing and standing.state == "active" and not standing.shelf
        if standing and is_sounding and news.isdisjoint(ALWAYS_NEWS):
            self.board.put(replace(standing, losses=losses))
            return []
        alarm = self._line_alarm(now, "telemetry_lost", row)
        cause = self._causes.of_loss(now, row)
        return [self.board.raise_(replace(alarm, losses=losses, cause=cause))]

    def _latched_alarm(self, now: Situation, kind: Kind, row: int) -> Alarm:
        alarm = self._line_alarm(now, kind, row)
        if kind == "sensor_fault":
            # Those that it has stood for stay in it, or two sensors could take turns to raise it.
            known = standing.losses if (standing := self.board.standing(alarm.key)) else ()
            losses = tuple(sorted({*known, *now.faulty_sections(row)}))
            return replace(alarm, losses=losses, cause=self._causes.of_sensors(now, row))
        cause, limit_a = self._causes.of_load(now, kind, row)
        return replace(alarm, cause=cause, cause_holds_to_a=limit_a)

    def _line_alarm(self, now: Situation, kind: Kind, row: int) -> Alarm:
        text = self._wording.of_line(now, kind, row, raised=True)
        return self._named(_new(now.ratings.time_s, (self._fleet.lines.ids[row], kind), text))

    def _watch_broker(self, time_s: float, connected: bool) -> list[Alarm]:
        if not connected:
            self._connected_s = math.nan
            if math.isnan(self._started_s):
                self._started_s = time_s
            if time_s - self._started_s < FIRST_CONNECTION_S:
                return []
        elif math.isnan(self._connected_s):
            self._connected_s, self._started_s = time_s, -math.inf
            self._after_outage = self.board.standing(BROKER_LOST) is not None
        if connected and self._broker.idle:
            return []
        raised, cleared = self._broker.step(
            time_s, np.array([not connected]), np.array([connected])
        )
        if raised.any():
            text = self._wording.of_broker(raised=True)
            return [self.board.raise_(_new(time_s, BROKER_LOST, text))]
        if cleared.any():
            return [self.board.clear(BROKER_LOST, time_s, self._wording.of_broker(raised=False))]
        return []


def _new(time_s: float, key: Key, message: str) -> Alarm:
    line, kind = key
    return Alarm(time_s, line, kind, "active", RULE_OF[kind].severity, message, raised_s=time_s)
