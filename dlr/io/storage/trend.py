"""The page's trends on disk: an SQLite file with a row for each moment, holding every line.

A row names its lines and series through its layout, so a reload or a new series rewrites nothing.
"""

import logging
import sqlite3
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import numpy as np
import orjson
from numpy.typing import NDArray

from dlr.base.errors import InputError
from dlr.io.storage.database import GuardedStore, open_database
from dlr.texts import Sentence

logger = logging.getLogger(__name__)

TREND_FILE = "trend.sqlite"
FORMAT_VERSION = 1
NUMBER = np.dtype("<f4")
TABLES = """
    CREATE TABLE layout (id INTEGER PRIMARY KEY, json BLOB NOT NULL);
    CREATE TABLE frame (
        track TEXT NOT NULL,
        time_s REAL NOT NULL,
        duration_s REAL NOT NULL,
        layout INTEGER NOT NULL,
        checksum INTEGER NOT NULL,
        numbers BLOB NOT NULL,
        PRIMARY KEY (track, time_s)
    );
    CREATE INDEX frame_layout ON frame (layout);
"""


@dataclass(frozen=True, eq=False)
class Layout:
    """What a frame's numbers stand for: a row for each id, and a column for each series."""

    ids: Sequence[str]
    series: Sequence[str]

    @cached_property
    def row_of(self) -> dict[str, int]:
        return {id_: row for row, id_ in enumerate(self.ids)}

    @cached_property
    def json(self) -> bytes:
        return orjson.dumps({"ids": self.ids, "series": self.series})

    @cached_property
    def checksum(self) -> int:
        return zlib.crc32(self.json)


@dataclass(frozen=True, eq=False)
class Frame:
    """The values of one tick or period. It never changes, so any thread may read it."""

    time_s: float
    duration_s: float
    layout: Layout
    values: NDArray[np.float32]


Tracks: TypeAlias = Mapping[str, Sequence[Frame]]
"""Frames, the oldest first, by the name of their track."""


def _checksum(track: str, frame: Frame) -> int:
    """SQLite would not notice a changed byte within a row."""
    about = f"{track} {frame.time_s:.3f} {frame.duration_s:.3f} {frame.layout.checksum}"
    return zlib.crc32(frame.values.data, zlib.crc32(about.encode()))


class TrendFile:
    def __init__(self, path: Path) -> None:
        self._db = open_database(path, "trend", FORMAT_VERSION, TABLES)
        self._db.text_factory = lambda text: text.decode(errors="replace")
        self._written: set[Frame] = set()

    def close(self) -> None:
        self._db.close()

    def read(self) -> Iterator[tuple[str, Frame]]:
        """Raises `ValueError`, `TypeError` or `KeyError` at a damaged row."""
        layouts = {
            id_: Layout(**orjson.loads(json))
            for id_, json in self._db.execute("SELECT id, json FROM layout")
        }
        rows = self._db.execute(
            "SELECT track, time_s, duration_s, layout, checksum, numbers FROM frame"
            " ORDER BY track, time_s"
        )
        for track, time_s, duration_s, layout_id, checksum, numbers in rows:
            layout = layouts[layout_id]
            values = np.frombuffer(numbers, NUMBER).reshape(len(layout.ids), len(layout.series))
            frame = Frame(time_s, duration_s, layout, values)
            if _checksum(track, frame) != checksum:
                raise ValueError("a checksum differs")
            self._written.add(frame)
            yield track, frame

    def write(self, tracks: Tracks) -> None:
        """Makes the file hold just these frames, writing only those that it lacks."""
        wanted = {(track, each.time_s): each for track in tracks for each in tracks[track]}
        with self._db:
            self._db.execute("BEGIN")
            gone = set(self._db.execute("SELECT track, time_s FROM frame")) - wanted.keys()
            self._db.executemany("DELETE FROM frame WHERE track = ? AND time_s = ?", gone)
            for (track, _), frame in wanted.items():
                if frame not in self._written:
                    self._insert(track, frame)
            self._db.execute("DELETE FROM layout WHERE id NOT IN (SELECT layout FROM frame)")
        self._written = set(wanted.values())

    def _insert(self, track: str, frame: Frame) -> None:
        json = (frame.layout.json,)
        found = self._db.execute("SELECT id FROM layout WHERE json = ?", json).fetchone()
        adding = "INSERT INTO layout (json) VALUES (?)"
        layout_id = found[0] if found else self._db.execute(adding, json).lastrowid
        about = (track, frame.time_s, frame.duration_s, layout_id, _checksum(track, frame))
        self._db.execute(
            "INSERT OR REPLACE INTO frame VALUES (?, ?, ?, ?, ?, ?)", (*about, frame.values.data)
        )


class TrendStore(GuardedStore[TrendFile]):
    """A failing disk or a damaged file becomes a `problem`, and costs nothing but the trend."""

    WHILE_UNWRITABLE = Sentence("problems.disk.trend_unwritable")
    AFTER_DAMAGE = Sentence("problems.disk.trend_damaged")

    def __init__(self, state_dir: Path) -> None:
        super().__init__(state_dir / TREND_FILE, "trend", logger)

    @property
    def problem(self) -> str | None:
        self._damage.expire()
        return self._disk_fault.message or self._damage.message

    def read(self) -> Tracks:
        """The frames up to any damage. Raises `InputError` if the file has a newer format."""
        tracks: dict[str, list[Frame]] = {}
        try:
            with self._setting_damage_aside():
                for track, frame in self._file().read():
                    tracks.setdefault(track, []).append(frame)
        except (sqlite3.Error, OSError) as error:
            self._handle_failure(error)
        return tracks

    def write(self, tracks: Tracks) -> None:
        with self._guarding_disk(), self._setting_damage_aside():
            self._file().write(tracks)
            self._disk_fault.clear(f"{self._path} is written again")

    def close(self) -> None:
        self._close_disk()

    def _file(self) -> TrendFile:
        self._disk = self._disk or TrendFile(self._path)
        return self._disk

    @contextmanager
    def _setting_damage_aside(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (ValueError, TypeError, KeyError):
            self._set_aside("an entry cannot be read")
