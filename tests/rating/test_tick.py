"""Temperature, regimes and times from tick to tick, and a line's worst element."""

import numpy as np
import pytest

from dlr.rating.equipment import RatingCurves
from tests.support.grids import BREEZE, STEADY_WIND_IS_REAL, Bench, line, section
from tests.support.sto_reference import Reference

REFERENCE = Reference(25, 2, 45, 0)
HOLDS_40_C_A = REFERENCE.ampacity(40)
TRANSFORMER = {"name": "CT-1", "admissible_a": 600, "emergency_a": 720}


def run(bench, times_s, current_a):
    return [bench.tick(at_s, BREEZE, current_a) for at_s in times_s][-1]


def test_the_first_tick_starts_at_the_steady_temperature():
    result = Bench(lines=[line(voltage_kv=110)]).tick(0, BREEZE, 700)
    assert result["conductor_temperature_c"] == pytest.approx(51.42, abs=0.005)
    assert result["loading_pct"] == pytest.approx(100 * 700 / 890.7, abs=0.01)
    assert result["admissible_mva"] == pytest.approx(169.7, abs=0.05)
    assert result["emergency_mva"] == pytest.approx(199.0, abs=0.05)
    assert (result["regime"], result["overload_time_s"]) == ("normal", 86_400)
    assert "time_to_limit_s" not in result


@pytest.mark.parametrize("interval_s", [1, 10, 100])
def test_a_step_in_current_follows_the_worked_values(interval_s):
    bench = Bench(short_term_minutes=[5, 15])
    bench.tick(-10, BREEZE, HOLDS_40_C_A)
    at_step = bench.tick(0, BREEZE, 1200)
    assert at_step["conductor_temperature_c"] == pytest.approx(40, abs=0.001)
    assert at_step["regime"] == "emergency"
    assert at_step["overload_time_s"] == at_step["time_to_limit_s"] == pytest.approx(361.8, abs=0.1)
    assert at_step["rating_5min_a"] == pytest.approx(1250.8, abs=0.1)
    assert at_step["rating_15min_a"] == pytest.approx(1065.7, abs=0.1)

    later = run(bench, range(interval_s, 301, interval_s), 1200)
    assert later["conductor_temperature_c"] == pytest.approx(84.73, abs=0.01)
    assert later["overload_time_s"] == pytest.approx(61.8, abs=0.1)
    assert bench.tick(400, BREEZE, 1200)["overload_time_s"] == 0


def test_a_pulse_between_ticks_heats_by_its_mean_square():
    bench = Bench()
    bench.tick(0, BREEZE, 0)
    bench.send(20, "current/L1", 2000)
    bench.send(35, "current/L1", 0)
    expected_c = REFERENCE.after(25, 1000, 60)
    assert bench.tick(60)["conductor_temperature_c"] == pytest.approx(expected_c, abs=0.02)


def test_a_lost_current_leaves_out_all_that_depends_on_it():
    bench = Bench(lines=[line(equipment=[TRANSFORMER])])
    bench.tick(0, BREEZE, 500)
    assert bench.tick(120)["quality"] == "good"
    result = bench.tick(121)
    assert result["quality"] == "fallback"
    assert set(result) == {
        *("admissible_current_a", "emergency_current_a", "static_rating_a"),
        *("firm_admissible_current_a", "table_rating_a", "limiting_element", "quality", "assumed"),
    }


@pytest.mark.parametrize(("before_a", "after_a"), [(HOLDS_40_C_A, 1200), (700, 100)])
@pytest.mark.parametrize("restarted", [False, True])
def test_a_gap_takes_the_larger_current_of_its_ends(before_a, after_a, restarted, tmp_path):
    bench = Bench()
    bench.tick(0, BREEZE, before_a)
    for at_s in range(10, 300, 10):
        bench.tick(at_s)
    if restarted:
        bench.restart(295, tmp_path)
    found_c = bench.tick(300, BREEZE, after_a)["conductor_temperature_c"]
    expected_c = REFERENCE.after(REFERENCE.steady(before_a), max(before_a, after_a), 300)
    assert found_c == pytest.approx(expected_c, abs=0.02)


def test_the_allowance_runs_down_and_refills_only_after_an_unbroken_hour():
    dark = BREEZE | {"irradiance_wm2": 0}
    bench = Bench(**STEADY_WIND_IS_REAL)

    def remaining_s(times_s, current_a):
        return [bench.tick(at_s, dark, current_a) for at_s in times_s][-1]["overload_time_s"]

    assert remaining_s(range(0, 7201, 100), 950) == 86_400 - 7200
    assert bench.lines[0]["regime"] == "overload"
    assert remaining_s(range(7300, 10_801, 100), 500) == 86_400 - 7300
    assert remaining_s([10_900], 950) == 86_400 - 7400
    assert remaining_s(range(11_000, 14_501, 100), 500) == 86_400 - 7500
    assert remaining_s([14_600], 500) == 86_400


def test_a_spent_allowance_leaves_no_time_and_no_short_term_margin():
    bench = Bench(**STEADY_WIND_IS_REAL)
    for at_s in range(0, 90_001, 3600):
        result = bench.tick(at_s, BREEZE | {"irradiance_wm2": 0}, 950)
    assert result["overload_time_s"] == 0
    assert result["rating_15min_a"] == result["admissible_current_a"]


