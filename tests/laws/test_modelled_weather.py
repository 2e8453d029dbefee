"""The laws of a safe rating, for stations whose weather is a model's."""

import random

import numpy as np
import pytest

from dlr.io.open_meteo.client import read_answer
from dlr.rating.forecast import line_forecast
from dlr.service.forecaster import hourly_weather
from dlr.telemetry.forecasts import ForecastStore, read_forecast
from tests.support.grids import BREEZE, NIGHT_S, Bench, line, section

MODEL = {"url": "http://127.0.0.1:9/v1/forecast"}
PLACE = {"latitude": 55.7, "longitude": 37.6}
CELL = {"id": "cell", "modelled": True} | PLACE
HOUR_S = 3600


def bench_of(stations=("cell",), model=None, section_keys=None, **keys):
    return Bench(
        weather_model=MODEL | (model or {}),
        stations=[{"id": "north"}, CELL],
        lines=[line(sections=[section(stations=list(stations), **section_keys or {})])],
        **keys,
    )


def answer(bench, air_c=23.0, wind_ms=6.0, direction_deg=90, at_s=0):
    """`air_c` may be a list, by hour from the start."""
    air_c = air_c if isinstance(air_c, list) else [air_c] * 260
    hourly = {
        "time": [NIGHT_S + HOUR_S * n for n in range(len(air_c))],
        "temperature_2m": air_c,
        "wind_speed_10m": [wind_ms] * len(air_c),
        "wind_direction_10m": [direction_deg] * len(air_c),
    }
    message = {"hourly": hourly, "hourly_units": {"wind_speed_10m": "m/s"}}
    model, now_s = bench.intake.store.model, NIGHT_S + at_s
    model.add(model.places[0], read_answer(message, now_s, bench.intake.checks), now_s)
    return bench


def forecast_of(bench, at_s=0, store=None):
    now_s, store = NIGHT_S + at_s, store or ForecastStore(bench.fleet.stations.ids)
    weather = hourly_weather(bench.grid, store, now_s, bench.intake.store.air_temperatures_c(now_s))
    return line_forecast(bench.fleet, bench.settings.forecast, weather, now_s)


def test_a_modelled_line_is_rated_as_in_calm_air_that_is_warmer_by_the_margin():
    fields = answer(bench_of()).tick(0, current_a=300)
    calm = Bench().tick(0, {"air_temperature_c": 25, "wind_speed_ms": 0}, 300)
    assert (fields["quality"], calm["quality"]) == ("modelled", "good")
    assert fields["assumed"].startswith("air_temperature_c,wind_speed_ms,wind_direction_deg")
    for name in ("admissible_current_a", "firm_admissible_current_a", "conductor_temperature_c"):
        assert fields[name] == calm[name]


def test_a_lost_current_is_fallback_in_modelled_weather_too():
    assert answer(bench_of()).tick(0)["quality"] == "fallback"


def test_an_hour_takes_its_warmer_end():
    bench, air_c = answer(bench_of(), [20, 26, 22, 21]), []
    for hour in range(3):
        bench.tick(hour * HOUR_S + 60, current_a=300)
        air_c.append(bench.sections[0]["air_temperature_c"])
    assert air_c == [28, 28, 24]


@pytest.mark.parametrize(
    "keys", [{"model": {"wind_share": 0.5}}, {"forecast": {"wind_share": 0.5}}]
)
def test_a_share_of_the_wind_is_credited_but_never_in_the_firm_rating(keys):
    windy, calm = (answer(each, 23, 4, 45) for each in (bench_of(**keys), bench_of()))
    for at_s in range(0, 4 * HOUR_S, 600):
        fields, without = windy.tick(at_s, current_a=300), calm.tick(at_s, current_a=300)
        assert fields["firm_admissible_current_a"] == without["firm_admissible_current_a"]
    assert windy.tick(4 * HOUR_S)["admissible_current_a"] > without["admissible_current_a"]
    first = answer(bench_of(**keys), 23, 4, 45).tick(0)
    assert first["admissible_current_a"] == pytest.approx(890.7, abs=0.05)


