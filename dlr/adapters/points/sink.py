"""What the service sees of the place that its points go to."""

from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class SinkStatus:
    """What waits now, and counts since the sink was opened."""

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
        """Begin to deliver."""

    def submit(self, points: bytes) -> None:
        """Take newline-terminated line protocol, stamped in seconds.

        Never raises and never waits on the network. On return the points outlive the process,
        unless the status says that the disk cannot be written.
        """

    def close(self) -> None:
        """Try once more to deliver, for three seconds at most."""

    def status(self) -> SinkStatus:
        """The present state; waits on neither disk nor network."""
