"""The tables in which a grid can be listed: their columns, and what people call them.

A column is a key of the settings that fits into a cell, so a new key is a new column.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from types import NoneType
from typing import get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from dlr.settings.grid import Equipment, Line, Section, Station
from dlr.settings.schema import model_within
from dlr.tables.header import normalised
from dlr.texts import language, language_codes

NOTE = "note"
"""A column for people, which is not read."""
LINE_KEYS_OF_A_SECTION = ("name", "voltage_kv", "static_rating_a")
NOT_COLUMNS = ("points",)


@dataclass(frozen=True, eq=False)
class TableKind:
    """A table with a row for each line, section, station or piece of equipment."""

    name: str
    model: type[BaseModel]
    id_column: str
    """The column that names a row's entry."""
    is_part_of_line: bool = False
    line_keys: tuple[str, ...] = ()
    """The keys of its line that a row may give too."""

    @property
    def keys(self) -> dict[str, str]:
        """The entry's key for each of its own columns."""
        return {
            self.id_column if key == "id" else key: key
            for key, field in self.model.model_fields.items()
            if key == "sensor" or not (key in NOT_COLUMNS or model_within(field.annotation))
        }

    @property
    def fields(self) -> dict[str, FieldInfo]:
        """The field for each column that is read."""
        line = {"line": Line.model_fields["id"]} if self.is_part_of_line else {}
        own = {column: self.model.model_fields[key] for column, key in self.keys.items()}
        return line | own | {key: Line.model_fields[key] for key in self.line_keys}

    @property
    def columns(self) -> list[str]:
        return [*self.fields, NOTE]

    @property
    def required(self) -> list[str]:
        """Not those for which another may stand in, as a `conductor` does for amperes."""
        return [
            column
            for column, field in self.fields.items()
            if field.is_required() and NoneType not in get_args(field.annotation)
        ]

    @property
    def headings(self) -> dict[str, str]:
        """The column for each heading that it may have, in any language."""
        own = {"id": self.id_column} if self.id_column not in self.model.model_fields else {}
        return own | spellings("headings", self.columns)


STATIONS = TableKind("stations", Station, "station")
LINES = TableKind("lines", Line, "line")
SECTIONS = TableKind("sections", Section, "section", True, LINE_KEYS_OF_A_SECTION)
EQUIPMENT = TableKind("equipment", Equipment, "name", True)
TABLE_KINDS = (LINES, SECTIONS, STATIONS, EQUIPMENT)


def spellings(group: str, keys: Iterable[str]) -> dict[str, str]:
    """The key for each word that any language has for it under `[grid.<group>]`, and for itself."""
    return {word: key for key in keys for word in (key, *_words(group).get(key, ()))}


def key_spelt(text: str, keys_by_word: Mapping[str, str]) -> str | None:
    """The key that a text stands for, whatever its case, spaces and punctuation."""
    wanted = normalised(text)
    return next((key for word, key in keys_by_word.items() if normalised(word) == wanted), None)


def word_for(code: str, group: str, key: str) -> str:
    """What one language writes for a key: the first of its words."""
    return language(code).table(f"grid.{group}").get(key, key).partition("|")[0].strip()


@cache
def _words(group: str) -> dict[str, list[str]]:
    words: dict[str, list[str]] = {}
    for code in language_codes("grid"):
        for key, text in language(code).table(f"grid.{group}").items():
            words.setdefault(key, []).extend(map(str.strip, text.split("|")))
    return words