@pytest.mark.parametrize(("air_c", "rated_c"), [(23, 40), (43, 45)])
def test_an_old_answer_expires_into_fallback_and_never_raises_the_rating(air_c, rated_c):
    bench = answer(bench_of(model={"wind_share": 1, "max_age_s": HOUR_S}), air_c)
    before = bench.tick(HOUR_S, current_a=300)
    after = bench.tick(HOUR_S + 1, current_a=300)
    assert (before["quality"], after["quality"]) == ("modelled", "fallback")
    assert after["admissible_current_a"] < before["admissible_current_a"]
    own = bench.sections[0]
    assert (own["air_temperature_c"], own["wind_speed_ms"]) == (rated_c, 0)
    assert forecast_of(bench, HOUR_S + 1).fallback.all()
    [status] = (each for each in bench.intake.sensors(NIGHT_S + HOUR_S + 1) if each.modelled)
    assert (status.id, status.value, status.lost) == ("cell", air_c, True)


@pytest.mark.parametrize("stations", [["cell"], ["north", "cell"]])
@pytest.mark.parametrize(("max_age_s", "hours"), [(2 * HOUR_S - 1, 260), (9 * HOUR_S, 2)])
@pytest.mark.parametrize("wind_ms", [0.7, 8])
def test_an_answer_that_expires_or_runs_out_is_held_where_it_is_worse(
    stations, max_age_s, hours, wind_ms
):
    """Under `sto` a light wind along the line rates lower than the calm that follows it."""
    model = {"wind_share": 1, "max_age_s": max_age_s}
    bench = answer(bench_of(stations, model), [43] * hours, wind_ms, None)
    calm = answer(bench_of(stations), 43, 0).tick(0, BREEZE)["admissible_current_a"]
    before = bench.tick(2 * HOUR_S - 10, BREEZE, 300)
    assert (before["admissible_current_a"] < calm) == (wind_ms < 1)
    for at_s in (2 * HOUR_S, 3 * HOUR_S - 10):
        held = bench.tick(at_s, BREEZE, 300)
        assert held["quality"] == "fallback"
        assert held["admissible_current_a"] == min(before["admissible_current_a"], calm)
    assert held.get("hold_remaining_s") == (pytest.approx(10, abs=1) if wind_ms < 1 else None)
    bench.tick(3 * HOUR_S + 10, BREEZE, 300)
    assert bench.sections[0]["wind_speed_ms"] == 0


@pytest.mark.parametrize("wind_ms", [0.7, 8])
def test_answers_that_lose_their_wind_raise_no_rating_until_the_hold_is_over(wind_ms):
    bench = answer(bench_of(model={"wind_share": 1}), 23, wind_ms, None)
    before_a = bench.tick(600, current_a=300)["admissible_current_a"]
    for at_s in (1200, 1200 + HOUR_S - 10):
        fields = answer(bench, 23, None, None, at_s).tick(at_s, current_a=300)
        assert fields["admissible_current_a"] <= before_a
    answer(bench, 23, None, None, 2 * HOUR_S).tick(2 * HOUR_S + 10, current_a=300)
    assert bench.sections[0]["wind_speed_ms"] == 0


def test_an_answer_with_no_wind_still_brings_its_warmer_air():
    bench = answer(answer(bench_of(model={"wind_share": 1}), 23, 0.7), 30, None, None, 600)
    bench.tick(600, current_a=300)
    assert bench.sections[0]["air_temperature_c"] == 32


@pytest.mark.parametrize("seed", range(12))
def test_a_modelled_station_beside_a_measuring_one_never_looks_safer(seed):
    draw = random.Random(seed)
    keys = {
        "method": draw.choice(["sto", "cigre601", "ieee738"]),
        "forecast": {"wind_share": draw.choice([0, 0.3, 1])},
        "fallback": {"hold_s": 600},
    }
    alone, both = bench_of(["north"], **keys), bench_of(draw.sample(["north", "cell"], 2), **keys)
    answer(both, draw.uniform(-10, 45), draw.uniform(0, 12), draw.uniform(0, 360))
    measured = {
        "air_temperature_c": draw.uniform(-10, 35),
        "wind_speed_ms": draw.choice([0, 0.7, draw.uniform(0, 8)]),
        "wind_direction_deg": draw.uniform(0, 360),
    }
    # The instruments are fresh, held and lost; at last the answer has expired too.
    for at_s, weather in ((0, measured), (1200, None), (3000, None), (30_000, measured)):
        one, two = alone.tick(at_s, weather, 500), both.tick(at_s, weather, 500)
        for name in ("admissible_current_a", "emergency_current_a", "firm_admissible_current_a"):
            assert two[name] <= one[name]
        assert two["conductor_temperature_c"] >= one["conductor_temperature_c"]
        assert two["quality"] == ("fallback" if at_s else "modelled")
    ahead = (forecast_of(each).admissible_current_a for each in (both, alone))
    assert np.less_equal(*ahead).all()


