"""A fleet's live and forecast ratings as InfluxDB points."""

from collections.abc import Iterator, Sequence

import numpy as np

from dlr.alarms import Alarm
from dlr.io.influxdb.line_protocol import PointEncoder
from dlr.io.influxdb.sink import PointSink
from dlr.rating.fields import QUALITIES, Fields, Texts, line_fields, section_fields
from dlr.rating.fleet import Fleet
from dlr.rating.forecast import HourlyWeather, forecast_hours_s, hourly_ratings
from dlr.rating.ratings import Ratings, Snapshot
from dlr.settings.operation import Forecast, Output
from dlr.thermal.arrays import Floats

FORECAST_RATINGS = ("admissible_current_a", "emergency_current_a", "firm_admissible_current_a")
ENTRIES_PER_BATCH = 50_000
"""Hours times sections; few enough for the thread to stop, or to give way to a tick, promptly."""


class PointOutput:
    """Each tick's points, to InfluxDB or to a file."""

    def __init__(self, sink: PointSink, fleet: Fleet, output: Output) -> None:
        self._sink, self._points = sink, RatingPoints(fleet, output)

    @property
    def problem(self) -> str | None:
        return self._sink.status().problem

    def start(self) -> None:
        self._sink.start()

    def close(self) -> None:
        self._sink.close()

    def encode(self, snapshot: Snapshot) -> list[bytes]:
        if snapshot.fleet is not self._points.fleet:
            self._points = RatingPoints(snapshot.fleet, snapshot.settings.output)
        return self._points.blocks(snapshot.ratings)

    def send(self, encoded: list[bytes], alarms: Sequence[Alarm]) -> None:
        self._sink.submit(*encoded)


class RatingPoints:
    def __init__(self, fleet: Fleet, output: Output) -> None:
        self.fleet, self._output = fleet, output
        self._section_period: float | None = None
        line_ids = fleet.lines.ids
        line_of_section = [line_ids[line] for line in fleet.sections.line.tolist()]
        self._lines = PointEncoder("line", {"line": line_ids})
        self._sections = PointEncoder(
            "section", {"line": line_of_section, "section": fleet.sections.ids}
        )

    def encode(self, ratings: Ratings) -> bytes:
        return b"".join(self.blocks(ratings))

    def blocks(self, ratings: Ratings) -> list[bytes]:
        """Not joined, as that would copy what may be tens of megabytes."""
        fleet, time_s = self.fleet, ratings.time_s
        lines = self._lines.encode(time_s, line_fields(fleet, ratings.lines))
        if not self._sections_due(time_s):
            return [lines]
        encoder, sections = self._sections, ratings.sections
        if self._output.sections == "limiting":
            rows = fleet.lowest_element(sections.admissible_current_a)
            encoder, sections = encoder.take(rows), sections.take(rows)
        return [*encoder.blocks(time_s, section_fields(fleet, sections)), lines]

    def _sections_due(self, time_s: float) -> bool:
        """At the first tick of each period, so that a skipped tick does not skip its sections."""
        if self._output.sections == "none":
            return False
        if (interval_s := self._output.section_interval_s) is None:
            return True
        last_period, self._section_period = self._section_period, time_s // interval_s
        return self._section_period != last_period


class ForecastPoints:
    def __init__(self, fleet: Fleet, settings: Forecast) -> None:
        self._fleet, self._settings = fleet, settings
        self._encoder = PointEncoder("forecast", {"line": fleet.lines.ids})
        self._written: dict[float, Floats] = {}

    def forget(self) -> None:
        """Have every point written again."""
        self._written = {}

    def changed(
        self, weather: HourlyWeather, now_s: float, hours: int | None = None
    ) -> Iterator[bytes]:
        """Of all hours or the first so many, in batches, the nearest first. One may be empty."""
        hours_s = forecast_hours_s(self._settings, now_s)[:hours]
        self._written = {s: values for s, values in self._written.items() if s >= hours_s[0]}
        step = max(1, ENTRIES_PER_BATCH // len(self._fleet.sections.ids))
        for start in range(0, hours_s.size, step):
            batch_s = hours_s[start : start + step]
            hourly = hourly_ratings(self._fleet, batch_s, weather(self._fleet, batch_s))
            columns = [*(getattr(hourly, name) for name in FORECAST_RATINGS), ~hourly.fallback]
            by_hour = zip(batch_s.tolist(), np.stack(columns, axis=1), strict=True)
            yield b"".join(self._encode(hour_s, values) for hour_s, values in by_hour)

    def _encode(self, hour_s: float, values: Floats) -> bytes:
        rows = np.flatnonzero((values != self._written.get(hour_s, np.nan)).any(axis=0))
        self._written[hour_s] = values
        *ratings_a, good = values[:, rows]
        fields: Fields = dict(zip(FORECAST_RATINGS, ratings_a, strict=True))
        fields["quality"] = Texts(good.astype(np.int8), QUALITIES)
        return self._encoder.take(rows).encode(hour_s, fields) if rows.size else b""
