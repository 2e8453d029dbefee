"""Lines that only a misspelt id made. The line that was meant is rated without those sections."""

import re
from collections import defaultdict
from collections.abc import Iterator

from dlr.settings.grid import Line
from dlr.settings.loading import Loaded
from dlr.studies.review.slip import Slip

LOOK_ALIKES = str.maketrans("авекмнорстухзoi", "abekmh0pctyx301")
"""Cyrillic letters to the Latin ones of the same shape, and letters to digits; in lower case."""
MIN_WORD_LETTERS = 4
"""Shorter words that differ by a letter are labels, as in `L1a` and `L1b`."""
MAX_BARE_SHARE = 1 / 3


class _Spelling:
    """A line's id in the forms that are compared, worked out once for the many comparisons."""

    def __init__(self, line: Line, number: int, is_listed: bool) -> None:
        self.id, self.number, self.is_listed = line.id, number, is_listed
        self.section_ids = {section.id for section in line.sections}
        self.is_bare = not is_listed and line.model_fields_set <= {"id", "sections"}
        self.standing = is_listed, not self.is_bare, len(line.sections), -number
        """Of two lines, the one with less is the slip."""
        self.plain = plain = _plain(line.id)
        self.shape = re.sub(r"(?<!\d)0+(?=\d)", "", plain.translate(LOOK_ALIKES))
        """Alike for ids that look alike."""
        self.numbers = re.findall(r"\d+", plain)
        self.words = set(re.findall(r"[^\W\d_]+", line.id.casefold()))
        self.keys = {plain, self.shape, *(plain[:at] + plain[at + 1 :] for at in range(len(plain)))}
        """Ids that differ by one letter, or by two that changed places, share one of these."""


def line_id_slips(loaded: Loaded) -> Iterator[Slip]:
    if not loaded.unlisted_lines:
        return
    lines = [
        _Spelling(line, number, line.id not in loaded.unlisted_lines)
        for number, line in enumerate(loaded.settings.lines)
    ]
    # Where nearly every line is listed or has a name or a voltage, one that is bare stands out.
    few_are_bare = sum(line.is_bare for line in lines) <= MAX_BARE_SHARE * len(lines)
    by_key: defaultdict[str, list[_Spelling]] = defaultdict(list)
    for line in lines:
        for key in line.keys:
            by_key[key].append(line)
    for line in (line for line in lines if not line.is_listed):
        candidates = (
            other
            for key in line.keys
            for other in by_key[key]
            if other.standing > line.standing
            and _is_misspelling(line, other, stands_out=few_are_bare and line.is_bare)
        )
        meant = max(
            candidates, key=lambda each: (each.shape == line.shape, each.standing), default=None
        )
        if meant or line.id in loaded.lines_off_their_sheet:
            count = len(line.section_ids)
            rows = "one section's row names" if count == 1 else f"{count} sections' rows name"
            advice = f"did you mean {meant.id!r}? If not, list" if meant else "if it is right, list"
            text = f"line {line.id!r} exists only because {rows} it; {advice} it among the lines"
            path = ("lines", line.number)
            yield Slip("lines that a misspelt id may have made", path, text, line.id)


def _is_misspelling(line: _Spelling, other: _Spelling, *, stands_out: bool) -> bool:
    """For ids that are at most a letter apart."""
    if line.shape == other.shape:
        return True
    if not line.section_ids.isdisjoint(other.section_ids):
        return False  # one line cannot have both
    if line.numbers != other.numbers:
        # Numbered lines are a digit apart as a rule; a digit doubled, lost or turned is a slip.
        one, two = line.plain, other.plain
        return stands_out and (len(one) != len(two) or sorted(one) == sorted(two))
    return max(map(len, line.words ^ other.words), default=0) >= MIN_WORD_LETTERS


def _plain(line_id: str) -> str:
    """Without case and punctuation, but for a mark between digits: 1-12 is not 11-2."""
    return re.sub(r"(?<!\d)-|-(?!\d)", "", re.sub(r"[\W_]+", "-", line_id.casefold()))
