"""What the CSV and workbook readers share: the options, the file and the row source."""

import re
import tempfile
import weakref
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from pathlib import Path
from typing import Literal, TypeAlias

from dlr.base.errors import Fault, InputError

DECIMAL_MARKS = {"point": ".", "comma": ","}
DATE_ORDERS = ("dmy", "mdy")
MAX_BYTES = 1 << 30
"""A file, or an unpacked workbook. Ten years of weather by the minute take a third."""

Record: TypeAlias = tuple[int, list[str]]
"""A line number, and that row's cells without their surrounding spaces."""

_OFFSET = re.compile(r"(?:UTC)?([+-])(0?\d|1[0-4])(?::([0-5]\d))?")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a table. An option left as None is detected from the file."""

    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    timezone: str | None = None
    """The zone of times without an offset, such as Europe/Berlin. None is UTC, with a warning."""
    sheet: str | None = None

    def __post_init__(self) -> None:
        rules = {
            "encoding": (_is_text_encoding, "an encoding, such as utf-8 or windows-1251"),
            "decimal": (DECIMAL_MARKS.__contains__, " or ".join(DECIMAL_MARKS)),
            "date_order": (DATE_ORDERS.__contains__, " or ".join(DATE_ORDERS)),
            "timezone": (zone_named, "a zone, such as UTC, UTC+3 or Europe/Berlin"),
        }
        faults = [
            Fault(key, f"got {value!r}, expected {expected}")
            for key, (is_valid, expected) in rules.items()
            if (value := getattr(self, key)) is not None and not is_valid(value)
        ]
        if faults:
            raise InputError(*faults)


def zone_named(name: str) -> tzinfo | None:
    """A zone of the IANA database, or a fixed offset such as UTC+3, which many loggers keep."""
    from zoneinfo import ZoneInfo  # slow to import, and seldom needed

    if match := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(offset if match[1] == "+" else -offset)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def _is_text_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True


class StoredNumber(str):
    """A cell that a workbook stores as a number, so its decimal mark is not ambiguous."""


class TableFile:
    """A file within the size limit. A pipe is copied, since reading takes several passes."""

    def __init__(self, path: Path, max_bytes: int = MAX_BYTES) -> None:
        self.name, self.max_bytes = str(path), max_bytes
        self.path = path if path.is_file() else self._copy_of(path)
        if self.path.stat().st_size > max_bytes:
            raise self.error(f"is larger than the limit of {max_bytes >> 20} MiB")

    def error(self, problem: str, line: int | None = None) -> InputError:
        return InputError(Fault("", problem, f"{self.name}, line {line}" if line else self.name))

    def _copy_of(self, pipe: Path) -> Path:
        folder = tempfile.TemporaryDirectory()
        weakref.finalize(self, folder.cleanup)
        path = Path(folder.name, "table")
        with pipe.open("rb") as stream, path.open("wb") as copy:
            while copy.tell() <= self.max_bytes and (chunk := stream.read(1 << 20)):
                copy.write(chunk)
        return path


class Source(ABC):
    """One way to read a file as rows: with one separator, or from one sheet."""

    separator: str | None = None
    """The cell separator; None for a sheet, whose rows may have any number of cells."""

    @abstractmethod
    def records(self) -> Iterator[Record]:
        """Every row that is not empty, from the top."""

    @abstractmethod
    def place(self, line: int) -> str:
        """The file and line as an error message names them."""
