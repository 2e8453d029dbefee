"""What every format of history is read into."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple


class Record(NamedTuple):
    time_s: float
    owner: str | None
    """The station or line, where the file has a column for it."""
    values: dict[str, float]
    """In our units, without what is missing, and not yet checked for plausibility."""


@dataclass(frozen=True)
class Site:
    """Where a file's header says that its weather was recorded."""

    name: str
    latitude: float
    longitude: float
    utc_offset_s: float


@dataclass(kw_only=True)
class HistoryFile:
    name: str
    format: str
    quantities: tuple[str, ...]
    records: Iterator[Record]
    """In the file's order. When they end, one `InputError` reports the faults that they had."""
    names_owners: bool = False
    site: Site | None = None
    notes: list[str] = field(default_factory=list)
    """How the file was understood, in sentences. Complete once the records have been read."""
