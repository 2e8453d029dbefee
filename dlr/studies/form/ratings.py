"""The form's numbers: every element of every line, in design weather."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dlr.rating.fleet import Fleet
from dlr.rating.steady import design_ratings
from dlr.settings import Settings
from dlr.settings.grid import Line, Section
from dlr.settings.wires import Wire
from dlr.studies.results import rounded_down
from dlr.thermal.arrays import Floats

AIR_TEMPERATURES_C = range(-20, 41, 5)
CONDUCTOR = "conductor"


@dataclass(frozen=True)
class Element:
    kind: str
    """`CONDUCTOR`, or a kind of equipment."""
    name: str
    currents_a: Floats
    """Whole amperes: the admissible row over the emergency one, by air temperature."""
    substation: str = ""
    conductor: str = ""


@dataclass(frozen=True)
class RatedLine:
    name: str
    methods: Sequence[str]
    elements: Sequence[Element]
    currents_a: Floats


def rated_lines(settings: Settings, lines: Sequence[Line]) -> Iterator[RatedLine]:
    fleet = Fleet(settings, lines)
    by_air = [design_ratings(fleet, air_c) for air_c in AIR_TEMPERATURES_C]
    sections_a, equipment_a, lines_a = (
        iter(rounded_down(each, 0).T) for each in zip(*by_air, strict=True)
    )
    for row, line in enumerate(lines):
        rows, pieces = fleet.lines.section_rows(row), fleet.equipment.rows_of(row)
        wires = [
            _wire(settings, each, next(sections_a)) for each in fleet.sections.configured[rows]
        ]
        equipment = [
            Element(piece.kind, piece.name, next(equipment_a), piece.substation or "")
            for piece in fleet.equipment.configured[pieces]
        ]
        methods = fleet.sections.methods[rows]
        yield RatedLine(line.name or line.id, methods, wires + equipment, next(lines_a))


def _wire(settings: Settings, section: Section, currents_a: Floats) -> Element:
    count = f"{section.subconductors}×" * (section.subconductors > 1)
    conductor = count + settings.conductor_named(section.conductor).name
    if isinstance(section, Wire) and (piece := section.bus_work):
        name = piece.name + section.id.removeprefix(section.part_of)
        return Element(piece.kind, name, currents_a, piece.substation or "", conductor)
    return Element(CONDUCTOR, section.id, currents_a, conductor=conductor)
