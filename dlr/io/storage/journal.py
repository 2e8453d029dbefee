"""The alarm journal in SQLite, from which the active alarms are restored at a restart."""

import logging
import math
import sqlite3
import threading
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

from pydantic import TypeAdapter, ValidationError

from dlr.alarms import Alarm
from dlr.io.storage.database import GuardedStore, open_database
from dlr.texts import Sentence

logger = logging.getLogger(__name__)

FORMAT_VERSION = 2
"""Format 1 has the same tables, and alarms with fewer fields, kinds and languages. It is read as it
is, and renumbered with the first new entry, so an upgrade on a full disk loses nothing."""
MAX_ENTRIES = 100_000
"""Changes that the journal keeps, besides the alarms that are still open or shelved."""
MAX_ID = 2**63 - 1
# A stamp further ahead than this means that the clock was set back, and stamps then follow it.
MAX_STAMP_LEAD_S = 300
TABLES = """
    CREATE TABLE journal (
        id INTEGER PRIMARY KEY,  -- in order of change
        stamp_s INTEGER NOT NULL,
        line TEXT NOT NULL,
        kind TEXT NOT NULL,
        cleared INTEGER NOT NULL,  -- and neither shelved nor waiting to be acknowledged
        alarm BLOB NOT NULL  -- JSON
    );
    CREATE INDEX journal_by_alarm ON journal (line, kind, id);
    CREATE TABLE delivered (outlet TEXT PRIMARY KEY, id INTEGER NOT NULL);
"""
SUPERSEDED = """EXISTS (
    SELECT 1 FROM journal later
    WHERE later.line = journal.line AND later.kind = journal.kind AND later.id > journal.id
)"""
TIME_S = "json_extract(CAST(alarm AS TEXT), '$.time_s')"
ALARM_JSON = TypeAdapter(Alarm)

Outlet: TypeAlias = Literal["mqtt", "points", "webhook"]


class Entry(NamedTuple):
    id: int
    stamp_s: int
    """The entry's time in InfluxDB: a second that no earlier change of the alarm has taken."""
    alarm: Alarm


@dataclass(frozen=True)
class Selection:
    """Which entries to read; by default all."""

    line: str | None = None
    kinds: Sequence[str] = ()
    since_s: float = -math.inf
    until_s: float = math.inf
    """The first time that is left out."""
    before_id: int = MAX_ID

    def admits(self, entry: Entry) -> bool:
        alarm = entry.alarm
        return (
            entry.id < self.before_id
            and self.line in (None, alarm.line)
            and (not self.kinds or alarm.kind in self.kinds)
            and self.since_s <= alarm.time_s < self.until_s
        )

    def as_sql(self) -> tuple[str, list[Any]]:
        """The same as `admits`: a condition, and its parameters."""
        terms: dict[str, Sequence[Any]] = {"id < ?": [min(self.before_id, MAX_ID)]}
        if self.line is not None:
            terms["line = ?"] = [self.line]
        if kinds := sorted(set(self.kinds)):
            terms[f"kind IN ({', '.join('?' * len(kinds))})"] = kinds
        if math.isfinite(self.since_s) or math.isfinite(self.until_s):
            # The stamp is near the time, and spares most rows the reading of their JSON.
            terms["stamp_s BETWEEN ? AND ?"] = [self.since_s - 1, self.until_s + MAX_STAMP_LEAD_S]
            terms[f"{TIME_S} >= ? AND {TIME_S} < ?"] = [self.since_s, self.until_s]
        return " AND ".join(terms), [value for values in terms.values() for value in values]


