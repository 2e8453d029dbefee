import logging
import signal
import subprocess
import sys
import threading
from itertools import pairwise

import pytest

from dlr.base import logs
from dlr.io import retry
from dlr.io.influxdb import InfluxWriter, SinkStatus, influx_sink
from dlr.io.influxdb.pacing import MAX_IN_FLIGHT
from dlr.io.influxdb.sink import split_lines
from tests.support.mock_http import NEVER_ANSWER, WAL_FAILURE, Reply
from tests.support.waiting import wait_until

SUBMIT_AND_DIE = """
import os, pathlib, signal, sys
from dlr.io.influxdb import open_point_sink
from dlr.settings.connections import InfluxDb
open_point_sink(InfluxDb(url=sys.argv[1]), pathlib.Path()).submit(sys.stdin.buffer.read())
os.kill(os.getpid(), signal.SIGKILL)
"""


@pytest.fixture
def quick_pauses(monkeypatch):
    monkeypatch.setattr(retry, "FIRST_PAUSE_S", 0.02)
    monkeypatch.setattr(retry, "MAX_PAUSE_S", 0.05)


@pytest.fixture
def batch_per_tick(monkeypatch):
    monkeypatch.setattr(influx_sink, "MAX_REQUEST_BYTES", 1)


def stored_count(influxdb):
    return influxdb.query("SELECT count(current_a) FROM section")[0]["count"]


def test_every_point_arrives_after_an_outage_that_is_logged_once(
    influxdb, open_sink, drain, tick, caplog
):
    caplog.set_level(logging.INFO, "dlr")
    influxdb.stop()
    sink = open_sink(influxdb)
    sink.start()
    for time_s in range(20):
        sink.submit(tick(time_s, 10))
    wait_until(lambda: sink.status().failed_writes >= 2)
    assert "cannot be reached" in sink.status().problem
    influxdb.start()
    status = drain(sink)
    assert (status.written_points, status.problem, stored_count(influxdb)) == (200, None, 200)
    assert caplog.text.count("cannot be reached") == caplog.text.count("takes points again") == 1


def test_a_missing_database_loses_nothing(influxdb, open_sink, drain, tick):
    influxdb.query("DROP DATABASE dlr")
    sink = open_sink(influxdb)
    sink.start()
    sink.submit(tick(1, 5))
    assert 'CREATE DATABASE "dlr"' in wait_until(lambda: sink.status().problem)
    influxdb.query("CREATE DATABASE dlr")
    assert drain(sink).written_points == stored_count(influxdb) == 5


def test_submitted_points_survive_a_kill(mock, open_sink, drain, tick, tmp_path):
    command = [sys.executable, "-c", SUBMIT_AND_DIE, mock.url]
    killed = subprocess.run(command, input=tick(1, 20_000), cwd=tmp_path, check=False)
    assert killed.returncode == -signal.SIGKILL
    sink = open_sink(mock)
    assert sink.status().waiting_points == 20_000
    drain(sink)
    assert sorted(mock.stored) == split_lines(tick(1, 20_000))


def test_a_backlog_goes_newest_first_in_few_requests(mock, open_sink, drain, tick, tmp_path):
    status = drain(open_sink(mock), *(tick(time_s, 1000) for time_s in range(100)))
    assert status == SinkStatus(written_points=100_000)
    assert len(mock.requests) == 3
    assert mock.requests[0].body.endswith(tick(99, 1000))
    assert any(request.body.startswith(tick(0, 1000)) for request in mock.requests[1:])
    assert (tmp_path / "outbox.sqlite").stat().st_size < 50_000


@pytest.mark.parametrize("code", [200, 301, 400, 401, 403, 404, 422, 429, 500, 503])
def test_an_error_loses_nothing(mock, open_sink, drain, tick, caplog, code):
    caplog.set_level(logging.DEBUG)
    mock.script = [Reply(code, mock.token.encode())]
    assert drain(open_sink(mock), tick(1)) == SinkStatus(written_points=1, failed_writes=1)
    assert mock.stored == [tick(1)]
    assert f"HTTP {code}" in caplog.text
    assert mock.token not in caplog.text


def test_retry_after_is_honoured_though_ticks_come(mock, open_sink, drain, tick):
    mock.script = [Reply(429, headers={"Retry-After": "1"})]
    sink = open_sink(mock)
    sink.start()
    sink.submit(tick(1))
    wait_until(lambda: sink.status().failed_writes)
    drain(sink, tick(2))
    assert mock.requests[1].arrived_s - mock.requests[0].arrived_s >= 1


def test_an_old_tick_that_always_fails_holds_back_no_newer_one(mock, open_sink, tick):
    mock.answer = lambda request: Reply(500) if tick(1) in request.body else mock.write(request)
    sink = open_sink(mock)
    for time_s in (1, 2, 3):
        sink.submit(tick(time_s))
    sink.start()
    wait_until(lambda: mock.stored == [tick(3), tick(2)])


def test_a_failed_log_is_reported_and_loses_nothing(mock, open_sink, drain, tick, quick_pauses):
    mock.version = 3
    mock.answer = lambda request: WAL_FAILURE if request.body else mock.write(request)
    sink = open_sink(mock)
    sink.start()
    for time_s in range(3):
        sink.submit(tick(time_s, 100))
        wait_until(lambda count=time_s: sink.status().failed_writes > count)
    assert "wal is shutdown" in sink.status().problem
    mock.answer = mock.write
    status = drain(sink)
    assert (status.written_points, status.refused_points, status.problem) == (300, 0, None)


