"""Writes a batch in as many requests as it takes to get every acceptable point in."""

import random
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import cycle, islice

from dlr.io.influxdb.blame import Blame
from dlr.io.influxdb.sink import count_points, split_chunks, split_lines
from dlr.io.influxdb.writer import InfluxWriter, Verdict, WriteResult

# About 5,000 points, the batch that InfluxDB recommends, and well below every server's limit.
MAX_REQUEST_BYTES = 2 * 2**20
# A broken or slow connection is not blamed on the size of a body below this.
SMALL_REQUEST_BYTES = 64 * 2**10
WRITES_BEFORE_GROWING = 100
SAMPLE_POINTS = 3
# Enough to halve a request down to one line and come back up; a longer run is put off.
MAX_REJECTIONS_IN_A_ROW = 40
# The quote tells a text from a number, the only two types that we write.
MEASUREMENT_AND_KEYS = re.compile(rb'^[^ ,]+|[ ,]\w+="?')
SERIES_END = re.compile(rb"(?<!\\) ")
MAX_SUSPECTS = 10_000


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
    interrupted: bool = False
    """An outage or the caller ended it. If not, the points that remain were rejected."""


class _OutageError(Exception):
    def __init__(self, result: WriteResult | None) -> None:
        self.result = result


class RequestSize:
    """The largest body that gets through. Threads share it unlocked: a race costs one request."""

    def __init__(self) -> None:
        self.max_bytes, self._writes = MAX_REQUEST_BYTES, 0

    def shrink_below(self, size_bytes: int) -> None:
        self.max_bytes, self._writes = min(self.max_bytes, size_bytes // 2), 0

    def count_write(self) -> None:
        self._writes += 1
        if self._writes >= WRITES_BEFORE_GROWING:
            self.max_bytes, self._writes = min(2 * self.max_bytes, MAX_REQUEST_BYTES), 0


class Suspects:
    """The series that have had a point refused alone. Threads share it unlocked, as it is a hint.

    A bad series is bad at every tick. To find it anew by halving takes a dozen good writes, each
    of which InfluxDB 3 answers only after a second, so the good points would fall behind for ever.
    """

    def __init__(self) -> None:
        self._series: set[bytes] = set()

    def __contains__(self, line: bytes) -> bool:
        return _series_of(line) in self._series

    def add(self, line: bytes) -> None:
        if len(self._series) >= MAX_SUSPECTS:
            self._series.clear()
        self._series.add(_series_of(line))


class BatchSender:
    """Sends batches, splitting requests that are too large and isolating refused points.

    Servers differ in whether they store the rest of a refused request. Writing a point twice is
    harmless, so a point counts as written only once a request that held it has succeeded.
    """

    def __init__(self, writer: InfluxWriter, give_up: Callable[[], bool] = lambda: False) -> None:
        self._writer, self._give_up, self._size = writer, give_up, RequestSize()
        self._suspects = Suspects()

    def deliver(self, points: bytes) -> Delivery:
        """Write the points, the last first. Several threads may each deliver a batch."""
        return _Attempt(self._writer, self._size, self._suspects, self._give_up).deliver(points)


class _Attempt:
    """One try at one batch."""

    def __init__(
        self,
        writer: InfluxWriter,
        size: RequestSize,
        suspects: Suspects,
        give_up: Callable[[], bool],
    ) -> None:
        self._writer, self._size, self._give_up = writer, size, give_up
        self._suspects, self._delivery = suspects, Delivery()
        self._halves: list[bytes] = []
        """Of rejected pieces. They go last, so that a bad kind of point holds up no other."""
        self._kept: list[bytes] = []
        self._rejections: list[WriteResult] = []
        """Since the last success."""

    def deliver(self, points: bytes) -> Delivery:
        delivery, pieces = self._delivery, list(split_chunks(points, self._size.max_bytes))
        while stack := pieces or self._halves:
            if len(self._rejections) >= MAX_REJECTIONS_IN_A_ROW:
                delivery.failure = self._rejections[-1]
                break
            piece = stack.pop()
            try:
                stack += self._send(piece)
            except _OutageError as outage:
                stack.append(piece)
                delivery.failure, delivery.interrupted = outage.result, True
                break
        delivery.remaining = b"".join([*pieces, *self._halves, *reversed(self._kept)])
        return delivery

    def _send(self, piece: bytes) -> list[bytes]:
        """Try one piece; returns the parts of it that are still to be tried."""
        divisible = count_points(piece) > 1
        if divisible and len(piece) > self._size.max_bytes:
            return list(split_chunks(piece, self._size.max_bytes))
        result = self._write(piece)
        if result.blame:
            return self._isolate_refused(piece, result.blame, result.problem)
        large = divisible and len(piece) > SMALL_REQUEST_BYTES
        match result.verdict:
            case Verdict.WRITTEN:
                self._delivery.written_points += count_points(piece)
                self._size.count_write()
                return []
            case Verdict.TOO_LARGE if divisible:
                self._size.shrink_below(len(piece))
                return [piece]
            case Verdict.CUT_OFF if large:
                self._size.shrink_below(len(piece))
                return [piece]
            case Verdict.TIMED_OUT if large:
                self._size.shrink_below(len(piece))
            case Verdict.REJECTED | Verdict.TOO_LARGE if not result.retry_after_s:
                return self._isolate_rejected(piece, result)
        raise _OutageError(result)

    def _isolate_refused(self, piece: bytes, blame: Blame, reason: str) -> list[bytes]:
        """Set aside the points that this very answer proves bad, or else split the piece."""
        lines = split_lines(piece)
        kinds = _by_kind(lines)
        if len(lines) == 1:
            self._suspects.add(piece)
        if len(lines) in (1, blame.dropped_count) or (blame.column_conflict and len(kinds) == 1):
            self._delivery.refusals.append(Refusal(piece, reason))
            return []
        if malformed := [line for line in lines if line in blame.quoted_lines]:
            self._delivery.refusals.append(Refusal(b"".join(malformed), reason))
            rest = b"".join(line for line in lines if line not in blame.quoted_lines)
            return [rest] if rest else []
        suspected = {line for line in lines if line in self._suspects}
        if suspected and (rest := b"".join(line for line in lines if line not in suspected)):
            self._halves.append(b"".join(line for line in lines if line in suspected))
            return [rest]
        return self._split(kinds)

    def _isolate_rejected(self, piece: bytes, result: WriteResult) -> list[bytes]:
        """Split the piece if the server takes some of its points, and keep it if not."""
        kinds = _by_kind(split_lines(piece))
        if count_points(piece) > 1 and self._takes_a_sample(kinds):
            return self._split(kinds)
        self._kept.append(piece)
        self._delivery.failure = result
        return []

    def _takes_a_sample(self, kinds: list[list[bytes]]) -> bool:
        """Drawn at random, so that good points among many bad ones are found at a later try."""
        for kind in islice(cycle(random.sample(kinds, len(kinds))), SAMPLE_POINTS):
            result = self._write(random.choice(kind))
            if result.verdict is Verdict.WRITTEN or result.blame:
                return True
            if result.verdict is not Verdict.REJECTED:
                raise _OutageError(result)
        return False

    def _split(self, kinds: list[list[bytes]]) -> list[bytes]:
        """A piece for each kind. A single kind is halved, for later."""
        if len(kinds) > 1:
            return [b"".join(kind) for kind in kinds]
        (lines,) = kinds
        halves = [b"".join(lines[: len(lines) // 2]), b"".join(lines[len(lines) // 2 :])]
        # An attempt may end within a bad half, which must not always come before the good one.
        self._halves += random.sample(halves, 2)
        return []

    def _write(self, points: bytes) -> WriteResult:
        if self._give_up():
            raise _OutageError(None)
        result = self._writer.write(points)
        self._rejections = [] if result.verdict is Verdict.WRITTEN else [*self._rejections, result]
        return result


def _series_of(line: bytes) -> bytes:
    """Its measurement and tags, which end at the first space that is not escaped."""
    return SERIES_END.split(line, maxsplit=1)[0]


def _by_kind(lines: list[bytes]) -> list[list[bytes]]:
    """Points grouped by measurement and keys: a type conflict strikes a whole group."""
    kinds: defaultdict[tuple[bytes, ...], list[bytes]] = defaultdict(list)
    for line in lines:
        kinds[tuple(MEASUREMENT_AND_KEYS.findall(line))].append(line)
    return list(kinds.values())
