"""The points that wait for InfluxDB: on disk, or in memory while the disk fails."""

import logging
import sqlite3
import threading
from pathlib import Path

from dlr.base.logs import Condition, Notice
from dlr.io.influxdb.outbox import Batch, Outbox, memory_outbox
from dlr.io.storage.database import GuardedStore
from dlr.texts import Sentence

logger = logging.getLogger(__name__)

WARNING_FRACTION = 0.8
# Lower than the warning, so that a backlog near it does not flood the log.
ALL_CLEAR_FRACTION = 0.7
FLUSH_BATCH_BYTES = 8 * 2**20


class Backlog(GuardedStore[Outbox]):
    """A thread-safe queue of points. Once it is open, no disk error raises.

    Whatever is in memory is newer than all that is on disk.
    """

    WHILE_UNWRITABLE = Sentence("problems.outbox.unwritable")
    AFTER_DAMAGE = Sentence("problems.outbox.damaged")

    def __init__(self, path: Path, limit_bytes: int) -> None:
        super().__init__(path, "outbox", logger)
        self.dropped_points = 0
        self._limit_bytes = limit_bytes
        self._lock = threading.Lock()
        self._memory = memory_outbox(limit_bytes)
        self._filling = Condition(logger)
        self._overflow = Notice(logger, "Waiting points are no longer being dropped")
        try:
            self._open_disk()
        except (sqlite3.Error, OSError) as error:
            self._handle_failure(error)
        self._update_problems()

    @property
    def waiting_points(self) -> int:
        return sum(outbox.waiting_points for outbox in (self._memory, self._disk) if outbox)

    @property
    def waiting_bytes(self) -> int:
        return sum(outbox.waiting_bytes for outbox in (self._memory, self._disk) if outbox)

    @property
    def problems(self) -> list[str | None]:
        room = self._overflow.message or self._filling.message
        return [self._disk_fault.message, room, self._damage.message]

    def add(self, *points: bytes) -> None:
        with self._lock:
            # A damaged file is set aside by the first try, and a new one takes the points.
            if not (self._store(*points) or (self._disk is None and self._store(*points))):
                self._count_overflow(self._memory.add(*points))
            self._update_problems()

    def lend(self, max_bytes: int, *, postponed: bool = False) -> Batch | None:
        """The newest points that are not on their way, or else those that were postponed."""
        with self._lock:
            batch = self._memory.lend(max_bytes, postponed=postponed)
            if batch is None and self._disk is not None:
                with self._guarding_disk():
                    batch = self._disk.lend(max_bytes, postponed=postponed)
            return batch

    def settle(self, batch: Batch, remaining: bytes, *, postpone: bool = False) -> None:
        """Take back a batch, of which the `remaining` points are still to be sent."""
        with self._lock:
            if batch.corrupt_points:
                self.dropped_points += batch.corrupt_points
                self._damage.report(Sentence("problems.outbox.bad_checksum", path=self._path))
            if batch.outbox in (self._memory, self._disk):
                with self._guarding_disk():
                    try:
                        if len(remaining) < len(batch.points) or batch.corrupt_points:
                            batch.outbox.settle(batch, remaining)
                    finally:
                        batch.outbox.give_back(batch, postpone=postpone)
            self._update_problems()

    def purge(self) -> None:
        """Free the room of all settled batches, with one wait for the disk."""
        with self._lock, self._guarding_disk():
            self._memory.purge()
            if self._disk is not None:
                self._disk.purge()

    def close(self) -> None:
        self.purge()
        with self._lock:
            if self._memory.waiting_points and not self._store(b""):
                lost = self._memory.waiting_points
                logger.error("%d points are lost: %s cannot be written", lost, self._path)
            self._close_disk()

    def _store(self, *points: bytes) -> bool:
        """Move to disk what is in memory, then the points. Returns whether all was stored."""
        with self._guarding_disk():
            disk = self._disk or self._open_disk()
            while batch := self._memory.oldest(FLUSH_BATCH_BYTES):
                self._count_overflow(disk.add(batch.points))
                self._memory.settle(batch)
            self._count_overflow(disk.add(*points))
            self._disk_fault.clear(f"{self._path} can be written again")
            return True
        return False

    def _open_disk(self) -> Outbox:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._disk = Outbox(self._path, self._limit_bytes)
        return self._disk

    def _set_aside(self, reason: str) -> None:
        self.dropped_points += self._disk.waiting_points if self._disk else 0
        super()._set_aside(reason)

    def _count_overflow(self, dropped_points: int) -> None:
        if dropped_points:
            self.dropped_points += dropped_points
            self._overflow.report(Sentence("problems.outbox.full"))

    def _update_problems(self) -> None:
        self._overflow.expire()
        self._damage.expire()
        if self.waiting_bytes >= WARNING_FRACTION * self._limit_bytes:
            self._filling.report(
                Sentence(
                    "problems.outbox.filling",
                    share=WARNING_FRACTION,
                    mebibytes=self._limit_bytes / 2**20,
                )
            )
        elif self.waiting_bytes < ALL_CLEAR_FRACTION * self._limit_bytes:
            self._filling.clear("The outbox has room again")
