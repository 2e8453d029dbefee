"""What a user can say about a table that the file itself leaves open."""

import re
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from typing import Literal

from dlr.errors import Fault, InputError

DECIMAL_MARKS = {"point": ".", "comma": ","}
DATE_ORDERS = ("dmy", "mdy")

_OFFSET = re.compile(r"(?:UTC)?([+-])(0?\d|1[0-4])(?::([0-5]\d))?")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each is worked out from the file if it is None."""

    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    timezone: str | None = None
    """Of times without an offset, such as Europe/Berlin. None takes UTC, with a warning."""
    sheet: str | None = None

    def __post_init__(self) -> None:
        rules = {
            "encoding": (_is_text_encoding, "an encoding, such as utf-8 or windows-1251"),
            "decimal": (DECIMAL_MARKS.__contains__, " or ".join(DECIMAL_MARKS)),
            "date_order": (DATE_ORDERS.__contains__, " or ".join(DATE_ORDERS)),
            "timezone": (zone_named, "a zone, such as UTC, UTC+3 or Europe/Berlin"),
        }
        faults = [
            Fault(key, f"got {value!r}, expected {expected}")
            for key, (is_valid, expected) in rules.items()
            if (value := getattr(self, key)) is not None and not is_valid(value)
        ]
        if faults:
            raise InputError(*faults)


def zone_named(name: str) -> tzinfo | None:
    """A zone of the IANA database, or a fixed offset such as UTC+3, which many loggers keep."""
    from zoneinfo import ZoneInfo  # slow to import, and seldom needed

    if match := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(offset if match[1] == "+" else -offset)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def _is_text_encoding(name: str) -> bool:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True
