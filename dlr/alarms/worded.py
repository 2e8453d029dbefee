"""An alarm's text in every language, so that each desk can read it in its own.

The words are kept, not the key and the figures: the journal outlives a release's texts.
"""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Annotated, Any, Self, TypeAlias

from pydantic import GetPydanticSchema
from pydantic_core import core_schema

from dlr.texts import Language, language, language_codes


@cache
def languages() -> dict[str, Language]:
    """The complete ones, by code."""
    return {code: language(code) for code in language_codes()}


class Worded(str):
    """Made of the texts by language code. As a string it is the first: the configured language."""

    versions: Mapping[str, str]

    def __new__(cls, versions: Mapping[str, str]) -> Self:
        worded = super().__new__(cls, next(iter(versions.values())))
        worded.versions = versions
        return worded

    @classmethod
    def joined(cls, sentences: Iterable["Worded"]) -> Self:
        each = list(sentences)
        return cls(
            {code: " ".join(one.versions[code] for one in each) for code in each[0].versions}
        )


def in_language(text: str, code: str | None) -> str:
    """A text that lacks the language, such as one from an earlier release, stays as it is."""
    return text.versions.get(code, text) if code and isinstance(text, Worded) else text


def _stored_form(*_: Any) -> core_schema.CoreSchema:
    plain = core_schema.str_schema()
    versions = core_schema.dict_schema(plain, plain, min_length=1)
    return core_schema.union_schema(
        [plain, core_schema.no_info_after_validator_function(Worded, versions)],
        serialization=core_schema.plain_serializer_function_ser_schema(
            lambda text: getattr(text, "versions", text)
        ),
    )


Text: TypeAlias = Annotated[str, GetPydanticSchema(_stored_form)]
"""A `Worded`, which the journal stores as an object, or a plain string."""
