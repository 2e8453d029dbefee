"""Opens `sections_file`: one table, with a row for each section."""

from pathlib import Path

from dlr.settings.grid_columns import SECTIONS
from dlr.settings.grid_table import GridTable
from dlr.settings.root import TableFormat
from dlr.tables import OpenedFile, ReadOptions


def open_sections_file(path: Path, table_format: TableFormat) -> GridTable:
    options = ReadOptions(**table_format.model_dump())
    # First by the sections' own keys: a word such as `name` may stand on any sheet of a workbook.
    opened = OpenedFile(path, ["line", *SECTIONS.keys], options)
    if opened.header.known_count < len(SECTIONS.required):
        opened = OpenedFile(path, SECTIONS.headings, options)
    return GridTable(opened, SECTIONS)
