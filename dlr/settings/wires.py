"""The wires that a line is rated by: each has one conductor, one temperature and its own limits.

Most sections are one wire. A section of unlike wires in parallel is several, and flexible bus work
with a `conductor` is one more (STO 143-2013, section 4).
"""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from dlr.base.errors import Fault, InputError
from dlr.settings.conductors import OwnConductor
from dlr.settings.grid import Equipment, Line, Section
from dlr.settings.root import Settings
from dlr.thermal.bundle import Bundle, find_bundle
from dlr.thermal.parallel import Shares, find_wires, shares_of, usual_phases, wire_labels
from dlr.thermal.wind import height_factor

BUS_WORK_HEIGHT_M = 10.0
"""The lowest of STO table 8.1, which has the least wind."""


class Wire(Section):
    """One wire of a section or of bus work, with all that a section of its own would have."""

    part_of: str
    """The section's id, or the bus work's label."""
    share: float = 1.0
    """Of the line's current; under wear, the most that it may carry."""
    least_share: float = 1.0
    bus_work: Equipment | None = None


def wires_of(settings: Settings, line: Line) -> Sequence[Section]:
    """The sections' wires in order, and then those of the bus work. A plain section is its own."""
    if not line.equipment and all(map(is_plain, line.sections)):
        return line.sections
    wires = [wire for each in line.sections for wire in section_wires(settings, line, each)]
    for piece, label in zip(line.equipment, equipment_labels(line), strict=True):
        if piece.conductor:
            wires += bus_work_wires(settings, line, piece, label)
    return wires


def phases_of(settings: Settings, line: Line) -> int:
    """The line's phases or poles. Unless it says, one with a contact wire is a single catenary."""
    return line.phases or min(
        _usual_phases(section.conductor, settings.conductors, line.direct_current)
        for section in line.sections
    )


@lru_cache(maxsize=1024)
def _usual_phases(name: str, own: tuple[OwnConductor, ...], direct_current: bool) -> int:
    bundles, _ = _bundles_and_shares(name, own, (), direct_current, 0.0)
    return usual_phases([each.conductor for each in bundles], direct_current=direct_current)


def is_plain(section: Section) -> bool:
    names_its_wire = section.sensor is not None and section.sensor.wire is not None
    return not ("+" in section.conductor or section.wear_pct or section.shares or names_its_wire)


def section_wires(settings: Settings, line: Line, section: Section) -> Sequence[Section]:
    """Raises `InputError` only while settings are loaded, with the section's key at fault."""
    return [section] if is_plain(section) else _split(settings, line, section, None)


def bus_work_wires(settings: Settings, line: Line, piece: Equipment, label: str) -> list[Wire]:
    """Bus work has a section's place, method and shelter, but none of its limits or direction.

    Ours: unless it names its `section`, it takes the most sheltered, and all the line's stations.
    """
    near = [each for each in line.sections if piece.section in (None, each.id)]
    if not near:
        expected = "expected the id of a section of this line"
        raise InputError(Fault("section", f"got {piece.section!r}, {expected}"))
    terrains, sheltered = zip(*((each.terrain, each.sheltered) for each in near), strict=True)
    host = near[int(height_factor(BUS_WORK_HEIGHT_M, terrains, sheltered).argmin())]
    kept = ("latitude", "longitude", "method", "method_options", "calm_floor")
    section = Section.model_construct(
        **{key: getattr(host, key) for key in (*kept, "terrain", "sheltered", "wind_along_line")},
        id=label,
        conductor=str(piece.conductor),
        stations=tuple(dict.fromkeys(id_ for each in near for id_ in each.stations)),
        elevation_m=max(each.elevation_m for each in near),
        height_m=BUS_WORK_HEIGHT_M,
        azimuth_deg=piece.azimuth_deg,
        hot_spot_excess_k=piece.hot_spot_excess_k,
        length_km=host.length_km and 0.0,  # so that the line's losses stay known
    )
    return _split(settings, line, section, piece)


def equipment_labels(line: Line) -> list[str]:
    """Each piece's name, after its substation's where the name alone would be ambiguous."""
    if not line.equipment:
        return []
    uses = Counter([piece.name for piece in line.equipment] + [each.id for each in line.sections])
    return [
        f"{piece.substation or piece.kind}/{piece.name}" if uses[piece.name] > 1 else piece.name
        for piece in line.equipment
    ]


def _split(settings: Settings, line: Line, section: Section, piece: Equipment | None) -> list[Wire]:
    bundles, shares = _bundles_and_shares(
        section.conductor,
        settings.conductors,
        section.shares,
        line.direct_current,
        section.wear_pct,
    )
    if in_parallel := len(bundles) > 1:
        _check_parallel(section)
    sensed, wires = _sensed_wire(settings, section, bundles), []
    for number, (bundle, label) in enumerate(zip(bundles, wire_labels(bundles), strict=True)):
        keys: dict[str, Any] = vars(section) | {
            "id": f"{section.id}/{label}" if in_parallel else section.id,
            "conductor": bundle.conductor.name,
            "subconductors": bundle.subconductors or section.subconductors,
            "sensor": section.sensor if number == sensed else None,
            "share": float(shares.most[number]),
            "least_share": float(shares.least[number]),
        }
        wires.append(Wire.model_construct(**keys, part_of=section.id, bus_work=piece))
    return wires


@lru_cache(maxsize=1024)  # a large network repeats a few catenaries
def _bundles_and_shares(
    name: str,
    own: tuple[OwnConductor, ...],
    given: tuple[float, ...],
    direct_current: bool,
    wear_pct: float,
) -> tuple[list[Bundle], Shares]:
    bundles = find_wires(name, Settings.model_construct(conductors=own).conductor_named)
    return bundles, shares_of(bundles, given, direct_current=direct_current, wear_pct=wear_pct)


def _check_parallel(section: Section) -> None:
    if section.subconductors > 1:
        expected = "expected each wire's count in its name, as in 2 x MF 100 + M 120"
        raise InputError(Fault("subconductors", f"got {section.subconductors}, {expected}"))
    if section.survey:
        expected = "expected clearance_temperature_c: a survey models one kind of wire"
        raise InputError(Fault("survey", f"got one for wires in parallel, {expected}"))


def _sensed_wire(settings: Settings, section: Section, bundles: Sequence[Bundle]) -> int:
    if section.sensor is None or (name := section.sensor.wire) is None:
        return 0
    names = [each.conductor.name for each in bundles]
    try:
        return names.index(find_bundle(name, settings.conductor_named).conductor.name)
    except (InputError, ValueError):
        expected = f"expected a wire of this section: {' or '.join(map(repr, names))}"
        raise InputError(Fault("sensor.wire", f"got {name!r}, {expected}")) from None
