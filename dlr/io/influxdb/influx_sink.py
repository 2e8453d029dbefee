"""The sink that stores points in the outbox, from which threads send the newest first."""

import logging
import math
import threading
import time
from collections import deque
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from dlr.base.logs import Condition, Notice
from dlr.io.influxdb.backlog import Backlog
from dlr.io.influxdb.file_sink import RotatingFile
from dlr.io.influxdb.outbox import Batch
from dlr.io.influxdb.pacing import MAX_IN_FLIGHT, Pause, Window
from dlr.io.influxdb.sender import MAX_REQUEST_BYTES, BatchSender, Delivery, Refusal
from dlr.io.influxdb.sink import SinkStatus, count_points
from dlr.io.influxdb.writer import InfluxWriter, Verdict, WriteResult
from dlr.texts import Sentence, joined

logger = logging.getLogger(__name__)

CLOSE_TIMEOUT_S = 2.5
REFUSED_LIMIT_BYTES = 64 * 2**20


@dataclass(frozen=True)
class _Flight:
    """A batch on its way."""

    batch: Batch
    was_postponed: bool
    began_s: float


class InfluxSink:
    """One thread hands out batches and books their outcomes; each batch has a thread of its own.

    A batch stays in the outbox until it is written. Points that the database rejects without
    blaming them are postponed: they are tried again in turn, whenever no others wait.
    """

    def __init__(
        self,
        writer: InfluxWriter,
        state_dir: Path,
        limit_bytes: int,
        max_in_flight: int = MAX_IN_FLIGHT,
    ) -> None:
        self._backlog = Backlog(state_dir / "outbox.sqlite", limit_bytes)
        self._refused_file = RotatingFile(state_dir / "refused.lp", REFUSED_LIMIT_BYTES)
        self._writer = writer
        self._sender = BatchSender(writer, give_up=self._must_wait)
        self._window, self._pause, self._postponement = Window(max_in_flight), Pause(), Pause()
        self._failed_at_s, self._give_up_at_s = -math.inf, math.inf
        self._in_flight, self._is_retrying = 0, False
        self._landed: deque[tuple[_Flight, Delivery]] = deque()
        self._work, self._closing = threading.Event(), threading.Event()
        # All are daemons, so that a database that never answers cannot keep the process alive.
        self._thread = threading.Thread(target=self._send_forever, name="points", daemon=True)
        self._outage, self._rejecting = Condition(logger), Condition(logger)
        self._refusing = Notice(logger, f"{writer.name} no longer refuses points")
        self._written_points = self._failed_writes = self._refused_points = 0

    def start(self) -> None:
        if self._thread.ident is None:
            self._thread.start()

    def submit(self, *points: bytes) -> None:
        if any(points):
            self._backlog.add(*points)
            self._work.set()

    def close(self) -> None:
        self._give_up_at_s = time.monotonic() + CLOSE_TIMEOUT_S
        self._closing.set()
        self._work.set()
        self.start()
        self._thread.join(CLOSE_TIMEOUT_S)
        self._backlog.close()

    def status(self) -> SinkStatus:
        waiting = self._outage.message or self._rejecting.message
        problems = [waiting, *self._backlog.problems, self._refusing.message]
        return SinkStatus(
            waiting_points=self._backlog.waiting_points,
            waiting_bytes=self._backlog.waiting_bytes,
            written_points=self._written_points,
            failed_writes=self._failed_writes,
            refused_points=self._refused_points,
            dropped_points=self._backlog.dropped_points,
            problem=joined(problems),
        )

    def _must_wait(self) -> bool:
        return not self._pause.is_over or time.monotonic() >= self._give_up_at_s

    def _send_forever(self) -> None:
        while not self._closing.is_set():
            pause_s = self._step()
            if not self._closing.is_set():  # The step may have taken the signal of that.
                self._work.wait(pause_s)
        # The last try does not wait for a pause to end.
        self._pause, self._postponement = Pause(), Pause()
        while time.monotonic() < self._give_up_at_s:
            self._step()
            if not self._in_flight:
                break
            self._work.wait(self._give_up_at_s - time.monotonic())
        self._writer.close()

    def _step(self) -> float | None:
        """Book what has landed and send what may go. Returns the time until a pause ends."""
        self._work.clear()
        now_s = time.monotonic()
        try:
            while self._landed:
                self._in_flight -= 1
                self._book(*self._landed.popleft())
            while self._in_flight < self._window.size and (flight := self._next_flight()):
                self._launch(flight)
            # Last, or a slow disk would make the next requests miss the server's flush.
            self._backlog.purge()
        except Exception as error:
            self._note_outage(_unexpected(error), began_s=now_s)
        ends_s = [
            each.until_s for each in (self._pause, self._postponement) if each.until_s > now_s
        ]
        return min(ends_s) - time.monotonic() if ends_s else None

    def _next_flight(self) -> _Flight | None:
        if self._must_wait():
            return None
        # After a failure the newest chunk goes alone, so that an older one cannot hold it back.
        if batch := self._backlog.lend(0 if self._outage.message else MAX_REQUEST_BYTES):
            return _Flight(batch, False, time.monotonic())
        if self._postponement.is_over and not self._is_retrying:
            if batch := self._backlog.lend(MAX_REQUEST_BYTES, postponed=True):
                self._is_retrying = True
                return _Flight(batch, True, time.monotonic())
            self._rejecting.clear(f"{self._writer.name} no longer rejects points")
        return None

    def _launch(self, flight: _Flight) -> None:
        try:
            threading.Thread(target=self._fly, args=[flight], name="write", daemon=True).start()
        except RuntimeError:  # The system has no thread to spare.
            self._fly(flight)
        self._in_flight += 1

    def _fly(self, flight: _Flight) -> None:
        points = flight.batch.points
        try:
            delivery = self._sender.deliver(points)
        except Exception as error:
            delivery = Delivery(remaining=points, failure=_unexpected(error), interrupted=True)
        self._landed.append((flight, delivery))
        self._work.set()

    def _book(self, flight: _Flight, delivery: Delivery) -> None:
        if flight.was_postponed:
            self._is_retrying = False
        self._written_points += delivery.written_points
        for refusal in delivery.refusals:
            self._save_refused(refusal)
        self._refusing.expire()
        failure = delivery.failure
        rejected = failure is not None and not delivery.interrupted
        postpone = rejected or (flight.was_postponed and bool(delivery.remaining))
        self._backlog.settle(flight.batch, delivery.remaining, postpone=postpone)

        if failure and delivery.interrupted:
            if delivery.written_points:
                self._pause.forget_failures()
            self._note_outage(failure, flight.began_s)
        elif delivery.written_points or delivery.refusals:
            self._note_success(flight.began_s)
        elif failure and not flight.was_postponed:
            # That no new point gets in is most likely the server's fault.
            self._note_outage(failure, flight.began_s)

        if failure and rejected:
            self._note_rejection(failure, flight)
        elif flight.was_postponed and not delivery.remaining:
            self._postponement.forget_failures()

    def _note_success(self, began_s: float) -> None:
        # One that set out before the last failure does not show that the trouble is over.
        if began_s >= self._failed_at_s:
            self._window.widen()
            self._pause.forget_failures()
            self._outage.clear(f"{self._writer.name} takes points again")

    def _note_outage(self, failure: WriteResult, began_s: float) -> None:
        self._failed_writes += 1
        # Requests that were in flight together fail together, which counts once.
        if began_s >= self._failed_at_s:
            self._failed_at_s = time.monotonic()
            self._window.narrow()
            self._pause.lengthen(failure.retry_after_s)
            self._outage.report(Sentence("problems.outbox.waiting", reason=failure.problem))
        else:
            self._pause.hold_for(failure.retry_after_s)

    def _note_rejection(self, failure: WriteResult, flight: _Flight) -> None:
        if flight.was_postponed or self._postponement.is_over:
            self._postponement.lengthen()
        if not self._outage.message:
            self._failed_writes += 1
            # The first words stay, as a server may number each answer and so flood the log.
            problem = Sentence("problems.outbox.postponed", reason=failure.problem)
            self._rejecting.report(self._rejecting.message or problem)

    def _save_refused(self, refusal: Refusal) -> None:
        heading = f"# {datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} {refusal.reason}\n"
        path = self._refused_file.path
        try:
            self._refused_file.append(heading.encode() + refusal.points)
            self._refusing.report(
                Sentence("problems.outbox.set_aside", reason=refusal.reason, path=path)
            )
        except OSError as error:
            self._refusing.report(
                Sentence(
                    "problems.outbox.not_set_aside",
                    reason=refusal.reason,
                    path=path,
                    error=error.strerror,
                )
            )
        self._refused_points += count_points(refusal.points)


def _unexpected(error: Exception) -> WriteResult:
    # The text of an unforeseen error could hold a secret.
    return WriteResult(Verdict.FAILED, f"Sending met an unexpected {type(error).__name__}")
