"""What must hold under every method, over seeded random spans, bare and insulated."""

from functools import cache

import numpy as np
import pytest
from scipy.integrate import simpson, solve_ivp

import dlr
from dlr.catalogue import all_conductors
from dlr.thermal.methods import method_names

pytestmark = pytest.mark.parametrize("method", method_names())
MANY, FEW = 3000, 120


@cache
def cases(count):
    """The conductors take turns, so that `MANY` spans have each of them many times."""
    random = np.random.default_rng(738)
    wires = dlr.Conductor.stack(all_conductors())
    wires = wires.take(np.resize(random.permutation(len(all_conductors())), count))
    thickness_mm = random.choice([0, 0, 0, 2.5], count)
    wires = wires.with_properties(
        diameter_mm=wires.diameter_mm + 2 * thickness_mm,
        insulation_thickness_mm=thickness_mm,
        insulation_conductivity_w_mk=0.3,
        emissivity=np.where(random.random(count) < 0.5, np.nan, random.uniform(0.2, 1, count)),
    )
    # A fifth of the winds sit by each of the steps in CIGRE's Nusselt number.
    by_steps_ms = np.outer([100, 2650], random.uniform(1.3e-5, 2.1e-5, count) / wires.diameter_m)
    winds_ms = [np.zeros(count), *np.outer([3, 60], random.random(count)), *by_steps_ms]
    return wires, {
        "air_temperature_c": random.uniform(-60, 60, count),
        "wind_speed_ms": np.choose(random.integers(0, 5, count), winds_ms),
        "attack_angle_deg": np.clip(random.uniform(-10, 120, count), 0, 90),
        "solar_flux_wm2": random.choice([0, 1200], count) * random.random(count),
        "elevation_m": random.uniform(0, 3000, count),
        "subconductors": random.integers(1, 4, count),
    }


def spans(method, count=MANY, **added):
    wires, weather = cases(count)
    changed = {key: weather[key] + more for key, more in added.items()}
    return dlr.HeatBalance(wires, method, **weather | changed)


def column(*values):
    return np.array(values, dtype=float)[:, np.newaxis]


def rate_k_s(span, temperature_c, current_a):
    net_w_m = span.heat_flows(temperature_c, current_a).net_w_m
    return net_w_m / span.terms.heat_capacity_j_mk(temperature_c)


def test_more_current_is_never_cooler(method):
    span = spans(method, 600)
    current_a = span.ampacity(90) * column(0, 0.01, 0.3, 0.7, 0.99, 1, 1.01, 1.5, 2, 3, 5, 10)
    assert np.diff(span.steady_temperature(current_a), axis=0).min() > -1e-3
    assert np.diff(span.temperature_after(60, current_a, 60), axis=0).min() > -1e-3


@pytest.mark.parametrize(("key", "step"), [("air_temperature_c", 0.2), ("solar_flux_wm2", 20)])
def test_warmer_air_or_more_sun_never_rates_higher(method, key, step):
    span = spans(method, **{key: step * column(0, 0.1, 1, 2, 3, 10, 50)})
    assert np.diff(span.ampacity(70), axis=0).max() < 1e-6
    assert np.diff(span.ampacity(150), axis=0).max() < 1e-6


def test_the_steady_temperature_at_the_ampacity_is_the_limit(method):
    span, limit_c = spans(method), column(40, 70, 90, 200)
    rating_a = span.ampacity(limit_c)
    error_k = span.steady_temperature(rating_a) - limit_c
    assert np.abs(error_k[rating_a > 0]).max() < 0.01
    assert error_k[rating_a == 0].min() > -0.01


def test_nothing_is_nan_up_to_ten_times_the_rating(method):
    span = spans(method, 500)
    current_a = span.ampacity(90) * column(0, 0.5, 1, 1.2, 10)
    start_c = span.weather.air_temperature_c
    assert np.isfinite(span.steady_temperature(current_a)).all()
    assert np.isfinite(span.temperature_after(start_c, current_a, 600)).all()
    assert np.all(span.time_to_limit(start_c, current_a, 90) > 0)
    assert np.all(span.estimated_time_to_limit(start_c, current_a, 90) > 0)
    assert np.isfinite(span.short_term_rating(column(-60, 20, 89.9, 90, 300), 90, 900)).all()


def test_runaway_gives_the_stated_temperature(method):
    span = spans(method, FEW)
    assert np.all(span.steady_temperature(1e6) == dlr.RUNAWAY_TEMPERATURE_C)
    assert np.all(span.temperature_after(20, 1e6, 3600) == dlr.RUNAWAY_TEMPERATURE_C)


@pytest.mark.parametrize("key", ["air_temperature_c", "solar_flux_wm2"])
def test_a_bad_row_gives_no_number_and_spoils_no_other(method, key):
    def results(spoiler):
        span = spans(method, FEW, **{key: spoiler})
        return np.array(
            [
                span.ampacity(70),
                span.steady_temperature(500),
                span.temperature_after(40, 900, 300),
                span.time_to_limit(40, 900, 90),
                span.estimated_time_to_limit(40, 900, 90),
                span.short_term_rating(40, 90, 900),
            ]
        )

    spoiler = np.resize([0, np.nan, 0, np.inf, 0, -9999], FEW)
    clean, spoilt = results(0), results(spoiler)
    assert spoilt[:, ::2] == pytest.approx(clean[:, ::2])
    assert np.isnan(spoilt[:, 1::2]).all()


