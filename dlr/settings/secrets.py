"""Passwords and tokens, written in place or kept in a file beside their key."""

import re
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field, SecretStr, ValidationInfo

from dlr.settings.base import RelativePath

LARGEST_SECRET_BYTES = 65_535


def _read(file: Path) -> SecretStr:
    try:
        with file.open("rb") as stream:
            content = stream.read(LARGEST_SECRET_BYTES + 1)
        text = content.decode("utf-8-sig").rstrip("\r\n")
    except OSError as error:
        raise ValueError(f"expected a file that can be read: {error.strerror}") from None
    except UnicodeDecodeError:
        text = ""
    if not text or not text.isprintable() or len(content) > LARGEST_SECRET_BYTES:
        raise ValueError("expected a file with the secret alone, on one line, in UTF-8")
    return SecretStr(text)


def _fit_for_a_header(secret: SecretStr) -> SecretStr:
    if not re.fullmatch(r"[!-~]([ -~]*[!-~])?", secret.get_secret_value()):
        raise ValueError("expected ASCII text on one line, with no space at either end")
    return secret


def _password_file(file: Path) -> Path:
    _read(file)
    return file


def _token_file(file: Path) -> Path:
    _fit_for_a_header(_read(file))
    return file


def _or_from_its_file(secret: SecretStr | None, info: ValidationInfo) -> SecretStr | None:
    file_key = f"{info.field_name}_file"
    if (file := info.data.get(file_key)) is None:
        return secret
    if secret is not None:
        raise ValueError(f"expected either this or `{file_key}`, not both")
    return _read(file)


Token = Annotated[SecretStr, AfterValidator(_fit_for_a_header)]
PasswordFile = Annotated[RelativePath, AfterValidator(_password_file)]
TokenFile = Annotated[RelativePath, AfterValidator(_token_file)]
# A model declares `x_file` before `x`, which is filled from it.
FiledPassword = Annotated[
    SecretStr | None, AfterValidator(_or_from_its_file), Field(validate_default=True)
]
FiledToken = Annotated[
    Token | None, AfterValidator(_or_from_its_file), Field(validate_default=True)
]
