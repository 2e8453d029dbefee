"""Reads a table's cell as the value of a key."""

import re
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from dlr.settings.grid_columns import key_spelt, spellings
from dlr.settings.schema import plain_type
from dlr.tables import Row
from dlr.tables.numbers import BOOLEANS
from dlr.tables.table import composed

CellReader = Callable[[Row, str], object]

RATING_COLUMNS = ("static_rating_a", "admissible_a", "emergency_a")
MAX_LIST_CHARACTERS = 10_000
"""Characters in a table's cell that lists stations."""

_TYPOGRAPHY = str.maketrans("−–", "--", "{}'")  # an apostrophe keeps `-5: 780` from being a formula
_AIR = r"([-+]?\d{1,3}(?:\.\d+)?) ?(?:°[CС])? ?[:=]"
# Three decimals could be thousands.
_RATING_PAIR = re.compile(rf"{_AIR} ?(\d+(?:\.\d\d?)?) ?[AА]?(?:[;, ]+|$)", re.ASCII)
_AMPERES = re.compile(r"([0-9]+(?:[.,][0-9]{1,2})?)\s?[AА]")
_KILOVOLTS = re.compile(r"([0-9]+(?:[.,][0-9]{1,2})?)\s?(?:kV|кВ)", re.IGNORECASE)
_LIST_SEPARATOR = re.compile(r"[;\r\n]")


def cell_reader(column: str, field: FieldInfo, station_ids: Iterable[str]) -> CellReader:
    kind = plain_type(field)
    if column in RATING_COLUMNS:
        return _rating
    if column == "voltage_kv":
        return partial(_number_with_unit, _KILOVOLTS)
    if column == "sensor":
        return _switch_or_text
    if kind in (int, float):
        return Row.number
    if kind is bool:
        return Row.boolean
    if get_origin(kind) is Literal:
        words = spellings("choices", get_args(kind))
        return partial(_converted, cache(lambda text: key_spelt(text, words) or text))
    if kind == tuple[float, ...]:
        return partial(_converted, _numbers)
    if get_origin(kind) is tuple:
        known = {_evened(each): each for each in station_ids if column == "stations"}
        have_spaces = any(" " in name for name in known)
        return partial(_converted, cache(partial(_names, known, have_spaces)))
    return Row.text


def _converted(convert: Callable[[str], object], row: Row, column: str) -> object:
    text = row.text(column)
    if text and len(text) > MAX_LIST_CHARACTERS:
        row.refuse(column, f"at most {MAX_LIST_CHARACTERS} characters")
        return None
    return convert(text) if text else None


def _switch_or_text(row: Row, column: str) -> bool | str | None:
    text = row.text(column)
    return BOOLEANS.get(text.casefold(), text) if text else None


def _number_with_unit(form: re.Pattern[str], row: Row, column: str) -> float | None:
    """A number, which the column's own unit may follow."""
    match = form.fullmatch(row.text(column) or "")
    return float(match[1].replace(",", ".")) if match else row.number(column)


def _rating(row: Row, column: str) -> float | dict[float, float] | None:
    """Amperes, or amperes by air temperature: `-20: 800; 40: 500`."""
    text = _evened((row.text(column) or "").translate(_TYPOGRAPHY))
    if ":" not in text and "=" not in text:
        return _number_with_unit(_AMPERES, row, column)
    if len(text) > MAX_LIST_CHARACTERS or _RATING_PAIR.sub("", text) or _has_split_number(text):
        row.refuse(column, "amperes, or amperes by air temperature, such as -20: 800; 40: 500")
        return None
    pairs = _RATING_PAIR.findall(text)
    rating = {float(air_c): float(current_a) for air_c, current_a in pairs}
    if len(rating) < len(pairs):
        row.refuse(column, "each air temperature once")
        return None
    return rating


def _has_split_number(text: str) -> bool:
    """Whether a comma may be decimal, as in `0: 800,5: 700`."""
    return bool(re.search(r"\d,\d[ :=]", text))


def _numbers(text: str) -> list[str]:
    """As in `0.45 0.55` or `0,45; 0,55`."""
    return [each.replace(",", ".") for each in re.split(r",?[;\s]+", text)]


def _names(known: dict[str, str], have_spaces: bool, text: str) -> tuple[str, ...]:
    """The names in a cell. Of the ways to split it, the first that gives only known names counts.

    If none does, the faults speak of the last way.
    """
    parts = _LIST_SEPARATOR.split(text)
    ways = [text.splitlines(), parts, text.split(), re.split(r"[,;\r\n]", text)]
    ways.append([name for part in parts for name in _whole_or_words(part, known, have_spaces)])
    ways = [[name for each in way if (name := _evened(each))] for way in ways]
    names = next((way for way in ways if all(name in known for name in way)), ways[-1])
    return tuple(known.get(name, name) for name in names)


def _whole_or_words(part: str, known: dict[str, str], have_spaces: bool) -> list[str]:
    """A part is one name if it is known, or may be a misspelling of one that has spaces."""
    words = part.split()
    if any(_evened(word) in known for word in words) and _evened(part) not in known:
        return words
    return [part] if have_spaces else part.replace(",", " ").split()


def _evened(text: str) -> str:
    return " ".join(composed(text).split())
