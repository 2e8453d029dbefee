"""Which stations a topic brings forecasts for, and how a provider's own payload is read."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC
from typing import Any
from zoneinfo import ZoneInfo

from dlr.base.quantities import AIR_TEMPERATURE
from dlr.settings.grid import Station
from dlr.settings.sources import ForecastSource, TopicFilters
from dlr.telemetry.forecast_services import as_entries
from dlr.telemetry.payload import epoch_s, number
from dlr.telemetry.sources import RAW_SENTINELS, FieldReader, Search, is_true
from dlr.telemetry.status import Cause, RefusalError, quoted

Entries = list[Any]
"""As in our own payload. In place of a faulty one stands its `RefusalError`."""


class ForecastReader:
    def __init__(self, source: ForecastSource) -> None:
        sentinels = frozenset((*RAW_SENTINELS, *source.sentinels))
        paths = {name: field for name, field in source.fields or () if field}
        self._fields = {name: FieldReader(name, each, sentinels) for name, each in paths.items()}
        self._time_scale = paths["time"].scale if paths else 1.0
        self._zone = ZoneInfo(source.timezone) if source.timezone else UTC
        self._records = Search(source.records) if source.records else None
        self._where = Search(source.where) if source.where else None

    def entries(self, message: Any) -> Entries:
        """Empty if `where` passes over every record, as in a message for another place."""
        found = self._records(message) if self._records else message
        if found is None or found == []:
            raise RefusalError(Cause.MALFORMED, f"got no records in {quoted(message)}")
        records = found if isinstance(found, list) else [found]
        if self._where:
            records = [each for each in records if is_true(self._where(each))]
        if not self._fields:
            # One record may be a service's whole answer.
            entries = as_entries(records[0] if len(records) == 1 else records)
            return entries if isinstance(entries, list) else records
        entries = [entry for record in records for entry in self._entries_of(record)]
        if records and not entries:
            detail = f"got no {AIR_TEMPERATURE.name} at its path in {quoted(records[0])}"
            raise RefusalError(Cause.UNKNOWN_FIELD, detail)
        return entries

    def _entries_of(self, record: Any) -> Iterator[Any]:
        """A record is one time, or many if its fields are lists."""
        found = {name: field.find(record) for name, field in self._fields.items()}
        columns = {name: each for name, each in found.items() if each is not None}
        if not isinstance(times := found["time"], list):
            rows = [columns]
        else:
            for name, values in columns.items():
                if not isinstance(values, list) or len(values) != len(times):
                    detail = f"{name} is {quoted(values)}, expected {len(times)} values as time has"
                    raise RefusalError(Cause.MALFORMED, detail)
            rows = [
                dict(zip(columns, each, strict=True))
                for each in zip(*columns.values(), strict=True)
            ]
        # Hours beyond a model's horizon are null, which is no fault.
        for row in (each for each in rows if each.get(AIR_TEMPERATURE.name) is not None):
            yield from self._converted(row)

    def _converted(self, row: dict[str, Any]) -> Iterator[Any]:
        """A faulty time or air costs the entry, and a faulty wind only itself."""
        entry, stamp = {}, row.pop("time", None)
        try:
            scaled = stamp if self._time_scale == 1 else number("time", stamp) * self._time_scale
            entry["time"] = epoch_s(scaled, self._zone)
        except RefusalError as refusal:
            yield refusal
            return
        for name, raw in row.items():
            try:
                if raw is not None:
                    entry[name] = self._fields[name].converted(raw)
            except RefusalError as refusal:
                yield refusal
        if AIR_TEMPERATURE.name in entry:
            yield entry


class ForecastRoutes:
    def __init__(self, stations: Sequence[Station]) -> None:
        self._readers: defaultdict[str, list[tuple[int, ForecastReader]]] = defaultdict(list)
        for row, station in enumerate(stations):
            for source in station.forecast_sources:
                self._readers[source.topic].append((row, ForecastReader(source)))
        self.topic_filters = list(self._readers)
        self._filters = TopicFilters(self._readers)

    def readers(self, topic: str) -> dict[int, list[ForecastReader]]:
        """By the station's row."""
        of_stations: dict[int, list[ForecastReader]] = {}
        for each in self._filters.matching(topic) if self._readers else ():
            for row, reader in self._readers[each]:
                of_stations.setdefault(row, []).append(reader)
        return of_stations
