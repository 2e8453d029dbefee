"""What a table file may leave open."""

from typing import Literal

from pydantic import field_validator

from dlr.adapters.tables import ReadOptions
from dlr.errors import InputError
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
