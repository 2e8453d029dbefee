"""From a file or a mapping to checked settings."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from dlr.errors import Fault, InputError
from dlr.settings.root import Settings


def load_settings(path: Path | str) -> Settings:
    try:
        mapping = yaml.safe_load(Path(path).read_bytes())
    except OSError as error:
        raise InputError(Fault("", f"cannot be read: {error.strerror}", str(path))) from None
    return settings_from(mapping, Path(path).parent)


def settings_from(mapping: Mapping[str, Any], folder: Path) -> Settings:
    try:
        return Settings.model_validate(mapping, context={"folder": folder})
    except ValidationError as error:
        faults = (Fault(".".join(map(str, each["loc"])), each["msg"]) for each in error.errors())
        raise InputError(*faults) from None
