"""Flexible bus work of AC 240/32, by the worked values of the method `sto`."""

import pytest

from dlr.base.errors import InputError
from tests.support.grids import BREEZE, Bench, line, section

JUMPER = {"name": "jumper", "kind": "bus_work", "conductor": "AC 240/32"}
STRONG = section(conductor="3 x AC 500/64", clearance_temperature_c=60)
ACROSS = {"air_temperature_c": 25, "wind_speed_ms": 0.6, "wind_direction_deg": 90}


def bench_of(sections=(STRONG,), **keys):
    lines = [line(sections=list(sections), equipment=[JUMPER | keys])]
    return Bench(stations=[{"id": "north"}, {"id": "south"}], lines=lines)


def currents_a(rated):
    return rated["admissible_current_a"], rated["emergency_current_a"]


def test_it_has_no_clearance_limit_and_may_be_overloaded_for_a_day():
    bench = bench_of(azimuth_deg=0)
    assert currents_a(bench.tick(0, BREEZE, 1000)) == pytest.approx((890.7, 1044.3), abs=0.1)
    rated = bench.tick(100, BREEZE, 1000)
    assert (rated["limiting_element"], rated["regime"]) == ("jumper", "overload")
    assert rated["overload_time_s"] == 86_400 - 100


def test_with_no_azimuth_the_wind_runs_along_it():
    assert currents_a(bench_of().tick(0, ACROSS)) == pytest.approx((585.2, 693.7), abs=0.1)


def test_above_its_emergency_current_it_lasts_until_it_is_hot(tmp_path):
    bench = bench_of(azimuth_deg=0)
    assert bench.tick(0, BREEZE, 700)["conductor_temperature_c"] == pytest.approx(51.42, abs=0.01)
    before = bench.tick(1, BREEZE, 1200)
    assert 0 < before["firm_overload_time_s"] < before["overload_time_s"] < 400
    bench.restart(2, tmp_path)
    after = bench.tick(61, BREEZE, 1200)
    assert after["overload_time_s"] == pytest.approx(before["overload_time_s"] - 60, abs=1)


@pytest.mark.parametrize(("keys", "air_c", "wind_ms"), [({}, 35, 1), ({"section": "s1"}, 25, 2)])
def test_it_takes_the_worst_weather_of_the_line_unless_it_names_a_section(keys, air_c, wind_ms):
    far = STRONG | {"id": "s2", "stations": ["south"], "sheltered": True}
    bench = bench_of([STRONG | {"height_m": 40}, far], **keys)
    bench.send(0, "weather/south", BREEZE | {"air_temperature_c": 35})
    bench.tick(0, BREEZE)
    jumper = bench.sections[-1]
    assert (jumper["air_temperature_c"], jumper["wind_speed_ms"]) == (air_c, wind_ms)


def test_it_leaves_the_lines_losses_and_least_anti_icing_current_alone():
    sections, icing = [STRONG | {"length_km": 10}], BREEZE | {"air_temperature_c": -5}
    without = Bench(lines=[line(sections=sections)]).tick(0, icing, 500)
    rated = bench_of(sections, conductor="8 x PA 640").tick(0, icing, 500)
    for field in ("losses_kw", "anti_icing_current_a"):
        assert rated[field] == without[field]


def test_equipment_in_amperes_keeps_its_place_beside_it():
    breaker = {"name": "Q1", "admissible_a": 400}
    lines = [line(equipment=[JUMPER, breaker]), line(id="L2", equipment=[JUMPER])]
    bench = Bench(lines=lines)
    bench.tick(0, BREEZE, 300)
    assert [each["limiting_element"] for each in bench.lines] == ["Q1", "jumper"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"conductor": "AC 240/33"}, "conductor: .*did you mean 'AC 240/3"),
        ({"kind": "bus"}, "conductor: .*only with kind: bus_work"),
        ({"admissible_a": 600}, "admissible_a: got 600, expected either it or conductor"),
        ({"emergency_duration_s": 60}, "emergency_duration_s: .*either it or conductor"),
        ({"section": "s9"}, "section: got 's9', expected the id of a section"),
        ({"conductor": None, "admissible_a": None}, "admissible_a: .*expected amperes"),
        ({"conductor": None, "admissible_a": 9, "azimuth_deg": 5}, "azimuth_deg: .*only for bus"),
    ],
)
def test_keys_that_contradict_each_other_are_refused(keys, message):
    with pytest.raises(InputError, match=rf"equipment\[jumper\]\.{message}"):
        bench_of(**keys)
