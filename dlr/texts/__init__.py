"""Every sentence for dispatchers. A language is one TOML file in this folder."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, reduce
from importlib.resources import files
from numbers import Real
from string import Formatter
from typing import Any, Self

DEFAULT_LANGUAGE = "en"


class Language:
    """Texts by dotted key, such as `alarms.broker_back`. English fills any gap."""

    def __init__(self, code: str) -> None:
        self.code = code
        self._texts = _read(DEFAULT_LANGUAGE) | _read(code)
        self._formatter = _Formatter(self)

    def __call__(self, key: str, /, **values: object) -> str:
        """The text, with each `{name}` in it replaced by that value."""
        return self.filled(key, values)

    def filled(self, key: str, values: Any) -> str:
        """The same from an object that gives `values[name]` for the names that the text has."""
        return self._formatter.vformat(self._texts[key], (), values)

    def translated(self, text: str) -> str:
        """A `Sentence` in this language; any other text as it is."""
        return self.filled(text.key, text.values) if isinstance(text, Sentence) else text

    def table(self, name: str) -> dict[str, str]:
        """The unfilled texts under one heading, by the rest of their keys."""
        prefix = f"{name}."
        own = (key for key in self._texts if key.startswith(prefix))
        return {key.removeprefix(prefix): self._texts[key] for key in own}


class Sentence(str):
    """A text in English, as the log takes it, that can still be said in another language."""

    key: str
    values: dict[str, object]

    def __new__(cls, key: str, /, **values: object) -> Self:
        sentence = super().__new__(cls, language()(key, **values))
        sentence.key, sentence.values = key, values
        return sentence

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, object]]:
        """Lets it be copied."""
        return (self.key,), self.values


def joined(problems: Iterable[str | None]) -> str | None:
    """Those that are not None as one text, in which each can still be translated."""
    if not (present := list(filter(None, problems))):
        return None
    return reduce(lambda a, b: Sentence("problems.joined", first=a, second=b), present)


class _Formatter(Formatter):
    """Writes numbers with a language's marks, and a `Sentence` in that language."""

    def __init__(self, say: Language) -> None:
        self._say, marks = say, say.table("numbers")
        self._marks = str.maketrans({",": marks["group"], ".": marks["decimal"]})

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, str):
            return format(self._say.translated(value), format_spec)
        text = format(value, format_spec)
        return text.translate(self._marks) if isinstance(value, Real) else text


@cache
def language(code: str = DEFAULT_LANGUAGE) -> Language:
    return Language(code)


def language_codes(table: str = "") -> list[str]:
    """The languages that have every text, or every one under a heading, without a fault."""
    return [code for code in _codes() if not any(language_faults(code, table))]


def language_faults(code: str, table: str = "") -> Iterator[str]:
    """Why a language cannot be used. A text that cannot be filled would cost an alarm its words."""
    if code not in _codes():
        yield f"expected {' or '.join(language_codes())}"
        return
    for key, english in _read(DEFAULT_LANGUAGE).items():
        if code == DEFAULT_LANGUAGE or not key.startswith(table and f"{table}."):
            continue
        if key not in _read(code):
            yield f"{code}.toml lacks {key}"
        elif not _has_same_values(_read(code)[key], english):
            yield f"in {code}.toml, the braces of {key} do not fit those of {english!r}"


def _has_same_values(text: str, english: str) -> bool:
    """Whether the text names only values that the English has. It may format a number its way."""
    samples = {name: 1.0 if spec else "" for _, name, spec, _ in Formatter().parse(english) if name}
    try:
        text.format_map(samples)
    except (LookupError, AttributeError, TypeError, ValueError):
        return False
    return True


def source_text(code: str) -> str:
    return (files(__name__) / f"{code}.toml").read_text(encoding="utf-8")


def _codes() -> list[str]:
    names = sorted(each.name for each in files(__name__).iterdir() if each.name.endswith(".toml"))
    return [name.removesuffix(".toml") for name in names]


@cache
def _read(code: str) -> dict[str, str]:
    return dict(_flattened(tomllib.loads(source_text(code))))


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
