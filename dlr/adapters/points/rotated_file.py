"""A file of lines that, with its older parts, stays within a size."""

import os
from contextlib import suppress
from io import FileIO
from pathlib import Path

from dlr.adapters.points.lines import cut

PARTS = 4
TAIL_BYTES = 64 * 2**10


class RotatedFile:
    """`name` is the newest part, and `name.3` the oldest."""

    def __init__(self, path: Path, limit_bytes: int) -> None:
        self.path = path
        self._part_bytes = limit_bytes // PARTS

    def append(self, lines: bytes) -> None:
        """Add whole lines durably, or raise `OSError` and leave no half of one."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        for piece in cut(lines, self._part_bytes):
            if self.path.exists() and self.path.stat().st_size + len(piece) > self._part_bytes:
                self._rotate()
            with self.path.open("a+b", buffering=0) as file:
                size_bytes = _drop_torn_line(file)
                try:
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
    """Cut off what a crash left of a line, which could pass for a point; returns the new size."""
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
