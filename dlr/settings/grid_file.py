"""Opens `grid_file`: a workbook with a sheet each for lines, sections, stations and equipment."""

import logging
from difflib import get_close_matches
from pathlib import Path

from dlr.base.errors import Fault, InputError
from dlr.settings.grid_columns import TABLE_KINDS, TableKind, key_spelt, spellings
from dlr.settings.grid_table import GridTable
from dlr.tables import OpenedFile, ReadOptions
from dlr.tables.header import normalised
from dlr.tables.source import TableFile

logger = logging.getLogger(__name__)

UNREAD_SHEETS = ("lists", "notes")
MIN_TYPO_SIMILARITY = 0.8


def sheets_of(path: Path) -> dict[TableKind, str]:
    """The title of each kind's sheet. A sheet may be absent or empty, but not misnamed."""
    kinds = {kind.name: kind for kind in TABLE_KINDS}
    known = spellings("sheets", [*kinds, *UNREAD_SHEETS])
    sheets: dict[TableKind, str] = {}
    others, problems = [], []
    for title in _titles(path):
        name = key_spelt(title, known)
        if name is None:
            others.append(title)
        elif name in kinds and (first := sheets.setdefault(kinds[name], title)) != title:
            problems.append(f"has the sheets {first!r} and {title!r}, expected one of them")
    absent = {
        normalised(word): word
        for word, name in known.items()
        if name in kinds and kinds[name] not in sheets
    }
    for title in others:
        # Equipment that went unread would leave its line rated too high.
        if near := get_close_matches(normalised(title), absent, 1, MIN_TYPO_SIMILARITY):
            problems.append(f"has the unknown sheet {title!r}; did you mean {absent[near[0]]!r}?")
    if not sheets and not problems:
        problems.append(
            "has none of the sheets Lines, Sections, Stations and Equipment; "
            "a single table of sections is a sections_file"
        )
    if problems:
        raise InputError(*(Fault("", problem, str(path)) for problem in problems))
    if others:
        logger.warning("%s: these sheets are not read: %s", path, ", ".join(map(repr, others)))
    return sheets


def open_sheet(path: Path, title: str, kind: TableKind) -> GridTable:
    opened = OpenedFile(path, kind.headings, ReadOptions(sheet=title))
    return GridTable(opened, kind, names_cells=True)


def _titles(path: Path) -> list[str]:
    from dlr.tables.workbook import filled_sheets  # openpyxl is slow to import

    try:
        return filled_sheets(TableFile(path))
    except OSError as error:
        raise InputError(Fault("", f"cannot be read: {error.strerror}", str(path))) from None
