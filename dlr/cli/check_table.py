"""The table of `dlr check`: a row for each line."""

import math
from collections.abc import Iterable, Iterator, Sequence

from rich.cells import cell_len

from dlr.cli.output import Cell, Columns
from dlr.settings.grid import Line, Rating, Section
from dlr.studies.review.ratings import ComputedRatings

GAP = "  "
MAX_NAMES_SHOWN = 3
MAX_NAME_WIDTH = 32
UNKNOWN = "-"


def line_columns(lines: Sequence[Line], numbers: list[int], computed: ComputedRatings) -> Columns:
    """The chosen lines in full, for CSV and JSON."""
    chosen = [lines[number] for number in numbers]
    return {
        #: Its id.
        "line": [line.id for line in chosen],
        #: As configured.
        "name": [line.name for line in chosen],
        #: As configured.
        "voltage_kv": [line.voltage_kv for line in chosen],
        #: How many it has.
        "sections": [len(line.sections) for line in chosen],
        #: The sum of its sections'; empty unless each has one.
        "length_km": [_length_km(line) for line in chosen],
        #: Those of its sections, joined by semicolons.
        "conductors": ["; ".join(_conductors(line)) for line in chosen],
        #: Likewise.
        "stations": ["; ".join(_stations(line)) for line in chosen],
        #: As configured: a number, or currents by air temperature.
        "static_rating_a": [_as_in_a_cell(line.static_rating_a) for line in chosen],
        #: The admissible current in a calm under the design sun, in the warmest
        #: `fallback.air_temperature_c`.
        "computed_rating_a": [round(computed.lines_a[number], 2) for number in numbers],
        #: The section or equipment that sets it.
        "limiting_element": [computed.limiting_elements[number] for number in numbers],
    }


def table_rows(
    lines: Sequence[Line], numbers: list[int], computed: ComputedRatings
) -> Iterator[str]:
    """The chosen lines for the eye, each on one row of text so that it can be searched for.

    The headings are capitals, lest a script that looks for the summary's `stations` find them.
    """
    at_air = f"A AT {computed.air_c:g} C"
    rows = [["LINE", "KV", "SECTIONS", "KM", "CONDUCTORS", "STATIONS", "STATIC A", at_air]]
    rows[0] += ["LIMITED BY", "NAME"]
    for number in numbers:
        line = lines[number]
        cells = [
            line.id,
            f"{line.voltage_kv:g}" if line.voltage_kv else UNKNOWN,
            str(len(line.sections)),
            _shown_length(line),
            _few(_conductors(line)),
            _few(_stations(line)),
            _shown_rating(line.static_rating_a),
            f"{computed.lines_a[number]:.0f}",
            _cut(computed.limiting_elements[number]),
            _cut(line.name or ""),
        ]
        rows.append(["".join(each if each.isprintable() else " " for each in c) for c in cells])
    if not any(row[-1] for row in rows[1:]):
        rows = [row[:-1] for row in rows]
    widths = [min(max(map(cell_len, each)), 2 * MAX_NAME_WIDTH) for each in zip(*rows, strict=True)]
    for row in rows:
        padded = (c + " " * (width - cell_len(c)) for c, width in zip(row, widths, strict=True))
        yield GAP.join(padded).rstrip()


def _conductors(line: Line) -> list[str]:
    return _distinct(map(_bundle, line.sections))


def _bundle(section: Section) -> str:
    count = f"{section.subconductors} x " if section.subconductors > 1 else ""
    return count + section.conductor


def _stations(line: Line) -> list[str]:
    return _distinct(id_ for section in line.sections for id_ in section.stations)


def _distinct(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(names))


def _length_km(line: Line) -> float | None:
    """None unless every section has a length."""
    total_km = sum(section.length_km or math.nan for section in line.sections)
    return None if math.isnan(total_km) else round(total_km, 3)


def _shown_length(line: Line) -> str:
    known_km = sum(section.length_km or 0 for section in line.sections)
    if not known_km:
        return UNKNOWN
    return f"{'>' if _length_km(line) is None else ''}{known_km:.1f}"


def _as_in_a_cell(rating: Rating | None) -> Cell:
    if isinstance(rating, dict):
        return "; ".join(f"{air_c:g}: {each_a:g}" for air_c, each_a in sorted(rating.items()))
    return rating


def _shown_rating(rating: Rating | None) -> str:
    if isinstance(rating, dict):
        return f"{rating[min(rating)]:g}..{rating[max(rating)]:g}"
    return f"{rating:g}" if rating else "computed"


def _few(names: list[str]) -> str:
    more = len(names) - MAX_NAMES_SHOWN
    return "; ".join(map(_cut, names[:MAX_NAMES_SHOWN])) + (f" +{more}" if more > 0 else "")


def _cut(name: str) -> str:
    return name if len(name) <= MAX_NAME_WIDTH else f"{name[: MAX_NAME_WIDTH - 3]}..."
