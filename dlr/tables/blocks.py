"""Many rows of delimited text as columns, so that each distinct cell need be read only once."""

import csv
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

MAX_REMEMBERED_CELLS = 1 << 15
"""For a column's reader to keep from block to block, with their values."""

Key = TypeVar("Key", bound=Hashable)


def numbered(keys: Iterable[Key]) -> tuple[list[Key], NDArray[np.intp]]:
    """The distinct keys in the order of their coming, and for each key its number among them."""
    numbers = defaultdict[Key, int](count().__next__)
    of_each = np.fromiter(map(numbers.__getitem__, keys), np.intp)
    return list(numbers), of_each


@dataclass(frozen=True)
class Block:
    """Rows of equal width, one to a line."""

    first_line: int
    columns: Sequence[Sequence[str]]
    """Their cells still have any surrounding spaces."""
    _distinct: dict[int, tuple[list[str], NDArray[np.intp]]] = field(default_factory=dict)

    def distinct(self, position: int) -> tuple[list[str], NDArray[np.intp]]:
        """A column's texts without those spaces, and for each row the number of its own."""
        if position not in self._distinct:
            texts, numbers = numbered(self.columns[position])
            self._distinct[position] = list(map(str.strip, texts)), numbers
        return self._distinct[position]


def block_of(text: str, separator: str, first_line: int) -> Block | None:
    """None unless the text is whole lines that the `csv` module reads as such rows."""
    text = text.replace("\r\n", "\n").removesuffix("\n")
    if "\r" in text or _may_have_long_line(text):
        return None
    columns = _quoted_columns(text, separator) if '"' in text else _bare_columns(text, separator)
    return Block(first_line, columns) if columns else None


def _may_have_long_line(text: str) -> bool:
    half = csv.field_size_limit() // 2
    return any(text.find("\n", end - half, end) < 0 for end in range(half, len(text), half))


def _bare_columns(text: str, separator: str) -> list[list[str]]:
    # Each line end becomes a cell. The rows are equal if all those fall into one column.
    rows, width = text.count("\n") + 1, text.partition("\n")[0].count(separator) + 1
    cells = text.replace("\n", f"{separator}\n{separator}").split(separator)
    step = width + 1
    if len(cells) != rows * step - 1 or cells[width::step].count("\n") != rows - 1:
        return []
    return [cells[position::step] for position in range(width)]


def _quoted_columns(text: str, separator: str) -> list[tuple[str, ...]]:
    lines = text.split("\n")
    try:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
        return list(zip(*rows, strict=True)) if len(rows) == len(lines) else []
    except (csv.Error, ValueError):
        return []
