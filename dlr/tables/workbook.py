"""Rows from a sheet of an .xlsx workbook."""

import warnings
import zipfile
from collections.abc import Collection, Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime
from functools import cached_property
from itertools import islice
from typing import Any

import openpyxl

from dlr.base.errors import InputError
from dlr.tables.header import Header, find_header
from dlr.tables.merged import MAX_MERGED_RANGES, MergedRange, merged_ranges, with_merged_values
from dlr.tables.source import ReadOptions, Record, Source, StoredNumber, TableFile

MAX_SHEET_ROWS = 1 << 20
"""Rows in a workbook's sheet."""
# Sheets are streamed, but a workbook's other parts are held in memory.
MAX_IN_MEMORY_BYTES = 128 << 20
"""A workbook's parts other than its sheets, unpacked."""
SIZE_ADVICE = "keep so large a table as CSV, which is also read much faster"


def open_workbook(
    file: TableFile, known: Collection[str], options: ReadOptions
) -> tuple[Source, Header | None]:
    """Open the sheet asked for, or else the only visible one that names a known column."""
    with _opened(file, results=False) as book:
        titles = [sheet.title for sheet in book.worksheets]
        chosen = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if options.sheet is not None:
        wanted = options.sheet.strip().casefold()
        chosen = [title for title in titles if title.strip().casefold() == wanted]
    if not chosen:
        raise file.error(f"has no such sheet; set --sheet to one of {_listed(titles)}")
    sheets = [Sheet(file, title) for title in chosen]
    candidates = [(sheet, find_header(sheet.records(), known)) for sheet in sheets]
    tables = [(sheet, header) for sheet, header in candidates if header and header.known_count]
    if len(tables) > 1:
        listed = _listed([sheet.title for sheet, _ in tables])
        raise file.error(f"has several sheets with known columns; set --sheet to one of {listed}")
    sheet, header = (tables or candidates)[0]
    sheet.header = header
    return sheet, header


def filled_sheets(file: TableFile) -> list[str]:
    """The titles of the sheets that hold anything, hidden ones included."""
    with _opened(file, results=False) as book:
        for sheet in book.worksheets:
            sheet.reset_dimensions()
        return [
            sheet.title
            for sheet in book.worksheets
            if any(any(map(_text, row)) for row in islice(sheet.iter_rows(), MAX_SHEET_ROWS))
        ]


class Sheet(Source):
    def __init__(self, file: TableFile, title: str) -> None:
        self._file = file
        self.title = title
        self.header: Header | None = None
        """Once it is known, the merged cells below it are filled."""

    def records(self) -> Iterator[Record]:
        if self.header and self._merged:
            return with_merged_values(self._stored_records(), self._merged, self.header)
        return self._stored_records()

    def place(self, line: int) -> str:
        return f"{self._file.name}, sheet {self.title!r}, row {line}"

    @cached_property
    def _merged(self) -> set[MergedRange]:
        with _opened(self._file, results=False) as book, book[self.title]._get_source() as xml:
            ranges = merged_ranges(xml)
        if len(ranges) > MAX_MERGED_RANGES:
            raise self._file.error(f"has more than {MAX_MERGED_RANGES} merged ranges in a sheet")
        return ranges

    def _stored_records(self) -> Iterator[Record]:
        # Only the formulas show that a cell without a saved result is not simply empty.
        with ExitStack() as stack:
            written = stack.enter_context(closing(self._rows(results=False)))
            results = stack.enter_context(closing(self._rows(results=True)))
            results_line = 0
            for line, row in enumerate(written, start=1):
                if line > MAX_SHEET_ROWS:
                    raise self._file.error(
                        f"has more than {MAX_SHEET_ROWS} rows in a sheet; {SIZE_ADVICE}"
                    )
                if any(cell.data_type == "f" for cell in row):
                    saved = next(islice(results, line - results_line - 1, None))
                    results_line = line
                    row = tuple(map(_result_or_formula, saved, row))
                cells = list(map(_text, row))
                if any(cells):
                    yield line, cells

    def _rows(self, *, results: bool) -> Generator[tuple[Any, ...], None, None]:
        with _opened(self._file, results=results) as book:
            sheet = book[self.title]
            sheet.reset_dimensions()  # some programs declare too small a range
            yield from sheet.iter_rows()


@contextmanager
def _opened(file: TableFile, *, results: bool) -> Iterator[Any]:
    try:
        with file.path.open("rb") as stream:
            _refuse_oversize(file, zipfile.ZipFile(stream).infolist())
            with warnings.catch_warnings(action="ignore"):  # of styles, which are not read
                book = openpyxl.load_workbook(
                    stream, read_only=True, data_only=results, keep_links=False
                )
            with closing(book):
                yield book
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part causes
        raise file.error(f"is not a readable .xlsx workbook ({error})") from None


def _refuse_oversize(file: TableFile, parts: list[zipfile.ZipInfo]) -> None:
    """Refuse a zip bomb by its declared sizes, beyond which zipfile never unpacks."""
    held = [part.file_size for part in parts if "worksheets/" not in part.filename]
    max_bytes, max_held = file.max_bytes, min(file.max_bytes, MAX_IN_MEMORY_BYTES)
    if sum(part.file_size for part in parts) > max_bytes or sum(held) > max_held:
        limits = f"{max_bytes >> 20} MiB, or {max_held >> 20} MiB outside its sheets"
        raise file.error(f"unpacks to more than the limit of {limits}; {SIZE_ADVICE}")


def _result_or_formula(result: Any, formula: Any) -> Any:
    return formula if result.value is None and result.data_type == "n" else result


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return StoredNumber(f"{value:.15g}")
    if isinstance(value, datetime):
        # A date without a time of day must not pass for midnight.
        date_only = value.time() == datetime.min.time() and "h" not in cell.number_format.lower()
        return (value.date() if date_only else value).isoformat()
    return str(value).strip()


def _listed(titles: list[str]) -> str:
    return ", ".join(map(repr, titles))
