"""A file of measured conductor temperatures, which a replay compares with the computed ones."""

import sqlite3
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path

from dlr.base.errors import Fault, InputError, suggestion
from dlr.base.quantities import CONDUCTOR_TEMPERATURE
from dlr.base.times import iso_time
from dlr.io.history.cells import MISSING_WORDS, missing_codes
from dlr.io.history.columns import FAILED
from dlr.settings import Settings
from dlr.studies.replay.history import History
from dlr.tables import ReadOptions, Table, read_table

VALUE_COLUMN = CONDUCTOR_TEMPERATURE.name
COLUMNS = ("time", "line", "section", VALUE_COLUMN)
MAX_SECTIONS = 2000
"""Sections in a file of measured temperatures. Each needs some 20 kB for its figures and its
plot."""
MAX_UNKNOWN_IDS = 1000


def open_measured(path: Path, options: ReadOptions) -> Table:
    """Checks the header, so that a wrong file is told before a long history is read."""
    return read_table(path, COLUMNS, required=COLUMNS, keep_unknown=True, options=options)


class MeasuredTemperatures:
    """The readings within a history's period, sorted on disk. Construction raises all faults."""

    def __init__(
        self,
        path: Path,
        table: Table,
        settings: Settings,
        history: History,
        missing: Collection[str],
    ) -> None:
        """`missing` are further words or numbers that stand for a failed sensor."""
        self.path, self._span_s = path, (history.start_s, history.end_s)
        ids = ((line.id, each.id) for line in settings.lines for each in line.sections)
        self._numbers = {pair: number for number, pair in enumerate(ids)}
        self.rows = self.outside = 0
        """All rows with a reading, and those of them before or after the history."""
        self.unknown: Counter[str] = Counter()
        """The rows of sections that are not configured, by `line/section`."""
        self.sections: set[int] = set()
        """Those with readings, numbered through all lines."""
        self._database = sqlite3.connect("")  # spills to a file that vanishes with the process
        try:
            self._store(table, missing)
        except BaseException:
            self.close()
            raise

    def readings(self) -> Iterator[tuple[float, int, float]]:
        """By time: the time, the section's number, and the value, or `FAILED`."""
        return self._database.execute("SELECT * FROM readings ORDER BY time_s, rowid")

    def close(self) -> None:
        self._database.close()

    def _store(self, table: Table, missing: Collection[str]) -> None:
        try:
            self._database.execute("PRAGMA journal_mode = OFF")
            self._database.execute("CREATE TABLE readings (time_s, section, value_c)")
            self._database.execute("CREATE INDEX by_time ON readings (time_s)")
            with self._database:
                entries = self._entries(table, missing)
                self._database.executemany("INSERT INTO readings VALUES (?, ?, ?)", entries)
        except sqlite3.OperationalError as error:
            raise self._error(
                f"cannot be sorted ({error}); set TMPDIR to a folder with room"
            ) from None
        if not self.sections:
            raise self._error(self._why_empty())

    def _entries(
        self, table: Table, missing: Collection[str]
    ) -> Iterator[tuple[float, int, float]]:
        words, codes = MISSING_WORDS | {each.casefold() for each in missing}, missing_codes(missing)
        for row in table:
            line, section = row.text("line"), row.text("section")
            time_s = row.time_in_series_s(["time"], (line, section))
            value_c = row.number(VALUE_COLUMN, words)
            if line is None or section is None:
                row.refuse("line" if line is None else "section", "an id")
                continue
            if time_s is None or not row.text(VALUE_COLUMN):  # an empty cell is a silent sensor
                continue
            self.rows += 1
            if (number := self._numbers.get((line, section))) is None:
                name = f"{line}/{section}"
                if name in self.unknown or len(self.unknown) < MAX_UNKNOWN_IDS:
                    self.unknown[name] += 1
            elif not self._span_s[0] <= time_s < self._span_s[1]:
                self.outside += 1
            else:
                self.sections.add(number)
                if len(self.sections) > MAX_SECTIONS:
                    raise self._error(f"has readings of over {MAX_SECTIONS} sections; split it")
                yield time_s, number, FAILED if value_c is None or value_c in codes else value_c

    def _why_empty(self) -> str:
        if self.outside:
            start, end = map(iso_time, self._span_s)
            return f"has no reading within the history, from {start} to {end}"
        if not self.unknown:
            return "has no readings below its header"
        found, known = next(iter(self.unknown))[:120], ["/".join(each) for each in self._numbers]
        hint = suggestion(found, known) or f", such as {known[0]!r}"
        return f"got {found!r}, expected rows of a configured line and section{hint}"

    def _error(self, problem: str) -> InputError:
        return InputError(Fault("", problem, str(self.path)))
