"""Finds a table's header, and matches its names to the known columns."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice

from dlr.errors import Fault, suggestion

MOST_ROWS_ABOVE = 100
NEAR_MISS_LIKENESS = 0.8


@dataclass(frozen=True)
class Header:
    line: int
    cells: list[str]
    known_count: int


def find_header(records: Iterable[tuple[int, list[str]]], known: Collection[str]) -> Header | None:
    """The first of the top rows that names the most known columns; None if there are no rows."""
    keys = set(map(_key, known))
    candidates = (
        Header(line, cells, len(keys.intersection(map(_key, cells))))
        for line, cells in islice(records, MOST_ROWS_ABOVE + 1)
    )
    return max(candidates, key=lambda header: header.known_count, default=None)


def column_names(header: Header, known: Collection[str]) -> list[str]:
    """Known columns in their own spelling, and others as written."""
    by_key = {_key(name): name for name in known}
    return [by_key.get(_key(cell), cell) for cell in header.cells]


def column_faults(
    names: list[str], known: Collection[str], required: Iterable[str], keep_unknown: bool
) -> list[Fault]:
    faults = []
    seen = set()
    absent = [name for name in known if name not in names]
    for name in filter(None, names):
        if name.casefold() in seen:
            faults.append(Fault("", f"got column {name!r} twice, expected it once"))
        elif name not in known:
            if meant := _meant_by(name, known, absent):
                advice = "; to keep it unread, give it a less similar name" if keep_unknown else ""
                faults.append(Fault("", f"unknown column {name!r}: is it {meant!r}?{advice}"))
            elif not keep_unknown:
                advice = suggestion(name, known) or f"; expected any of {', '.join(known)}"
                faults.append(Fault("", f"unknown column {name!r}{advice}"))
        seen.add(name.casefold())
    return faults + [Fault(name, "this column is missing") for name in required if name in absent]


def _meant_by(name: str, known: Collection[str], absent: list[str]) -> str | None:
    """The column of which this name is a misspelling, a short form, or a form in another unit."""
    by_key = {_key(each): each for each in known}
    key, words = _key(name), _words(name)
    if close := get_close_matches(key, by_key, n=1, cutoff=NEAR_MISS_LIKENESS):
        return by_key[close[0]]
    for candidate in absent:
        its_key, its_words = _key(candidate), _words(candidate)
        shortened = len(key) >= 3 and (its_key.startswith(key) or set(words) <= set(its_words))
        stem = its_words[:-1] or its_words
        other_unit = len(words) > 1 and stem in (words[:-1], words[:-2] if stem[1:] else None)
        if shortened or other_unit or sorted(key) == sorted(its_key):
            return candidate
    return None


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold())


def _key(name: str) -> str:
    return "".join(_words(name))
