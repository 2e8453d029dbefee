"""Which stations and lines a topic speaks for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from dlr.settings.sources import Source
from dlr.settings.topic_filters import TopicFilters
from dlr.telemetry.ammeter import Ammeter
from dlr.telemetry.sensor import Sensor
from dlr.telemetry.sources import SourceReader
from dlr.telemetry.store import ReadingStore


@dataclass(frozen=True, slots=True)
class Route:
    sensors: Mapping[str, Sensor]
    """By quantity."""
    expected: Sequence[Sensor]
    """Those that miss a reading when a whole message is refused."""
    ammeter: Ammeter | None
    reader: SourceReader | None = None
    """None for a payload in our own form."""
    feed: int | None = None
    """For a line with sources: which of them this is."""


class Routes:
    def __init__(
        self, prefix: str, store: ReadingStore, clock_lead_s: float, *, own_topics_only: bool
    ) -> None:
        self._clock_lead_s = clock_lead_s
        self.exact: dict[str, list[Route]] = {}
        self._patterns: dict[str, list[Route]] = {}
        for station, sensors in zip(store.stations, store.weather, strict=True):
            own = Route(sensors, [sensors[quantity] for quantity in station.measures], None)
            self._add(f"{prefix}/weather/{station.id}", own, station.sources)
        for line, ammeter in zip(store.lines, store.ammeters, strict=True):
            feed = -1 if line.sources else None
            own = Route({ammeter.quantity: ammeter}, [ammeter], ammeter, feed=feed)
            self._add(f"{prefix}/current/{line.id}", own, line.sources)

        self._wildcards = TopicFilters(self._patterns)
        wide = [] if own_topics_only else [f"{prefix}/weather/+", f"{prefix}/current/+"]
        patterns = list(dict.fromkeys([*wide, *self._patterns]))
        # A broker may send a message once for each filter that it matches.
        covering = TopicFilters(patterns)
        self.topic_filters = patterns + [each for each in self.exact if not covering.matching(each)]

    def by_wildcard(self, topic: str) -> list[Route]:
        if not self._patterns:
            return []
        return [route for each in self._wildcards.matching(topic) for route in self._patterns[each]]

    def _add(self, own_topic: str, own: Route, sources: Sequence[Source]) -> None:
        if all(source.topic != own_topic for source in sources):
            self.exact.setdefault(own_topic, []).append(own)
        for feed, source in enumerate(sources):
            reader = SourceReader(source, self._clock_lead_s)
            sensors = {quantity: own.sensors[quantity] for quantity in reader.fields}
            table = self._patterns if set(source.topic) & set("+#") else self.exact
            route = Route(sensors, list(sensors.values()), own.ammeter, reader, feed)
            table.setdefault(source.topic, []).append(route)
