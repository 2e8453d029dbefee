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
MAX_UNDESCRIBED_SHARE = 1 / 3


def line_id_slips(loaded: Loaded) -> Iterator[Slip]:
    lines = loaded.settings.lines
    suspects = {
        line.id
        for line in lines
        if line.id in loaded.unlisted_lines and (line.model_fields_set <= {"id", "sections"})
    }
    # Where nearly every line is listed or has a name or a voltage, one that is bare stands out.
    stands_out = suspects if len(suspects) <= MAX_UNDESCRIBED_SHARE * len(lines) else set()
    index: defaultdict[str, list[int]] = defaultdict(list)
    for number, line in enumerate(lines if loaded.unlisted_lines else ()):
        for key in _one_letter_less(line.id):
            index[key].append(number)

    def standing(number: int) -> tuple[bool, bool, int, int]:
        """Of two lines, the one with less is the slip."""
        id_ = lines[number].id
        is_listed = id_ not in loaded.unlisted_lines
        return is_listed, id_ not in suspects, len(lines[number].sections), -number

    for number, line in enumerate(lines):
        if line.id not in loaded.unlisted_lines:
            continue
        near = {other for key in _one_letter_less(line.id) for other in index[key]}
        better = [other for other in near if standing(other) > standing(number)]
        meant = [
            lines[other].id
            for other in sorted(better, key=standing, reverse=True)
            if _is_misspelling(line, lines[other], line.id in stands_out)
        ]
        if meant or line.id in loaded.lines_off_their_sheet:
            count = len(line.sections)
            rows = "one section's row names" if count == 1 else f"{count} sections' rows name"
            advice = f"did you mean {meant[0]!r}? If not, list" if meant else "if it is right, list"
            text = f"line {line.id!r} exists only because {rows} it; {advice} it among the lines"
            yield Slip("lines that a misspelt id may have made", ("lines", number), text, line.id)


def _is_misspelling(line: Line, other: Line, stands_out: bool) -> bool:
    """For ids that are at most a letter apart."""
    if _shape(line.id) == _shape(other.id):
        return True
    if {each.id for each in line.sections} & {each.id for each in other.sections}:
        return False  # one line cannot have both
    one, two = _plain(line.id), _plain(other.id)
    if re.findall(r"\d+", one) != re.findall(r"\d+", two):
        # Numbered lines are a digit apart as a rule; a digit doubled, lost or turned is a slip.
        return stands_out and (len(one) != len(two) or sorted(one) == sorted(two))
    words, other_words = (
        set(re.findall(r"[^\W\d_]+", each.id.casefold())) for each in (line, other)
    )
    return max(map(len, words ^ other_words), default=0) >= MIN_WORD_LETTERS


def _plain(line_id: str) -> str:
    """Without case and punctuation, but for a mark between digits: 1-12 is not 11-2."""
    return re.sub(r"(?<!\d)-|-(?!\d)", "", re.sub(r"[\W_]+", "-", line_id.casefold()))


def _shape(line_id: str) -> str:
    """Alike for ids that look alike."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", _plain(line_id).translate(LOOK_ALIKES))


def _one_letter_less(line_id: str) -> set[str]:
    """Ids that differ by one letter, or by two that changed places, share one of these."""
    plain = _plain(line_id)
    return {plain, _shape(line_id), *(plain[:at] + plain[at + 1 :] for at in range(len(plain)))}