def test_a_line_takes_the_worst_of_its_own_sections():
    sections = [
        section(id="bundle", subconductors=2),
        section(id="low", clearance_temperature_c=50),
    ]
    bench = Bench(lines=[line(id="L0", direct_current=True), line(sections=[*sections, section()])])
    bench.tick(0, BREEZE, 700)
    direct, limited = bench.lines
    assert direct["admissible_current_a"] == pytest.approx(890.7 * (1.05 * 1.04) ** 0.5, abs=0.1)
    assert "regime" not in direct
    assert limited["limiting_element"] == "low"
    assert limited["emergency_current_a"] == pytest.approx(REFERENCE.ampacity(50), abs=0.001)
    assert limited["conductor_temperature_c"] == pytest.approx(51.42, abs=0.005)
    assert (limited["regime"], limited["overload_time_s"]) == ("emergency", 0)
    assert [each["regime"] for each in bench.sections[1:]] == ["normal", "emergency", "normal"]


def test_equipment_limits_the_line_and_has_its_own_time():
    bench = Bench(lines=[line(equipment=[TRANSFORMER])])
    at_rest = bench.tick(0, BREEZE, 500)
    assert at_rest["limiting_element"] == "CT-1"
    assert [at_rest[key] for key in ("admissible_current_a", "emergency_current_a")] == [600, 720]
    assert (at_rest["overload_time_s"], at_rest["rating_15min_a"]) == (86_400, 720)

    overloaded = run(bench, range(10, 401, 10), 650)
    assert (overloaded["regime"], overloaded["overload_time_s"]) == ("overload", 800)
    assert overloaded["rating_15min_a"] == 600
    beyond = bench.tick(410, BREEZE, 721)
    assert (beyond["regime"], beyond["overload_time_s"]) == ("emergency", 0)


@pytest.mark.parametrize(("kind", "emergency_a"), [("bus", 600), ("breaker", 500)])
def test_only_a_rigid_bus_has_an_emergency_margin_by_default(kind, emergency_a):
    bench = Bench(lines=[line(equipment=[{"name": "x", "kind": kind, "admissible_a": 500}])])
    assert bench.tick(0, BREEZE)["emergency_current_a"] == emergency_a


def test_like_named_equipment_is_told_apart_by_its_substation():
    ends = [TRANSFORMER | {"substation": "East"}, TRANSFORMER | {"substation": "West"}]
    ends[1]["admissible_a"] = 550
    assert Bench(lines=[line(equipment=ends)]).tick(0, BREEZE)["limiting_element"] == "West/CT-1"


@pytest.mark.parametrize(
    ("air_c", "current_a"), [(-40, 1200), (10, 1150), (30, 1000), (50, 800), (200, 0)]
)
def test_an_equipment_curve_is_flat_in_the_cold_and_keeps_falling_in_the_heat(air_c, current_a):
    curves = RatingCurves([{40: 900, 0: 1200, 20: 1100}, 630, {20: 400}])
    assert curves(np.full(3, air_c)).tolist() == [current_a, 630, 400]


def test_the_static_rating_is_given_or_that_of_the_fallback_weather_under_the_design_sun():
    computed = line(sections=[section(latitude=53.5, azimuth_deg=90)])
    bench = Bench(lines=[computed, line(id="L2", static_rating_a=600)])
    bench.tick(0, BREEZE)
    expected_a = [Reference(40, 0, 0, 999.05).ampacity(70), 600]
    assert [each["static_rating_a"] for each in bench.lines] == pytest.approx(expected_a, abs=0.01)


def test_a_rating_of_zero_still_gives_a_loading_and_a_regime():
    bench = Bench(lines=[line(sections=[section(clearance_temperature_c=20)])])
    result = bench.tick(0, BREEZE, 50)
    assert (result["admissible_current_a"], result["regime"]) == (0, "emergency")
    assert result["loading_pct"] == 5000


def test_a_sections_own_keys_reach_the_physics():
    keys = {"calm_floor": True, "admissible_temperature_c": 90, "emergency_temperature_c": 120}
    bench = Bench(lines=[line(sections=[section(**keys, hot_spot_excess_k=10)])])
    result = bench.tick(0, {"air_temperature_c": 25, "wind_speed_ms": 0.6})
    assert result["admissible_current_a"] == pytest.approx(887.6, abs=0.05)
    assert result["emergency_current_a"] == pytest.approx(Reference(25, 0, 0, 0).ampacity(110))


def test_a_static_table_is_read_in_the_present_air():
    bench = Bench(lines=[line(static_rating_a={-20: 800, 40: 500})])
    result = bench.tick(0, BREEZE)
    assert (result["static_rating_a"], "table_rating_a" in result) == (575, False)
    assert bench.tick(10_000)["static_rating_a"] == 500


@pytest.mark.parametrize("air_c", [-12.3, 25, 38.9])
def test_the_methods_table_is_the_static_rating_of_the_present_air(air_c):
    result = Bench().tick(0, BREEZE | {"air_temperature_c": air_c})
    static_a = Bench(fallback={"air_temperature_c": air_c}).tick(0)["static_rating_a"]
    assert result["table_rating_a"] == pytest.approx(static_a, rel=2e-3)
    assert result["table_rating_a"] > result["static_rating_a"]
