"""The solvers against a tight scipy integration, over seeded random cases."""

import numpy as np
import pytest

import dlr
from dlr.thermal.arrays import BLOCK_ROWS
from tests.support.sto_reference import Reference

CASES = 150
NAMES = ["AC 120/19", "AC 185/128", "AC 240/32", "AC 400/93", "AC 500/336"]


@pytest.fixture(scope="module")
def cases():
    random = np.random.default_rng(143)
    wires = [dlr.conductor(name) for name in random.choice(NAMES, CASES)]
    air_c, angle_deg = random.uniform(-50, 45, CASES), random.uniform(0, 90, CASES)
    wind_ms = random.choice([0, 1, 3, 30], CASES) * random.random(CASES)
    flux_wm2 = random.choice([0, 1100], CASES) * random.random(CASES)
    references = [
        Reference(
            *weather,
            wire.diameter_mm / 1000,
            wire.r20_ohm_km / 1000 * 1.05 * 1.04,
            (wire.mass_kg_km - wire.steel_mass_kg_km) / 1000,
            wire.steel_mass_kg_km / 1000,
        )
        for wire, *weather in zip(wires, air_c, wind_ms, angle_deg, flux_wm2, strict=True)
    ]
    spans = dlr.HeatBalance(
        dlr.Conductor.stack(wires),
        air_temperature_c=air_c,
        wind_speed_ms=wind_ms,
        attack_angle_deg=angle_deg,
        solar_flux_wm2=flux_wm2,
    )
    return spans, references, air_c


def each(references, method, *columns):
    return [method(*row) for row in zip(references, *np.broadcast_arrays(*columns), strict=True)]


def test_steady_temperature(cases):
    spans, references, _ = cases
    current_a = spans.ampacity(90) * np.random.default_rng(1).uniform(0, 2.5, CASES)
    expected_c = each(references, Reference.steady, current_a)
    assert spans.steady_temperature(current_a) == pytest.approx(expected_c, abs=1e-3)


@pytest.mark.parametrize("seconds", [1, 10, 60, 300, 900, 3600, 86_400])
def test_temperature_after_any_step(cases, seconds):
    spans, references, air_c = cases
    random = np.random.default_rng(seconds)
    start_c = air_c + random.uniform(-15, 150, CASES)
    current_a = spans.ampacity(90) * np.maximum(random.uniform(-0.2, 2, CASES), 0)
    expected_c = each(references, Reference.after, start_c, current_a, seconds)
    found_c = spans.temperature_after(start_c, current_a, seconds)
    assert found_c == pytest.approx(expected_c, abs=0.1)


def test_many_short_steps_do_not_drift(cases):
    spans, references, air_c = cases
    current_a, found_c = spans.ampacity(120), air_c
    for _ in range(600):
        found_c = spans.temperature_after(found_c, current_a, 1)
    expected_c = each(references, Reference.after, air_c, current_a, 600)
    assert found_c == pytest.approx(expected_c, abs=0.01)


@pytest.mark.parametrize("limit_c", [70, 90, 200])
def test_time_to_limit(cases, limit_c):
    spans, references, air_c = cases
    random = np.random.default_rng(limit_c)
    start_c = random.uniform(air_c - 10, limit_c)
    factors = random.choice([0.9, 1.0001, 1.001, 1.01, 1.1, 1.5, 5], CASES)
    current_a = spans.ampacity(limit_c) * factors
    expected_s = each(references, Reference.time_to, start_c, current_a, limit_c)
    assert spans.time_to_limit(start_c, current_a, limit_c) == pytest.approx(expected_s, rel=0.01)


@pytest.mark.parametrize("seconds", [1, 60, 900, 86_400])
def test_a_short_term_rating_ends_at_the_limit(cases, seconds):
    spans, references, air_c = cases
    start_c = np.random.default_rng(seconds).uniform(air_c, 90)
    rating_a = spans.short_term_rating(start_c, 90, seconds)
    end_c = each(references, Reference.after, start_c, rating_a, seconds)
    assert end_c == pytest.approx([90] * CASES, abs=0.1)


def test_from_above_the_limit_a_short_term_rating_cools_to_it(cases):
    spans, references, _ = cases
    rating_a = spans.short_term_rating(100, 90, 900)
    assert np.all(rating_a <= spans.ampacity(90))
    end_c = each(references, Reference.after, 100, rating_a, 900)
    assert end_c == pytest.approx([90] * CASES, abs=0.1)


def test_at_the_limit_no_time_and_no_extra_current_is_left(cases):
    spans, _, _ = cases
    assert spans.short_term_rating(90, 90, 900) == pytest.approx(spans.ampacity(90))
    assert np.all(spans.time_to_limit(90, 0, 90) == 0)


def test_no_time_changes_nothing(cases):
    spans, _, air_c = cases
    assert np.array_equal(spans.temperature_after(air_c, 5000, 0), air_c)


def test_runaway_gives_the_stated_temperature(cases):
    spans, _, air_c = cases
    assert np.all(spans.steady_temperature(1e5) == dlr.RUNAWAY_TEMPERATURE_C)
    assert np.all(spans.temperature_after(air_c, 1e5, 3600) == dlr.RUNAWAY_TEMPERATURE_C)
    assert np.all(spans.temperature_after(dlr.RUNAWAY_TEMPERATURE_C, 0, 86_400) < 70)


@pytest.mark.parametrize(
    ("question", "arguments"),
    [
        ("ampacity", (70,)),
        ("steady_temperature", (800,)),
        ("temperature_after", (20, 800, 600)),
        ("time_to_limit", (20, 1500, 90)),
        ("short_term_rating", (-20, 200, 900)),
    ],
)
def test_rows_keep_their_places_across_blocks(question, arguments):
    def answer(air_c):
        span = dlr.HeatBalance(dlr.conductor("AC 240/32"), air_temperature_c=air_c)
        return getattr(span, question)(*arguments)

    air_c = np.linspace(-40, 40, 2 * BLOCK_ROWS + 7)
    together = answer(air_c)
    for row in (0, BLOCK_ROWS - 1, BLOCK_ROWS, -1):
        assert together[row] == pytest.approx(answer(air_c[row]), abs=1e-9)
