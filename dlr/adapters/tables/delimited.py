"""Rows from text with separators."""

import csv
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import partial

from dlr.adapters.tables.encoding import encoding_of, first_undecodable_line
from dlr.adapters.tables.header import Header, find_header
from dlr.adapters.tables.options import ReadOptions
from dlr.adapters.tables.source import Record, Source, TableFile
from dlr.errors import InputError

SEPARATORS = ",;\t|"
# Keeps a file without line ends from being taken into memory whole.
MOST_LINE_CHARACTERS = 1 << 20
ENCODING_ADVICE = "set --encoding (such as windows-1251 or windows-1252), or save it as UTF-8"


class DelimitedText(Source):
    separator: str

    def __init__(self, file: TableFile, encoding: str, separator: str) -> None:
        self._file = file
        self._encoding = encoding
        self.separator = separator

    def records(self) -> Iterator[Record]:
        line = 1
        try:
            with self._file.path.open(encoding=self._encoding, newline="") as text:
                lines = map(_trimmed, iter(partial(text.readline, MOST_LINE_CHARACTERS), ""))
                # Strict, or a quotation mark left open would swallow the rows below it.
                rows = csv.reader(
                    lines, delimiter=self.separator, skipinitialspace=True, strict=True
                )
                for row in rows:
                    cells = list(map(str.strip, row))
                    if any(cells):
                        yield line, cells
                    line = rows.line_num + 1
        except csv.Error as error:
            raise self._file.error(f"is not CSV ({error}); check its quotes", line) from None
        except UnicodeError:
            bad_line = first_undecodable_line(self._file.path, self._encoding)
            problem = f"is not {self._encoding} text; {ENCODING_ADVICE}"
            raise self._file.error(problem, bad_line) from None

    def place(self, line: int) -> str:
        return f"{self._file.name}, line {line}"


def open_text(
    file: TableFile, known: Collection[str], options: ReadOptions
) -> tuple[Source, Header | None]:
    """With the separator that brings out the most known columns."""
    encoding = encoding_of(file.path, options.encoding)
    if encoding is None:
        problem = f"is not UTF-8, and its code page cannot be told; {ENCODING_ADVICE}"
        raise file.error(problem, first_undecodable_line(file.path, "utf-8"))
    sources = [DelimitedText(file, encoding, separator) for separator in SEPARATORS]
    readings = [
        (source, header)
        for source in sources
        if (header := find_header(_until_a_fault(source), known))
    ]
    if not readings:
        return sources[0], find_header(sources[0].records(), known)
    source, header = max(readings, key=lambda each: (each[1].known_count, len(each[1].cells)))
    if len(header.cells) == 1 and options.decimal == "comma":
        return DelimitedText(file, encoding, ";"), header
    return source, header


def _trimmed(line: str) -> str:
    """Without spaces after a last quotation mark, which a strict reader refuses."""
    if " " in line[-3:] and (trimmed := line.rstrip(" \r\n")).endswith('"'):
        return trimmed + "\n"
    return line


def _until_a_fault(source: Source) -> Iterator[Record]:
    # The wrong separator trips over quotes. A true fault comes up again when the rows are read.
    with suppress(InputError):
        yield from source.records()