def test_transients_agree_with_scipy(method):
    span, random = spans(method, FEW), np.random.default_rng(1)
    start_c = span.weather.air_temperature_c + random.uniform(-10, 120, FEW)
    current_a = span.ampacity(90) * random.uniform(0, 1.6, FEW)
    seconds = [10, 300, 1800]
    exact = solve_ivp(
        lambda _, now_c: rate_k_s(span, now_c, current_a),
        (0, 1800),
        start_c,
        t_eval=seconds,
        rtol=1e-6,
    )
    found_c = span.temperature_after(start_c, current_a, column(*seconds))
    assert found_c == pytest.approx(exact.y.T, abs=0.1)


def test_transients_through_cigres_step_agree_with_scipy(method):
    span = dlr.HeatBalance(
        dlr.conductor("AC 70/11"),
        method,
        air_temperature_c=20,
        wind_speed_ms=np.linspace(0.12, 0.22, 100),
        attack_angle_deg=90,
        solar_flux_wm2=0,
    )
    start_c, current_a = np.full(100, 20.0), 1.01 * span.ampacity(90)
    exact = solve_ivp(
        lambda _, now_c: rate_k_s(span, now_c, current_a), (0, 900), start_c, rtol=1e-7
    )
    assert span.temperature_after(20, current_a, 900) == pytest.approx(exact.y[:, -1], abs=0.1)
    # With the limit just by the step, the time comes out short, which is the safe side.
    ratio = span.time_to_limit(20, current_a, 90) / exact_time_s(span, start_c, current_a, 90)
    assert 0.94 < ratio.min() <= ratio.max() < 1.01


def exact_time_s(span, start_c, current_a, limit_c):
    path_c = limit_c - (limit_c - start_c) * column(*np.linspace(1, 0, 401)) ** 2
    return simpson(1 / rate_k_s(span, path_c, current_a), x=path_c, axis=0)


def by_cigres_step(method, span):
    """The rows that may meet the step at Re = 100, where a hair's breadth of current is kelvins."""
    reynolds = span.weather.wind_speed_ms * span.span.conductor.diameter_m / 1.5e-5
    return method.startswith("cigre") & (reynolds > 50) & (reynolds < 300)


@pytest.mark.parametrize("overload", [1.01, 1.2, 3])
def test_heating_times_agree_with_scipy(method, overload):
    span = spans(method, 600)
    start_c = np.random.default_rng(2).uniform(span.weather.air_temperature_c, 90)
    current_a = overload * span.ampacity(90) + 1
    exact_s = exact_time_s(span, start_c, current_a, 90)
    ratio = span.time_to_limit(start_c, current_a, 90) / exact_s
    assert np.all(ratio > np.where(by_cigres_step(method, span), 0.94, 0.99))
    assert ratio.max() < 1.01


@pytest.mark.parametrize("seed", [3, 6])
def test_a_short_term_rating_ends_at_the_limit_and_errs_low(method, seed):
    span, seconds = spans(method), column(60, 900, 7200)
    start_c = np.random.default_rng(seed).uniform(span.weather.air_temperature_c, 90)
    rating_a = span.short_term_rating(start_c, 90, seconds)
    end_c = span.temperature_after(start_c, rating_a, seconds)
    # `temperature_after` errs high at a bend in the cooling, so scipy has the last word.
    for duration, row in np.argwhere((end_c >= 90.07) & (rating_a > 0)):
        case = start_c[row], rating_a[duration, row], seconds[duration, 0]
        end_c[duration, row] = exact_end_c(one_span(method, MANY, row), *case)
    assert end_c[rating_a > 0].max() < 90.07

    by_step = by_cigres_step(method, span)
    assert end_c[:, ~by_step].min() > 89.9
    if by_step.any():
        assert span.temperature_after(start_c, 1.002 * rating_a, seconds).min() > 89.9


def one_span(method, count, row):
    wires, weather = cases(count)
    own = {key: values[[row]] for key, values in weather.items()}
    return dlr.HeatBalance(wires.take([row]), method, **own)


def exact_end_c(span, start_c, current_a, seconds):
    def rate(_, now_c):
        return rate_k_s(span, now_c, current_a)

    return solve_ivp(rate, (0, seconds), [start_c], "LSODA", rtol=1e-7).y[0, -1]


def test_a_row_has_the_same_bits_alone_as_among_others(method):
    def results(rows):
        wires, weather = cases(FEW)
        own = {key: values[rows] for key, values in weather.items()}
        span = dlr.HeatBalance(wires.take(rows), method, **own)
        current_a = 1.1 * span.ampacity(90)
        return [
            span.steady_temperature(current_a),
            span.temperature_after(40, current_a, 300),
            span.time_to_limit(40, current_a, 90),
            span.short_term_rating(40, 90, 900),
        ]

    alone = np.hstack([results([row]) for row in range(30)])
    np.testing.assert_array_equal(alone, results(np.arange(30)))
