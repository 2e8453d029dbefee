"""A tick's ratings as InfluxDB points and as MQTT messages."""

from collections.abc import Iterator

import orjson

from dlr.adapters.line_protocol import PointEncoder
from dlr.rating.fields import line_fields, records, section_fields
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import Ratings
from dlr.settings.output import Output
from dlr.times import iso_time


class RatingPoints:
    def __init__(self, fleet: Fleet, output: Output) -> None:
        self._fleet, self._output = fleet, output
        self._section_period: float | None = None
        line_ids = fleet.lines.ids
        line_of_section = [line_ids[line] for line in fleet.sections.line.tolist()]
        self._lines = PointEncoder("line", {"line": line_ids})
        self._sections = PointEncoder(
            "section", {"line": line_of_section, "section": fleet.sections.ids}
        )

    def encode(self, ratings: Ratings) -> bytes:
        fleet, time_s = self._fleet, ratings.time_s
        lines = self._lines.encode(time_s, line_fields(fleet, ratings.lines))
        if not self._sections_due(time_s):
            return lines
        encoder, sections = self._sections, ratings.sections
        if self._output.sections == "limiting":
            rows = fleet.lowest_element(sections.admissible_current_a)
            encoder, sections = encoder.take(rows), sections.take(rows)
        return b"".join([*encoder.blocks(time_s, section_fields(fleet, sections)), lines])

    def _sections_due(self, time_s: float) -> bool:
        """At the first tick of each period, so that a skipped tick does not skip its sections."""
        if self._output.sections == "none":
            return False
        if (interval_s := self._output.section_interval_s) is None:
            return True
        last_period, self._section_period = self._section_period, time_s // interval_s
        return self._section_period != last_period


def rating_messages(
    prefix: str, fleet: Fleet, ratings: Ratings, valid_for_s: float
) -> Iterator[tuple[str, bytes]]:
    """A topic and a payload for each line. Being retained, each says when it goes stale."""
    times = {
        "time": iso_time(ratings.time_s),
        "valid_until": iso_time(ratings.time_s + valid_for_s),
    }
    rows = records(line_fields(fleet, ratings.lines))
    for line_id, row in zip(fleet.lines.ids, rows, strict=True):
        yield f"{prefix}/rating/{line_id}", orjson.dumps(times | row)
