"""What the desk sends where, through outages and restarts."""

import json

from dlr.alarms.alarm import Target
from dlr.io.influxdb import InfluxWriter
from dlr.io.storage.journal import Selection
from dlr.settings.connections import InfluxDb
from tests.support.alarms import ServiceWatch, states
from tests.support.grids import NIGHT_S, line
from tests.support.mock_http import NEVER_ANSWER, MockHttp, Reply
from tests.support.waiting import wait_until

OVERLOAD = [Target("L1", "overload")]


def journal_of(watch):
    return [entry.alarm for entry in reversed(watch.alarms.journal(Selection(), 100))]


def test_an_acknowledgement_says_who_and_when_and_the_first_stands(tmp_path):
    with ServiceWatch(tmp_path) as watch:
        desk = watch.alarms
        assert desk.acknowledge(OVERLOAD, NIGHT_S, "desk 1") == [None]
        watch.run(60, 950)
        (first,) = desk.acknowledge(OVERLOAD, NIGHT_S + 55, "desk 1")
        assert desk.acknowledge(OVERLOAD, NIGHT_S + 56, "desk 2") == [first]
        assert watch.published[2:] == [
            {
                "topic": "dlr/alarm/L1/overload",
                "time": "2025-06-20T21:00:55Z",
                "line": "L1",
                "kind": "overload",
                "state": "acknowledged",
                "severity": "major",
                "message": watch.published[1]["message"],
                "raised_at": "2025-06-20T21:00:30Z",
                "acknowledged_by": "desk 1",
                "acknowledged_at": "2025-06-20T21:00:55Z",
                "event": "acknowledged",
                "user": "desk 1",
            }
        ]
        assert journal_of(watch)[2:] == [first]
        watch.run(120, 500)
        assert [alarm.acknowledged_by for alarm in watch.run(60, 950)] == [None, None]


def test_a_restart_raises_nothing_anew(tmp_path):
    with ServiceWatch(tmp_path) as watch:
        watch.run(60, 950)
        watch.alarms.acknowledge(OVERLOAD, NIGHT_S + 55, "desk 1")
        before = watch.alarms.active()
    with ServiceWatch(tmp_path) as watch:
        watch.at_s = 100
        assert watch.alarms.active() == before
        assert watch.run(30, None, None) + watch.run(60, 950) == []
        assert (watch.published, watch.points) == ([], [])
        assert states(watch.run(120, 500)) == ["approaching cleared", "overload cleared"]


def test_changes_wait_for_the_broker_even_across_a_restart(tmp_path):
    with ServiceWatch(tmp_path) as watch:
        watch.run(60, 850)
        watch.connected = False
        missed = watch.run(60, 950) + watch.run(60, 830)
        watch.alarms.close()
        watch.open_service()
        watch.published.clear()
        watch.connected = True
        watch.alarms.broker_reconnected()
        assert states(missed) == ["broker_lost active", "overload active", "overload cleared"]
        assert states(watch.published) == ["approaching active", *states(missed)]


def test_a_returning_broker_is_not_told_of_alarms_cleared_long_ago(tmp_path):
    with ServiceWatch(tmp_path) as watch:
        watch.run(60, 950)
        for seconds, again in [(600, ["overload cleared"]), (3600, [])]:
            watch.run(seconds, 830)
            watch.published.clear()
            watch.alarms.broker_reconnected()
            assert states(watch.published) == ["approaching active", *again]


def test_a_connection_that_keeps_breaking_between_ticks_is_lost(tmp_path):
    with ServiceWatch(tmp_path) as watch:
        for _ in range(60):
            watch.alarms.broker_reconnected()
            watch.run(10, None, None)
        assert states(journal_of(watch)) == ["broker_lost active"]


def test_ticks_go_on_while_the_webhook_hangs_and_it_hears_all_after_a_restart(tmp_path):
    with MockHttp(lambda _: NEVER_ANSWER) as receiver:
        receiver.script = [Reply()]
        keys = {"alarms": {"webhook_url": receiver.url}}
        with ServiceWatch(tmp_path, **keys) as watch:
            watch.run(60, 950)
            wait_until(lambda: len(receiver.requests) == 2)
            assert len(watch.run(120, 500)) == 2
    with MockHttp() as receiver, ServiceWatch(tmp_path, alarms={"webhook_url": receiver.url}):
        wait_until(lambda: len(receiver.requests) == 3)
    assert states(json.loads(request.body) for request in receiver.requests) == [
        "overload active",
        "approaching cleared",
        "overload cleared",
    ]


def test_changes_within_a_second_are_all_in_influxdb(tmp_path, influxdb):
    line_id = 'ВЛ 110, "a"=\\b %s'
    with ServiceWatch(tmp_path, lines=[line(id=line_id)], alarms={"delay_s": 0}) as watch:
        watch.run(10, 850)
        watch.alarms.acknowledge([Target(line_id, "approaching")], NIGHT_S + 0.5, 'desk "1"')
        watch.at_s = 1
        watch.run(10, 500)
        journal = journal_of(watch)
    writer = InfluxWriter(InfluxDb(**influxdb.settings))
    assert not writer.write(b"".join(watch.points)).problem
    writer.close()
    rows = influxdb.query("SELECT * FROM alarm")
    assert [row["state"] for row in rows] == ["active", "acknowledged", "cleared"]
    assert [(row["line"], row["message"], row.get("acknowledged_by")) for row in rows] == [
        (line_id, alarm.message, alarm.acknowledged_by) for alarm in journal
    ]


def test_a_line_that_moved_to_another_shard_is_cleared_in_the_journal_alone(tmp_path):
    with ServiceWatch(tmp_path) as watch:
        watch.run(60, 850)
    with ServiceWatch(tmp_path, lines=[line(id="L2")]) as watch:
        watch.alarms.close()
        watch.open_service(owns_line=lambda line_id: line_id == "L2")
        watch.alarms.broker_reconnected()
        assert states(watch.run(10, 100)) == ["approaching cleared"]
        assert (watch.alarms.active(), watch.published, watch.points) == ([], [], [])
