"""All readings of a replay, sorted by time on disk.

Rows are sorted a run at a time, and a run is stored as pages. Once the pages are read in the order
of their first times, all rows that are earlier than the next page have been seen.
"""

import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dlr.base.errors import Fault, InputError
from dlr.thermal.arrays import Floats, Indices

ROWS_PER_RUN, ROWS_PER_PAGE = 65_536, 512
# A table of rows has these columns, and then their values.
TIME, ORDER, SERIES, PHASES, VALUES = range(5)


@dataclass(frozen=True)
class Entries:
    """Rows of a history. The series are the stations, and then the lines."""

    times_s: Floats
    series: Indices
    phases: Indices
    values: Floats
    """These two are as in `RecordBlock`, but a row of values may be filled up with NaN."""

    def __getitem__(self, rows: slice | Indices) -> "Entries":
        return Entries(self.times_s[rows], self.series[rows], self.phases[rows], self.values[rows])


class Archive:
    def __init__(self) -> None:
        # With no name, SQLite spills to a file that vanishes with the process.
        self._database = sqlite3.connect("")
        self._database.execute("PRAGMA journal_mode = OFF")
        self._database.execute("CREATE TABLE pages (first_s, width, rows)")
        self._database.execute("CREATE INDEX by_time ON pages (first_s)")
        self._run: list[Floats] = []
        self._added = self._stored = 0

    def add(self, entries: Entries) -> None:
        order = self._added + np.arange(entries.times_s.size)
        columns = entries.times_s, order, entries.series, entries.phases, entries.values
        self._run.append(np.column_stack(columns))
        self._added += order.size
        if self._added - self._stored >= ROWS_PER_RUN:
            self.flush()

    def flush(self) -> None:
        """Stores what was added. Only then can it be read."""
        if not self._run:
            return
        run, self._run, self._stored = _sorted(self._run), [], self._added
        pages = (run[start : start + ROWS_PER_PAGE] for start in range(0, len(run), ROWS_PER_PAGE))
        rows = ((page[0, TIME], page.shape[1], page.tobytes()) for page in pages)
        try:
            with self._database:
                self._database.executemany("INSERT INTO pages VALUES (?, ?, ?)", rows)
        except sqlite3.OperationalError as error:
            problem = f"the history cannot be sorted ({error}); set TMPDIR to a folder with room"
            raise InputError(Fault("", problem)) from None

    def stretches(self) -> Iterator[Entries]:
        """All rows, by time and then as they were added. Those of one time stay together."""
        tables: list[Floats] = []
        unsorted_rows = 0
        for first_s, width, page in self._database.execute("SELECT * FROM pages ORDER BY first_s"):
            if unsorted_rows >= ROWS_PER_RUN:
                table = _sorted(tables)
                if complete := int(np.searchsorted(table[:, TIME], first_s)):
                    yield _entries(table[:complete])
                tables, unsorted_rows = [table[complete:]], 0
            tables.append(np.frombuffer(page).reshape(-1, width))
            unsorted_rows += len(tables[-1])
        if tables:
            yield _entries(_sorted(tables))

    def by_time(self) -> Iterator[tuple[float, Entries]]:
        for stretch in self.stretches():
            times_s, starts = np.unique(stretch.times_s, return_index=True)
            bounds = pairwise([*starts.tolist(), stretch.times_s.size])
            for time_s, (start, end) in zip(times_s.tolist(), bounds, strict=True):
                yield time_s, stretch[start:end]

    def close(self) -> None:
        self._database.close()


def _sorted(tables: Sequence[Floats]) -> Floats:
    width = max(each.shape[1] for each in tables)
    joined = np.concatenate([_widened(each, width) for each in tables])
    later, added_later = np.diff(joined[:, TIME]), np.diff(joined[:, ORDER])
    if np.all((later > 0) | ((later == 0) & (added_later > 0))):  # as most files are
        return joined
    return joined.take(np.lexsort((joined[:, ORDER], joined[:, TIME])), axis=0)


def _widened(table: Floats, width: int) -> Floats:
    if not (lacking := width - table.shape[1]):
        return table
    return np.pad(table, ((0, 0), (0, lacking)), constant_values=np.nan)


def _entries(table: Floats) -> Entries:
    series, phases = (table[:, column].astype(np.intp) for column in (SERIES, PHASES))
    return Entries(table[:, TIME].copy(), series, phases, table[:, VALUES:])
