"""From each tick's ratings to the alarms that it raises and clears."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from dlr.alarms import messages
from dlr.alarms.alarm import SEVERITIES, SYSTEM, Alarm, Kind, urgency
from dlr.alarms.latches import Latches
from dlr.alarms.rules import LINE_KINDS, Rules
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import Ratings
from dlr.settings import Settings

FIRST_CONNECTION_S = 10.0
"""A service that has just started has this long to connect, however short the delay is."""

BROKER_LOST = (SYSTEM, "broker_lost")
IS_CRITICAL = np.array([[SEVERITIES[kind] == "critical"] for kind in LINE_KINDS])


class AlarmEngine:
    """For one thread at a time. `standing` are the alarms that an earlier run left uncleared."""

    def __init__(self, settings: Settings, fleet: Fleet, standing: Iterable[Alarm] = ()) -> None:
        self._standing = {alarm.key: alarm for alarm in standing}
        self._started_s = self._connected_s = math.nan
        self._after_outage = False
        self._configure(settings, fleet)

    def evaluate(self, ratings: Ratings, broker_connected: bool = True) -> list[Alarm]:
        """The changes: alarms raised, the least urgent first, then those cleared, in reverse."""
        time_s = ratings.time_s
        changes = self._watch_broker(time_s, broker_connected)
        while self._orphans:
            line, kind = self._orphans.pop()
            changes.append(self._clear(time_s, (line, kind), messages.line_removed(line)))

        present = self._rules.present(ratings, time_s - self._connected_s, self._after_outage)
        if self._lines.idle and not present.any():
            return changes
        raised, cleared = self._lines.step(time_s, present, self._rules.gone(ratings))
        if not (raised.any() or cleared.any()):
            return changes
        wording, line_ids = messages.Wording(self._rules, ratings), self._rules.fleet.lines.ids
        for number, row in np.argwhere(raised).tolist():
            message = wording.sentence(LINE_KINDS[number], row, raised=True)
            changes.append(self._raise(time_s, line_ids[row], LINE_KINDS[number], message))
        for number, row in np.argwhere(cleared)[::-1].tolist():
            message = wording.sentence(LINE_KINDS[number], row, raised=False)
            changes.append(self._clear(time_s, (line_ids[row], LINE_KINDS[number]), message))
        return changes

    def active(self) -> list[Alarm]:
        """Most urgent first. A lost broker stands for every line's lost telemetry."""
        hidden = "telemetry_lost" if BROKER_LOST in self._standing else None
        return sorted(
            (each for each in self._standing.values() if each.kind != hidden), key=urgency
        )

    def standing(self, line: str, kind: str) -> Alarm | None:
        return self._standing.get((line, kind))

    def acknowledge(self, line: str, kind: str, by: str | None, time_s: float) -> Alarm | None:
        """The change; None unless such an alarm waits to be acknowledged."""
        alarm = self.standing(line, kind)
        if alarm is None or alarm.state != "active":
            return None
        self._standing[alarm.key] = replace(
            alarm, time_s=time_s, state="acknowledged", acknowledged_by=by, acknowledged_s=time_s
        )
        return self._standing[alarm.key]

    def reconfigure(self, settings: Settings, fleet: Fleet) -> None:
        """Lines that stay keep their alarms and delays; the next tick clears those of the rest."""
        old_row_of, lines, broker = self._rules.fleet.lines.row_of, self._lines, self._broker
        self._configure(settings, fleet)
        kept = [line for line in fleet.lines.ids if line in old_row_of]
        rows, old_rows = (
            [fleet.lines.row_of[id_] for id_ in kept],
            [old_row_of[id_] for id_ in kept],
        )
        self._lines.timers_s[..., rows] = lines.timers_s[..., old_rows]
        self._broker.timers_s = broker.timers_s
        self._lines.idle = self._broker.idle = False

    def shift_clock(self, step_s: float) -> None:
        """Keeps the delays that are running true, after the clock was set by so much."""
        self._lines.timers_s += step_s
        self._broker.timers_s += step_s
        self._started_s += step_s
        self._connected_s += step_s

    def _configure(self, settings: Settings, fleet: Fleet) -> None:
        self._rules = rules = Rules(settings, fleet)
        self._orphans: list[tuple[str, str]] = []
        active = np.zeros((len(LINE_KINDS), len(fleet.lines.ids)), dtype=bool)
        for alarm in self._standing.values():
            if alarm.key == BROKER_LOST:
                continue
            if alarm.line in fleet.lines.row_of:
                active[LINE_KINDS.index(alarm.kind), fleet.lines.row_of[alarm.line]] = True
            else:
                self._orphans.append(alarm.key)
        self._lines = Latches(np.where(IS_CRITICAL, 0.0, rules.delay_s), rules.delay_s, active)
        delay_s = np.array([settings.alarms.delay_s])
        self._broker = Latches(delay_s, delay_s, np.array([BROKER_LOST in self._standing]))

    def _watch_broker(self, time_s: float, connected: bool) -> list[Alarm]:
        if not connected:
            self._connected_s = math.nan
            if math.isnan(self._started_s):
                self._started_s = time_s
            if time_s - self._started_s < FIRST_CONNECTION_S:
                return []
        elif math.isnan(self._connected_s):
            self._connected_s, self._started_s = time_s, -math.inf
            self._after_outage = BROKER_LOST in self._standing
        if connected and self._broker.idle:
            return []
        raised, cleared = self._broker.step(
            time_s, np.array([not connected]), np.array([connected])
        )
        if raised.any():
            return [self._raise(time_s, SYSTEM, "broker_lost", messages.BROKER_LOST)]
        return [self._clear(time_s, BROKER_LOST, messages.BROKER_BACK)] if cleared.any() else []

    def _raise(self, time_s: float, line: str, kind: Kind, message: str) -> Alarm:
        alarm = Alarm(time_s, line, kind, "active", SEVERITIES[kind], message, raised_s=time_s)
        self._standing[alarm.key] = alarm
        return alarm

    def _clear(self, time_s: float, key: tuple[str, str], message: str) -> Alarm:
        return replace(self._standing.pop(key), time_s=time_s, state="cleared", message=message)
