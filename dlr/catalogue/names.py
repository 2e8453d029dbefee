"""The ways in which a conductor's name is written."""

import re
import unicodedata

# Transliteration of the Russian marks: the Cyrillic С of АС is C by its looks, the rest by sound.
_LATIN = str.maketrans(dict(zip("абиклмнопрсуфх", "abiklmnoprcufx", strict=True)) | {"ж": "zh"})
_SEPARATORS = r"[\s_/\\\u2010-\u2015\u2212-]+"

SAME_MARKS = {
    # STO annex А lists these in the same rows. They differ only in grease or film against rust.
    **dict.fromkeys(("ack", "ackc", "ackp", "ask", "asks", "askp"), "ac"),
    "akp": "a",
    "ankp": "an",
    "azhkp": "azh",
    # Other transliterations.
    "aso": "aco",
    "asu": "acu",
    "acy": "acu",
}
IMPLIED_STEEL = {
    # Up to 95 mm² the steel goes without saying: one wire, with six of aluminium around it.
    "ac": "10/1.8 16/2.7 25/4.2 35/6.2 50/8 70/11 95/16",
    # Ours: the light АСО and the reinforced АСУ are today's conductors of their size with about
    # 8 and 4.3 times as much aluminium as steel, two of the classes of STO annex Б.
    "aco": "150/19 185/24 240/32 300/39 330/43 400/51 500/64 600/72 700/86",
    "acu": "120/27 150/34 185/43 240/56 300/66 400/93",
}
"""The steel-cored conductors that a mark names by their aluminium alone."""
_FULL_KEYS = {
    mark + written: f"ac{size}"
    for mark, sizes in IMPLIED_STEEL.items()
    for size in sizes.split()
    for written in (size, size.partition("/")[0])
}


def normalised_name(name: str) -> str:
    """The name without its case, spaces, hyphens and alphabet: `АС-35/6,2` is `ac35/6.2`."""
    text = unicodedata.normalize("NFKC", name).casefold().translate(_LATIN)
    # Two numbers stay apart, so that AC 70/11 is never AC 701/1.
    words = re.split(rf"(?<=\d){_SEPARATORS}(?=\d)", text)
    text = "/".join(re.sub(_SEPARATORS, "", word) for word in words)
    text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    return re.sub(r"^cip", "sip", re.sub(r"^as(?=\d)", "ac", text))


def mark_and_size(name: str) -> tuple[str, str]:
    """The letters and the rest, each in one spelling: `АСКС-50/8,0` is `ac` and `50/8`."""
    text = normalised_name(name)
    mark = re.split(r"\d", text, maxsplit=1)[0]
    size = text.removeprefix(mark).removesuffix(".0")
    mark = SAME_MARKS.get(mark, mark)
    if mark == "sip":  # SIP-3 1x70-20 is one core of 70 mm², for 20 kV
        size = re.sub(r"^3/(?:1[x×*])?(\d+)(?:/20)?$", r"3/\1", size)
    return mark, size


def catalogue_key(name: str) -> str:
    """What all the names of one catalogue conductor have in common."""
    key = "".join(mark_and_size(name))
    return _FULL_KEYS.get(key, key)
