"""Positions that are probably wrong: swapped coordinates, and stations far from their sections."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

from dlr.settings import Settings
from dlr.settings.problems import KeyPath
from dlr.studies.review.slip import Slip

EARTH_RADIUS_KM = 6371.0
FAR_STATION_KM = 50.0
MIN_SWAP_KM = 100.0
"""A place nearer than this to its neighbours is believed as it is."""
SWAP_GAIN = 5.0
"""How many times nearer to them a swap must bring it."""
INHABITED_LATITUDES = (-56.0, 79.0)
"""From Tierra del Fuego to Svalbard."""

Position = tuple[float, float]


class Place(NamedTuple):
    """A section, or a station that has a position."""

    position: Position
    name: str
    path: KeyPath
    line_id: str | None = None
    station_ids: tuple[str, ...] = ()


def position_slips(settings: Settings) -> Iterator[Slip]:
    stations = {
        each.id: Place((each.latitude, each.longitude), f"station {each.id}", ("stations", number))
        for number, each in enumerate(settings.stations)
        if each.latitude is not None and each.longitude is not None
    }
    sections = [
        Place(
            (section.latitude, section.longitude),
            f"line {line.id}, section {section.id}",
            ("lines", line_number, "sections", number),
            line.id,
            section.stations,
        )
        for line_number, line in enumerate(settings.lines)
        for number, section in enumerate(line.sections)
    ]
    swapped = _swapped(sections, stations)
    for place, reason in swapped.items():
        text = f"{place.name}: latitude and longitude may be swapped: {reason}"
        yield Slip("swapped coordinates", (*place.path, "latitude"), text, place.line_id)
    yield from _far_stations(
        [each for each in sections if each not in swapped],
        {id_: each for id_, each in stations.items() if each not in swapped},
    )


def _far_stations(sections: list[Place], stations: dict[str, Place]) -> Iterator[Slip]:
    """For each line and station, the section that is farthest."""
    far: defaultdict[tuple[str | None, str], list[tuple[float, Place]]] = defaultdict(list)
    for section in sections:
        for id_ in filter(stations.__contains__, section.station_ids):
            if (km := _distance_km(section.position, stations[id_].position)) > FAR_STATION_KM:
                far[section.line_id, id_].append((km, section))
    for (line_id, id_), found in far.items():
        km, section = max(found)
        text = f"{section.name}: station {id_} is {km:.0f} km away, so its weather may differ"
        if len(found) > 1:
            text += f"; {len(found)} of the line's sections are over {FAR_STATION_KM:g} km from it"
        yield Slip("far stations", (*section.path, "stations"), text, line_id)


def _swapped(sections: list[Place], stations: dict[str, Place]) -> dict[Place, str]:
    """The places that a swap would bring home, each with the reason to think so."""
    everything = [*stations.values(), *sections]
    groups: defaultdict[tuple[str, str | None], list[Place]] = defaultdict(list)
    for id_, station in stations.items():
        groups["station", id_].append(station)
    for section in sections:
        groups["line", section.line_id].append(section)
        for id_ in section.station_ids:
            groups["station", id_].append(section)
    found = {
        each: f"few lines run at latitude {each.position[0]:g}"
        for each in everything
        if not _is_inhabited(each.position[0]) and _is_inhabited(each.position[1])
    }
    centre = _middle(everything).position
    for group in groups.values():
        found |= _strays(group, _middle(group, centre))
    # A line may be swapped whole. A wide grid has true places that mirror others, though, so
    # only those count that are few and have no station beside them.
    strays = _strays(sections, _middle(everything))
    if len(strays) <= len(sections) / 3:
        found = {each: why for each, why in strays.items() if not _is_near(each, stations)} | found
    return {each: found[each] for each in everything if each in found}


def _strays(group: Sequence[Place], middle: Place) -> dict[Place, str]:
    strays = {}
    for place in group:
        mirrored = place.position[::-1]
        if math.dist(mirrored, middle.position) >= math.dist(place.position, middle.position):
            continue  # as for nearly every place, and quicker to tell in degrees
        km = _distance_km(place.position, middle.position)
        if km > MIN_SWAP_KM and abs(place.position[1]) <= 90:
            swapped_km = _distance_km(mirrored, middle.position)
            if swapped_km * SWAP_GAIN < km:
                strays[place] = (
                    f"it is {km:.0f} km from {middle.name}, "
                    f"and would be {swapped_km:.0f} km the other way round"
                )
    return strays


def _middle(group: Sequence[Place], towards: Position | None = None) -> Place:
    """The place nearest to the group's median. `towards` has a vote, which settles a tie."""
    positions = [each.position for each in group]
    if len(positions) % 2 == 0:
        positions.append(towards or positions[0])
    latitude, longitude = map(median, zip(*positions, strict=True))
    return min(group, key=lambda each: math.dist(each.position, (latitude, longitude)))


def _is_near(section: Place, stations: dict[str, Place]) -> bool:
    own = (stations[id_] for id_ in section.station_ids if id_ in stations)
    return any(_distance_km(section.position, each.position) <= FAR_STATION_KM for each in own)


def _is_inhabited(latitude: float) -> bool:
    return INHABITED_LATITUDES[0] <= latitude <= INHABITED_LATITUDES[1]


def _distance_km(start: Position, end: Position) -> float:
    """By the haversine formula: good to 0.5 %, and quick enough for every section of a fleet."""
    north, east, other_north, other_east = map(math.radians, (*start, *end))
    haversine = (
        math.sin((other_north - north) / 2) ** 2
        + math.cos(north) * math.cos(other_north) * math.sin((other_east - east) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
