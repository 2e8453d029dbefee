"""What a table file may leave open."""

import re
from dataclasses import replace
from typing import Literal

from pydantic import field_validator

from dlr.adapters.tables import ReadOptions
from dlr.errors import Fault, InputError
from dlr.settings.base import Model


class TableFormat(Model):
    """Each is worked out from the file if it is left out."""

    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    sheet: str | None = None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            return ReadOptions(encoding=encoding).encoding
        except InputError:
            raise ValueError("expected an encoding, such as utf-8 or windows-1251") from None


def in_terms_of_key(fault: Fault, key: str) -> Fault:
    """The reader's advice names a command's flags; in a configuration they are under this key."""
    return replace(fault, problem=re.sub(r"\bset --(?=\w)", f"set {key}.", fault.problem))
