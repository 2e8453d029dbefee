"""Units of the measured quantities as people and programs spell them, alone or in a name."""

import math
import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from dlr.base import quantities


class Unit(NamedTuple):
    """The way to our own unit: (value + offset) · factor."""

    name: str
    offset: float = 0.0
    factor: float = 1.0


_DEGREES = "(?:deg(?:ree)?s?|grad|град(?:ус(?:ы|ов)?)?)"
_DEGREE_SIGN = f"(?:{_DEGREES}|â?o?)"  # "o" is what NFKC makes of º, and "â" a misread UTF-8 °
_METRES = "(?:m|met(?:er|re)s?|м)"
_PER_SECOND = "(?:per|p)?(?:s|secs?|seconds?|с|сек)1?"
_PER_HOUR = "(?:per|p)?(?:h|hrs?|hours?|ч|час)1?"
_PER_AREA = f"(?:per)?(?:{_METRES}â?2|(?:sq|square){_METRES}|{_METRES}(?:sq|squared)|квм)"

# Patterns of a unit's letters and digits alone, in lower case. Our own unit comes first.
_SPELLINGS = {
    "air_temperature_c": {
        "degC": f"{_DEGREE_SIGN}(?:c|с|cel[sc]ius|centigrade|цельсия){_DEGREES}?",
        "degF": f"{_DEGREE_SIGN}(?:f|fah?renh[ei]+t){_DEGREES}?",
        "K": f"{_DEGREE_SIGN}(?:k|к|kelvins?)",
    },
    "wind_speed_ms": {
        "m/s": _METRES + _PER_SECOND,
        "km/h": f"(?:km|kilomet(?:er|re)s?|км){_PER_HOUR}|kph",
        "mph": f"(?:mi|miles?){_PER_HOUR}|mph",
        "kn": f"knt?|kts?|knots?|уз(?:лы|лов)?|nauticalmiles?{_PER_HOUR}",
        "ft/s": f"(?:ft|feet){_PER_SECOND}|fps",
        "cm/s": f"(?:cm|centimet(?:er|re)s?|см){_PER_SECOND}",
    },
    "wind_direction_deg": {
        "deg": f"(?:compass)?{_DEGREES}(?:from)?(?:true)?(?:north|[tn])?|[oø]",
        "rad": "rad(?:ians?)?",
    },
    "irradiance_wm2": {
        "W/m2": f"(?:w|watts?|вт){_PER_AREA}",
        "kW/m2": f"(?:kw|kilowatts?|квт){_PER_AREA}",
    },
    "pressure_hpa": {
        "hPa": "hpa|hectopascals?|mb|mbars?|millibars?|гпа|мбар",
        "kPa": "kpa|kilopascals?|кпа",
        "Pa": "pa|pascals?|па",
        "inHg": "in(?:ch(?:es)?)?(?:of)?(?:hg|mercury)",
        "mmHg": "(?:mm|millimet(?:er|re)s?)(?:of)?(?:hg|mercury)|torr|ммртст",
        "psi": "psia?",
        "bar": "bars?|бар",
    },
    "current_a": {
        "A": "(?:a|а|amps?|amperes?|ампер)(?:ac|rms)?",
        "kA": "ka|ка|кa|kа|kiloamps?|kiloamperes?|килоампер",
    },
}
_SPELLINGS["measured_temperature_c"] = _SPELLINGS["air_temperature_c"]
# Those that only files have, by NIST SP 811, appendix B. Devices' are in `quantities.UNITS`.
_FACTORS = {"ft/s": 0.3048, "cm/s": 0.01, "rad": 180 / math.pi, "kW/m2": 1000.0}
_FACTORS |= {"mmHg": 1.333224, "psi": 68.94757, "bar": 1000.0}

