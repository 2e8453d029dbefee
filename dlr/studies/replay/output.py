"""The files that a replay writes: the folder that holds them, and the rows of the CSV files."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import chain, groupby
from pathlib import Path
from typing import Any, BinaryIO, cast

import numpy as np
import orjson
from numpy.typing import NDArray

from dlr.base.errors import Fault, InputError
from dlr.base.times import iso_time
from dlr.rating.fields import DECIMALS, Fields, Texts
from dlr.tables.spreadsheet_text import defused
from dlr.thermal.arrays import Floats

LINES_FILE, SECTIONS_FILE, REPORT_FILE = "lines.csv", "sections.csv", "report.html"
SUMMARY_FILE = "summary.json"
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


@dataclass
class EncodedBatch:
    """The CSV rows and InfluxDB points of a batch's recorded ticks."""

    headers: dict[str, bytes] = field(default_factory=dict)
    rows: dict[str, list[bytes]] = field(default_factory=dict)
    """The rows of each tick, by file name."""
    points: list[bytes] = field(default_factory=list)


class OutputFolder:
    """Writes temporary files and renames them at the end, so a failure keeps earlier results."""

    def __init__(self, path: Path, names: Sequence[str], inputs: Iterable[Path]) -> None:
        self._path = path
        self._files: dict[str, BinaryIO] = {}
        existing = [each for each in inputs if each.exists()]
        for target in (path / name for name in names):
            if target.is_dir() or (target.exists() and any(map(target.samefile, existing))):
                problem = "is an input or a folder, and would be overwritten; choose another -o"
                raise InputError(Fault("", problem, str(target)))
        path.mkdir(parents=True, exist_ok=True)
        for name in names:
            self._files[name] = (path / f".{name}.{os.getpid()}.part").open("wb")

    def write(self, name: str, pieces: Iterable[bytes]) -> None:
        self._files[name].writelines(pieces)

    def write_rows(self, outputs: Sequence[EncodedBatch]) -> None:
        """Writes the rows in order of time and then of line, however the lines were split."""
        for name, header in outputs[0].headers.items():
            if not self._files[name].tell():
                self.write(name, [header])
            by_tick = zip(*(output.rows[name] for output in outputs), strict=True)
            self.write(name, chain.from_iterable(by_tick))

    def finish(self) -> None:
        for file in self._files.values():
            file.close()
        for name, file in self._files.items():
            Path(file.name).replace(self._path / name)

    def close(self) -> None:
        for file in self._files.values():
            Path(file.name).unlink(missing_ok=True)
        for file in self._files.values():
            file.close()


class CsvEncoder:
    """Encodes ticks as CSV rows with no Python loop over cells. An unknown value is left empty."""

    def __init__(self, tags: Mapping[str, Sequence[str]]) -> None:
        self._tag_names = list(tags)
        series = [b"".join(map(_cell, row)) for row in zip(*tags.values(), strict=True)]
        self._series = np.array(series, dtype=object)
        self._labels: dict[str, NDArray[Any]] = {}

    def header(self, fields: Fields) -> bytes:
        return ",".join(["time", *self._tag_names, *column_order(fields)]).encode() + b"\n"

    def encode(self, times_s: Floats, fields: Fields) -> list[bytes]:
        """The rows of all series for each time: `time`, the tags and the fields."""
        times = np.array(list(map(_time, times_s.tolist())), dtype=object)
        columns = [times[:, np.newaxis], self._series]
        ordered = [(name, fields[name]) for name in column_order(fields)]
        # Neighbouring numbers are encoded together, which is several times as fast.
        for are_texts, run in groupby(ordered, lambda each: isinstance(each[1], Texts)):
            if are_texts:
                columns += [self._text_cells(name, cast(Texts, each)) for name, each in run]
            else:
                columns.append(_number_cells([cast(Floats, each) for _, each in run]))
        pieces = np.full((len(times_s), len(self._series), len(columns) + 1), b"\n", dtype=object)
        for position, column in enumerate(columns):
            pieces[..., position] = column
        return list(map(b"".join, pieces.reshape(len(times_s), -1).tolist()))

    def _text_cells(self, name: str, texts: Texts) -> NDArray[Any]:
        if name not in self._labels:
            self._labels[name] = np.array(list(map(_cell, texts.labels)), dtype=object)
        cells: NDArray[Any] = self._labels[name][texts.codes]
        return cells


def column_order(fields: Fields) -> list[str]:
    """The first release's columns, and then the later ones in the order of `FIELDS`."""

    def position(name: str) -> int:
        name = re.sub(r"^rating_\d+min_a$", "rating_Nmin_a", name)
        return FIRST_COLUMNS.index(name) if name in FIRST_COLUMNS else len(FIRST_COLUMNS)

    return sorted(fields, key=position)


def _number_cells(columns: list[Floats]) -> NDArray[Any]:
    """By time and series, the cells of these columns, each with its leading comma."""
    matrix = np.stack(columns, axis=-1).round(DECIMALS) + 0.0
    flat = np.ascontiguousarray(matrix.reshape(-1, len(columns)))
    as_json = orjson.dumps(flat, option=orjson.OPT_SERIALIZE_NUMPY)
    rows = as_json[1:-2].translate(None, b"nul").replace(b"],", b"]").replace(b"[", b",")
    return np.array(rows.split(b"]"), dtype=object).reshape(matrix.shape[:-1])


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
