"""Writes a batch in as many requests as it takes to get every acceptable point in."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from dlr.io.influxdb.sink import count_points, split_chunks, split_lines
from dlr.io.influxdb.writer import InfluxWriter, Verdict, WriteResult
from dlr.texts import Sentence

# About 5,000 points, the batch that InfluxDB recommends, and well below every server's limit.
MAX_REQUEST_BYTES = 2 * 2**20
# A broken or slow connection is not blamed on the size of a body below this.
SMALL_REQUEST_BYTES = 64 * 2**10
WRITES_BEFORE_GROWING = 100
SAMPLE_POINTS = 12
MEASUREMENT_AND_KEYS = re.compile(rb"^[^ ,]+|[ ,]\w+=")


@dataclass(frozen=True)
class Refusal:
    points: bytes
    reason: str


@dataclass
class Delivery:
    """What became of a batch: each point is written, refused or remaining."""

    written_points: int = 0
    refusals: list[Refusal] = field(default_factory=list)
    remaining: bytes = b""
    failure: WriteResult | None = None
    """Why points remain, unless the caller gave up."""


class _OutageError(Exception):
    def __init__(self, result: WriteResult | None) -> None:
        self.result = result


class BatchSender:
    """Sends a batch, splitting requests that are too large and isolating refused points.

    Servers differ in whether they store the rest of a refused request. Writing a point twice is
    harmless, so a point counts as written only once a request that held it has succeeded.
    """

    def __init__(self, writer: InfluxWriter, give_up: Callable[[], bool] = lambda: False) -> None:
        self._writer, self._give_up = writer, give_up
        self._request_bytes = MAX_REQUEST_BYTES
        self._writes_at_this_size = 0

    def deliver(self, points: bytes) -> Delivery:
        """Write the points, the last first, until none remains or the database fails."""
        delivery = Delivery()
        pieces = list(split_chunks(points, self._request_bytes))
        try:
            while pieces:
                pieces[-1:] = self._send_piece(pieces[-1], delivery)
        except _OutageError as outage:
            delivery.remaining, delivery.failure = b"".join(pieces), outage.result
        return delivery

    def _send_piece(self, piece: bytes, delivery: Delivery) -> list[bytes]:
        """Try one piece; returns the parts of it that are still to be tried."""
        divisible = count_points(piece) > 1
        if divisible and len(piece) > self._request_bytes:
            return list(split_chunks(piece, self._request_bytes))
        result = self._write(piece)
        large = divisible and len(piece) > SMALL_REQUEST_BYTES
        match result.verdict:
            case Verdict.WRITTEN:
                delivery.written_points += count_points(piece)
                self._grow()
                return []
            case Verdict.TOO_LARGE if divisible:
                self._shrink(piece)
                return [piece]
            case Verdict.CUT_OFF if large:
                self._shrink(piece)
                return [piece]
            case Verdict.TIMED_OUT if large:
                self._shrink(piece)
            case Verdict.REFUSED | Verdict.TOO_LARGE:
                return self._isolate_refused(piece, result, delivery)
        raise _OutageError(result)

    def _isolate_refused(
        self, piece: bytes, result: WriteResult, delivery: Delivery
    ) -> list[bytes]:
        """Narrow down which points of a refused piece are at fault."""
        # A proxy or a missing org also gives 400, but does so for an empty write too.
        if (empty := self._write(b"")).verdict is not Verdict.WRITTEN:
            raise _OutageError(empty)
        lines = split_lines(piece)
        if len(lines) in (1, result.refused_count):
            delivery.refusals.append(Refusal(piece, result.problem))
            return []
        if malformed := [line for line in lines if line in result.malformed_lines]:
            delivery.refusals.append(Refusal(b"".join(malformed), result.problem))
            rest = b"".join(line for line in lines if line not in result.malformed_lines)
            return [rest] if rest else []
        if len(kinds := _by_kind(lines)) > 1:
            return kinds
        # A server that counts what it dropped has just said that the rest is good.
        if not result.refused_count and self._refuses_a_sample(lines):
            reason = Sentence(
                "problems.influxdb.sampled", reason=result.problem, count=SAMPLE_POINTS
            )
            delivery.refusals.append(Refusal(piece, reason))
            return []
        middle = len(lines) // 2
        return [b"".join(lines[:middle]), b"".join(lines[middle:])]

    def _refuses_a_sample(self, lines: list[bytes]) -> bool:
        """Whether an evenly spread sample is all refused, which spares trying every point."""
        if len(lines) <= SAMPLE_POINTS:
            return False
        for step in range(SAMPLE_POINTS):
            result = self._write(lines[step * (len(lines) - 1) // (SAMPLE_POINTS - 1)])
            if result.verdict is Verdict.WRITTEN:
                return False
            if result.verdict not in (Verdict.REFUSED, Verdict.TOO_LARGE):
                raise _OutageError(result)
        return True

    def _write(self, points: bytes) -> WriteResult:
        if self._give_up():
            raise _OutageError(None)
        return self._writer.write(points)

    def _shrink(self, piece: bytes) -> None:
        self._request_bytes, self._writes_at_this_size = len(piece) // 2, 0

    def _grow(self) -> None:
        self._writes_at_this_size += 1
        if self._writes_at_this_size >= WRITES_BEFORE_GROWING:
            self._request_bytes = min(2 * self._request_bytes, MAX_REQUEST_BYTES)
            self._writes_at_this_size = 0


def _by_kind(lines: list[bytes]) -> list[bytes]:
    """Points grouped by measurement and keys: a type conflict strikes a whole group."""
    kinds: defaultdict[tuple[bytes, ...], list[bytes]] = defaultdict(list)
    for line in lines:
        kinds[tuple(MEASUREMENT_AND_KEYS.findall(line))].append(line)
    return [b"".join(kind) for kind in kinds.values()]
