"""The outbox: an SQLite table of the points that wait, as chunks of line protocol."""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from dlr.io.influxdb.sink import count_points, split_chunks
from dlr.io.storage.database import open_database

FORMAT_VERSION = 1
CHUNK_BYTES = 256 * 2**10
MEMORY_LIMIT_BYTES = 128 * 2**20
TABLES = """
    CREATE TABLE chunk (
        id INTEGER PRIMARY KEY AUTOINCREMENT,  -- in order of arrival, never used twice
        point_count INTEGER NOT NULL,
        crc32 INTEGER NOT NULL,  -- SQLite would not notice a changed digit in a rating
        points BLOB NOT NULL  -- whole lines, stamped in seconds
    );
"""


@dataclass(frozen=True)
class Batch:
    """Chunks read from an outbox, which keeps them until they are settled."""

    outbox: "Outbox"
    ids: list[int]
    points: bytes
    """Line protocol, oldest first, so that a later point for the same series and time wins."""
    corrupt_points: int
    """Points left out because their chunk failed its checksum."""


class Outbox:
    """A queue that drops its oldest points beyond `limit_bytes`. Raises `sqlite3.Error`.

    Without a path it is kept in memory. It is not thread-safe.
    """

    def __init__(self, path: Path | None, limit_bytes: int) -> None:
        self._limit_bytes = limit_bytes
        self._db = open_database(path, "outbox", FORMAT_VERSION, TABLES)
        self._delivered_ids: set[int] = set()
        self._lent_ids: set[int] = set()
        self._postponed_ids: dict[int, None] = {}
        """Of chunks that the database rejected, in the order of their next try."""
        try:
            totals = self._db.execute("SELECT total(point_count), total(length(points)) FROM chunk")
            self.waiting_points, self.waiting_bytes = map(int, totals.fetchone())
        except BaseException:
            self._db.close()
            raise

    def add(self, *points: bytes) -> int:
        """Store all of the points or none; returns how many old points made room for them."""
        max_bytes = min(CHUNK_BYTES, self._limit_bytes // 8)
        chunks = [chunk for block in points for chunk in split_chunks(block, max_bytes)]
        dropped_points = 0
        while sum(map(len, chunks)) > self._limit_bytes:
            dropped_points += count_points(chunks.pop(0))
        room_bytes = self._limit_bytes - sum(map(len, chunks))
        with self._transaction():
            while self.waiting_bytes > room_bytes:
                (oldest_id,) = self._db.execute("SELECT min(id) FROM chunk").fetchone()
                if oldest_id is None:
                    break
                dropped_points += self._delete(oldest_id)
            for chunk in chunks:
                self._insert(None, chunk)
        return dropped_points

    def oldest(self, max_bytes: int) -> Batch | None:
        """The oldest chunks that fit in `max_bytes`, and at least one; even if they are lent."""
        with closing(self._db.execute("SELECT id FROM chunk ORDER BY id")) as rows:
            return self._read((chunk_id for (chunk_id,) in rows), max_bytes)

    def lend(self, max_bytes: int, *, postponed: bool = False) -> Batch | None:
        """The newest chunks, or else the postponed ones in turn. None is lent twice at a time."""
        with closing(self._db.execute("SELECT id FROM chunk ORDER BY id DESC")) as rows:
            newest = (chunk_id for (chunk_id,) in rows if chunk_id not in self._postponed_ids)
            ids = self._postponed_ids if postponed else newest
            batch = self._read((each for each in ids if each not in self._lent_ids), max_bytes)
        self._lent_ids.update(batch.ids if batch else ())
        return batch

    def give_back(self, batch: Batch, *, postpone: bool) -> None:
        """End the loan of a batch, whether or not it could be settled."""
        self._lent_ids.difference_update(batch.ids)
        for chunk_id in batch.ids:
            self._postponed_ids.pop(chunk_id, None)
        if postpone:
            self._postponed_ids.update(dict.fromkeys(filter(self._size, batch.ids)))

    def settle(self, batch: Batch, remaining: bytes = b"") -> None:
        """Count a batch as sent, keeping its `remaining` points in its place. See `purge`."""
        # Chunks may have been dropped for room while the batch was on its way.
        ids = [chunk_id for chunk_id in batch.ids if chunk_id not in self._delivered_ids]
        sizes = {chunk_id: size for chunk_id in ids if (size := self._size(chunk_id))}
        if not remaining:
            self._delivered_ids.update(sizes)
            self.waiting_points -= sum(point_count for point_count, _ in sizes.values())
            self.waiting_bytes -= sum(size_bytes for _, size_bytes in sizes.values())
        elif len(sizes) == len(batch.ids):
            with self._transaction():
                for chunk_id in batch.ids:
                    self._delete(chunk_id)
                self._insert(batch.ids[0], remaining)

    def purge(self) -> None:
        """Delete the chunks that were sent. Should the disk not allow it, none is sent again."""
        if self._delivered_ids:
            with self._transaction():
                pass

    def close(self) -> None:
        self._db.close()

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        """Keeps the totals in step with the table, and deletes what has been delivered."""
        totals = self.waiting_points, self.waiting_bytes
        try:
            self._db.execute("BEGIN IMMEDIATE")
            self._db.executemany("DELETE FROM chunk WHERE id = ?", zip(self._delivered_ids))
            yield
            self._db.commit()
        except BaseException:
            self.waiting_points, self.waiting_bytes = totals
            self._db.rollback()
            raise
        self._delivered_ids.clear()

    def _read(self, ids: Iterable[int], max_bytes: int) -> Batch | None:
        query = "SELECT point_count, crc32, CAST(points AS BLOB) FROM chunk WHERE id = ?"
        chunks: dict[int, bytes] = {}
        size_bytes = corrupt_points = 0
        for chunk_id in ids:
            if chunk_id in self._delivered_ids:
                continue
            if not (row := self._db.execute(query, (chunk_id,)).fetchone()):
                continue
            point_count, crc32, points = row
            size_bytes += len(points or b"")
            if chunks and size_bytes > max_bytes:
                break
            intact = points is not None and zlib.crc32(points) == crc32
            chunks[chunk_id] = points if intact else b""
            corrupt_points += 0 if intact else point_count
        if not chunks:
            return None
        in_order = sorted(chunks)
        return Batch(self, in_order, b"".join(map(chunks.__getitem__, in_order)), corrupt_points)

    def _insert(self, chunk_id: int | None, points: bytes) -> None:
        point_count = count_points(points)
        row = (chunk_id, point_count, zlib.crc32(points), points)
        self._db.execute("INSERT INTO chunk VALUES (?, ?, ?, ?)", row)
        self.waiting_points += point_count
        self.waiting_bytes += len(points)

    def _delete(self, chunk_id: int) -> int:
        point_count, size_bytes = self._size(chunk_id) or (0, 0)
        self._db.execute("DELETE FROM chunk WHERE id = ?", (chunk_id,))
        self._postponed_ids.pop(chunk_id, None)
        self.waiting_points -= point_count
        self.waiting_bytes -= size_bytes
        return point_count

    def _size(self, chunk_id: int) -> tuple[int, int] | None:
        """A chunk's points and bytes, if it is still there."""
        query = "SELECT point_count, length(points) FROM chunk WHERE id = ?"
        size: tuple[int, int] | None = self._db.execute(query, (chunk_id,)).fetchone()
        return size


def memory_outbox(limit_bytes: int) -> Outbox:
    """An outbox in memory, where points wait while the disk cannot be written."""
    return Outbox(None, min(limit_bytes, MEMORY_LIMIT_BYTES))
