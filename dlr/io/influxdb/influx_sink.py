"""The sink that stores points in the outbox, from which a thread sends the newest first."""

import logging
import math
import threading
import time
from datetime import UTC, datetime
from pathlib import Path

from dlr.base.logs import Condition, Notice
from dlr.io.influxdb.backlog import Backlog
from dlr.io.influxdb.file_sink import RotatingFile
from dlr.io.influxdb.sender import MAX_REQUEST_BYTES, BatchSender, Refusal
from dlr.io.influxdb.sink import SinkStatus, count_points
from dlr.io.influxdb.writer import InfluxWriter, Verdict, WriteResult
from dlr.io.retry import Backoff
from dlr.texts import Sentence, joined

logger = logging.getLogger(__name__)

CLOSE_TIMEOUT_S = 2.5
REFUSED_LIMIT_BYTES = 64 * 2**20


class InfluxSink:
    def __init__(self, writer: InfluxWriter, state_dir: Path, limit_bytes: int) -> None:
        self._backlog = Backlog(state_dir / "outbox.sqlite", limit_bytes)
        self._refused_file = RotatingFile(state_dir / "refused.lp", REFUSED_LIMIT_BYTES)
        self._writer = writer
        self._give_up_at_s = math.inf
        self._sender = BatchSender(writer, give_up=self._out_of_time)
        self._work, self._closing = threading.Event(), threading.Event()
        # A daemon, so that a database that never answers cannot keep the process alive.
        self._thread = threading.Thread(target=self._send_forever, name="points", daemon=True)
        self._outage = Condition(logger)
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
        problems = [self._outage.message, *self._backlog.problems, self._refusing.message]
        return SinkStatus(
            waiting_points=self._backlog.waiting_points,
            waiting_bytes=self._backlog.waiting_bytes,
            written_points=self._written_points,
            failed_writes=self._failed_writes,
            refused_points=self._refused_points,
            dropped_points=self._backlog.dropped_points,
            problem=joined(problems),
        )

    def _out_of_time(self) -> bool:
        return time.monotonic() >= self._give_up_at_s

    def _send_forever(self) -> None:
        backoff = Backoff()
        while not self._out_of_time():
            self._work.clear()
            last_try = self._closing.is_set()
            written_before = self._written_points
            failure = self._drain()
            if failure is not None:
                self._failed_writes += 1
                self._outage.report(Sentence("problems.outbox.waiting", reason=failure.problem))
            if last_try:
                break
            if failure is None or self._written_points > written_before:
                backoff = Backoff()
            if failure is None:
                self._work.wait()
            else:
                self._closing.wait(backoff.next_pause_s(failure.retry_after_s))
        self._writer.close()

    def _drain(self) -> WriteResult | None:
        """Send all that waits; returns the failure that stopped it, if one did."""
        # After a failure the newest chunk goes alone, so that an older one cannot hold it back.
        max_bytes = 0 if self._outage.message else MAX_REQUEST_BYTES
        try:
            while not self._out_of_time() and (batch := self._backlog.newest(max_bytes)):
                delivery = self._sender.deliver(batch.points)
                self._written_points += delivery.written_points
                for refusal in delivery.refusals:
                    self._save_refused(refusal)
                if len(delivery.remaining) < len(batch.points) or batch.corrupt_points:
                    self._backlog.settle(batch, delivery.remaining)
                if delivery.remaining:
                    return delivery.failure
                max_bytes = MAX_REQUEST_BYTES
                self._refusing.expire()
                if delivery.written_points or delivery.refusals:
                    self._outage.clear(f"{self._writer.name} takes points again")
        except Exception as error:
            # The text of an unforeseen error could hold a secret.
            return WriteResult(Verdict.FAILED, f"Sending met an unexpected {type(error).__name__}")
        return None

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
