"""The files that a replay writes, and the folder that holds them."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from dlr.base.errors import Fault, InputError

LINES_FILE, SECTIONS_FILE, REPORT_FILE = "lines.csv", "sections.csv", "report.html"
SUMMARY_FILE = "summary.json"


@dataclass
class EncodedBatch:
    """The CSV rows and InfluxDB points of a batch's recorded ticks."""

    headers: dict[str, bytes] = field(default_factory=dict)
    rows: dict[str, list[bytes]] = field(default_factory=dict)
    """The rows of each tick, by file name."""
    points: list[bytes] = field(default_factory=list)


class OutputFolder:
    """Writes temporary files and renames them at the end, so a failure keeps earlier results."""

    def __init__(self, path: Path, names: Sequence[str], inputs: Iterable[Path]) -> None:
        self._path = path
        self._files: dict[str, BinaryIO] = {}
        existing = [each for each in inputs if each.exists()]
        for target in (path / name for name in names):
            if target.is_dir() or (target.exists() and any(map(target.samefile, existing))):
                problem = "is an input or a folder, and would be overwritten; choose another -o"
                raise InputError(Fault("", problem, str(target)))
        path.mkdir(parents=True, exist_ok=True)
        for name in names:
            self._files[name] = (path / f".{name}.{os.getpid()}.part").open("wb")

    def write(self, name: str, pieces: Iterable[bytes]) -> None:
        self._files[name].writelines(pieces)

    def write_rows(self, outputs: Sequence[EncodedBatch]) -> None:
        """Writes the rows in order of time and then of line, however the lines were split."""
        for name, header in outputs[0].headers.items():
            if not self._files[name].tell():
                self.write(name, [header])
            by_tick = zip(*(output.rows[name] for output in outputs), strict=True)
            self.write(name, chain.from_iterable(by_tick))

    def finish(self) -> None:
        for file in self._files.values():
            file.close()
        for name, file in self._files.items():
            Path(file.name).replace(self._path / name)

    def close(self) -> None:
        for file in self._files.values():
            Path(file.name).unlink(missing_ok=True)
        for file in self._files.values():
            file.close()
