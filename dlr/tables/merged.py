"""A sheet's merged cells, whose value a workbook stores in their first cell alone."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple

from openpyxl.utils import column_index_from_string

from dlr.tables.header import Header
from dlr.tables.source import Record

MAX_MERGED_RANGES = 200_000
"""Merged ranges in a sheet."""
CHUNK_BYTES, MAX_TAG_BYTES = 1 << 20, 256
# ECMA-376 part 1, 18.3.1.54. A streamed sheet does not offer them, since they follow its rows.
_MERGE_CELL = re.compile(
    rb"""mergeCell\s+ref\s*=\s*["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})["']"""
)


class MergedRange(NamedTuple):
    first_line: int
    last_line: int
    first_position: int
    last_position: int


def merged_ranges(sheet_xml: IO[bytes]) -> set[MergedRange]:
    """Stops soon after `MAX_MERGED_RANGES`."""
    ranges: set[MergedRange] = set()
    text = b""
    while len(ranges) <= MAX_MERGED_RANGES and (chunk := sheet_xml.read(CHUNK_BYTES)):
        text = text[-MAX_TAG_BYTES:] + chunk
        ranges.update(
            MergedRange(int(top), int(bottom), _position(left), _position(right))
            for left, top, right, bottom in _MERGE_CELL.findall(text)
        )
    return ranges


def with_merged_values(
    records: Iterable[Record], ranges: Iterable[MergedRange], header: Header
) -> Iterator[Record]:
    """Below the header, a range gives its value to each row and named column that it covers."""
    named = [position for position, name in enumerate(header.cells) if name]
    starting: defaultdict[int, list[MergedRange]] = defaultdict(list)
    for each in ranges:
        if each.first_line > header.line:
            starting[each.first_line].append(each)
    covered: dict[int, tuple[int, str]] = {}  # by position: the last line, and the value
    for line, cells in records:
        for _, last_line, left, right in starting.get(line, ()):
            if left < len(cells) and cells[left]:
                positions = named[bisect_left(named, left) : bisect_left(named, right + 1)]
                covered |= dict.fromkeys(positions, (last_line, cells[left]))
        for position, (last_line, value) in covered.items():
            if line <= last_line:
                cells.extend([""] * (position + 1 - len(cells)))
                cells[position] = value
        yield line, cells


def _position(letters: bytes) -> int:
    return column_index_from_string(letters.decode()) - 1