def test_a_conductor_sensor_raises_the_temperature_but_learns_nothing():
    bench = answer(bench_of(model={"wind_share": 1}, section_keys={"sensor": True}))
    for at_s in range(0, 1800, 60):
        bench.send(at_s, "conductor/L1/s1", {"measured_temperature_c": 70 + at_s / 600})
        fields = bench.tick(at_s, current_a=600)
    own = bench.sections[0]
    assert (own["sensor_factor"], own["sensor_state"]) == (1, "unobservable")
    assert fields["conductor_temperature_c"] > 68


def test_modelled_weather_gives_no_anti_icing_current():
    bench = answer(bench_of(model={"wind_share": 0.5}), -5)
    bench.tick(0, current_a=300)
    assert "anti_icing_current_a" not in bench.sections[0]


def test_a_reload_keeps_an_answer_unless_its_station_has_moved():
    bench = answer(bench_of())
    before = bench.tick(0, current_a=300)
    bench.reload(5, interval_s=5)
    assert bench.tick(10)["admissible_current_a"] == before["admissible_current_a"]
    bench.reload(15, stations=[CELL | {"latitude": 45}])
    assert bench.tick(20)["quality"] == "fallback"


def test_an_answer_from_a_clock_that_was_ahead_has_expired():
    places, arrays = answer(bench_of(), at_s=600).intake.store.model.answers.memory()
    for at_s, quality in ((610, "modelled"), (0, "fallback")):
        bench = bench_of()
        bench.intake.store.model.recall(places, arrays, NIGHT_S + at_s)
        assert bench.tick(at_s, current_a=300)["quality"] == quality


def test_a_modelled_station_takes_no_readings(caplog):
    bench = bench_of()
    bench.send(0, "weather/cell", BREEZE)
    assert bench.tick(0, current_a=300)["quality"] == "fallback"
    assert bench.refusals == {"unknown_topic": 1}
    assert "is `modelled`" in caplog.text


def test_the_forecast_needs_nothing_else_and_starts_at_the_live_rating():
    bench = answer(bench_of())
    forecast, live = forecast_of(bench), bench.tick(0)
    assert forecast.air_temperature_c.tolist() == [25] * 241
    assert not forecast.fallback.any()
    assert forecast.admissible_current_a[0] == pytest.approx(live["admissible_current_a"], abs=1e-3)


@pytest.mark.parametrize("height_m", [2, 10, 30])
def test_a_measuring_station_gets_a_forecast_for_10_m_and_no_live_weather(height_m):
    station = {"id": "north", "anemometer_height_m": height_m} | PLACE
    bench = answer(
        Bench(weather_model=MODEL, stations=[station], forecast={"wind_share": 1}), 25, 2, 45
    )
    assert forecast_of(bench).admissible_current_a[0] == pytest.approx(890.7, abs=0.05)
    assert bench.tick(0, current_a=300)["quality"] == "fallback"


def test_of_a_sent_forecast_and_the_models_the_warmer_counts():
    bench = answer(Bench(weather_model=MODEL, stations=[{"id": "north"} | PLACE]))
    sent = [{"time": NIGHT_S + HOUR_S * n, "air_temperature_c": 20 + 10 * n} for n in (0, 1)]
    store = ForecastStore(["north"])
    store.add(0, read_forecast(sent, NIGHT_S, bench.intake.checks), b"", NIGHT_S, False)
    assert forecast_of(bench, store=store).air_temperature_c[:3].tolist() == [23, 30, 23]
