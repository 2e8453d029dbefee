"""100 MVA at 110 kV is 524.9 A, the rated current in any table of transformers."""

import pytest

from tests.support.grids import BREEZE, Bench, line

POWER = {"active_power_mw": -80, "reactive_power_mvar": 60, "voltage_kv": 110}
APART = [
    {"topic": "dlr/bay/p", "fields": {"active_power_mw": {"path": "@", "unit": "kW"}}},
    {"topic": "dlr/bay/q", "fields": {"reactive_power_mvar": "@"}},
    {"topic": "dlr/bay/u", "fields": {"voltage_kv": {"path": "@", "unit": "V"}}},
]


def test_power_and_voltage_on_the_lines_own_topic_give_the_current():
    rating = Bench().tick(0, BREEZE, POWER)
    assert (rating["current_a"], rating["quality"]) == (pytest.approx(524.9, abs=0.05), "good")


def test_a_measured_current_goes_before_the_power_beside_it():
    assert Bench().tick(0, BREEZE, POWER | {"current_a": 600})["current_a"] == 600


def test_direct_current_needs_no_reactive_power():
    bench = Bench(lines=[line(direct_current=True)])
    assert bench.tick(0, BREEZE, {"active_power_mw": 3.3, "voltage_kv": 3.3})["current_a"] == 1000


def test_without_reactive_power_there_is_no_current_and_the_sensor_says_why():
    bench = Bench()
    assert "current_a" not in bench.tick(0, BREEZE, {"active_power_mw": 80, "voltage_kv": 110})
    assert "reactive_power_mvar" in bench.intake.sensors(bench.start_s)[0].refusal.detail


@pytest.mark.parametrize("voltage_kv", [0, 63.5, 110_000, None])
def test_a_voltage_that_cannot_be_gives_no_current(voltage_kv):
    bench = Bench(lines=[line(voltage_kv=110)])
    bench.tick(0, BREEZE, POWER)
    failed = {"active_power_mw": 0, "reactive_power_mvar": 0, "voltage_kv": voltage_kv}
    assert bench.tick(10, BREEZE, failed)["current_a"] == pytest.approx(524.9, abs=0.05)
    bench.tick(20, BREEZE, failed)
    assert "current_a" not in bench.tick(30, BREEZE, failed)


def test_parts_on_topics_of_their_own_are_as_fresh_as_the_oldest():
    bench = Bench(lines=[line(sources=APART)])
    for topic, value in (("p", 80_000), ("q", 60), ("u", 110_000)):
        bench.send(0, f"bay/{topic}", value)
    assert bench.tick(1, BREEZE)["quality"] == "good"
    assert bench.intake.sensors(bench.start_s + 1)[0].refusal is None
    bench.reload(50)
    bench.send(110, "bay/p", 0)
    assert bench.tick(111, BREEZE)["current_a"] == pytest.approx(314.9, abs=0.05)
    assert "current_a" not in bench.tick(121, BREEZE)


def test_of_a_lines_two_ends_the_larger_counts_and_both_are_expected():
    ends = [{"topic": f"dlr/{end}", "fields": {key: key for key in POWER}} for end in "ab"]
    bench = Bench(lines=[line(sources=ends)])
    bench.send(0, "a", POWER)
    assert bench.tick(1, BREEZE)["quality"] == "fallback"
    bench.send(2, "b", POWER | {"reactive_power_mvar": 0})
    rating = bench.tick(3, BREEZE)
    assert (rating["current_a"], rating["quality"]) == (pytest.approx(524.9, abs=0.05), "good")


def supervised(is_so=True):
    return [line(voltage_kv=110, sources=[*APART[:2], APART[2] | {"voltage_supervised": is_so}])]


def rating_after(bench, at_s, active_mw, reactive_mvar, voltage_kv):
    for topic, value in (("u", 1e3 * voltage_kv), ("p", 1e3 * active_mw), ("q", reactive_mvar)):
        bench.send(at_s, f"bay/{topic}", value)
    return bench.tick(at_s + 1, BREEZE)


@pytest.mark.parametrize("dead", [(0, 0, 0), (0.1, -0.2, 4)])
def test_with_a_supervised_voltage_a_dead_line_carries_nothing(dead):
    bench = Bench(lines=supervised())
    for at_s, values, current_a in (
        (0, (80, 60, 110), 525),
        (10, dead, 0),
        (20, (80, 60, 110), 525),
    ):
        rating = rating_after(bench, at_s, *values)
        assert (round(rating["current_a"]), rating["quality"]) == (current_a, "good")


@pytest.mark.parametrize("values", [(80, 0, 0), (0, 2, 0), (0, 0, 63.5), (0, 0, -110)])
def test_supervision_does_not_excuse_power_with_no_voltage_or_a_wrong_one(values):
    assert "current_a" not in rating_after(Bench(lines=supervised()), 0, *values)


def test_a_dead_voltage_does_not_outlive_its_supervision():
    bench = Bench(lines=supervised())
    rating_after(bench, 0, 0, 0, 0)
    bench.reload(5, lines=supervised(False))
    for at_s in (10, 20, 30):
        bench.send(at_s, "bay/p", 0)
    assert "current_a" not in bench.tick(31, BREEZE)
