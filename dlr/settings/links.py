"""The sources of a configuration that are read over IEC 104, and checks between its parts."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from dlr.base.errors import suggestion
from dlr.base.quantities import ACTIVE_POWER, REACTIVE_POWER, VOLTAGE
from dlr.settings.grid import Line
from dlr.settings.problems import KeyPath, Problem, wrong_value
from dlr.settings.root import Settings
from dlr.settings.sources import Source, power_sources


@dataclass(frozen=True)
class OwnedSource:
    """A source, with the station, line or section that lists it."""

    kind: Literal["station", "line", "section"]
    owner: str
    """Its id; for a section, `<line>/<section>`."""
    max_age_s: float
    source: Source
    path: KeyPath

    @property
    def key(self) -> str:
        return source_key(f"{self.kind} {self.owner}", self.source)


def source_key(owner: str, source: Source) -> str:
    """The same after a reload, for as long as the source reads the same addresses."""
    return "\n".join([owner, source.origin, *source.fields.quantities])


def owned_sources(settings: Settings) -> Iterator[OwnedSource]:
    for row, station in enumerate(settings.stations):
        for index, source in enumerate(station.sources):
            path: KeyPath = ("stations", row, "sources", index)
            yield OwnedSource("station", station.id, station.max_age_s, source, path)
    for row, line in enumerate(settings.lines):
        for index, of_line in enumerate(line.sources):
            path = ("lines", row, "sources", index)
            yield OwnedSource("line", line.id, line.max_age_s, of_line, path)
        for place, section in enumerate(line.sections):
            if sensor := section.sensor:
                name = f"{line.id}/{section.id}"
                for index, of_section in enumerate(sensor.sources):
                    path = ("lines", row, "sections", place, "sensor", "sources", index)
                    yield OwnedSource("section", name, sensor.max_age_s, of_section, path)


def linked_sources(settings: Settings) -> list[OwnedSource]:
    if not settings.iec104.links:
        return []
    return [each for each in owned_sources(settings) if each.source.link]


def link_problems(settings: Settings) -> Iterator[Problem]:
    """Problems of sources and points, in settings whose single values are sound."""
    link_ids: set[str] = set()
    for index, link in enumerate(settings.iec104.links):
        if link.id in link_ids:
            yield wrong_value(("iec104", "links", index, "id"), link.id, "expected a unique id")
        link_ids.add(link.id)
    for each in owned_sources(settings):
        source = each.source
        if source.link and source.link not in link_ids:
            expected = (
                f"expected the id of one of `iec104.links`{suggestion(source.link, link_ids)}"
            )
            yield wrong_value((*each.path, "link"), source.link, expected)
        if source.topic and not settings.mqtt.enabled:
            expected = "expected a `link` in its place, as `mqtt.enabled` is false"
            yield wrong_value((*each.path, "topic"), source.topic, expected)
    for row, line in enumerate(settings.lines):
        if line.sources:
            yield from _power_problems(("lines", row, "sources"), line)
    yield from _duplicate_points(settings)


def _power_problems(path: KeyPath, line: Line) -> Iterator[Problem]:
    """Without the reactive power or the true voltage, the current would come out too low."""
    needed = [ACTIVE_POWER, *([] if line.direct_current else [REACTIVE_POWER]), VOLTAGE]
    for sources in power_sources(line.sources):
        given = [name for source in sources for name in source.fields.quantities]
        if sorted(given) != sorted(needed):
            expected = f"expected each of {', '.join(needed)} once, to give the current"
            where = (*path, line.sources.index(sources[0]), "fields")
            yield Problem(where, f"got {', '.join(given)}, {expected}")


def _duplicate_points(settings: Settings) -> Iterator[Problem]:
    server = settings.iec104.server
    users = {server.heartbeat_ioa: "iec104.server.heartbeat_ioa"} if server else {}
    for row, line in enumerate(settings.lines):
        for name, ioa in line.points.items():
            if ioa in users:
                expected = f"expected a unique address; it is already used by {users[ioa]}"
                yield wrong_value(("lines", row, "points", name), ioa, expected)
            users.setdefault(ioa, f"lines[{line.id}].points.{name}")
