"""Encodes ticks as CSV rows, with no Python loop over rows or cells.

Each cell is put together from tables of ready pieces, four bytes at a time. All rows then have one
length, being filled up with a byte that UTF-8 never uses, and that byte is deleted at the end.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, TypeAlias

import numpy as np
import orjson
from numpy.typing import NDArray

from dlr.base.times import iso_time
from dlr.rating.fields import DECIMALS, Fields, Texts
from dlr.tables.spreadsheet_text import defused
from dlr.thermal.arrays import Floats

FIRST_COLUMNS = (
    "conductor_temperature_c",
    "admissible_current_a",
    "emergency_current_a",
    "rating_Nmin_a",
    "overload_time_s",
    "current_a",
    "loading_pct",
    "time_to_limit_s",
    "hold_remaining_s",
    "losses_kw",
    "clearance_margin_m",
    "anti_icing_current_a",
    "air_temperature_c",
    "wind_speed_ms",
    "attack_angle_deg",
    "solar_flux_wm2",
    "static_rating_a",
    "admissible_mva",
    "emergency_mva",
    "regime",
    "quality",
    "assumed",
    "limiting_element",
)
"""Programs may read these by position, so a new field never comes before or among them."""

FILLER, WORD_BYTES = b"\xff", 4
GROUP = 10**WORD_BYTES
"""A word holds the digits of a number under this."""
MAX_PLAIN = 1e12
"""A larger number may have more digits than a float tells apart."""

Words: TypeAlias = list[NDArray[np.uint32]]
"""Some cells by time and series: the first word of each, the second word, and so on."""


class Pieces:
    """A table of byte strings."""

    def __init__(self, pieces: Iterable[bytes]) -> None:
        pieces = list(pieces)
        self._lengths = np.array([-(-len(each) // WORD_BYTES) for each in pieces])
        width = WORD_BYTES * int(self._lengths.max())
        filled = b"".join(each.ljust(width, FILLER) for each in pieces)
        self._words = np.frombuffer(filled, np.uint32).reshape(len(pieces), -1).T.copy()

    def __getitem__(self, numbers: NDArray[Any]) -> Words:
        needed = self._lengths[numbers].max() if len(self._words) > 1 else 1
        return [each.take(numbers) for each in self._words[:needed]]


_STARTS = Pieces([b",", b",-"])
# A group of digits that leads a number, then one that follows another, then none at all.
_DIGITS = Pieces(
    [*(b"%d" % each for each in range(GROUP)), *(b"%04d" % each for each in range(GROUP)), b""]
)
_FRACTIONS = Pieces([*(orjson.dumps(n / 10**DECIMALS)[1:] for n in range(10**DECIMALS)), b""])
_NONE = -1
"""The last piece of those two tables."""
_LINE_END = Pieces([b"\n"])[np.zeros(1, dtype=int)]


class CsvEncoder:
    """An unknown value is left empty."""

    def __init__(self, tags: Mapping[str, Sequence[str]]) -> None:
        self._tag_names = list(tags)
        series = [b"".join(map(_cell, row)) for row in zip(*tags.values(), strict=True)]
        self._series = Pieces(series)[np.arange(len(series))]
        self._labels: dict[str, Pieces] = {}

    def header(self, fields: Fields) -> bytes:
        return ",".join(["time", *self._tag_names, *column_order(fields)]).encode() + b"\n"

    def encode(self, times_s: Floats, fields: Fields) -> list[bytes]:
        """The rows of all series for each time: `time`, the tags and the fields."""
        times = Pieces(map(_time, times_s.tolist()))[np.arange(times_s.size)[:, np.newaxis]]
        words = times + self._series
        for name in column_order(fields):
            column = fields[name]
            words += self._texts(name, column) if isinstance(column, Texts) else _numbers(column)
        by_time = np.stack(np.broadcast_arrays(*words, *_LINE_END), axis=1)
        return [each.T.tobytes().translate(None, FILLER) for each in by_time]

    def _texts(self, name: str, texts: Texts) -> Words:
        if name not in self._labels:
            self._labels[name] = Pieces(map(_cell, texts.labels))
        return self._labels[name][texts.codes]


def column_order(fields: Fields) -> list[str]:
    """The first release's columns, and then the later ones in the order of `FIELDS`."""

    def position(name: str) -> int:
        name = re.sub(r"^rating_\d+min_a$", "rating_Nmin_a", name)
        return FIRST_COLUMNS.index(name) if name in FIRST_COLUMNS else len(FIRST_COLUMNS)

    return sorted(fields, key=position)


def _numbers(values: Floats) -> Words:
    """Each with its leading comma, and as JSON has it once it is rounded to `DECIMALS`."""
    unknown = ~np.isfinite(values)
    if unknown.all():
        return _STARTS[np.zeros(1, dtype=int)]
    scaled = np.rint(np.where(unknown, 0.0, values) * 10**DECIMALS)
    sizes = np.abs(scaled)
    if sizes.max() >= MAX_PLAIN * 10**DECIMALS:
        return _numbers_one_by_one(values)
    whole, fraction = _divided(sizes.astype(np.int64), 10**DECIMALS)
    fraction[unknown] = _NONE
    words, is_absent = _FRACTIONS[fraction], unknown
    while whole.max() >= GROUP:
        whole, group = _divided(whole, GROUP)
        words = _DIGITS[np.where(is_absent, _NONE, group + GROUP * (whole > 0))] + words
        is_absent = whole == 0
    whole[is_absent] = _NONE
    return _STARTS[(scaled < 0).astype(int)] + _DIGITS[whole] + words


def _divided(numbers: NDArray[np.int64], by: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """As `divmod`, which is several times slower."""
    quotients = numbers // by
    return quotients, numbers - quotients * by


def _numbers_one_by_one(values: Floats) -> Words:
    as_json = map(orjson.dumps, (values.round(DECIMALS) + 0.0).ravel().tolist())
    cells = Pieces(b"," + each.replace(b"null", b"") for each in as_json)
    return cells[np.arange(values.size).reshape(values.shape)]


def _cell(text: str | None) -> bytes:
    """A text cell with its leading comma, quoted if necessary."""
    text = defused(text or "")
    # A semicolon is quoted too, since spreadsheets in much of Europe split cells at it.
    if any(sign in text for sign in ',;"\r\n'):
        text = '"' + text.replace('"', '""') + '"'
    return b"," + text.encode()


def _time(time_s: float) -> bytes:
    if time_s % 1:
        return datetime.fromtimestamp(time_s, UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ").encode()
    return iso_time(time_s).encode()
