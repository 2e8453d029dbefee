"""The firm ratings: worked values, the laws, and the promise itself."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter

import dlr
from dlr.rating import firm
from dlr.rating.forecast import hourly_ratings
from dlr.rating.readings import StationReadings
from dlr.settings import settings_from
from dlr.thermal.methods import method_named, method_names
from tests.support.back_test import Record
from tests.support.grids import BREEZE, NIGHT_S, STEADY_WIND_IS_REAL, Bench, grid, line, section
from tests.support.paths import SHARED

FIRM = ("firm_admissible_current_a", "firm_rating_15min_a", "firm_overload_time_s")
FLOOR_A, CEILING_A = 566.5, 678.9
GALE = BREEZE | {"wind_speed_ms": 8}


def settled(weather=GALE, **keys):
    """After an hour and a half of this weather."""
    bench = Bench(**STEADY_WIND_IS_REAL | keys)
    for at_s in range(-5400, 1, 600):
        bench.tick(at_s, weather, 400)
    return bench


def firm_a(bench, *tick):
    return (bench.tick(*tick) if tick else bench.lines[0])["firm_admissible_current_a"]


@pytest.mark.parametrize(
    ("air_c", "flux_wm2", "level_ms", "wire_c", "current_a", "expected"),
    [
        (25, 0, 0, 50, 800, (FLOOR_A, 748.1, 632)),
        (25, 0, 1.5, 50, 800, (609.0, 748.1, 632)),
        (25, 0, 5, 50, 800, (CEILING_A, 748.1, 632)),
        (35, 900, 0, 60, 700, (415.6, 625.1, 528)),
        (35, 900, 5, 60, 700, (567.0, 625.1, 528)),
        (-10, 0, 2, 20, 1000, (831.2, 941.7, 681)),
    ],
)
def test_the_worked_values(monkeypatch, air_c, flux_wm2, level_ms, wire_c, current_a, expected):
    monkeypatch.setattr(firm, "beam_wm2", lambda sun: np.full(sun.shape, float(flux_wm2)))
    bench = Bench()
    bench.tick(0, GALE | {"air_temperature_c": air_c}, current_a)
    sections = bench.state.sections
    sections = replace(
        sections, temperature_c=np.full(1, float(wire_c)), wind_level_ms=np.full(1, float(level_ms))
    )
    bench.grid.state = replace(bench.state, sections=sections)
    result = bench.tick(0)
    assert [result[key] for key in FIRM] == pytest.approx(expected, abs=0.6)


def test_the_wind_must_prove_itself_and_a_collapse_counts_within_a_minute():
    bench = Bench(**STEADY_WIND_IS_REAL)
    ratings_a = [firm_a(bench, at_s, GALE, 400) for at_s in range(0, 1801, 60)]
    assert ratings_a == sorted(ratings_a)
    assert (ratings_a[7], ratings_a[-1]) == pytest.approx((FLOOR_A, CEILING_A), abs=0.05)
    calm = GALE | {"wind_speed_ms": 0.3}
    assert [firm_a(bench, at_s, calm) for at_s in range(1810, 1861, 10)][-1] == ratings_a[0]


def test_the_sun_of_the_minutes_ahead_counts():
    before_dawn_s = NIGHT_S + 3.25 * 3600
    brief, long = (Bench(before_dawn_s, firm={"minutes": each}) for each in (15, 60))
    for bench in (brief, long):
        bench.tick(0, BREEZE)
    assert long.sections[0]["solar_flux_wm2"] == 0
    assert firm_a(brief) > FLOOR_A > firm_a(long) + 20


def test_a_lost_wind_gives_the_floor_and_starts_anew():
    bench = settled()
    for at_s in range(600, 1201, 600):
        bench.tick(at_s, {"air_temperature_c": 25})
    assert firm_a(bench) == firm_a(bench, 1260, GALE) == pytest.approx(FLOOR_A, abs=0.05)


def test_it_outlives_a_restart_but_not_a_long_stop(tmp_path):
    bench = settled(BREEZE)
    before_a = firm_a(bench)
    assert FLOOR_A + 20 < before_a < CEILING_A
    bench.restart(20, tmp_path)
    bench.reload(25)
    assert firm_a(bench, 30) == pytest.approx(before_a, abs=0.5)
    bench.restart(3000, tmp_path)
    assert firm_a(bench, 3000, BREEZE) == pytest.approx(FLOOR_A, abs=0.05)


def test_a_faster_wind_along_the_line_at_another_station_lifts_nothing():
    stations = [{"id": "north"}, {"id": "south"}]
    two = [line(sections=[section(stations=["north", "south"])])]
    bench = Bench(stations=stations, lines=two, **STEADY_WIND_IS_REAL)
    for at_s in range(-5400, 1, 600):
        bench.send(at_s, "weather/south", BREEZE | {"wind_speed_ms": 3, "wind_direction_deg": 0})
        bench.tick(at_s, BREEZE, 400)
    assert bench.sections[0]["wind_speed_ms"] == 3
    assert firm_a(bench) == firm_a(settled(BREEZE))


@pytest.mark.parametrize(
    "cautious", [{"risk_pct": 0.1}, {"worst_excess_k": 2}, {"method": "ieee738"}]
)
def test_a_more_cautious_promise_gives_less(cautious):
    assert firm_a(settled(BREEZE, firm=cautious)) < firm_a(settled(BREEZE)) - 5


def test_a_milder_firm_method_lifts_nothing():
    assert (
        settled(method="ieee738", firm={"method": "sto"}).lines == settled(method="ieee738").lines
    )


def test_the_ceiling_stops_at_the_emergency_temperature():
    assert firm_a(settled(firm={"worst_excess_k": 60})) == pytest.approx(CEILING_A, abs=0.05)


def test_equipment_stands_in_the_warmer_air():
    piece = {"name": "Q", "admissible_a": {20: 420, 40: 320}, "emergency_a": {20: 520, 40: 420}}
    result = Bench(lines=[line(equipment=[piece])]).tick(0, BREEZE, 390)
    assert (result["admissible_current_a"], result["overload_time_s"]) == (395, 86_400)
    assert [result[key] for key in FIRM] == [380, 480, 1200]


def test_the_forecast_relies_on_no_wind():
    fleet, hours_s = Bench().fleet, NIGHT_S + np.array([0.0, 3600.0])
    values = np.array([[[25], [8], [90], [np.nan], [np.nan]]] * 2)
    unknown = np.full_like(values, np.nan)
    readings = StationReadings.of_steady_wind(values, unknown, unknown > 0, values[:, 0])
    hourly = hourly_ratings(fleet, hours_s, readings)
    assert hourly.firm_admissible_current_a == pytest.approx(FLOOR_A, abs=0.05)


@pytest.mark.parametrize("method", method_names())
def test_no_wind_cools_less_than_a_methods_worst(method):
    speeds_ms = np.append(method_named(method).least_cooling_wind_ms, np.arange(0, 3, 0.01))
    weather = {"air_temperature_c": np.c_[[-30, 10, 45]], "solar_flux_wm2": 0}
    for name in ("AC 70/11", "AC 600/72"):
        balance = dlr.HeatBalance(
            dlr.conductor(name),
            method=method,
            wind_speed_ms=speeds_ms,
            attack_angle_deg=0,
            **weather,
        )
        ratings_a = balance.ampacity(70)
        assert ratings_a.min(axis=1) == pytest.approx(ratings_a[:, 0])


@pytest.mark.parametrize("method", method_names())
def test_no_firm_rating_exceeds_its_namesake(method):
    random, bench = np.random.default_rng(3), Bench(method=method)
    for at_s in range(0, 86_400, 2400):
        weather = random.uniform((15, 0, 0, 0), (28, 3.9, 360, 1500))
        keys = (*BREEZE, "irradiance_wm2")
        result = bench.tick(at_s, dict(zip(keys, weather, strict=True)), random.uniform(0, 900))
        assert [key for key in FIRM if not result[key] <= result[key.removeprefix("firm_")]] == []


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ({"minutes": 120}, "firm.minutes: got 120, expected a whole number from 15 to 60"),
        ({"risk_pct": 0}, "firm.risk_pct: got 0, expected a number above 0 and up to 10"),
        ({"method": "ieee"}, "firm.method: got 'ieee', expected one of"),
        ({"method": "perimeter"}, "does not suit the method perimeter.*firm.method names it"),
    ],
)
def test_a_bad_setting_is_named(keys, fault):
    own = {"name": "Mine", "diameter_mm": 20, "mass_kg_km": 800, "r20_ohm_km": 0.14}
    lines = [line(sections=[section(conductor="Mine")])]
    with pytest.raises(dlr.InputError, match=fault):
        settings_from(grid(firm=keys, lines=lines, conductors=[own]), Path())


@pytest.mark.parametrize("method", ["sto", "ieee738"])
def test_the_promise_holds_in_an_invented_gusty_week(method):
    random, times_s = np.random.default_rng(5), NIGHT_S + np.arange(0.0, 7 * 86_400, 300)

    def wander(steps):
        kept = np.exp(-1 / steps)
        return lfilter([np.sqrt(1 - kept**2)], [1, -kept], random.normal(size=times_s.size))

    wind_ms = 2.2 * (wander(70) + 1j * wander(70)) + 0.5 * (wander(2) + 1j * wander(2))
    weather = {
        "air_temperature_c": 20 + 5 * np.sin(2 * np.pi * times_s / 86_400) + wander(50),
        "wind_speed_ms": np.abs(wind_ms),
        "wind_direction_deg": np.angle(wind_ms, deg=True) % 360,
        "irradiance_wm2": times_s * np.nan,
    }
    record = Record(times_s, weather, (55.75, 37.62, 0))
    ratings = record.ratings(method=method)
    risk_pct, excess_k, _ = record.score(ratings.firm_admissible_current_a, method=method)
    assert (risk_pct <= 1, excess_k <= 20) == (True, True)
    assert record.score(ratings.admissible_current_a, method=method)[0] > 50


@pytest.mark.skipif(not (SHARED / "data" / "weather").is_dir(), reason="needs the weather records")
@pytest.mark.parametrize(("name", "least_mean_a"), [("Jena", 616), ("Alamosa", 764)])
def test_the_promise_holds_in_real_weather(name, least_mean_a):
    """The means are those of a separate program with a wind level that recovers in 2 h."""
    record = Record.named(name)
    risk_pct, excess_k, mean_a = record.score(record.ratings().firm_admissible_current_a)
    assert (risk_pct <= 1, excess_k <= 20, mean_a >= least_mean_a) == (True, True, True)


@pytest.mark.skipif(not (SHARED / "data" / "weather").is_dir(), reason="needs the weather records")
@pytest.mark.parametrize(
    ("method", "conductor"),
    [
        ("sto", "AC 35/6.2"),
        ("ieee738", "AC 70/11"),
        ("cigre601", "AC 240/32"),
        ("covered", "AC 240/32"),
        ("perimeter", "M 120"),
    ],
)
def test_the_promise_holds_for_thin_wires_and_other_methods_in_a_day_of_lulls(method, conductor):
    record = replace(Record.named("Alamosa"), conductor=conductor)
    firm_a = record.ratings(method=method).firm_admissible_current_a
    assert record.score(firm_a, method=method)[0] <= 1


def test_a_thin_wire_needs_more_wind_to_leave_its_floor_and_a_thick_one_no_less():
    names = ("AC 35/6.2", "AC 240/32", "AC 600/72")
    lines = [line(sections=[section(id=each, conductor=each) for each in names])]

    def ratings_a(wind_ms):
        bench = settled(BREEZE | {"wind_speed_ms": wind_ms}, lines=lines)
        return np.array([each["firm_admissible_current_a"] for each in bench.sections])

    floors_a = ratings_a(0)
    gains = [(ratings_a(each) > floors_a + 0.01).tolist() for each in (1.2, 1.9, 2.3)]
    assert gains == [[False, False, False], [False, True, True], [True, True, True]]


def test_a_wind_that_is_always_taken_along_the_line_proves_itself_more_slowly():
    sections = [
        section(),
        section(id="unknown", azimuth_deg=None),
        section(id="along", wind_along_line=True),
    ]
    levels_ms = settled(BREEZE, lines=[line(sections=sections)]).state.sections.wind_level_ms
    assert levels_ms == pytest.approx(2 * -np.expm1([-1.5, -1, -1]))
