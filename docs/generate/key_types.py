"""What a configuration key takes, and its default, in a few words."""

import math
from collections.abc import Iterator
from ipaddress import IPv4Network, IPv6Network
from pathlib import Path
from types import NoneType
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel, SecretStr
from pydantic.fields import FieldInfo

from dlr.settings import base, grid, iec104, operation, sources
from docs.generate.markdown import bounds, code, link, number

PLAIN = {
    str: "text",
    bool: "`true`, `false`",
    Path: "path",
    SecretStr: "secret",
    IPv4Network: "IP address or network",
    IPv6Network: "IP address or network",
}
# These types are checked by a function, which has no range to read. It is their last annotation.
CHECKED = [
    (base.TopicId, "id without `/`, `+` or `#`"),
    (base.MethodName, link("Method options", "method")),
    (grid.MethodOptions, link("Method options", "options")),
    (grid.Rating, grid.RATING_FORMS),
    (iec104.Address, "`host:port`"),
    (iec104.Ioa, bounds(1, iec104.MAX_IOA)),
    (operation.SecretUrl, "secret URL"),
    (sources.Expression, "[JMESPath](https://jmespath.org)"),
    (sources.ZoneName, "time zone"),
]
DESCRIBED_AT = {
    operation.LineAlarms: link("`alarms`", "block"),
    operation.Plausible: link("Measured quantities", "block", "fields.md"),
}
"""Models whose keys are rows of another table."""


def takes(annotation: Any, metadata: list[Any], blocks: dict[type, str]) -> str:
    """`blocks` has the heading of each model that has a table."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return takes(arguments[0], [*metadata, *arguments[1:]], blocks)
    for checked, words in CHECKED:
        if any(each is checked.__metadata__[-1] for each in metadata):
            return words
    if origin is Literal:
        return code(*arguments)
    if origin is tuple:
        count = bounds(_constraint(metadata, "min_length"), _constraint(metadata, "max_length"))
        return f"list{f' ({count})' if count else ''}: {takes(arguments[0], [], blocks)}"
    if origin is dict:
        return f"by name: {takes(arguments[1], [], blocks)}"
    if arguments:
        choices = (takes(each, metadata, blocks) for each in arguments if each is not NoneType)
        return "; or ".join(dict.fromkeys(choices))
    if annotation in (int, float):
        ends = bounds(*(_constraint(metadata, name) for name in ("ge", "le", "gt")))
        return f"whole, {ends}" if annotation is int else ends or "number"
    return PLAIN.get(annotation) or _block(annotation, blocks)


def _block(model: type[BaseModel], blocks: dict[type, str]) -> str:
    if model in DESCRIBED_AT:
        return f"{DESCRIBED_AT[model]} of {code(*model.model_fields)}"
    for each in model.__mro__:
        if each in blocks:
            return link(blocks[each], "block")
    raise LookupError(f"Give {model.__name__} a heading in BLOCKS, or its words in PLAIN")


def _constraint(metadata: list[Any], name: str) -> float | None:
    return next((getattr(each, name) for each in _flat(metadata) if hasattr(each, name)), None)


def _flat(metadata: list[Any]) -> Iterator[Any]:
    for each in metadata:
        yield from each.metadata if isinstance(each, FieldInfo) else [each]


def default_of(field: FieldInfo) -> str:
    if field.is_required():
        return "" if NoneType in get_args(field.annotation) else "**required**"
    return shown(field.default)


def shown(value: Any) -> str:
    """Empty for a value that stands for nothing."""
    is_nan = isinstance(value, float) and math.isnan(value)
    is_nothing = is_nan or isinstance(value, BaseModel) or value in (None, "", (), {})
    return "" if is_nothing else code(_as_yaml(value))


def _as_yaml(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_as_yaml, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return number(value) if isinstance(value, float) else str(value)
