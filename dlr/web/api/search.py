"""Finds names as people type them. static/search.js does the same for the page's alarms."""

import re
from collections.abc import Iterable
from typing import Annotated

from fastapi import Query

Search = Annotated[
    str,
    Query(
        max_length=200,
        description="Words that must all occur, in any case, also within longer ones. "
        "The numerals I to IV count only as whole words",
    ),
]

CIRCUIT = re.compile("i{1,3}|iv")
"""Counts only as a whole word, or a search for circuit I would find circuit II."""


def matches(search: str, texts: Iterable[str]) -> list[bool]:
    words = [word for word in _as_typed(search).split() if word != "-"]
    circuits = [re.compile(rf"\b{word}\b") for word in words if CIRCUIT.fullmatch(word)]
    return [
        all(word in text for word in words) and all(each.search(text) for each in circuits)
        for text in map(_as_typed, texts)
    ]


def _as_typed(text: str) -> str:
    """Without the differences that a keyboard hides: case, the dots of ё, and kinds of dash."""
    return text.casefold().replace("ё", "е").replace("—", "-").replace("–", "-")
