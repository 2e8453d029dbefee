"""Encodes columns as InfluxDB line protocol, with no Python loop over the points."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
import orjson
from numpy.typing import NDArray

from dlr.rating.fields import DECIMALS, Fields, Texts
from dlr.thermal.arrays import Bools, Indices

_TAG_ESCAPES = str.maketrans({" ": r"\ ", ",": r"\,", "=": r"\="})
_TEXT_ESCAPES = str.maketrans({'"': r"\"", "\\": r"\\", "\n": " ", "\r": " "})


class PointEncoder:
    """Points of one measurement for a fixed list of series, such as every section."""

    def __init__(self, measurement: str, tags: Mapping[str, Sequence[str]]) -> None:
        pairs = [
            [f",{key}={value.translate(_TAG_ESCAPES)}" for value in values]
            for key, values in sorted(tags.items())
        ]
        series = [_literal(f"{measurement}{''.join(row)} ") for row in zip(*pairs, strict=True)]
        self._series = np.array(series, dtype=object)

    def take(self, rows: Indices) -> Self:
        """An encoder for some of the series."""
        part = copy.copy(self)
        part._series = self._series[rows]
        return part

    def encode(self, time_s: float, fields: Fields) -> bytes:
        """A point for each series, stamped in seconds. Every number is written as a float.

        The points are laid out as one format string, which all the numbers then fill at once.
        """
        numbers = {name: each for name, each in fields.items() if not isinstance(each, Texts)}
        texts = {name: each for name, each in fields.items() if isinstance(each, Texts)}
        matrix = np.reshape(list(numbers.values()), (len(numbers), len(self._series))).T
        known = np.isfinite(matrix)

        pieces = np.empty((len(self._series), len(texts) + 3), dtype=object)
        pieces[:, 0] = self._series
        pieces[:, 1], any_field = _number_formats(list(numbers), known), known.any(axis=1)
        for column, (name, each) in enumerate(texts.items(), start=2):
            pieces[:, column], any_field = _text_fields(name, each, any_field)
        pieces[:, -1] = b" %d\n" % time_s

        template = b"".join(pieces[any_field].ravel().tolist())
        values = orjson.dumps(matrix[known].round(DECIMALS), option=orjson.OPT_SERIALIZE_NUMPY)
        return template % (tuple(values[1:-1].split(b",")) if known.any() else ())


def _number_formats(names: Sequence[str], known: Bools) -> NDArray[Any]:
    """For each point, `a=%b,c=%b` with the fields that it has."""
    patterns, pattern_of_point = np.unique(known @ 2 ** np.arange(len(names)), return_inverse=True)
    formats = [
        ",".join(f"{name}=%b" for bit, name in enumerate(names) if pattern >> bit & 1).encode()
        for pattern in patterns.tolist()
    ]
    return np.array(formats, dtype=object)[pattern_of_point]


def _text_fields(name: str, texts: Texts, follows: Bools) -> tuple[NDArray[Any], Bools]:
    """For each point, `name="text"` after a comma if it follows a field; and if it has any now."""
    codes, code_of_point = np.unique(texts.codes, return_inverse=True)
    labels = [texts.labels[code] for code in codes.tolist()]
    encoded = [
        b"" if label is None else _literal(f'{comma}{name}="{label.translate(_TEXT_ESCAPES)}"')
        for label in labels
        for comma in ("", ",")
    ]
    present = np.array([label is not None for label in labels], dtype=bool)[code_of_point]
    return np.array(encoded, dtype=object)[2 * code_of_point + follows], follows | present


def _literal(text: str) -> bytes:
    return text.replace("%", "%%").encode()
