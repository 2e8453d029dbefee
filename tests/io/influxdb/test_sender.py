import random
import time

import pytest

from dlr.io.influxdb.sender import MAX_REJECTIONS_IN_A_ROW, BatchSender
from dlr.io.influxdb.sink import split_lines
from dlr.io.influxdb.writer import InfluxWriter
from dlr.settings.connections import InfluxDb
from tests.support.mock_http import HANG_UP, WAL_FAILURE, Reply


def sender_to(server):
    return BatchSender(InfluxWriter(InfluxDb(**server.settings)))


def refused_lines(delivery):
    return sorted(line for refusal in delivery.refusals for line in split_lines(refusal.points))


@pytest.mark.parametrize("rebuff", [Reply(413), HANG_UP])
def test_a_large_body_is_split_and_the_size_remembered(mock, tick, rebuff):
    mock.answer = lambda request: rebuff if len(request.body) > 100_000 else mock.write(request)
    points, sender = tick(1, 10_000), sender_to(mock)
    assert sender.deliver(points).written_points == 10_000
    assert sorted(mock.stored) == split_lines(points)
    mock.requests.clear()
    sender.deliver(points)
    assert max(len(request.body) for request in mock.requests) <= 100_000


def test_a_server_that_always_hangs_up_is_an_outage(mock, tick):
    mock.answer = lambda _request: HANG_UP
    delivery = sender_to(mock).deliver(tick(1, 10_000))
    assert (delivery.remaining, delivery.refusals) == (tick(1, 10_000), [])
    assert len(mock.requests) <= 5


@pytest.mark.parametrize("status", [400, 413, 422])
def test_an_error_that_is_not_about_the_points_refuses_none(mock, tick, status):
    mock.answer = lambda _request: Reply(status, b"Client sent an HTTP request to an HTTPS server")
    delivery = sender_to(mock).deliver(tick(1, 50))
    assert (delivery.remaining, delivery.refusals) == (tick(1, 50), [])
    assert "HTTPS" in delivery.failure.problem
    assert len(mock.requests) <= MAX_REJECTIONS_IN_A_ROW


def test_a_failed_log_costs_four_requests_and_no_point(mock, tick):
    mock.version = 3
    mock.answer = lambda request: WAL_FAILURE if request.body else mock.write(request)
    points = tick(1, 4420) + tick(1, 10, "other=1")
    delivery = sender_to(mock).deliver(points)
    assert (delivery.remaining, delivery.refusals, len(mock.requests)) == (points, [], 4)


def test_a_point_rejected_in_unknown_words_is_kept_and_the_rest_written(mock, tick):
    bad = tick(2, fields="current_a=666")
    mock.answer = lambda request: Reply(400, b"no") if bad in request.body else mock.write(request)
    sender, good = sender_to(mock), tick(1, 300) + tick(3, 300)
    delivery = sender.deliver(tick(1, 300) + bad + tick(3, 300))
    while delivery.remaining != bad:  # A sample may hit the bad point each time.
        assert len(mock.requests) < 200
        delivery = sender.deliver(delivery.remaining)
    assert (set(mock.stored), delivery.refusals) == (set(split_lines(good)), [])


def test_a_long_run_of_bad_points_is_put_off_and_holds_up_no_other_kind(mock, tick):
    mock.version = 3
    good, bad = tick(1, 10) + tick(3, 10, "other=1"), tick(2, 1000, "v=nan")
    delivery = sender_to(mock).deliver(tick(1, 10) + bad + tick(3, 10, "other=1"))
    assert sorted(mock.stored) == sorted(split_lines(good))
    assert sorted(split_lines(delivery.remaining) + refused_lines(delivery)) == split_lines(bad)
    assert len(mock.requests) <= 4 + MAX_REJECTIONS_IN_A_ROW


def test_one_good_point_among_many_bad_ones_of_its_kind_is_not_set_aside(mock, tick):
    mock.version, good = 3, tick(2, fields="v=1")
    sender, refused = sender_to(mock), []
    points = tick(1, 31, "v=nan") + good + tick(3, 30, "v=nan")
    while points:
        mock.requests.clear()
        delivery = sender.deliver(points)
        points, refused = delivery.remaining, refused + refused_lines(delivery)
        assert len(mock.requests) <= 2 * MAX_REJECTIONS_IN_A_ROW
    assert (mock.stored, len(refused)) == ([good], 61)


def test_a_series_that_stays_bad_costs_one_good_write_a_batch(mock, tick):
    """InfluxDB 3 takes a second to answer each good write, and none to refuse."""
    refusal, taken = Reply(400, b"line protocol parse failed"), []

    def answer(request):
        if b"s000007 current_a=500" in request.body:
            return refusal
        taken.append(request)
        return mock.write(request)

    mock.answer, sender = answer, sender_to(mock)
    assert sender.deliver(tick(1, 200)).written_points == 199
    taken.clear()
    delivery = sender.deliver(tick(2, 200) + tick(3, 200) + tick(4, 200))
    assert (delivery.written_points, len(refused_lines(delivery)), len(taken)) == (597, 3, 1)

    # Suspicion alone sets nothing aside.
    delivery = sender.deliver(tick(5, 200, "current_a=1") + tick(6, 200))
    assert refused_lines(delivery) == [split_lines(tick(6, 200))[7]]
    assert delivery.written_points == 399


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_just_the_bad_points_are_refused_even_between_outages(mock, tick, version, seed):
    mock.version, chance = version, random.Random(seed)
    outages = [Reply(503)], [WAL_FAILURE], [WAL_FAILURE] * 6, [Reply(400, b"proxy")] * 2

    def answer(request):
        if chance.random() < 0.1:
            mock.script += chance.choice(outages)
        return mock.write(request)

    mock.answer = answer
    fields = chance.choices(["v=1", "v=nan", "v=1,clash=1"], [94, 3, 3], k=300)
    lines = [tick(time_s, fields=text) for time_s, text in enumerate(fields)]
    good = {line for line in lines if b" v=1 " in line}
    sender, points, written, refused = sender_to(mock), b"".join(lines), 0, []
    while points:
        delivery = sender.deliver(points)
        points, written = delivery.remaining, written + delivery.written_points
        refused += refused_lines(delivery)
    assert (set(mock.stored), written) == (good, len(good))
    assert sorted(refused) == sorted(set(lines) - good)


@pytest.mark.parametrize("version", [2, 3])
def test_a_conflict_in_every_other_point_costs_few_requests(mock, tick, version):
    mock.version = version
    points = b"".join(tick(time_s) + tick(time_s, fields="clash=1") for time_s in range(2000))
    delivery = sender_to(mock).deliver(points)
    assert (delivery.written_points, len(refused_lines(delivery))) == (2000, 2000)
    assert len(mock.requests) == 3


def test_a_real_server_keeps_all_but_the_malformed_conflicting_and_expired(influxdb, tick):
    influxdb.query("ALTER RETENTION POLICY autogen ON dlr DURATION 2d SHARD DURATION 1h")
    now_s, sender = int(time.time()), sender_to(influxdb)
    sender.deliver(tick(now_s, fields='clash="text"'))
    bad = tick(now_s, 3, "current_a=nan") + tick(now_s, 900, "clash=1") + tick(1_000_000, 700)
    delivery = sender.deliver(bad + tick(now_s, 1000))
    assert refused_lines(delivery) == sorted(split_lines(bad))
    assert delivery.written_points == 1000
    assert influxdb.query("SELECT count(current_a) FROM section")[0]["count"] == 1000
