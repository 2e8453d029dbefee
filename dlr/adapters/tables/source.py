"""Where a table's rows come from: a file that can be read more than once."""

import tempfile
import weakref
from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path
from typing import TypeAlias

from dlr.errors import Fault, InputError

MOST_BYTES = 1 << 30
"""Of a file, and of a workbook once unpacked. Ten years of weather by the minute take a third."""

Record: TypeAlias = tuple[int, list[str]]
"""A line number, and that row's cells without their surrounding spaces."""


class StoredNumber(str):
    """A cell that a workbook holds as a number, so that no decimal mark is in question."""


class TableFile:
    """A file within the size limit. A pipe is copied, since reading takes several passes."""

    def __init__(self, path: Path) -> None:
        self.name = str(path)
        self.path = path if path.is_file() else self._copy_of(path)
        if self.path.stat().st_size > MOST_BYTES:
            raise self.error(f"is larger than the limit of {MOST_BYTES >> 20} MiB")

    def error(self, problem: str, line: int | None = None) -> InputError:
        return InputError(Fault("", problem, f"{self.name}, line {line}" if line else self.name))

    def _copy_of(self, pipe: Path) -> Path:
        folder = tempfile.TemporaryDirectory()
        weakref.finalize(self, folder.cleanup)
        path = Path(folder.name, "table")
        with pipe.open("rb") as stream, path.open("wb") as copy:
            while copy.tell() <= MOST_BYTES and (chunk := stream.read(1 << 20)):
                copy.write(chunk)
        return path


class Source(ABC):
    """One way to read a file as rows: with one separator, or from one sheet."""

    separator: str | None = None
    """None for a sheet, whose rows have no length of their own."""

    @abstractmethod
    def records(self) -> Iterator[Record]:
        """Every row that is not empty, from the top."""

    @abstractmethod
    def place(self, line: int) -> str:
        """The file and line, for a fault."""
