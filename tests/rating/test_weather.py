"""The weather that a section is rated in: several stations, and lost readings."""

from datetime import UTC, datetime

import pytest

from tests.support.grids import BREEZE, Bench, line, section
from tests.support.sto_reference import Reference

NOON_S = datetime(2025, 6, 21, 9, tzinfo=UTC).timestamp()
TWO_STATIONS = {
    "stations": [{"id": "north"}, {"id": "south"}],
    "lines": [line(sections=[section(stations=["north", "south"])])],
}


def weather_used(bench):
    keys = ("air_temperature_c", "wind_speed_ms", "attack_angle_deg", "solar_flux_wm2")
    return [bench.sections[0][key] for key in keys]


@pytest.mark.parametrize(
    ("anemometer_m", "keys", "factor"),
    [
        (10, {"height_m": 25}, 1.15),
        (10, {"height_m": 5, "terrain": "obstructed"}, 0.81),
        (10, {"height_m": 100, "terrain": "ridge"}, 1.12),
        (20, {"sheltered": True}, 0.5 / 1.12),
    ],
)
def test_wind_is_carried_to_the_conductor(anemometer_m, keys, factor):
    bench = Bench(
        stations=[{"id": "north", "anemometer_height_m": anemometer_m}],
        lines=[line(sections=[section(**keys)])],
    )
    bench.tick(0, BREEZE)
    assert bench.sections[0]["wind_speed_ms"] == pytest.approx(2 * factor, abs=1e-3)


def test_an_unknown_direction_of_wind_or_line_means_wind_along_the_line():
    no_azimuth, no_vane = Bench(lines=[line(sections=[section(azimuth_deg=None)])]), Bench()
    no_azimuth.tick(0, BREEZE)
    result = no_vane.tick(0, {"air_temperature_c": 25, "wind_speed_ms": 2}, 100)
    assert weather_used(no_azimuth) == weather_used(no_vane) == [25, 2, 0, 0]
    assert (result["quality"], result["assumed"]) == ("good", "wind_direction_deg,irradiance_wm2")


def test_winds_from_opposite_ends_of_the_line_do_not_average_across_it():
    bench = Bench()
    bench.tick(0, BREEZE | {"wind_direction_deg": 10})
    bench.tick(10, BREEZE | {"wind_direction_deg": 170})
    assert bench.sections[0]["attack_angle_deg"] == 10


def test_the_sun_is_the_clear_skys_until_it_is_measured():
    bench = Bench(NOON_S, lines=[line(sections=[section(azimuth_deg=90, elevation_m=200)])])
    bench.tick(0, BREEZE)
    assert bench.sections[0]["solar_flux_wm2"] == pytest.approx(1002.1, abs=0.1)
    bench.tick(1, {"irradiance_wm2": 400})
    assert bench.sections[0]["solar_flux_wm2"] == pytest.approx(472.3, abs=0.1)


def test_several_stations_give_the_worst_of_each_quantity():
    bench = Bench(**TWO_STATIONS)
    south = {"air_temperature_c": 20, "wind_speed_ms": 1, "wind_direction_deg": 80}
    bench.send(0, "weather/south", south | {"irradiance_wm2": 5})
    bench.tick(0, BREEZE | {"irradiance_wm2": 9})
    assert weather_used(bench) == [25, 1, 80, 9]


def test_another_station_stands_in_for_a_lost_one():
    bench = Bench(**TWO_STATIONS)
    assert bench.tick(0, BREEZE, 100)["quality"] == "fallback"
    assert weather_used(bench) == [25, 2, 45, 0]


def test_with_no_readings_at_all_the_fallback_weather_is_rated():
    bench = Bench()
    result = bench.tick(0)
    assert weather_used(bench) == [40, 0, 0, 0]
    assert result["admissible_current_a"] == pytest.approx(Reference(40, 0, 0, 0).ampacity(70))
    assert result["assumed"] == (
        "air_temperature_c,wind_speed_ms,wind_direction_deg,irradiance_wm2,current_a"
    )


