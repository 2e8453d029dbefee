"""A tick's ratings as InfluxDB points and as MQTT messages."""

from collections.abc import Iterator

import orjson

from dlr.adapters.line_protocol import PointEncoder
from dlr.rating.fields import line_fields, records, section_fields
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import Ratings
from dlr.times import iso_time


class RatingPoints:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        line_ids = fleet.lines.ids
        line_of_section = [line_ids[line] for line in fleet.sections.line.tolist()]
        self._lines = PointEncoder("line", {"line": line_ids})
        self._sections = PointEncoder(
            "section", {"line": line_of_section, "section": fleet.sections.ids}
        )

    def encode(self, ratings: Ratings) -> bytes:
        fleet, time_s = self._fleet, ratings.time_s
        sections = self._sections.encode(time_s, section_fields(fleet, ratings.sections))
        return sections + self._lines.encode(time_s, line_fields(fleet, ratings.lines))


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
