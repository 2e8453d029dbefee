"""What every configuration model shares: strictness, and the types of ids, lists and paths.

A validator raises `ValueError("expected …")`; the loader adds the place, the key and the value.
"""

import os.path
import unicodedata
from collections.abc import Hashable
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from dlr.thermal.methods import method_names

MAX_ID_LENGTH = 200
"""Characters in an id, or in the name of a conductor, a user or a piece of equipment."""


class Model(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        hide_input_in_errors=True,
    )


def expecting(description: str) -> WrapValidator:
    """A validator that gives a union one plain message, in place of one for each branch."""

    def validate(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        try:
            return handler(value)
        except ValidationError:
            raise ValueError(f"expected {description}") from None

    return WrapValidator(validate)


def _check_label(text: str) -> str:
    if not text or text != text.strip() or len(text) > MAX_ID_LENGTH:
        raise ValueError(f"expected 1 to {MAX_ID_LENGTH} characters, with no space at either end")
    if not text.isprintable() and {"Cc", "Cs", "Cn", "Zl", "Zp"} & {
        unicodedata.category(character) for character in text
    }:
        raise ValueError("expected printable text on one line")
    if text.endswith("\\"):
        raise ValueError("expected no backslash at the end, which InfluxDB cannot store in a tag")
    return text


def _check_topic_level(text: str) -> str:
    if set(text) & set("/+#"):
        raise ValueError("expected an id without '/', '+' or '#', as it is part of an MQTT topic")
    return text


def _check_method_name(name: str) -> str:
    if name not in method_names():
        raise ValueError(f"expected one of {', '.join(method_names())}")
    return name


def _resolve_path(value: Any, info: ValidationInfo) -> Path:
    if not isinstance(value, str | Path) or not str(value).strip() or "\0" in str(value):
        raise ValueError("expected a path")
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / os.path.expanduser(value)  # noqa: PTH111 - Path's raises for an unknown user


def _check_distinct(items: tuple[Hashable, ...]) -> tuple[Hashable, ...]:
    if len(set(items)) < len(items):
        raise ValueError("expected each entry once")
    return items


Label = Annotated[str, AfterValidator(_check_label)]
TopicId = Annotated[Label, AfterValidator(_check_topic_level)]
MethodName = Annotated[str, AfterValidator(_check_method_name)]
RelativePath = Annotated[Path, BeforeValidator(_resolve_path)]

DISTINCT = AfterValidator(_check_distinct)
# A heading whose entries are all commented out reads as null.
BLANK_IS_EMPTY = BeforeValidator(lambda value: () if value is None else value)
BLANK_IS_DEFAULT = BeforeValidator(lambda value: {} if value is None else value)