def test_quantities_are_lost_one_by_one():
    bench = Bench()
    bench.tick(0, BREEZE, 100)
    assert bench.tick(900, {"air_temperature_c": 26}, 100)["quality"] == "good"
    assert bench.tick(901, current_a=100)["quality"] == "fallback"
    assert weather_used(bench) == [26, 0, 0, 0]


@pytest.mark.parametrize(("last_c", "used_c"), [(25, 36), (44, 44)])
def test_lost_air_is_the_months_fallback_or_the_last_reading_if_higher(last_c, used_c):
    bench = Bench(fallback={"air_temperature_c": list(range(31, 43))})
    bench.tick(0, {"air_temperature_c": last_c})
    bench.tick(1000)
    assert bench.sections[0]["air_temperature_c"] == used_c


def test_a_lost_anemometer_does_not_raise_the_rating_to_that_of_a_calm():
    bench, air = Bench(), {"air_temperature_c": 25}
    bench.tick(0, air | {"wind_speed_ms": 0.6}, 720)
    good = bench.tick(900, air, 720)
    held = bench.tick(910, air, 720)
    assert (good["quality"], held["quality"]) == ("good", "fallback")
    assert held["admissible_current_a"] == pytest.approx(585.2, abs=0.05)
    for key in ("emergency_current_a", "rating_15min_a", "conductor_temperature_c", "regime"):
        assert held[key] == pytest.approx(good[key])
    assert held["hold_remaining_s"] == 3590

    released = bench.tick(4500, air, 720)
    assert released["admissible_current_a"] == pytest.approx(749.9, abs=0.05)
    assert "hold_remaining_s" not in released


def test_losing_the_worse_of_two_stations_raises_neither_conductor_nor_equipment():
    cable = {"name": "cable", "admissible_a": {0: 900, 40: 500}, "emergency_a": 2000}
    bench = Bench(**TWO_STATIONS | {"lines": [TWO_STATIONS["lines"][0] | {"equipment": [cable]}]})
    cold = {"air_temperature_c": 0, "wind_speed_ms": 9}
    bench.send(0, "weather/south", cold)
    bench.tick(0, BREEZE)
    bench.send(1000, "weather/south", cold)
    result = bench.tick(1000)
    assert result["admissible_current_a"] == 650
    assert result["emergency_current_a"] == pytest.approx(1044.3, abs=0.05)


def test_a_hold_never_keeps_a_rating_up():
    bench = Bench()
    bench.tick(0, BREEZE)
    result = bench.tick(1000)
    assert result["admissible_current_a"] == pytest.approx(Reference(40, 0, 0, 0).ampacity(70))
    assert "hold_remaining_s" not in result


def test_a_sensor_that_stays_dead_does_not_leave_the_next_loss_unheld():
    bench, air = Bench(**TWO_STATIONS), {"air_temperature_c": 25}
    bench.tick(0, air | {"wind_speed_ms": 0.6})
    bench.tick(900, air)
    held = bench.tick(910, air)
    assert held["admissible_current_a"] == pytest.approx(585.2, abs=0.05)
    assert held["hold_remaining_s"] == 3590
    assert bench.tick(4500, air)["admissible_current_a"] == pytest.approx(749.9, abs=0.05)


def test_wind_along_line_overrules_the_vane_but_not_the_sun():
    sections = [section(wind_along_line=True), section(id="s2")]
    bench = Bench(lines=[line(sections=sections)])
    across = {"air_temperature_c": 25, "wind_speed_ms": 0.6, "wind_direction_deg": 90}
    assert bench.tick(0, across)["admissible_current_a"] == pytest.approx(585.2, abs=0.1)
    bench.tick(12 * 3600, across)
    along, free = bench.sections
    assert (along["attack_angle_deg"], free["attack_angle_deg"]) == (0, 90)
    assert along["solar_flux_wm2"] == free["solar_flux_wm2"] > 0
