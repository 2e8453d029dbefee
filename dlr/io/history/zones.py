"""Finds the time zone that a file states, in its time column's name or above its header."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from dlr.base.errors import Fault, InputError
from dlr.tables import OpenedFile
from dlr.tables.header import normalised
from dlr.tables.source import zone_named

# Open-Meteo's times keep to one offset, though it also names a zone. So the offset goes first.
KEYS_ABOVE = ("utcoffsetseconds", "utcoffset", "timezone", "часовойпояс")
MAX_OFFSET_S = 14 * 3600

_IANA_NAME = re.compile(r"\b[A-Z][A-Za-z]+(?:/[A-Z][\w+-]*)+")
_OFFSET = re.compile(
    r"(?:(?:utc|gmt) ?|(?:[(\[]|^)(?=.\d\d?:?\d\d))(?P<sign>[-+−–]) ?(?P<hours>\d\d?)"
    r"(?::?(?P<minutes>[0-5]\d)|[.,](?P<fraction>\d\d?))?(?!\d)",
    re.I,
)
_UTC = re.compile(r"(?:(?<![a-z])(?i:utc|gmt)|UTC)(?![a-z]| ?[-+−–/])")
_NUMBER = re.compile(r"[-+]?\d{1,6}(?:\.\d+)?")


def stated_zone(file: OpenedFile, time_names: Sequence[str]) -> str | None:
    """The zone as `--timezone` would take it."""
    if zone := next(filter(None, map(_zone_in, time_names)), None):
        return zone
    above = [cells for line, cells in file.top_rows(file.header.line) if line < file.header.line]
    for key in KEYS_ABOVE:
        zones = {zone for text in _values_of(key, above) if (zone := _zone_of(key, text))}
        if len(zones) > 1:
            problem = f"states the zones {' and '.join(sorted(zones))}; give a file for each"
            raise InputError(Fault("", problem, file.name))
        if zones:
            return zones.pop()
    return None


def _values_of(key: str, above: list[list[str]]) -> Iterator[str]:
    """What follows the key after a colon, or else in the next cell, or else stands below it."""
    for number, cells in enumerate(above):
        for position, cell in enumerate(cells):
            label, *value = re.split("[:=]", cell, maxsplit=1)
            if normalised(label) != key:
                continue
            if any(value):
                yield value[0].strip()
            elif position == 0 and len(cells) > 1 and _zone_of(key, cells[1]):
                yield cells[1]
            else:
                below = (each[position] for each in above[number + 1 :] if position < len(each))
                yield from takewhile(lambda text: _zone_of(key, text), below)


def _zone_of(key: str, text: str) -> str | None:
    if _NUMBER.fullmatch(text) and key == "utcoffsetseconds":
        return _fixed(float(text))
    if _NUMBER.fullmatch(text) and (zone := _fixed(3600 * float(text))):
        return zone
    # Windows writes "(UTC+01:00) Berlin" for a zone that is not at that offset in summer.
    return None if re.match(r"\(.*\) ?\w", text) else _zone_in(text)


def _zone_in(text: str) -> str | None:
    if (name := _IANA_NAME.search(text)) and zone_named(name[0]):
        return name[0]
    if match := _OFFSET.search(text):
        hours = float(f"{match['hours']}.{match['fraction'] or 0}")
        offset_s = 3600 * hours + 60 * int(match["minutes"] or 0)
        return _fixed(offset_s if match["sign"] == "+" else -offset_s)
    return "UTC" if _UTC.search(text) else None


def _fixed(offset_s: float) -> str | None:
    hours, minutes = divmod(round(abs(offset_s) / 60), 60)
    sign = "-" if offset_s < 0 else "+"
    return f"UTC{sign}{hours}:{minutes:02}" if abs(offset_s) <= MAX_OFFSET_S else None
