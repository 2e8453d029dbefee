"""Finds a number that its decimal comma has split into two cells of a comma-separated row.

Where rows may lack their last cells, such a row can still fit the header. It shows by cells that
are unlike the others of their column, and become like them once the two are joined.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property, lru_cache

# Alone in a column, one odd cell proves little: a direction may seldom have a single digit.
MIN_ODD_CELLS = 2
MIN_ROWS_OF_A_FORM, MIN_SHARE_OF_A_FORM = 2, 0.01

_NUMBER = re.compile(r"[+-]?(\d*\.?\d*)")
_SPLIT = re.compile(r"[+-]?\d+,\d+")


class UsualRow:
    """The forms that each column's cells have in a sample of rows."""

    def __init__(self, sample: Sequence[list[str]]) -> None:
        self._sample = sample
        self.least_length = min(map(len, sample), default=0)

    def possible_splits(self, cells: list[str], before: int) -> list[int]:
        """The positions before this one at which a row would fit with two cells joined."""
        return [
            position
            for position in range(min(before, len(cells) - 1))
            if self._joins(cells[position : position + 2], position)
            and self._fits_from(position + 1, cells[position + 2 :])
        ]

    def is_likely_split(self, cells: list[str], position: int) -> bool:
        """Whether the row does not fit as it is written."""
        odd = [at for at, cell in enumerate(cells) if cell and not self._is_usual(cell, at)]
        # A whole number where all others have a fraction is enough.
        lacks_fraction = position in odd and self._has_points
        return lacks_fraction or sum(at > position for at in odd) >= MIN_ODD_CELLS

    @cached_property
    def _forms(self) -> dict[int, set[str]]:
        """Those that recur, and those of the shortest rows, which cannot have been split."""
        counts = Counter(each for cells in self._sample for each in enumerate(map(_form, cells)))
        least = max(MIN_ROWS_OF_A_FORM, MIN_SHARE_OF_A_FORM * len(self._sample))
        usual = [each for each, count in counts.items() if count >= least]
        for cells in self._sample:
            if len(cells) == self.least_length:
                usual += enumerate(map(_form, cells))
        forms: defaultdict[int, set[str]] = defaultdict(set)
        for position, form in usual:
            forms[position].add(form)
        return dict(forms)

    @cached_property
    def _has_points(self) -> bool:
        return any("." in form for forms in self._forms.values() for form in forms)

    def _is_usual(self, cell: str, position: int) -> bool:
        return position not in self._forms or _form(cell) in self._forms[position]

    def _joins(self, pair: list[str], position: int) -> bool:
        if not _SPLIT.fullmatch(",".join(pair)):
            return False
        if self._has_points:
            return self._is_usual(".".join(pair), position)
        return len(pair[1]) == 1 and self._is_usual(pair[0], position)

    def _fits_from(self, first: int, cells: list[str]) -> bool:
        """Whether the rest of a row fits the columns, perhaps with more numbers joined."""
        position, index = first, 0
        while index < len(cells):
            if self._is_usual(cells[index], position):
                index += 1
            elif self._joins(cells[index : index + 2], position):
                index += 2
            else:
                return False
            position += 1
        return position >= self.least_length


@lru_cache(maxsize=4096)
def _form(cell: str) -> str:
    """`00.0` for -12.5, and one form for all that is no number."""
    number = _NUMBER.fullmatch(cell)
    return re.sub(r"\d", "0", number[1]) if number else "text"
