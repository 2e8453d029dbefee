"""The form in which two spellings of one conductor's name compare equal."""

import re
import unicodedata

# As GOST 839 marks are written in Latin: the Cyrillic С of АС is C by its looks, the rest by sound.
_LATIN = str.maketrans({"а": "a", "с": "c", "м": "m", "н": "n", "п": "p", "ж": "zh"})
_SEPARATORS = r"[\s_/\\\u2010-\u2015\u2212-]+"


def normalised_name(name: str) -> str:
    """The name without its case, spaces, hyphens and alphabet: `АС-240/32` is `ac240/32`."""
    text = unicodedata.normalize("NFKC", name).casefold().translate(_LATIN)
    # Two numbers stay apart, so that AC 70/11 is never AC 701/1.
    words = re.split(rf"(?<=\d){_SEPARATORS}(?=\d)", text)
    text = "/".join(re.sub(_SEPARATORS, "", word) for word in words)
    return re.sub(r"^as(?=\d)", "ac", text)
