"""Alarms follow what the wire felt."""

import json
import signal
from itertools import cycle

import pytest

from dlr.alarms import AlarmEngine
from dlr.alarms.alarm import Target
from tests.support.alarms import ServiceWatch, Watch, states
from tests.support.daemon import Daemon, wait_for_message
from tests.support.grids import BREEZE, NIGHT_S, Bench, line
from tests.support.waiting import wait_out_burst, wait_until

TRANSFORMER = {"name": "CT", "admissible_a": 700}


def changes_under(current_at, seconds, **keys):
    """With a reading every second, and a tick every ten."""
    bench = Bench(**keys)
    engine, changes = AlarmEngine(bench.settings, bench.fleet), []
    for at_s in range(seconds):
        bench.send(at_s, "current/L1", current_at(at_s))
        if at_s % 10 == 0:
            bench.tick(at_s, BREEZE)
            changes += engine.evaluate(bench.ratings)
    return changes


@pytest.mark.parametrize(("high_s", "period_s"), [(16, 18), (8, 10), (20, 30)])
def test_a_cyclic_load_raises_overload_once(high_s, period_s):
    """Each is low at some ticks, and the second at every one."""
    changes = changes_under(lambda at_s: 1040 * ((at_s - 1) % period_s < high_s), 1800)
    assert states(each for each in changes if each.kind == "overload") == ["overload active"]


def test_so_does_one_through_equipment_that_every_tick_finds_at_rest():
    keys = {"lines": [line(equipment=[TRANSFORMER | {"emergency_a": 2000}])]}
    changes = changes_under(lambda at_s: 850 * (at_s % 10 > 1), 120, **keys)
    assert "overload active" in states(changes)


def test_a_delay_counts_the_time_in_the_condition():
    watch = Watch()
    watch.run(10, 500)
    [alarm] = watch.run(90, cycle([850, 850, 500]).__next__)
    assert (alarm.kind, alarm.time_s - NIGHT_S) == ("approaching", 50)


def test_a_wire_above_its_admissible_temperature_is_overloaded_whatever_it_carries_now():
    watch = Watch()
    [alarm] = [each for each in watch.run(10, 1040) + watch.run(30, 100) if each.kind == "overload"]
    assert "above its admissible temperature of 70.0 °C" in alarm.message


def test_a_peak_between_two_ticks_is_an_emergency():
    keys = {"lines": [line(equipment=[TRANSFORMER])]}
    raised, cleared = changes_under(lambda at_s: 1500 if 21 <= at_s < 28 else 300, 120, **keys)
    assert states([raised, cleared]) == ["emergency active", "emergency cleared"]
    assert raised.message == (
        "Line L1 briefly carried 1,500 A, above its emergency current of 700 A, set by CT."
    )


def test_so_is_one_that_a_later_reading_has_overtaken():
    watch = Watch(lines=[line(equipment=[TRANSFORMER])])
    watch.run(20, 300)
    watch.bench.send(15, "current/L1", {"time": NIGHT_S + 7, "current_a": 1500})
    assert states(watch.run(10, 300)) == ["emergency active"]


@pytest.mark.parametrize("restarted", [False, True])
@pytest.mark.parametrize(
    ("current_a", "weather", "words"),
    [
        (None, {"air_temperature_c": 25}, "has lost its current"),
        ([500, None, 500], {"air_temperature_c": 25}, "has lost a phase"),
        (500, None, "has lost weather"),
    ],
)
def test_a_further_loss_is_a_new_alarm_though_the_first_was_acknowledged(
    tmp_path, restarted, current_a, weather, words
):
    with ServiceWatch(tmp_path) as watch:
        watch.run(60, 500, {"air_temperature_c": 25})
        (first,) = watch.alarms.acknowledge(
            [Target("L1", "telemetry_lost")], NIGHT_S + 60, "desk 1"
        )
        if restarted:
            watch.alarms.close()
            watch.open_service()
        assert watch.run(60, 500, {"air_temperature_c": 25}) == []
        [second] = watch.run(1000, current_a, weather)
        assert watch.alarms.active() == [second]
    assert (second.state, second.acknowledged_by) == ("active", None)
    assert second.raised_s > first.raised_s
    assert words in second.message


@pytest.mark.parametrize("restarted", [False, True])
def test_an_alarm_that_keeps_returning_stands_for_the_rest_of_the_hour(tmp_path, restarted):
    with ServiceWatch(tmp_path) as watch:
        changes = []
        for _ in range(5):
            changes += watch.run(60, 850) + watch.run(60, 500)
            if restarted:
                watch.alarms.close()
                watch.open_service()
        changes += watch.run(3600, 500)
    assert [each.state for each in changes] == ["active", "cleared"] * 3
    assert changes[-1].time_s - changes[0].time_s == 3600


def test_a_cleared_alarm_that_the_broker_holds_as_active_is_cleared_again(tmp_path):
    with ServiceWatch(tmp_path) as watch:
        raised, cleared = watch.run(60, 850) + watch.run(60, 500)
        watch.published.clear()
        watch.alarms.reconcile([raised])
        assert (watch.alarms.active(), states(watch.published)) == ([], states([cleared]))


def test_after_the_journal_is_lost_retained_alarms_agree_with_the_services(mosquitto, tmp_path):
    def retained(kind):
        topic = f"dlr/alarm/L1/{kind}"
        return [json.loads(each.payload) for each in alarms.messages if each.topic == topic][-1]

    def standing():
        listed = daemon.get("/api/v1/alarms").json()["alarms"]
        return {each["kind"]: each["raised_at"] for each in listed}

    alarms, keys = mosquitto.subscribe("dlr/alarm/#"), {"alarms": {"delay_s": 0}}
    keys["lines"] = [line(equipment=[{"name": "CT", "admissible_a": 300, "emergency_a": 900}])]
    foreign = {"time": "2025-01-01T00:00:00Z", "raised_at": "2025-01-01T00:00:00Z", "line": "L9"}
    foreign |= {"kind": "overload", "state": "active", "message": "Of another service."}
    mosquitto.publish("dlr/alarm/L9/overload", foreign, retain=True)
    with Daemon(tmp_path, mosquitto.url, **keys) as daemon:
        daemon.wait_ready()
        mosquitto.publish("dlr/weather/north", BREEZE)
        mosquitto.publish("dlr/current/L1", "400")
        first = wait_for_message(alarms, lambda a: (a["line"], a["kind"]) == ("L1", "overload"))
        daemon.stop(signal.SIGKILL)
        for path in (tmp_path / "state").glob("alarms.sqlite*"):
            path.unlink()
        daemon.start()
        wait_until(lambda: standing().get("overload") == first["raised_at"])
        wait_out_burst()
        mosquitto.publish("dlr/current/L1", "280")
        wait_until(lambda: "overload" not in standing())
        wait_until(lambda: retained("overload")["state"] == "cleared")
        assert standing()["approaching"] == retained("approaching")["raised_at"]
    assert sum(each.topic == "dlr/alarm/L9/overload" for each in alarms.messages) == 1
