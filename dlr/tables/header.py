"""Finds a table's header, and matches its names to the known columns."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import islice

from dlr.base.errors import Fault, suggestion

MAX_ROWS_ABOVE_HEADER = 100
"""Rows above the header, which are skipped."""
MAX_COLUMNS_SEARCHED = 16_384  # as many as a spreadsheet has
MIN_TYPO_SIMILARITY = 0.8
MAX_TYPO_LETTERS = 4


@dataclass(frozen=True)
class Header:
    line: int
    cells: list[str]
    known_count: int


def find_header(records: Iterable[tuple[int, list[str]]], known: Collection[str]) -> Header | None:
    """The first of the top rows that names the most known columns; None if there are no rows."""
    keys = set(map(normalised, known))
    candidates = (
        Header(line, cells, len(keys.intersection(map(normalised, cells[:MAX_COLUMNS_SEARCHED]))))
        for line, cells in islice(records, MAX_ROWS_ABOVE_HEADER + 1)
    )
    return max(candidates, key=lambda header: header.known_count, default=None)


def column_names(header: Header, known: Collection[str]) -> list[str]:
    """The header's names: known columns in their standard spelling, and others as written."""
    by_key = {normalised(name): name for name in known}
    return [by_key.get(normalised(cell), cell) for cell in header.cells]


def column_faults(
    names: list[str],
    known: Collection[str],
    required: Iterable[str],
    unread: Collection[str],
    keep_unknown: bool,
) -> list[Fault]:
    faults = []
    seen = set()
    absent = [name for name in known if name not in names]
    for name in filter(None, names):
        if name.casefold() in seen:
            faults.append(Fault("", f"got column {name!r} twice, expected it once"))
        elif name not in known and name not in unread:
            if meant := meant_by(name, known, absent):
                advice = "; to keep it unread, give it a less similar name" if keep_unknown else ""
                faults.append(Fault("", f"unknown column {name!r}: is it {meant!r}?{advice}"))
            elif not keep_unknown:
                advice = suggestion(name, known) or f"; expected any of {', '.join(known)}"
                faults.append(Fault("", f"unknown column {name!r}{advice}"))
        seen.add(name.casefold())
    return faults + [Fault(name, "this column is missing") for name in required if name in absent]


def meant_by(name: str, known: Collection[str], absent: list[str]) -> str | None:
    """The column of which this name is a misspelling, a short form, or a form in another unit."""
    key, words = normalised(name), _words(name)
    meant = [each for each in known if _is_mistyped(key, normalised(each))]
    meant += [each for each in absent if _is_reworded(words, _words(each))]
    return max(meant, key=lambda each: _similarity(key, normalised(each)), default=None)


def _is_mistyped(key: str, known_key: str) -> bool:
    similarity = _similarity(key, known_key)
    # Long names are alike by their common words alone, so the difference must also be small.
    differing_letters = round((1 - similarity) * (len(key) + len(known_key)))
    alike = similarity >= MIN_TYPO_SIMILARITY and differing_letters <= MAX_TYPO_LETTERS
    return alike or sorted(key) == sorted(known_key)


def _is_reworded(words: list[str], known_words: list[str]) -> bool:
    """Whether a name is abbreviated (`max_temp_c`) or has another unit (`wind_speed_km_h`)."""
    cut_short = len("".join(words)) >= 3 and all(
        any(known.startswith(word) for known in known_words) for word in words
    )
    stem = known_words[:-1] or known_words
    unit_words = len(words) - len(stem)
    return cut_short or (words[: len(stem)] == stem and unit_words <= min(len(stem), 2))


def _similarity(key: str, other: str) -> float:
    return SequenceMatcher(None, key, other).ratio()


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold())


def normalised(name: str) -> str:
    """The letters and digits of a name, in lower case."""
    return "".join(_words(name))
