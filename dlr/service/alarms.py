"""Runs the alarm engine, and takes its changes to the journal, MQTT, InfluxDB and the webhook."""

import logging
import math
import secrets
import threading
from collections import deque
from collections.abc import Callable, Sequence
from itertools import groupby

import numpy as np
import orjson

from dlr.alarms import Alarm, AlarmEngine
from dlr.alarms.alarm import Key, Target
from dlr.io.influxdb.line_protocol import PointEncoder
from dlr.io.storage.journal import MAX_ENTRIES, AlarmStore, Entry, Outlet, Selection
from dlr.io.webhook import Webhook
from dlr.rating.fields import Fields, Texts
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import Ratings
from dlr.settings import Settings
from dlr.texts import joined

logger = logging.getLogger(__name__)

JOURNAL_FILE = "alarms.sqlite"
POINT_FIELDS = (
    "state",
    "severity",
    "message",
    "acknowledged_by",
    "event",
    "cause",
    "comment",
    "shelved_until",
)
MAX_CHANGES_LOGGED = 10
# A broker may come back with what it last saved, in which a cleared alarm is still active.
CLEARED_REPUBLISHED_FOR_S = 3600.0
RECENT_CHANGES = 5000
"""So many are read at a start, to know which alarms keep returning."""


class AlarmService:
    """Safe for several threads. Raises `InputError` if the journal has a newer format.

    `publish` sends a retained message with QoS 1, and returns False while the broker is away.
    """

    def __init__(
        self,
        settings: Settings,
        fleet: Fleet,
        *,
        publish: Callable[[str, bytes], bool],
        submit_points: Callable[[bytes], None],
        owns_line: Callable[[str], bool] = lambda _: True,
    ) -> None:
        self._owns_line = owns_line
        self._publish, self._submit_points = publish, submit_points
        self._prefix = settings.mqtt.prefix
        self._lock = threading.Lock()
        self._store = store = AlarmStore(settings.state_dir / JOURNAL_FILE)
        self._engine = AlarmEngine(settings, fleet, (entry.alarm for entry in store.latest()))
        recent = (entry.alarm for entry in reversed(store.newest(Selection(), RECENT_CHANGES)))
        self._engine.note_raised(alarm for alarm in recent if alarm.event == "raised")
        self._list_anew()
        self._webhook = Webhook(
            settings.alarms.webhook_url, lambda id_: store.mark_delivered({"webhook": id_})
        )
        self._webhook.submit(_bodies(self._ours(store.undelivered("webhook"))))
        self._unpublished = deque(self._ours(store.undelivered("mqtt")), maxlen=MAX_ENTRIES)
        self._unwritten = self._ours(store.undelivered("points"))
        self._time_s = -math.inf
        self._was_connected = self._connection_broke = False

    @property
    def problem(self) -> str | None:
        return joined([*self._store.problems, *self._webhook.problems])

    def start(self) -> None:
        self._webhook.start()
        with self._lock:
            self._announce([])

    def close(self) -> None:
        self._webhook.close()
        self._store.close()

    def evaluate(
        self, ratings: Ratings, broker_connected: bool, lost_links: frozenset[str] = frozenset()
    ) -> list[Alarm]:
        """Returns the changes."""
        with self._lock:
            # A connection that keeps breaking between ticks is as good as lost.
            steady = broker_connected and not self._connection_broke
            self._was_connected, self._connection_broke = broker_connected, False
            self._time_s = ratings.time_s
            changes = self._engine.evaluate(ratings, steady, lost_links) + self._engine.review()
            self._announce(changes)
            return changes

    def reconcile(self, retained: Sequence[Alarm]) -> None:
        """Of the alarms that stand on the broker, take over or clear those that do not here."""
        if not retained:
            return
        with self._lock:
            latest = {entry.alarm.key: entry for entry in self._store.latest()}
            adopted = []
            for alarm in retained:
                last = latest.get(alarm.key)
                if last and last.alarm.state == "cleared" and last.alarm.time_s >= alarm.time_s:
                    self._unpublished.append(last)
                elif self._engine.adopt(alarm):
                    adopted.append(alarm)
            self._announce(adopted)

    def acknowledge(
        self, targets: Sequence[Target], time_s: float, user: str | None, comment: str | None = None
    ) -> list[Alarm | None]:
        """Each target's alarm, or None if there is none. The first acknowledgement stands."""
        board = self._engine.board
        return self._act(targets, lambda alarm: board.acknowledge(alarm, time_s, user, comment))

    def shelve(
        self,
        targets: Sequence[Target],
        time_s: float,
        user: str | None,
        minutes: float,
        reason: str,
    ) -> list[Alarm | None]:
        """Each target's alarm, or None if there is none. No minutes take it off the shelf."""
        engine = self._engine
        return self._act(targets, lambda alarm: engine.shelve(alarm, time_s, minutes, user, reason))

    def active(self) -> list[Alarm]:
        """The alarms that have not cleared, the most urgent first. Never waits for a tick."""
        return list(self._active)

    def listed(self) -> list[Alarm]:
        """The same, and after them those that have cleared but are unacknowledged or shelved."""
        return list(self._listed)

    def journal(self, selection: Selection, limit: int) -> list[Entry]:
        """Changes, the newest first."""
        return self._store.newest(selection, limit)

    def reconfigure(self, settings: Settings, fleet: Fleet) -> None:
        with self._lock:
            self._engine.reconfigure(settings, fleet)
            self._list_anew()
            self._webhook.url = settings.alarms.webhook_url

    def shift_clock(self, step_s: float) -> None:
        with self._lock:
            self._engine.shift_clock(step_s)

    def broker_reconnected(self) -> None:
        """Publishes what waits, and again what the broker may have forgotten."""
        with self._lock:
            self._connection_broke = self._was_connected
            latest = self._ours(self._store.latest())
            now_s = max([self._time_s, *(entry.alarm.time_s for entry in latest)])
            waiting = {entry.alarm.key for entry in self._unpublished}
            again = [
                entry
                for entry in latest
                if entry.alarm.key not in waiting
                and (
                    entry.alarm.state != "cleared"
                    or now_s - entry.alarm.time_s < CLEARED_REPUBLISHED_FOR_S
                )
            ]
            self._unpublished = deque(sorted([*again, *self._unpublished]), maxlen=MAX_ENTRIES)
            self._announce([])

    def _act(
        self, targets: Sequence[Target], change: Callable[[Alarm], Alarm | None]
    ) -> list[Alarm | None]:
        """Makes all the changes between two ticks, and journals them in one transaction."""
        with self._lock:
            alarms: list[Alarm | None] = []
            changes: dict[Key, Alarm] = {}
            for target in targets:
                # An alarm that is named twice is changed once.
                alarm = changes.get(target.key) or self._engine.board.get(target.key)
                if alarm is None or not target.means(alarm):
                    alarm = None
                elif target.key not in changes and (changed := change(alarm)):
                    alarm = changes[target.key] = changed
                alarms.append(alarm)
            self._announce(list(changes.values()))
            return alarms

    def _list_anew(self) -> None:
        self._listed = self._engine.listed()
        self._active = [alarm for alarm in self._listed if alarm.stands]
        self.revision = secrets.token_hex(8)
        """Differs whenever the lists do. It is set after them, so read it first."""

    def _announce(self, changes: Sequence[Alarm]) -> None:
        """The journal comes first, so that whatever a crash interrupts is sent at the restart."""
        entries = self._ours(self._store.append(changes))
        if changes:
            self._list_anew()
            self._webhook.submit(_bodies(entries))
            self._unpublished += entries
            self._unwritten += entries
            _log(changes)
        delivered: dict[Outlet, int] = {}
        while self._unpublished and self._publish_alarm(self._unpublished[0].alarm):
            delivered["mqtt"] = self._unpublished.popleft().id
        if self._unwritten:
            self._submit_points(_points(self._unwritten))
            delivered["points"], self._unwritten = self._unwritten[-1].id, []
        if delivered:
            self._store.mark_delivered(delivered)

    def _ours(self, entries: Sequence[Entry]) -> list[Entry]:
        """The changes to publish. Our `cleared` for another shard's line could hide its alarm."""
        return [
            entry
            for entry in entries
            if entry.alarm.kind == "broker_lost" or self._owns_line(entry.alarm.line)
        ]

    def _publish_alarm(self, alarm: Alarm) -> bool:
        topic = f"{self._prefix}/alarm/{alarm.line}/{alarm.kind}"
        return self._publish(topic, orjson.dumps(alarm.payload()))


def _bodies(entries: Sequence[Entry]) -> list[tuple[int, bytes]]:
    return [(entry.id, orjson.dumps(entry.alarm.payload())) for entry in entries]


def _points(entries: Sequence[Entry]) -> bytes:
    points = []
    for stamp_s, group in groupby(entries, key=lambda entry: entry.stamp_s):
        alarms = [entry.alarm.payload() for entry in group]
        tags = {key: [alarm[key] for alarm in alarms] for key in ("line", "kind")}
        fields: Fields = {
            name: Texts(np.arange(len(alarms)), [alarm.get(name) for alarm in alarms])
            for name in POINT_FIELDS
        }
        points.append(PointEncoder("alarm", tags).encode(stamp_s, fields))
    return b"".join(points)


def _log(changes: Sequence[Alarm]) -> None:
    for alarm in changes[:MAX_CHANGES_LOGGED]:
        level = logging.WARNING if alarm.event == "raised" else logging.INFO
        logger.log(level, "Alarm %s %s: %s", alarm.kind, alarm.event, alarm.message)
    if (more := len(changes) - MAX_CHANGES_LOGGED) > 0:
        logger.warning("%d more alarms changed; see the journal", more)