class AlarmStore(GuardedStore[sqlite3.Connection]):
    """A thread-safe journal of the newest alarm changes, and the last of each that is not closed.

    Once it is open, no disk error raises: entries then wait in memory.
    """

    WHILE_UNWRITABLE = Sentence("problems.disk.journal_unwritable")
    AFTER_DAMAGE = Sentence("problems.disk.journal_damaged")

    def __init__(self, path: Path, max_entries: int = MAX_ENTRIES) -> None:
        super().__init__(path, "alarm journal", logger)
        self._max_entries = max_entries
        self._lock = threading.Lock()
        self._latest: dict[tuple[str, str], Entry] = {}
        self._delivered: dict[Outlet, int] = {}
        self._unsaved: deque[Entry] = deque(maxlen=max_entries)
        self._last_id = 0
        self._save_pending = self._closed = self._restore_failed = False
        try:
            self._restore()
        except (sqlite3.Error, OSError, ValidationError) as error:
            self._handle_failure(error)
            with suppress(OSError):
                self._restore_failed = path.stat().st_size > 0

    @property
    def problems(self) -> list[str | None]:
        return [self._disk_fault.message, self._damage.message]

    def latest(self) -> list[Entry]:
        """The last change of each alarm, the oldest first."""
        with self._lock:
            return sorted(self._latest.values())

    def append(self, changes: Sequence[Alarm]) -> list[Entry]:
        """Record the changes. Even with none, it retries a save that failed earlier."""
        with self._lock:
            entries = [self._new_entry(alarm) for alarm in changes]
            self._unsaved += entries
            if entries or self._save_pending:
                self._save()
            self._damage.expire()
            return entries

    def newest(self, selection: Selection, limit: int) -> list[Entry]:
        condition, parameters = selection.as_sql()
        with self._lock:
            stored = self._select(f"{condition} ORDER BY id DESC LIMIT ?", [*parameters, limit])
            waiting = [entry for entry in self._unsaved if selection.admits(entry)]
            return sorted(waiting + stored, reverse=True)[:limit]

    def undelivered(self, outlet: Outlet) -> list[Entry]:
        """The entries that an earlier run did not deliver to an outlet, the oldest first."""
        with self._lock:
            return self._select("id > ? ORDER BY id", [self._delivered.get(outlet, 0)])

    def mark_delivered(self, last_ids: dict[Outlet, int]) -> None:
        with self._lock:
            for outlet, last_id in last_ids.items():
                self._delivered[outlet] = max(last_id, self._delivered.get(outlet, 0))
            if not self._save_pending:
                self._save()

    def close(self) -> None:
        with self._lock:
            if self._save_pending:
                self._save()
            self._closed = True
            self._close_disk()

    def _restore(self) -> None:
        db = self._open_disk()
        query = f"SELECT id, stamp_s, alarm FROM journal WHERE NOT {SUPERSEDED}"
        latest = _entries(db.execute(query))
        self._delivered = dict(db.execute("SELECT outlet, id FROM delivered"))
        self._latest = {entry.alarm.key: entry for entry in latest}
        self._last_id = max((entry.id for entry in latest), default=0)

    def _new_entry(self, alarm: Alarm) -> Entry:
        stamp_s, last = int(alarm.time_s), self._latest.get(alarm.key)
        if last and 0 <= last.stamp_s - stamp_s < MAX_STAMP_LEAD_S:
            stamp_s = last.stamp_s + 1
        self._last_id += 1
        entry = self._latest[alarm.key] = Entry(self._last_id, stamp_s, alarm)
        return entry

    def _select(self, condition: str, parameters: Sequence[Any]) -> list[Entry]:
        if self._disk is not None:
            with self._guarding_disk():
                query = f"SELECT id, stamp_s, alarm FROM journal WHERE {condition}"
                return _entries(self._disk.execute(query, parameters))
        return []

    def _save(self) -> None:
        if self._closed:
            return
        with self._guarding_disk():
            db = self._disk or self._open_disk()
            # After a failure the file may be new, or entries may have overflowed from memory.
            entries = [*self._unsaved, *(self._latest.values() if self._save_pending else ())]
            with db:
                db.execute("BEGIN IMMEDIATE")
                db.executemany("REPLACE INTO journal VALUES (?, ?, ?, ?, ?, ?)", map(_row, entries))
                db.executemany("REPLACE INTO delivered VALUES (?, ?)", self._delivered.items())
                if entries:
                    db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
                    db.execute(
                        f"DELETE FROM journal WHERE id <= ? AND (cleared OR {SUPERSEDED})",
                        (self._last_id - self._max_entries,),
                    )
            self._unsaved.clear()
            self._save_pending = False
            self._disk_fault.clear(f"{self._path} can be written again")

    def _open_disk(self) -> sqlite3.Connection:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        if self._restore_failed:  # Our ids began again, and would overwrite its entries.
            self._set_aside(Sentence("problems.disk.unread_at_start"))
        self._disk = open_database(self._path, "alarm journal", FORMAT_VERSION, TABLES)
        return self._disk

    def _handle_failure(self, error: Exception) -> None:
        self._save_pending = True
        super()._handle_failure(error)

    def _set_aside(self, reason: str) -> None:
        super()._set_aside(reason)
        self._restore_failed = False


def _row(entry: Entry) -> tuple[int, int, str, str, bool, bytes]:
    alarm = entry.alarm
    text = ALARM_JSON.dump_json(alarm, exclude_defaults=True)
    return entry.id, entry.stamp_s, alarm.line, alarm.kind, alarm.is_closed, text


def _entries(rows: sqlite3.Cursor) -> list[Entry]:
    return [Entry(id_, stamp_s, ALARM_JSON.validate_json(text)) for id_, stamp_s, text in rows]
