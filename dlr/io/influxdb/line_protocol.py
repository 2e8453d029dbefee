"""Encodes columns as InfluxDB line protocol, with no Python loop over the points.

Every number takes eight characters, which are one 64-bit word, so its text can be looked up in
tables and laid into a line at a fixed place. That is several times quicker than formatting it.
"""

import copy
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, reduce
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dlr.rating.fields import Fields, Texts
from dlr.thermal.arrays import Floats, Indices, floats

POINTS_PER_BLOCK = 2048
"""A block is small enough for the processor's cache, and lets other threads run in between."""
WORD = np.dtype("<u8")
WIDTH = WORD.itemsize
POSITIVE_LIMIT, NEGATIVE_LIMIT = 100_000, 10_000
"""The look-up tables cover magnitudes below these."""

_TAG_ESCAPES = str.maketrans({" ": r"\ ", ",": r"\,", "=": r"\="})
_TEXT_ESCAPES = str.maketrans({'"': r"\"", "\\": r"\\", "\n": " ", "\r": " "})


class PointEncoder:
    """Encodes the points of one measurement for a fixed list of series, such as all sections."""

    def __init__(self, measurement: str, tags: Mapping[str, Sequence[str]]) -> None:
        pairs = [
            [f",{key}={value.translate(_TAG_ESCAPES)}" for value in values]
            for key, values in sorted(tags.items())
        ]
        series = [f"{measurement}{''.join(row)} ".encode() for row in zip(*pairs, strict=True)]
        self._series = np.array(series, dtype=object)

    def take(self, rows: Indices) -> Self:
        """An encoder for some of the series."""
        part = copy.copy(self)
        part._series = self._series[rows]
        return part

    def encode(self, time_s: float, fields: Fields) -> bytes:
        """A point for each series that has a field, stamped in seconds. Numbers are all floats."""
        return b"".join(self.blocks(time_s, fields))

    def blocks(self, time_s: float, fields: Fields) -> Iterator[bytes]:
        """The output of `encode` in blocks, for a caller that joins them to other points."""
        known = {
            name: finite
            for name, column in fields.items()
            if not isinstance(column, Texts) and (finite := np.isfinite(column)).any()
        }
        numbers = {name: each for name, each in fields.items() if not isinstance(each, Texts)}
        texts = {name: column for name, column in fields.items() if isinstance(column, Texts)}
        has_numbers = reduce(np.logical_or, known.values(), np.zeros(len(self._series), dtype=bool))
        endings = _endings(texts, has_numbers, time_s)
        series = self._series if has_numbers.all() else np.where(endings != b"", self._series, b"")

        # Fields that every point has are laid out at once, and the few others are added after them.
        usual = tuple(name for name, finite in known.items() if finite.all())
        rare = tuple(name for name in known if name not in usual)
        for start in range(0, len(series), POINTS_PER_BLOCK):
            rows = slice(start, start + POINTS_PER_BLOCK)
            pieces = [b""] * (4 * len(series[rows]))
            pieces[0::4], pieces[3::4] = series[rows].tolist(), endings[rows].tolist()
            if usual:
                pieces[1::4] = _format_fields(usual, floats([numbers[n][rows] for n in usual]))
            if rare:
                values = floats([numbers[name][rows] for name in rare])
                pieces[2::4] = _known_fields(rare, values, "," if usual else "")
            yield b"".join(pieces)


def _known_fields(names: tuple[str, ...], values: Floats, lead: str) -> list[bytes]:
    """For each column of `values`, `a=1.000000,c=2.000000` with the fields that are known."""
    known = np.isfinite(values)
    result = np.full(values.shape[1], b"", dtype=object)
    patterns = 2 ** np.arange(len(known)) @ known
    for pattern in np.unique(patterns[patterns > 0]):
        points = np.flatnonzero(patterns == pattern)
        present = np.flatnonzero(known[:, points[0]])
        first, *others = (names[field] for field in present.tolist())
        result[points] = _format_fields((lead + first, *others), values[present][:, points])
    pieces: list[bytes] = result.tolist()
    return pieces


