"""Points written to a file, for a service without a database."""

import logging
import threading
from pathlib import Path

from dlr.adapters.points.lines import count_points
from dlr.adapters.points.outbox import CHUNK_BYTES, memory_outbox
from dlr.adapters.points.rotated_file import RotatedFile
from dlr.adapters.points.sink import SinkStatus
from dlr.logs import Condition

logger = logging.getLogger(__name__)


class FileSink:
    """Appends to `points.lp`; while the disk fails, points wait in memory."""

    def __init__(self, state_dir: Path, limit_bytes: int) -> None:
        self._file = RotatedFile(state_dir / "points.lp", limit_bytes)
        self._memory = memory_outbox(limit_bytes)
        self._lock = threading.Lock()
        self._disk_fault = Condition(logger, logging.ERROR)
        self._written_points = self._failed_writes = self._dropped_points = 0

    def start(self) -> None:
        logger.info("No InfluxDB is configured; points go to %s", self._file.path)

    def submit(self, points: bytes) -> None:
        with self._lock:
            try:
                while batch := self._memory.take(CHUNK_BYTES, newest=False):
                    self._append(batch.points)
                    self._memory.settle(batch)
                self._append(points)
            except OSError as error:
                self._failed_writes += 1
                self._dropped_points += self._memory.add(points)
                self._disk_fault.report(
                    f"{self._file.path} cannot be written ({error.strerror}); the newest points "
                    "wait in memory, where a restart loses them"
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

    def _append(self, points: bytes) -> None:
        self._file.append(points)
        self._written_points += count_points(points)
