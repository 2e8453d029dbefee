"""What every configuration model shares: strictness, and the types of ids and method names."""

import unicodedata
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationInfo

from dlr.thermal.methods import method_names

LONGEST_ID = 200


class Model(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )


def _label(text: str) -> str:
    if not text or text != text.strip() or len(text) > LONGEST_ID:
        raise ValueError(f"expected 1 to {LONGEST_ID} characters, with no space at either end")
    if any(unicodedata.category(character) in ("Cc", "Cs", "Cn") for character in text):
        raise ValueError("expected printable text on one line")
    if text.endswith("\\"):
        raise ValueError("expected no backslash at the end, which InfluxDB cannot store in a tag")
    return text


def _topic_level(text: str) -> str:
    if set(text) & set("/+#"):
        raise ValueError("expected an id without '/', '+' or '#', as it is part of an MQTT topic")
    return text


def _method_name(name: str) -> str:
    if name not in method_names():
        raise ValueError(f"expected one of {', '.join(method_names())}")
    return name


def _beside_the_file(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / path


RelativePath = Annotated[Path, AfterValidator(_beside_the_file)]
Label = Annotated[str, AfterValidator(_label)]
TopicId = Annotated[Label, AfterValidator(_topic_level)]
MethodName = Annotated[str, AfterValidator(_method_name)]