def _format_fields(names: tuple[str, ...], values: Floats) -> list[bytes]:
    template, layout = _layout(names)
    lines = np.frombuffer(bytearray(template) * values.shape[1], layout)
    for name, words in zip(names, decimal_words(values), strict=True):
        lines[name] = words
    pieces: list[bytes] = lines.view(f"V{len(template)}").tolist()
    return pieces


@cache
def _layout(names: tuple[str, ...]) -> tuple[bytes, np.dtype[Any]]:
    """The text of these fields with a gap for each number, and a record type over the gaps."""
    fields = [f"{name}={' ' * WIDTH}".encode() for name in names]
    ends = np.cumsum([len(field) + 1 for field in fields]) - 1
    gaps = {"names": names, "formats": [WORD] * len(names), "offsets": (ends - WIDTH).tolist()}
    return b",".join(fields), np.dtype(gaps)  # type: ignore[call-overload]


def _endings(texts: Mapping[str, Texts], has_numbers: NDArray[Any], time_s: float) -> NDArray[Any]:
    """Each point's text fields and stamp; empty for a point with no field at all."""
    kinds = has_numbers.astype(np.int64)
    for column in texts.values():
        kinds = kinds * len(column.labels) + column.codes
    kinds = kinds.astype(np.min_scalar_type(kinds.max(initial=0)))  # small numbers sort faster
    _, examples, kind_of_point = np.unique(kinds, return_index=True, return_inverse=True)
    endings, any_field = np.full(examples.size, b"", dtype=object), has_numbers[examples]
    for name, column in texts.items():
        codes, places = np.unique(column.codes[examples], return_inverse=True)
        labels = [column.labels[code] for code in codes.tolist()]
        fields = {label: _text_field(name, label) for label in set(labels)}
        encoded = np.array([fields[label] for label in labels], dtype=object)[places]
        present = encoded != b""
        endings[any_field & present] += b","
        endings, any_field = endings + encoded, any_field | present
    endings[any_field] += b" %d\n" % time_s
    return endings[kind_of_point]


def _text_field(name: str, text: str | None) -> bytes:
    return b"" if text is None else f'{name}="{text.translate(_TEXT_ESCAPES)}"'.encode()


def decimal_words(values: Floats) -> NDArray[np.uint64]:
    """Finite values to three decimals, padded with zeros: `25.00000`, `-13.2750`, `86400.00`.

    Decimals for which there is no room are cut off.
    """
    wholes, whole_bits, fractions = _tables()
    thousandths = np.rint(values * 1000)
    wide = (thousandths >= POSITIVE_LIMIT * 1000) | (thousandths <= -NEGATIVE_LIMIT * 1000)
    if any_wide := wide.any():
        thousandths[wide] = 0
    size = np.abs(thousandths).astype(np.intp)
    whole = size // 1000
    fraction = size - 1000 * whole
    whole += POSITIVE_LIMIT * (thousandths < 0)
    words: NDArray[np.uint64] = fractions.take(fraction) << whole_bits.take(whole)
    words |= wholes.take(whole)
    if any_wide:
        words[wide] = np.frombuffer(b"".join(map(_wide_text, values[wide].tolist())), WORD)
    return words


@cache
def _tables() -> tuple[NDArray[np.uint64], NDArray[np.uint64], NDArray[np.uint64]]:
    """Look-up tables: whole parts with their point (negatives last), bit lengths, fractions."""
    positive = np.strings.add(np.arange(POSITIVE_LIMIT).astype("S5"), b".")
    wholes = np.concatenate([positive, np.strings.add(b"-", positive[:NEGATIVE_LIMIT])])
    fractions = np.frombuffer(b"".join(b"%03d00000" % each for each in range(1000)), WORD)
    return wholes.astype("S8").view(WORD), (8 * np.strings.str_len(wholes)).astype(WORD), fractions


def _wide_text(value: float) -> bytes:
    text = (b"%.3f" % value)[:WIDTH]
    if b"." in text[:-1]:
        return text
    digits, _, exponent = (b"%.9e" % value).partition(b"e")
    suffix = b"e%d" % int(exponent)
    return digits[: WIDTH - len(suffix)] + suffix
