"""Sensors that lie, as reported from the field, and real weather that only seems to."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.grids import BREEZE, NIGHT_S, Bench

LATEST_WIND = [{"id": "north", "wind_average_s": 0}]


def wind(speed_ms):
    return BREEZE | {"wind_speed_ms": speed_ms}


def winds_used(bench, speeds_ms, every_s=60):
    """None where the wind was lost."""
    used = []
    for step, speed_ms in enumerate(speeds_ms):
        result = bench.tick(step * every_s, wind(speed_ms), 300)
        lost = "wind_speed_ms" in result["assumed"]
        used.append(None if lost else round(bench.sections[0]["wind_speed_ms"], 6))
    return used


def test_a_sentinel_is_dropped_not_clamped_and_the_wind_is_kept(bench):
    result = bench.tick(0, {"air_temperature_c": -9999, "wind_speed_ms": 2})
    assert "air_temperature_c" in result["assumed"]
    assert (bench.sections[0]["air_temperature_c"], bench.sections[0]["wind_speed_ms"]) == (40, 2)


@pytest.mark.parametrize("code", [65535, 64201, 6553.5, 999.9, 999.9000244140625, "-9999"])
def test_an_error_code_is_no_overload(bench, code):
    bench.tick(0, BREEZE, 300)
    result = bench.tick(10, BREEZE, code)
    assert (result["current_a"], result["regime"]) == (300, "normal")
    assert sum(bench.refusals.values()) == 1


def test_999_9_is_an_ordinary_pressure_and_irradiance(bench):
    bench.tick(0, {"pressure_hpa": 999.9, "irradiance_wm2": 999.9, "wind_direction_deg": 360})
    assert bench.refusals == {}


def test_limits_can_be_set():
    bench = Bench(telemetry={"current_sentinels_a": [], "plausible": {"wind_speed_ms": [0, 1]}})
    assert bench.tick(0, BREEZE, 999.9)["current_a"] == 999.9
    assert bench.refusals == {"implausible": 1}


@pytest.mark.parametrize("every_s", [1, 60, 600])
@pytest.mark.parametrize(("spike", "cause"), [(958.8, "implausible"), (25, "spike"), (8, "spike")])
def test_a_spike_lifts_the_rating_for_no_tick(bench, spike, cause, every_s):
    ratings = [bench.tick(n * every_s, wind(each)) for n, each in enumerate([1, spike, 1])]
    assert len({each["admissible_current_a"] for each in ratings}) == 1
    assert bench.refusals == {cause: 1}


def test_a_spike_sent_three_times_does_not_confirm_itself(bench):
    for at_s, speed_ms in [(0, 1), (60, 25), (60.1, 25), (60.2, 25)]:
        bench.tick(at_s, wind(speed_ms))
    assert bench.sections[0]["wind_speed_ms"] == 1


def test_nor_does_one_that_is_delivered_again_later(bench):
    bench.tick(0, wind(1))
    for at_s in (60, 70):
        bench.tick(at_s, wind(25) | {"time": NIGHT_S + 100})
    assert bench.sections[0]["wind_speed_ms"] == 1


@pytest.mark.parametrize(
    ("sent", "used"),
    [
        ([1, 12, 13, 13.5, 2], [1, 1, 12, 13.5, 2]),
        ([1, 20, 9, 9.5], [1, 1, 9, 9.5]),
        ([1, 9, 20, 9.5], [1, 1, 9, 9.5]),
        ([1, 25, 1, 25, 1], [1, 1, 1, 1, 1]),
        ([25, 1], [None, 1]),
        ([25, 26], [None, 25]),
    ],
)
def test_a_rise_waits_for_a_second_reading_and_a_fall_does_not(sent, used):
    assert winds_used(Bench(stations=LATEST_WIND), sent) == used


@given(st.lists(st.integers(0, 60), min_size=2, max_size=12))
def test_no_single_reading_lifts_the_wind_past_the_limit(sent):
    used = winds_used(Bench(stations=LATEST_WIND), sent)
    for before_ms, now_ms, used_ms in zip(sent, sent[1:], used[1:], strict=False):
        assert (used_ms or 0) <= min(now_ms, before_ms + 4)


@pytest.mark.parametrize("refused", [[958.8, 958.8], [958.8, 40]])
def test_refused_winds_keep_no_earlier_wind_alive(bench, refused):
    assert winds_used(bench, [8, *refused], every_s=451) == [8, 8, None]


def test_one_icy_reading_does_not_lift_the_rating_and_a_hot_one_counts_at_once(bench):
    used = []
    for step, air_c in enumerate([25, -40, 25, 45]):
        bench.tick(60 * step, BREEZE | {"air_temperature_c": air_c})
        used.append(bench.sections[0]["air_temperature_c"])
    assert (used, bench.refusals) == ([25, 25, 25, 45], {"spike": 1})


def test_a_step_of_current_is_taken_at_once(bench):
    assert [bench.tick(n, BREEZE, each)["current_a"] for n, each in enumerate([200, 1400])] == [
        200,
        1400,
    ]


def test_the_rate_limit_lets_every_change_for_the_worse_through():
    bench = Bench(stations=LATEST_WIND, telemetry={"most_readings_per_s": 3})
    for step, (speed_ms, current_a) in enumerate([(2, 200)] * 3 + [(1, 1400), (3, 100)]):
        result = bench.tick(step / 10, {"wind_speed_ms": speed_ms}, current_a)
    assert (bench.sections[0]["wind_speed_ms"], result["current_a"]) == (1, 1400)
    assert bench.refusals == {"too_frequent": 2}
    assert bench.tick(1, current_a=100)["current_a"] == 100


def test_a_frozen_anemometer_is_lost_after_an_hour_until_it_moves(bench):
    used = winds_used(bench, [4.2] * 120 + [15, 4.2, 3.0])
    assert used == [4.2] * 60 + [None] * 62 + [3.0]
    assert set(bench.refusals) == {"frozen"}


@pytest.mark.parametrize(("speeds", "every_s"), [([0] * 126, 600), ([2.6] * 10, 3600)])
def test_a_long_calm_or_a_steady_breeze_is_not_frozen(bench, speeds, every_s):
    assert (winds_used(bench, speeds, every_s), bench.refusals) == (speeds, {})


def test_fahrenheit_is_refused_with_a_hint(bench, caplog):
    bench.tick(0, {"air_temperature_c": 89.6})
    assert bench.refusals == {"implausible": 1}
    assert "Fahrenheit" in caplog.text


def test_an_unset_clock_does_not_block_the_good_reading_after_it(bench):
    for time in ("1970-01-01T00:00:07Z", NIGHT_S + 365 * 86400):
        assert "current_a" not in bench.tick(0, current_a={"time": time, "current_a": 100})
    assert bench.tick(1, current_a={"time": NIGHT_S, "current_a": 300})["current_a"] == 300
    assert bench.refusals == {"bad_time": 2}


def test_a_stopped_clock_keeps_nothing_fresh(bench):
    for at_s in (0, 60, 121):
        result = bench.tick(at_s, current_a={"time": NIGHT_S, "current_a": 300 + at_s})
    assert "current_a" not in result


def test_null_beside_good_fields_loses_the_wind_and_is_no_current_of_zero(bench):
    bench.tick(0, BREEZE, 300)
    for at_s in range(60, 3601, 60):
        result = bench.tick(at_s, wind(None), {"current_a": None})
    assert result["assumed"] == "wind_speed_ms,irradiance_wm2,current_a"
    assert "current_a" not in result


def test_winds_across_north_run_along_a_north_south_line(bench):
    for at_s, direction_deg in enumerate([355, 5, 185]):
        bench.tick(at_s, BREEZE | {"wind_direction_deg": direction_deg})
    assert bench.sections[0]["attack_angle_deg"] == pytest.approx(5)


def test_halves_of_a_reading_are_merged_and_their_repeats_change_nothing(bench):
    halves = [{"air_temperature_c": 25, "wind_speed_ms": 2}, {"wind_direction_deg": 45}]
    for step, half in enumerate(halves * 2):
        for echo_s in (0, 0.1, 0.2):
            result = bench.tick(16 * step + echo_s, half, 300)
    assert result["admissible_current_a"] == pytest.approx(890.7, abs=0.05)
    assert (result["quality"], bench.refusals) == ("good", {})


def test_a_wind_refused_as_too_old_stays_out_of_the_mean():
    bench = Bench(stations=[{"id": "north", "max_age_s": 30}])
    old = {"time": NIGHT_S - 100, "wind_speed_ms": 4, "wind_direction_deg": 90}
    bench.send(0, "weather/north", old)
    bench.tick(1, wind(1) | {"wind_direction_deg": 10})
    assert bench.refusals == {"too_old": 2}
    assert (bench.sections[0]["wind_speed_ms"], bench.sections[0]["attack_angle_deg"]) == (1, 10)


@pytest.mark.parametrize("lead_s", [0, 200])
def test_a_stamp_in_whole_seconds_is_not_older_than_an_arrival_within_that_second(bench, lead_s):
    bench.send(10.4, "current/L1", {"time": NIGHT_S + 10.4 + lead_s, "current_a": 200})
    bench.send(10.5, "current/L1", {"time": NIGHT_S + 9, "current_a": 100})
    bench.send(10.6, "current/L1", {"time": NIGHT_S + 10, "current_a": 1400})
    assert bench.tick(11)["current_a"] == 1400
    assert bench.refusals == {"out_of_order": 1}


@pytest.mark.parametrize("payload", [b"+412", b"0412.0", b"412.", b"-0412\r\n", b"412\0"])
def test_a_bare_number_need_not_be_json(bench, payload):
    assert bench.tick(0, BREEZE, payload)["current_a"] == 412