_TENTHS = re.compile(r"(?:0[.,]1|1/10|tenths(?: of)?) ?(?=\D)")
# A name with one of these does not hold the quantity in any unit that could be converted.
_FOREIGN = re.compile(
    r"bft|beaufort|балл\w*|%|m[av]|kv|[km](?:w|var?)|[км]вт?|[km]?j/c?m\^?2|.*[x*×] ?10+", re.I
)
_BRACKETS = re.compile(r"[(\[{<]([^()\[\]{}<>]*)[)\]}>]")
_PART = re.compile(r"(?:\d,\d|[^,;])+")
_WORD = re.compile(r"°?(?:[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W\d_]+)\d*|\d+[a-z]*")
_GLUED = re.compile(
    r"(?:mph|kmh|kph|knots|knt|kts|inhg)$|(?:(?<=^i)|(?<=current)|(?<=load))ka$"
    r"|(?:(?<=temp)|(?<=tmp)|(?<=airt))[fk](?![a-z])"
)
# After these a lone letter is a label, as in `Sensor F`. FLUXNET's `TA_F` is in Celsius.
_LABELLED = re.compile(r"(?i:sensor|probe|mast|station|site|channel|датчик)[\W_]*$|^TA_$")
_QUALIFIERS = re.compile(r"(?:[\W_]*(?:avg|mean|max|min|\d+ ?m?))*[\W_]*", re.I)
MAX_UNIT_WORDS = 4


def unit_names(quantity: str) -> list[str]:
    return list(_SPELLINGS.get(quantity, ()))


def own_unit(quantity: str) -> Unit:
    return Unit(next(iter(_SPELLINGS.get(quantity, ())), "our own unit"))


@lru_cache(maxsize=256)  # every cell of a column may repeat it
def unit_spelt(quantity: str, text: str) -> Unit | None:
    """The unit of this quantity that the whole text names, if any."""
    text = unicodedata.normalize("NFKC", text).casefold().strip(" ()[]")
    if tenths := _TENTHS.match(text):
        whole = unit_spelt(quantity, text[tenths.end() :])
        return whole and Unit(f"0.1 {whole.name}", 10 * whole.offset, whole.factor / 10)
    if text.lstrip("â") == "°" and quantity == "wind_direction_deg":
        return own_unit(quantity)
    letters = re.sub(r"[\W_]", "", text)
    for name, spelling in _SPELLINGS.get(quantity, {}).items():
        if re.fullmatch(spelling, letters):
            way = quantities.UNITS.get(quantity, {}).get(name, (0.0, _FACTORS.get(name, 1.0)))
            return Unit(name, *way)
    return None


def split_unit(quantity: str, name: str) -> tuple[str, str]:
    """A column's name without its unit, and that unit as written, or "" if it states none.

    The unit may be one that cannot be converted, such as `Bft`.
    """
    name = unicodedata.normalize("NFKC", name)
    spans = [*_units_set_apart(quantity, name), *_units_among_words(quantity, name)]
    # `(A)` may as well be a phase, so any other unit goes first.
    spans.sort(key=lambda span: name[span[0] : span[1]].strip().casefold() in ("a", "а"))
    if not spans:
        return name, ""
    start, end = spans[0]
    return name[:start] + name[end:], name[start:end].strip()


def _units_set_apart(quantity: str, name: str) -> Iterator[tuple[int, int]]:
    """In brackets or after a comma, the last first."""
    parts = [
        part for each in _BRACKETS.finditer(name) for part in _PART.finditer(name, *each.span(1))
    ]
    for part in [*reversed(parts), *reversed(list(_PART.finditer(name))[1:])]:
        if unit_spelt(quantity, part[0]) or _FOREIGN.fullmatch(part[0].strip()):
            yield part.span()


def _units_among_words(quantity: str, name: str) -> Iterator[tuple[int, int]]:
    """As in `temp_F`, `WindSpeedKmh` and `wind in miles per hour`, the longest first."""
    words = [word.span() for word in _WORD.finditer(name)]
    for count in range(MAX_UNIT_WORDS, 0, -1):
        for first in reversed(range(len(words) - count + 1)):
            start, end = words[first][0], words[first + count - 1][1]
            before, text, after = name[:start], name[start:end], name[end:]
            if unit_spelt(quantity, text) and _stands_as_unit(before, text, after):
                yield start, end
    if len(words) > 1 and _FOREIGN.fullmatch(name, *words[-1]):
        yield words[-1]
    if (glued := _GLUED.search(name.lower())) and unit_spelt(quantity, glued[0]):
        yield glued.span()


def _stands_as_unit(before: str, text: str, after: str) -> bool:
    """Whether a word that could be a unit is not rather a phase, a label or an abbreviation."""
    if text.casefold() in ("a", "а", "bar"):
        return False
    if len(text) == 1:
        return bool(before and not _LABELLED.search(before) and _QUALIFIERS.fullmatch(after))
    return bool(before) or not after
