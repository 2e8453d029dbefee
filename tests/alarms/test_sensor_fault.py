"""The alarm for a conductor sensor that is lost or not believed."""

from tests.support.alarms import Watch, states
from tests.support.grids import line, section

SENSOR = {"error_k": 2, "max_age_s": 100}
WATCHED = line(sections=[section(id="a", sensor=SENSOR), section(id="b", sensor=SENSOR)])


def run(watch, seconds, current_a=100, **measured_c):
    changes = []
    for _ in range(seconds // 10):
        for section_id, value in measured_c.items():
            reading = {"measured_temperature_c": value}
            watch.bench.send(watch.at_s, f"conductor/L1/{section_id}", reading)
        changes += watch.run(10, current_a) + watch.alarms.review()
    return [alarm for alarm in changes if alarm.kind != "telemetry_lost"]


def test_a_silent_sensor_is_named_after_the_delay_and_clears_even_with_no_current():
    watch = Watch(lines=[WATCHED, line(id="L2")])
    assert run(watch, 30, a=26) == []
    (alarm,) = run(watch, 10, a=26)
    assert (alarm.key, alarm.severity) == (("L1", "sensor_fault"), "warning")
    assert "sensor in section b;" in alarm.message
    run(watch, 200, None, a=26)
    assert states(run(watch, 40, None, a=26, b=26)) == ["sensor_fault cleared"]


def test_a_second_sensor_that_reads_colder_than_the_air_is_news():
    watch = Watch(lines=[WATCHED])
    (first,) = run(watch, 40, a=26)
    watch.alarms.board.acknowledge(first, first.time_s, "desk 1", None)
    (second,) = run(watch, 60, a=10)
    assert (second.state, "section a, section b" in second.message) == ("active", True)
    assert run(watch, 60, b=26) + run(watch, 120, a=10) + run(watch, 60, a=26) == []


def test_a_lost_broker_is_not_blamed_on_the_sensors():
    watch = Watch(lines=[WATCHED])
    run(watch, 20, a=26, b=26)
    watch.connected = False
    assert states(run(watch, 300)) == ["broker_lost active"]
    watch.connected = True
    assert states(run(watch, 130)) == ["broker_lost cleared"]
    assert states(run(watch, 10)) == ["sensor_fault active"]
