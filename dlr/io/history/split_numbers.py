"""Finds a number that its decimal comma has split into two cells of a comma-separated row.

Where rows may lack their last cells, such a row can still fit the header. It shows by being longer
than most, and by looking like them only once the two cells are joined.
"""

import re
from collections import Counter
from collections.abc import Sequence

_NUMBER = re.compile(r"[+-]?(\d*\.?\d*)")
_SPLIT = re.compile(r"[+-]?\d+,\d+")


class UsualRow:
    """The most common length of the rows, and the forms that their cells have."""

    def __init__(self, sample: Sequence[list[str]]) -> None:
        lengths = Counter(map(len, sample))
        self.length = max(sorted(lengths), key=lengths.__getitem__, default=0)
        usual = [cells for cells in sample if len(cells) == self.length]
        self._forms = [set(map(_form, column)) for column in zip(*usual, strict=True)]
        self._has_points = any("." in form for forms in self._forms for form in forms)

    def split_position(self, cells: list[str], before: int) -> int | None:
        """Where a longer row seems to have its first split number, if before this position."""
        if all(_form(cell) in forms for cell, forms in zip(cells, self._forms, strict=False)):
            return None
        # For each number of joins with which the row has fitted so far, the first one's position.
        ways: dict[int, int | None] = {0: None}
        for position, forms in enumerate(self._forms):
            earlier, ways = ways, {}
            for joins, first in earlier.items():
                at = position + joins
                if _form(cells[at]) in forms:
                    ways[joins] = first
                if self.length + joins < len(cells) and self._fit_joined(cells[at : at + 2], forms):
                    ways[joins + 1] = position if first is None else first
        return next((at for at in ways.values() if at is not None and at < before), None)

    def _fit_joined(self, pair: list[str], forms: set[str]) -> bool:
        if not _SPLIT.fullmatch(",".join(pair)):
            return False
        if self._has_points:
            return _form(".".join(pair)) in forms
        return len(pair[1]) == 1 and _form(pair[0]) in forms


def _form(cell: str) -> str:
    """`00.0` for -12.5, and one form for all that is no number."""
    number = _NUMBER.fullmatch(cell)
    return re.sub(r"\d", "0", number[1]) if number else "text"
