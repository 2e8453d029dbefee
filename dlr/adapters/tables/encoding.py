"""Tells a text file's encoding from its bytes."""

import codecs
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path

CHUNK_BYTES = 1 << 20
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CYRILLIC, WESTERN = "windows-1251", "windows-1252"
ENOUGH_WORDS = 1000
CLEAR_MAJORITY = 0.8

_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
# Degree signs, dashes, quotation marks and the like, which both code pages store alike.
_SHARED_SIGNS = bytes(
    byte
    for byte in range(0x80, 0x100)
    if bytes([byte]).decode(CYRILLIC, "replace") == bytes([byte]).decode(WESTERN, "replace")
)
_CYRILLIC_WORD = re.compile(r"№|[А-ЯЁІЇЄҐЎ]{2,}|[А-ЯЁІЇЄҐЎа-яёіїєґў][а-яёіїєґў]+|кВт?")
_THREE_HIGH_BYTES = re.compile(rb"[\x80-\xff]{3}")


def encoding_of(path: Path, given: str | None) -> str | None:
    """By its mark, else as given, else by its content; None if that cannot be told."""
    head = next(_chunks(path), b"")
    for mark, encoding in MARKS.items():
        if head.startswith(mark):
            return encoding
    if given:
        return given
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8" if first_undecodable_line(path, "utf-8") is None else _code_page(path)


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


def _code_page(path: Path) -> str | None:
    """Cyrillic words are all high bytes, while a Western word has one or two among its ASCII."""
    votes: Counter[str | None] = Counter()
    for chunk in _chunks(path):
        if not chunk.isascii():
            words = set(_WORD.findall(chunk))
            telling = (word for word in words if not word.translate(None, _SHARED_SIGNS).isascii())
            votes.update(map(_code_page_of, telling))
        if votes.total() > ENOUGH_WORDS:
            break
    if not votes:
        return WESTERN
    votes.pop("either", None)
    clear = (page for page, count in votes.items() if count >= CLEAR_MAJORITY * votes.total())
    return next(clear, None)


def _code_page_of(written: bytes) -> str | None:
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
