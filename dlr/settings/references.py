"""Checks between the parts of a configuration.

They read the data as written, passing over whatever has the wrong shape, so that their faults
come in the same run as those of single values.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import fields
from functools import cache, partial
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from dlr.base.errors import InputError, suggestion
from dlr.catalogue import normalised_name
from dlr.settings.conductor_names import MAX_SUGGESTIONS, ConductorNames
from dlr.settings.conductors import OwnConductor
from dlr.settings.connections import InfluxDb, Mqtt, tls_context
from dlr.settings.grid import OptionalSensor, Sensor
from dlr.settings.problems import KeyPath, Problem, child, wrong_value
from dlr.settings.sources import TopicFilters
from dlr.thermal.methods import DEFAULT_METHOD, method_named, method_names

Entry = tuple[KeyPath, Mapping[str, Any]]
PlaceOf = Callable[[KeyPath], str]

_BOOLEAN = TypeAdapter(bool)
_SENSOR: TypeAdapter[Sensor | None] = TypeAdapter(OptionalSensor)


def reference_problems(
    data: Mapping[str, Any],
    folder: Path,
    place_of: PlaceOf,
    *,
    has_all_sections: bool,
    has_all_stations: bool,
    rated_elsewhere: Collection[str] = (),
) -> Iterator[Problem]:
    """Problems between entries. The flags are false where a table of those is unreadable.

    `rated_elsewhere` are the ids of the lines whose sections were left to other shards.
    """
    stations, lines = _entries((), data, "stations"), _entries((), data, "lines")
    conductors = _entries((), data, "conductors")
    duplicates = partial(_duplicates, place_of)
    yield from duplicates(stations, "id")
    yield from duplicates(lines, "id")
    yield from duplicates(conductors, "name", lambda name, _: normalised_name(name))
    yield from _conductor_problems(conductors)
    yield from _certificate_problems(data, folder)
    yield from _source_problems(data, stations, lines, rated_elsewhere)
    if has_all_sections and _is_blank(data.get("lines")) and not rated_elsewhere:
        expected = "expected at least one line, here or in sections_file or grid_file"
        yield Problem(("lines",), f"got none, {expected}")

    station_names = _KnownNames(_texts(stations, "id"), "the id of one of `stations`")
    conductor_names = ConductorNames(data)
    for path, line in lines:
        if _text(line.get("id")) in rated_elsewhere:
            continue
        if has_all_sections and _is_blank(line.get("sections")):
            yield Problem((*path, "sections"), "got none, expected at least one section")
        sections = _entries(path, line, "sections")
        yield from duplicates(sections, "id")
        yield from duplicates(_entries(path, line, "equipment"), "name", _within_substation)
        method = line.get("method") or data.get("method", DEFAULT_METHOD)
        for entry in sections:
            yield from _section_problems(
                entry, method, station_names if has_all_stations else None, conductor_names
            )
        yield from _sensor_problems(sections, _entries(path, line, "equipment"), has_all_sections)


class _KnownNames:
    """The names that a reference may use."""

    def __init__(self, names: Iterable[str], what: str) -> None:
        self._names, self._what = set(names), what
        self._suggestions: dict[str, str] = {}

    def lacks(self, value: object) -> bool:
        name = _text(value)
        return name is not None and name not in self._names

    def problem(self, path: KeyPath, value: object) -> Problem:
        name = str(value)
        if name not in self._suggestions and len(self._suggestions) < MAX_SUGGESTIONS:
            self._suggestions[name] = suggestion(name, self._names)
        return wrong_value(path, value, f"expected {self._what}{self._suggestions.get(name, '')}")


def _section_problems(
    entry: Entry, line_method: object, stations: _KnownNames | None, conductors: ConductorNames
) -> Iterator[Problem]:
    path, section = entry
    if conductors.lacks(section.get("conductor")):
        yield conductors.problem((*path, "conductor"), section["conductor"])
    for index, station in enumerate(_items(section.get("stations"))):
        if stations and stations.lacks(station):
            yield stations.problem((*path, "stations", index), station)
    if "calm_floor" in section and _is_true(section["calm_floor"]):
        method = section.get("method") or line_method
        if method in method_names() and not _has_option(str(method), "calm_floor"):
            text = f"got true, expected false: the method {method} has no such option"
            yield Problem((*path, "calm_floor"), text)


def _sensor_problems(
    sections: list[Entry], equipment: list[Entry], has_all_sections: bool
) -> Iterator[Problem]:
    if not (sensed := [entry for entry in sections if "sensor" in entry[1]]):
        return
    bus_work = _texts([entry for entry in equipment if entry[1].get("conductor")], "name")
    known = _KnownNames([*_texts(sections, "id"), *bus_work], "the id of a section of this line")
    for path, section in sensed:
        try:
            sensor = _SENSOR.validate_python(section["sensor"])
        except ValidationError:
            continue  # reported with the other single values
        if sensor and set(_text(section.get("id")) or "") & set("+#"):
            expected = "expected an id without '+' or '#', as it is part of its sensor's topic"
            yield wrong_value((*path, "id"), section["id"], expected)
        for index, other in enumerate(sensor.speaks_for if sensor and has_all_sections else ()):
            if known.lacks(other):
                yield known.problem((*path, "sensor", "speaks_for", index), other)


def _duplicates(
    place_of: PlaceOf,
    entries: list[Entry],
    key: str,
    identity: Callable[[str, Mapping[str, Any]], Hashable] = lambda name, _: name,
) -> Iterator[Problem]:
    first_paths: dict[Hashable, KeyPath] = {}
    for path, entry in entries:
        if (name := _text(entry.get(key))) is not None:
            first = first_paths.setdefault(identity(name, entry), path)
            if first != path:
                where = place_of(first) or f"entry {first[-1] + 1}"
                expected = f"expected a unique {key}; it is already used ({where})"
                yield wrong_value((*path, key), name, expected)


def _within_substation(name: str, equipment: Mapping[str, Any]) -> Hashable:
    return _text(equipment.get("substation")), name


def _conductor_problems(conductors: list[Entry]) -> Iterator[Problem]:
    for path, entry in conductors:
        try:
            OwnConductor.model_validate(entry).built()
        except InputError as error:
            yield from (Problem((*path, fault.key), fault.problem) for fault in error.faults)
        except ValidationError:
            continue  # reported with the other single values


def _certificate_problems(data: Mapping[str, Any], folder: Path) -> Iterator[Problem]:
    for key, model in (("mqtt", Mqtt), ("influxdb", InfluxDb)):
        try:
            server = model.model_validate(data.get(key), context={"folder": folder})
            files = server.model_dump(include={"ca_file", "cert_file", "key_file"})
            if any(files.values()):
                tls_context(**files)
        except InputError as error:
            for fault in error.faults:
                yield wrong_value((key, fault.key), child(data[key], fault.key), fault.problem)
        except ValidationError:
            continue  # reported with the other single values


def _source_problems(
    data: Mapping[str, Any], stations: list[Entry], lines: list[Entry], other_ids: Iterable[str]
) -> Iterator[Problem]:
    """Source topics that match dlr's own, where a rating or forecast would pass for a reading."""
    sensors = [
        ((*path, "sensor"), section["sensor"])
        for line in lines
        for path, section in _entries(*line, "sections")
        if isinstance(section.get("sensor"), Mapping)
    ]
    topics = {
        path: topic
        for owner in stations + lines + sensors
        for path, source in _entries(*owner, "sources")
        if (topic := _text(source.get("topic")))
    }
    filters = TopicFilters(topics.values())
    prefix = _text(child(data.get("mqtt"), "prefix")) or Mqtt().prefix
    levels = {level for topic in topics.values() for level in topic.split("/")}

    def worth_trying(ids: list[str]) -> list[str]:
        """A topic either names an id or matches them all, and a large fleet is slow to match."""
        return [each for each in ids if each in levels] + ids[-1:]

    line_ids = [*other_ids, *_texts(lines, "id")]
    reserved = [f"{prefix}/rating/{each}" for each in worth_trying(line_ids)]
    reserved += [f"{prefix}/forecast/{each}" for each in worth_trying(_texts(stations, "id"))]
    clashes = {topic: own for own in reserved for topic in filters.matching(own)}
    for path, topic in topics.items():
        if topic in clashes:
            expected = f"expected a topic that does not match dlr's own {clashes[topic]!r}"
            yield wrong_value((*path, "topic"), topic, expected)


@cache
def _has_option(method: str, option: str) -> bool:
    return any(field.name == option for field in fields(method_named(method).options_type))


def _entries(path: KeyPath, parent: Mapping[str, Any], key: str) -> list[Entry]:
    return [
        ((*path, key, index), entry)
        for index, entry in enumerate(_items(parent.get(key)))
        if isinstance(entry, dict | Mapping)
    ]


def _items(value: object) -> list[Any] | tuple[Any, ...]:
    return value if isinstance(value, list | tuple) else ()


def _texts(entries: list[Entry], key: str) -> list[str]:
    return [text for _, entry in entries if (text := _text(entry.get(key))) is not None]


def _text(value: object) -> str | None:
    return str(value) if isinstance(value, str | int | float) else None


def _is_blank(value: object) -> bool:
    return value in (None, [], ())


def _is_true(value: object) -> bool:
    try:
        return _BOOLEAN.validate_python(value)
    except ValidationError:
        return False
