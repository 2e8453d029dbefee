"""All readings of a replay in a temporary database, which sorts them by time on disk."""

import math
import sqlite3
from array import array
from collections.abc import Iterable, Iterator, Mapping
from typing import TypeAlias

from dlr.base.errors import Fault, InputError
from dlr.base.quantities import WEATHER_QUANTITIES

QUANTITIES = (*WEATHER_QUANTITIES, "current_a")

Entry: TypeAlias = tuple[float, int, Mapping[str, float | list[float]]]
"""A time, a series and its values. The series are the stations, and then the lines."""


def phases_of(stored: float | bytes) -> float | list[float]:
    """A row's `current_a`, which may be a list of phases."""
    return array("d", stored).tolist() if isinstance(stored, bytes) else stored


def _packed(values: Mapping[str, float | list[float]]) -> float | bytes:
    current_a = values.get("current_a", math.nan)
    return array("d", current_a).tobytes() if isinstance(current_a, list) else current_a


class Archive:
    def __init__(self) -> None:
        # With no name, SQLite spills to a file that vanishes with the process.
        self._database = sqlite3.connect("")
        self._database.execute("PRAGMA journal_mode = OFF")
        self._database.execute(f"CREATE TABLE readings (time_s, series, {', '.join(QUANTITIES)})")
        self._database.execute("CREATE INDEX by_time ON readings (time_s)")

    def add(self, entries: Iterable[Entry]) -> None:
        insert = f"INSERT INTO readings VALUES (?, ?{', ?' * len(QUANTITIES)})"
        # SQLite stores NaN as NULL, and Python binds it several times as fast as None.
        missing = [math.nan] * len(WEATHER_QUANTITIES)
        rows = (
            (at_s, series, *map(values.get, WEATHER_QUANTITIES, missing), _packed(values))
            for at_s, series, values in entries
        )
        try:
            with self._database:
                self._database.executemany(insert, rows)
        except sqlite3.OperationalError as error:
            problem = f"the history cannot be sorted ({error}); set TMPDIR to a folder with room"
            raise InputError(Fault("", problem)) from None

    def rows(self) -> Iterator[tuple[float, int, *tuple[float | None, ...]]]:
        """By time, and then as they were added: time, series and each of `QUANTITIES`."""
        return self._database.execute("SELECT * FROM readings ORDER BY time_s, rowid")

    def count_times(self, series: int) -> int:
        """At how many distinct times the first so many series have a row."""
        query = "SELECT count(DISTINCT time_s) FROM readings WHERE series < ?"
        return int(self._database.execute(query, (series,)).fetchone()[0])

    def close(self) -> None:
        self._database.close()
