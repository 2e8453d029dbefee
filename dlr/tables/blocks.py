"""Many rows of delimited text as columns, so that each distinct cell need be read only once."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import count
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

MAX_REMEMBERED_CELLS = 1 << 15
"""For a column's reader to keep from block to block, with their values."""

MAX_CELL_BYTES = 256
"""Rows with a longer cell are not read as a block."""
WORD_BYTES = 8
LINE_END, QUOTE = b'\n"'
# For each number of bytes, a word that has all further ones filled as UTF-8 never does.
_FILLERS = np.frombuffer(
    b"".join(bytes(used).ljust(WORD_BYTES, b"\xff") for used in range(WORD_BYTES + 1)), np.uint64
)

Numbers: TypeAlias = NDArray[np.intp]
Key = TypeVar("Key", bound=Hashable)


def numbered(keys: Iterable[Key]) -> tuple[list[Key], Numbers]:
    """The distinct keys in the order of their coming, and for each key its number among them."""
    numbers = defaultdict[Key, int](count().__next__)
    of_each = np.fromiter(map(numbers.__getitem__, keys), np.intp)
    return list(numbers), of_each


class Block:
    """Rows of equal width, one to a line. Their cells stay in the text until they are asked for."""

    def __init__(self, first_line: int, utf8: bytes, starts: Numbers, ends: Numbers) -> None:
        """`starts` and `ends` bound the cells, by row and column."""
        self.first_line, (self.length, self.width) = first_line, starts.shape
        self._utf8, self._starts, self._ends = utf8, starts.T.copy(), ends.T.copy()
        padded = utf8 + bytes(MAX_CELL_BYTES + WORD_BYTES)
        self._word_at: NDArray[np.uint64] = np.ndarray(
            len(utf8) + MAX_CELL_BYTES, np.uint64, padded, strides=(1,)
        )
        self._distinct: dict[int, tuple[list[str], Numbers]] = {}

    def distinct(self, position: int) -> tuple[list[str], Numbers]:
        """A column's cells as `numbered` gives them, without their surrounding spaces."""
        if position not in self._distinct:
            rows, numbers = self.distinct_rows([position])
            self._distinct[position] = self.cells(position, rows), numbers
        return self._distinct[position]

    def distinct_rows(self, positions: Sequence[int]) -> tuple[Numbers, Numbers]:
        """The rows that are new in these columns, and each row's number among them."""
        words = [word for position in positions for word in self._words(position)]
        order = np.lexsort(words)
        is_new = np.zeros(self.length, dtype=bool)
        is_new[0] = True
        for word in words:
            is_new[1:] |= np.diff(word[order]) != 0
        rows, numbers = order[is_new], np.empty_like(order)
        numbers[order] = rows.argsort().argsort()[is_new.cumsum() - 1]
        return np.sort(rows), numbers

    def cells(self, position: int, rows: Numbers) -> list[str]:
        starts, ends = self._starts[position, rows].tolist(), self._ends[position, rows].tolist()
        return [self._utf8[a:b].decode().strip() for a, b in zip(starts, ends, strict=True)]

    def _words(self, position: int) -> list[NDArray[np.uint64]]:
        """A column as numbers: the first bytes of each cell, the next bytes, and so on."""
        starts = self._starts[position]
        lengths = self._ends[position] - starts
        return [
            self._word_at[starts + offset] | _FILLERS.take(lengths - offset, mode="clip")
            for offset in range(0, max(lengths.max(), 1), WORD_BYTES)
        ]


def block_of(text: str, separator: str, first_line: int) -> Block | None:
    """None unless the text is whole lines, which the `csv` module would read as the same cells."""
    utf8 = text.encode(errors="replace").removesuffix(b"\n").removesuffix(b"\r") + b"\n"
    if b"\r" in utf8 and b"\r" in (utf8 := utf8.replace(b"\r\n", b"\n")):
        return None
    signs = np.frombuffer(utf8, np.uint8)
    is_line_end, quotes = signs == LINE_END, np.flatnonzero(signs == QUOTE)
    ends = np.flatnonzero(is_line_end | (signs == ord(separator)))
    if quotes.size:
        ends = ends[np.searchsorted(quotes, ends) % 2 == 0]
    length = np.count_nonzero(is_line_end)
    width, surplus = divmod(ends.size, length)
    if surplus or not width or not is_line_end[ends[width - 1 :: width]].all():
        return None
    starts = np.r_[0, ends[:-1] + 1]
    if quotes.size:
        is_quoted = (signs[starts] == QUOTE) & (signs[ends - 1] == QUOTE)
        if 2 * np.count_nonzero(is_quoted) != quotes.size:
            return None
        starts, ends = starts + is_quoted, ends - is_quoted
    if (ends - starts).max() > MAX_CELL_BYTES:
        return None
    return Block(first_line, utf8, starts.reshape(-1, width), ends.reshape(-1, width))
