"""Points written to a file, for a service without a database."""

from pathlib import Path

from dlr.adapters.points.sink import SinkStatus


class FileSink:
    def __init__(self, state_dir: Path, limit_bytes: int) -> None:
        state_dir.mkdir(parents=True, exist_ok=True)
        self._path = state_dir / "points.lp"
        self._written_points = 0

    def start(self) -> None:
        """Nothing runs in the background."""

    def submit(self, points: bytes) -> None:
        with self._path.open("ab") as file:
            file.write(points)
        self._written_points += points.count(b"\n")

    def close(self) -> None:
        """Nothing is held open."""

    def status(self) -> SinkStatus:
        return SinkStatus(written_points=self._written_points)
