"""The interface of a sink for points, and functions that count and split line protocol."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class SinkStatus:
    """A sink's present backlog, and its counts since it was opened."""

    waiting_points: int = 0
    waiting_bytes: int = 0
    written_points: int = 0
    failed_writes: int = 0
    """Attempts that failed and will be made again."""
    refused_points: int = 0
    """Points that the database will never take, and that were set aside."""
    dropped_points: int = 0
    """Points given up for lack of room."""
    problem: str | None = None
    """What is wrong, in an operator's words."""


class PointSink(Protocol):
    def start(self) -> None:
        """Begin delivering points."""

    def submit(self, *points: bytes) -> None:
        """Take blocks of newline-terminated line protocol, stamped in seconds.

        Never raises and never waits on the network. On return the points outlive the process,
        unless the status says that the disk cannot be written.
        """

    def close(self) -> None:
        """Try once more to deliver, for three seconds at most."""

    def status(self) -> SinkStatus:
        """The present state; waits on neither disk nor network."""


def count_points(points: bytes) -> int:
    return points.count(b"\n")


def split_lines(points: bytes) -> list[bytes]:
    """Each line with its newline; unlike `bytes.splitlines`, a carriage return ends none."""
    return [line + b"\n" for line in points.split(b"\n")[:-1]]


def split_chunks(points: bytes, max_bytes: int) -> Iterator[bytes]:
    """Newline-terminated pieces of at most `max_bytes`; a longer line is a piece by itself."""
    if points and not points.endswith(b"\n"):
        points += b"\n"
    start = 0
    while start < len(points):
        end = points.rfind(b"\n", start, start + max_bytes) + 1 or points.find(b"\n", start) + 1
        yield points[start:end]
        start = end
