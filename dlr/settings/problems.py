"""What is wrong with a configuration, and how its keys and values are shown without secrets."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

KeyPath = tuple[Any, ...]
"""The keys and list positions that lead from the top of the configuration to a value."""

MAX_SHOWN_LENGTH = 80
SECRET_WORDS = "password|token|secret|api_?key"
_SECRET_KEY = re.compile(SECRET_WORDS)
# A slip of indentation or quoting can put a credential into any other key's text.
_CREDENTIAL = re.compile(rf":.*@|(?:{SECRET_WORDS})\s*[:=]", re.IGNORECASE | re.DOTALL)
_BARE_ADDRESS = re.compile(r"(\w+:/+)?([\w.-]*|\[[\da-fA-F:]*\])(:\d*)?/?")


class Problem(NamedTuple):
    path: KeyPath
    text: str
    place: str = ""
    """The file and line; if empty, the loader works it out from the path."""


def wrong_value(path: KeyPath, value: object, expected: str) -> Problem:
    return Problem(path, f"got {shown(path, value)}, {expected}")


def is_secret(key: object) -> bool:
    return bool(_SECRET_KEY.search(str(key)))


def shown(path: KeyPath, value: object) -> str:
    """The value for a message: short, with control characters escaped, and never a secret."""
    if value is None:
        return "nothing"
    if any(map(is_secret, path)):
        return "a secret (not shown)"
    if isinstance(value, Mapping | list | tuple):
        return _shown_collection(value)
    text = str(value)
    is_address = bool(path) and str(path[-1]).endswith("url")
    if _CREDENTIAL.search(text) or (is_address and not _BARE_ADDRESS.fullmatch(text)):
        return "text that may hold a secret (not shown)"
    if _is_number(text):
        return _shortened(text.removesuffix(".0") if isinstance(value, float) else text)
    return repr(_shortened(text)) if isinstance(value, str | Path) else _shortened(repr(value))


def kind_of(value: object) -> str:
    if isinstance(value, Mapping):
        return "a mapping"
    if isinstance(value, list | tuple):
        return "a list"
    return "nothing" if value is None else "a single value"


def key_name(data: object, path: KeyPath) -> str:
    """The path as users read it, with list entries by their id: `lines[L1].sections[s1]`."""
    name = ""
    for step in path:
        in_list = isinstance(data, list | tuple) and isinstance(step, int)
        data = child(data, step)
        if in_list:
            label = child(data, "id") or child(data, "name")
            name += f"[{_printable(label) if isinstance(label, str | int) else f'#{step + 1}'}]"
        else:
            name += f".{_printable(step)}"
    return name.removeprefix(".")


def child(data: object, step: object) -> Any:
    """The entry of an unvalidated mapping or list; None where there is none."""
    if isinstance(data, dict | Mapping):
        return data.get(step)
    if isinstance(data, list | tuple) and isinstance(step, int) and step < len(data):
        return data[step]
    return None


def _shown_collection(value: Mapping[Any, Any] | list[Any] | tuple[Any, ...]) -> str:
    """A collection for a message, spelt out only if all numbers: text might be a secret."""
    if isinstance(value, Mapping):
        if all(map(_is_number, (*value, *value.values()))):
            return _shortened(f"{{{', '.join(f'{key}: {item}' for key, item in value.items())}}}")
        return "a mapping"
    if all(map(_is_number, value)):
        return _shortened(f"[{', '.join(map(str, value))}]")
    return "a list"


def _is_number(value: object) -> bool:
    return isinstance(value, str | int | float) and bool(
        re.fullmatch(r"[-+]?\d+(\.\d*)?([eE][-+]?\d+)?", str(value))
    )


def _printable(name: object) -> str:
    text = _shortened(str(name))
    if _CREDENTIAL.search(text):
        return "…"
    return text if text and text.isprintable() else repr(text)


def _shortened(text: str) -> str:
    return text if len(text) <= MAX_SHOWN_LENGTH else f"{text[:MAX_SHOWN_LENGTH]}…"
