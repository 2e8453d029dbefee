"""Reads CSV and other delimited text, detecting its encoding and its separator."""

import codecs
import csv
import re
import sys
from collections import Counter
from collections.abc import Callable, Collection, Generator, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from io import StringIO
from itertools import chain
from pathlib import Path
from typing import TextIO, TypeVar

from dlr.base.errors import InputError
from dlr.tables.blocks import Block, block_of
from dlr.tables.header import Header, find_header
from dlr.tables.source import ReadOptions, Record, Source, TableFile

CHUNK_BYTES = 1 << 20
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CYRILLIC, WESTERN = "windows-1251", "windows-1252"
SAMPLE_WORDS = 1000
CLEAR_MAJORITY = 0.8
SEPARATORS = ",;\t|"
# Keeps a file without line ends from being taken into memory whole.
MAX_LINE_CHARACTERS = 1 << 20
"""Characters in one line of a CSV file."""
BLOCK_CHARACTERS = 1 << 19
ENCODING_ADVICE = "set --encoding (such as windows-1251 or windows-1252), or save it as UTF-8"

Read = TypeVar("Read")

_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
# Degree signs, dashes, quotation marks and the like, which both code pages store alike.
_SHARED_SIGNS = bytes(
    byte
    for byte in range(0x80, 0x100)
    if bytes([byte]).decode(CYRILLIC, "replace") == bytes([byte]).decode(WESTERN, "replace")
)
_CYRILLIC_WORD = re.compile(r"№|[А-ЯЁІЇЄҐЎ]{2,}|[А-ЯЁІЇЄҐЎа-яёіїєґў][а-яёіїєґў]+|кВт?")
_THREE_HIGH_BYTES = re.compile(rb"[\x80-\xff]{3}")


def open_text(
    file: TableFile, known: Collection[str], options: ReadOptions
) -> tuple[Source, Header | None]:
    """Open a text file with the separator that yields the most known columns."""
    encoding = detect_encoding(file.path, options.encoding)
    if encoding is None:
        problem = f"is not UTF-8, and its code page cannot be told; {ENCODING_ADVICE}"
        raise file.error(problem, first_undecodable_line(file.path, "utf-8"))
    sources = [DelimitedText(file, encoding, separator) for separator in SEPARATORS]
    candidates = [
        (source, header)
        for source in sources
        if (header := find_header(_records_until_error(source), known))
    ]
    if not candidates:
        return sources[0], find_header(sources[0].records(), known)
    source, header = max(candidates, key=lambda each: (each[1].known_count, len(each[1].cells)))
    if len(header.cells) == 1 and options.decimal == "comma":
        return DelimitedText(file, encoding, ";"), header
    return source, header


class DelimitedText(Source):
    separator: str

    def __init__(self, file: TableFile, encoding: str, separator: str) -> None:
        self._file = file
        self._encoding = encoding
        self.separator = separator

    def records(self) -> Iterator[Record]:
        with self._opened() as text:
            yield from self._records(_lines(text), 1)

    def records_or_blocks(self, read: Callable[[Block], Read | None]) -> Iterator[Record | Read]:
        """As `records`, but where many rows are regular, what `read` makes of them, if anything."""
        line = 1
        with self._opened() as text:
            while chunk := text.read(BLOCK_CHARACTERS) + text.readline(MAX_LINE_CHARACTERS):
                block = block_of(chunk, self.separator, line)
                if block and (result := read(block)):
                    yield result
                    line += block.length
                else:
                    own = list(_lines(StringIO(chunk, newline="")))
                    lines = chain(own, _lines(text))  # a quoted cell may go on below the chunk
                    line = yield from self._records(lines, line, line + len(own))

    @contextmanager
    def _opened(self) -> Iterator[TextIO]:
        try:
            with self._file.path.open(encoding=self._encoding, newline="") as text:
                yield text
        except UnicodeError:
            bad_line = first_undecodable_line(self._file.path, self._encoding)
            problem = f"is not {self._encoding} text; {ENCODING_ADVICE}"
            raise self._file.error(problem, bad_line) from None

    def _records(
        self, lines: Iterator[str], first_line: int, end_line: int = sys.maxsize
    ) -> Generator[Record, None, int]:
        """The rows that begin before `end_line`. It returns the line on which the next begins."""
        # Strict, or a quotation mark left open would swallow the rows below it.
        rows = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True)
        line = first_line
        try:
            for row in rows:
                cells = list(map(str.strip, row))
                if any(cells):
                    yield line, cells
                if (line := first_line + rows.line_num) >= end_line:
                    break
        except csv.Error as error:
            raise self._file.error(f"is not CSV ({error}); check its quotes", line) from None
        return line

    def place(self, line: int) -> str:
        return f"{self._file.name}, line {line}"


def _lines(text: TextIO) -> Iterator[str]:
    return map(_trimmed, iter(partial(text.readline, MAX_LINE_CHARACTERS), ""))


def _trimmed(line: str) -> str:
    """The line without spaces after its last quotation mark, which a strict reader refuses."""
    if " " in line[-3:] and (trimmed := line.rstrip(" \r\n")).endswith('"'):
        return trimmed + "\n"
    return line


def _records_until_error(source: Source) -> Iterator[Record]:
    # The wrong separator trips over quotes. A true fault comes up again when the rows are read.
    with suppress(InputError):
        yield from source.records()


def detect_encoding(path: Path, given: str | None) -> str | None:
    """The encoding by byte order mark, else as given, else by content; None if it is unclear."""
    head = next(_chunks(path), b"")
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    if given:
        return given
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8" if first_undecodable_line(path, "utf-8") is None else _detect_code_page(path)


def first_undecodable_line(path: Path, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    try:
        for chunk in _chunks(path):
            line += decoder.decode(chunk).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return line + error.object[: error.start].count(b"\n")
    except UnicodeError:
        return line
    return None


def _detect_code_page(path: Path) -> str | None:
    """Windows-1251 or 1252: a Cyrillic word is all high bytes, a Western one has one or two."""
    votes: Counter[str | None] = Counter()
    for chunk in _chunks(path):
        if not chunk.isascii():
            words = set(_WORD.findall(chunk))
            non_ascii = (
                word for word in words if not word.translate(None, _SHARED_SIGNS).isascii()
            )
            votes.update(map(_code_page_of_word, non_ascii))
        if votes.total() > SAMPLE_WORDS:
            break
    if not votes:
        return WESTERN
    votes.pop("either", None)
    clear = (page for page, count in votes.items() if count >= CLEAR_MAJORITY * votes.total())
    return next(clear, None)


def _code_page_of_word(written: bytes) -> str | None:
    if "\ufffd" not in written.decode("utf-8", "replace"):
        return None  # UTF-8, in a file that is damaged elsewhere
    word = written.translate(None, _SHARED_SIGNS)
    if _CYRILLIC_WORD.fullmatch(word.decode(CYRILLIC, "replace")):
        return CYRILLIC
    if len(word) == 1:
        return "either"
    holds_utf8 = not written.decode("utf-8", "ignore").isascii()
    if re.search(rb"[A-Za-z]", word) and not holds_utf8 and not _THREE_HIGH_BYTES.search(word):
        return WESTERN
    return None


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(partial(file.read, CHUNK_BYTES), b"")