def test_points_rejected_in_unknown_words_block_no_others_and_stay_reported(
    mock, open_sink, drain, tick, quick_pauses, batch_per_tick
):
    mock.answer = lambda request: (
        Reply(400, b"no!") if b"odd=" in request.body else mock.write(request)
    )
    sink = open_sink(mock)
    for points in (tick(1, 10), tick(2, 10, "odd=1"), tick(3, 10) + tick(3, 10, "odd=1")):
        sink.submit(points)
    sink.start()
    wait_until(lambda: sink.status().written_points == 20)

    def told_after_a_further_tick():
        sink.submit(tick(4, 10))
        return "no!). Those points wait" in str(sink.status().problem)

    wait_until(told_after_a_further_tick)
    wait_until(lambda: sink.status().waiting_points == 20)
    mock.answer = mock.write
    status = drain(sink)
    assert (len(set(mock.stored)), status.refused_points, status.problem) == (50, 0, None)


def test_the_newest_batches_are_in_flight_together_and_stay_on_disk_meanwhile(
    mock, open_sink, drain, tick, batch_per_tick, monkeypatch
):
    monkeypatch.setattr(influx_sink, "CLOSE_TIMEOUT_S", 0.2)
    mock.script = [Reply()] + [NEVER_ANSWER] * MAX_IN_FLIGHT
    ticks, sink = [tick(time_s) for time_s in range(20)], open_sink(mock)
    sink.submit(*ticks)
    sink.start()
    wait_until(lambda: len(mock.requests) > MAX_IN_FLIGHT)
    sink.close()
    assert sorted(request.body for request in mock.requests) == ticks[-1 - MAX_IN_FLIGHT :]
    drain(open_sink(mock))
    assert sorted(mock.stored) == ticks[:-1]


@pytest.mark.parametrize("failure", [Reply(429), Reply(503), WAL_FAILURE])
def test_after_a_failure_requests_go_one_at_a_time_with_pauses(
    mock, open_sink, tick, batch_per_tick, quick_pauses, failure
):
    together = threading.Barrier(MAX_IN_FLIGHT, timeout=30)

    def fail_together(_request):
        if len(mock.requests) <= 1 + MAX_IN_FLIGHT:
            together.wait()
        return failure

    mock.script, mock.answer, sink = [Reply()], fail_together, open_sink(mock)
    sink.submit(*map(tick, range(50)))
    sink.start()
    wait_until(lambda: len(mock.requests) > 5 + MAX_IN_FLIGHT)
    for earlier, later in pairwise(mock.requests[MAX_IN_FLIGHT:]):
        assert later.arrived_s - earlier.arrived_s >= retry.FIRST_PAUSE_S / 2
    assert sink.status().waiting_points == 49


def test_a_real_server_gets_every_point_of_many_batches(
    influxdb, open_sink, drain, tick, batch_per_tick
):
    ticks = [tick(time_s, 20) + tick(time_s, fields="v=nan") for time_s in range(12)]
    status = drain(open_sink(influxdb), *ticks)
    assert (status.written_points, status.refused_points, stored_count(influxdb)) == (240, 12, 240)


def test_refused_points_are_set_aside_with_the_reason(mock, open_sink, drain, tick, tmp_path):
    bad = tick(2, fields="v=nan")
    status = drain(open_sink(mock), tick(1), bad, tick(3))
    assert (status.written_points, status.refused_points) == (2, 1)
    assert "refused.lp" in status.problem
    reason, point = split_lines((tmp_path / "refused.lp").read_bytes())
    assert (reason[:1], point) == (b"#", bad)
    assert b"invalid number" in reason


def test_the_report_of_a_refusal_ends_in_time(mock, open_sink, drain, tick, monkeypatch):
    monkeypatch.setattr(logs, "LINGER_S", 0)
    assert drain(open_sink(mock), tick(1, fields="v=nan")) == SinkStatus(refused_points=1)


def test_the_sender_outlives_any_exception(mock, open_sink, drain, tick, monkeypatch):
    monkeypatch.setattr(InfluxWriter, "write", lambda *_: 1 / 0)
    sink = open_sink(mock)
    sink.start()
    sink.submit(tick(1))
    assert "ZeroDivisionError" in wait_until(lambda: sink.status().problem)
    monkeypatch.undo()
    assert drain(sink).written_points == 1


def test_closing_cuts_a_pause_short_for_a_last_try(mock, open_sink, tick):
    mock.script = [Reply(503, headers={"Retry-After": "500"})]
    sink = open_sink(mock)
    sink.start()
    sink.submit(tick(1))
    wait_until(lambda: sink.status().failed_writes)
    sink.close()
    wait_until(lambda: mock.stored == [tick(1)])


def test_a_silent_database_holds_up_neither_ticks_nor_closing(mock, open_sink, drain, tick):
    mock.script = [NEVER_ANSWER]
    sink = open_sink(mock)
    sink.start()
    sink.submit(tick(1))
    wait_until(lambda: mock.requests)
    sink.submit(tick(2))
    sink.close()
    assert sink.status().failed_writes == 0, "waited for the request to time out"
    assert drain(open_sink(mock)).written_points == 2
