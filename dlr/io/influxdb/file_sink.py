"""The sink that writes points to a rotating file, when there is no database."""

import logging
import os
import threading
from contextlib import suppress
from io import FileIO
from pathlib import Path

from dlr.base.logs import Condition
from dlr.io.influxdb.outbox import CHUNK_BYTES, memory_outbox
from dlr.io.influxdb.sink import SinkStatus, count_points, split_chunks
from dlr.texts import Sentence

logger = logging.getLogger(__name__)

PARTS = 4
TAIL_BYTES = 64 * 2**10


class FileSink:
    """Appends to `points.lp`; while the disk fails, points wait in memory."""

    def __init__(self, state_dir: Path, limit_bytes: int) -> None:
        self._file = RotatingFile(state_dir / "points.lp", limit_bytes)
        self._memory = memory_outbox(limit_bytes)
        self._lock = threading.Lock()
        self._disk_fault = Condition(logger, logging.ERROR)
        self._written_points = self._failed_writes = self._dropped_points = 0

    def start(self) -> None:
        logger.info("No InfluxDB is configured; points go to %s", self._file.path)

    def submit(self, *blocks: bytes) -> None:
        with self._lock:
            try:
                while batch := self._memory.oldest(CHUNK_BYTES):
                    self._append(batch.points)
                    self._memory.settle(batch)
                self._memory.purge()
                self._append(*blocks)
            except OSError as error:
                self._failed_writes += 1
                self._dropped_points += self._memory.add(*blocks)
                self._disk_fault.report(
                    Sentence(
                        "problems.outbox.file_unwritable",
                        path=self._file.path,
                        error=error.strerror,
                    )
                )
            else:
                self._disk_fault.clear(f"{self._file.path} can be written again")

    def close(self) -> None:
        if self._memory.waiting_points:
            self.submit(b"")
        if lost := self._memory.waiting_points:
            logger.error("%d points are lost: %s cannot be written", lost, self._file.path)

    def status(self) -> SinkStatus:
        return SinkStatus(
            waiting_points=self._memory.waiting_points,
            waiting_bytes=self._memory.waiting_bytes,
            written_points=self._written_points,
            failed_writes=self._failed_writes,
            dropped_points=self._dropped_points,
            problem=self._disk_fault.message,
        )

    def _append(self, *blocks: bytes) -> None:
        self._file.append(*blocks)
        self._written_points += sum(map(count_points, blocks))


class RotatingFile:
    """A file kept in parts within a size limit: `name` is the newest, `name.3` the oldest."""

    def __init__(self, path: Path, limit_bytes: int) -> None:
        self.path = path
        self._part_bytes = limit_bytes // PARTS

    def append(self, *blocks: bytes) -> None:
        """Add whole lines durably, or raise `OSError` and leave no half of one."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        room_bytes = self._part_bytes - (self.path.stat().st_size if self.path.exists() else 0)
        pieces: list[bytes] = []
        for block in blocks:
            for piece in split_chunks(block, self._part_bytes):
                if len(piece) > room_bytes:
                    self._write(pieces)
                    self._rotate()
                    pieces, room_bytes = [], self._part_bytes
                pieces.append(piece)
                room_bytes -= len(piece)
        self._write(pieces)

    def _write(self, pieces: list[bytes]) -> None:
        """All or none of them, with one wait for the disk."""
        if not pieces:
            return
        with self.path.open("a+b", buffering=0) as file:
            size_bytes = _drop_torn_line(file)
            try:
                for piece in pieces:
                    rest = memoryview(piece)
                    while rest:
                        rest = rest[file.write(rest) :]
                os.fsync(file.fileno())
            except OSError:
                file.truncate(size_bytes)
                raise

    def _rotate(self) -> None:
        parts = [self.path, *(Path(f"{self.path}.{age}") for age in range(1, PARTS))]
        for age in reversed(range(1, PARTS)):
            with suppress(FileNotFoundError):
                parts[age - 1].replace(parts[age])


def _drop_torn_line(file: FileIO) -> int:
    """Cut off a line left unfinished by a crash, lest it pass for a point. Returns the size."""
    size_bytes = end = file.seek(0, os.SEEK_END)
    while end > 0:
        start = file.seek(max(end - TAIL_BYTES, 0))
        whole_bytes = file.read(end - start).rfind(b"\n") + 1
        end = start + whole_bytes
        if whole_bytes:
            break
    if end < size_bytes:
        file.truncate(end)
    return end
