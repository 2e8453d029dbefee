"""Reads from the words of an error whether InfluxDB blames the lines themselves, and which.

The status does not tell. InfluxDB 3 answers 400 when its write-ahead log fails, and 1.x calls it
a "partial write" when its disk is full. So only the wordings listed here count.
"""

import re
from dataclasses import dataclass

# Of 1.x and 2.x: models/points.go, tsdb/shard.go, tsdb/index/inmem, coordinator/points_writer.go.
WORDINGS_1_AND_2 = (
    "unable to parse '",
    "field type conflict",
    "invalid tag key",
    "invalid field name",
    "key contains invalid unicode",
    "points beyond retention policy",
    "points outside retention policy",
    "max-series-per-database limit exceeded",
    "max-values-per-tag limit exceeded",
)
# Of 3, which has reworded it often: influxdb3_server/src/http.rs, influxdb3_write's write buffer.
WORDINGS_3 = (
    "line protocol parse failed",
    "line protocol parsing error",
    "parsing for line protocol failed",
    "parsing failed for write_lp endpoint",
    "partial write of line protocol occurred",
    "errors encountered on line(s)",
)


@dataclass(frozen=True)
class Blame:
    """What a server says of the lines that it refuses."""

    dropped_count: int = 0
    """Zero if it does not say."""
    quoted_lines: frozenset[bytes] = frozenset()
    """Those that it could not read."""
    column_conflict: bool = False
    """A column of InfluxDB 3 has another type, which bars every line that has the same keys."""


def blame_in(message: str) -> Blame | None:
    """None unless the message is known to blame lines."""
    if not any(words in message for words in WORDINGS_1_AND_2 + WORDINGS_3):
        return None
    dropped = re.search(r"partial write.*dropped=(\d+)", message, re.DOTALL)
    quoted = re.findall(r"unable to parse '(.*)': ", message)
    return Blame(
        dropped_count=int(dropped[1]) if dropped else 0,
        quoted_lines=frozenset(f"{line}\n".encode(errors="replace") for line in quoted),
        column_conflict="invalid column type for column" in message,
    )
