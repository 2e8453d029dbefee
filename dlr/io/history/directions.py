"""Wind directions in words, English or Russian, and as the wind's two components."""

import math
import re
from functools import lru_cache

POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_DEGREES = {point: 22.5 * number for number, point in enumerate(POINTS.split())}
_CALM = re.compile(r"(?:calm|clm|no wind|штиль|безветрие|тихо)(?:, (?:no wind|безветрие))?")
_VARIABLE = re.compile(
    r"(?:vrb|var|variable|перем|переменн?(?:ый|ое|ого)|неуст(?:ойчив(?:ый|ое))?)\.?"
    r"(?: wind| ветер)?(?: direction| направлени[ея])?"
)
# What surrounds the point in "Wind blowing from the north" and "Ветер, дующий с севера".
_PHRASE = re.compile(
    r"(?:wind )?(?:blowing )?(?:from )?(?:the )?(?:ветер,? )?(?:дующий )?(?:со? (?=\w{3}))?"
    r"(?P<point>.+?)(?: wind| ветер)?"
)
_RUSSIAN_ENDING = "(?:н?(?:ый|ое|о)|а)?"
_WORDS = {
    "N": f"north(?:erly)?|север{_RUSSIAN_ENDING}",
    "E": f"east(?:erly)?|восто[кч]{_RUSSIAN_ENDING}",
    "S": f"south(?:erly)?|ю[гж]{_RUSSIAN_ENDING}",
    "W": f"west(?:erly)?|запад{_RUSSIAN_ENDING}",
}
_LETTERS = str.maketrans("свюз", "NESW", " -.")
_LATIN_LOOKALIKES = str.maketrans("cb", "св")


def is_calm(text: str) -> bool:
    return bool(_CALM.fullmatch(_plain(text)))


@lru_cache(maxsize=256)
def direction_in_words_deg(text: str) -> float | None:
    """Where the wind blows from; None if it is calm or variable. Raises `ValueError`."""
    text = _plain(text)
    if _CALM.fullmatch(text) or _VARIABLE.fullmatch(text):
        return None
    point = phrase["point"] if (phrase := _PHRASE.fullmatch(text)) else ""
    for letter, word in _WORDS.items():
        point = re.sub(word, letter, point)
    if not point.isascii():
        point = point.translate(_LATIN_LOOKALIKES)
    if (degrees := _DEGREES.get(point.translate(_LETTERS).upper())) is None:
        raise ValueError("degrees, one of the 16 points such as NNE or ССВ, calm or variable")
    return degrees


def speed_and_direction(east_ms: float, north_ms: float) -> tuple[float, float | None]:
    """Of a wind whose components point to where it blows. The direction is where it comes from."""
    speed_ms = math.hypot(east_ms, north_ms)
    return speed_ms, math.degrees(math.atan2(-east_ms, -north_ms)) % 360 if speed_ms else None


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())
