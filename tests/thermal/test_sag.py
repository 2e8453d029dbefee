import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq, least_squares

import dlr
from dlr.thermal import sag
from dlr.thermal.arrays import floats


def points(name, ends, measured, temperature_c, x_m, least_altitude_m):
    conductor, ends = dlr.conductor(name), sag.Ends(*map(floats, ends))
    return sag.ClearancePoints(
        **vars(ends),
        weight_n_m_mm2=sag.weight_n_m_mm2(conductor),
        modulus_n_mm2=floats(conductor.modulus_n_mm2),
        expansion_per_k=floats(conductor.expansion_per_k),
        surveyed_slack=ends.slack_through(*map(floats, measured)),
        surveyed_temperature_c=floats(temperature_c),
        x_m=floats(x_m),
        least_altitude_m=floats(least_altitude_m),
    )


LEVEL = points("AC 240/32", (300, 20, 20), (150, 11), 15, 150, 9)
INCLINED = points("AC 400/51", (520, 125, 190), (260, 134), 20, [260, 130], [132, 121.8])


def textbook_altitude_m(a, x, length=520, z1=125, z2=190):
    x0 = length / 2 - a * np.arcsinh((z2 - z1) / (2 * a * np.sinh(length / (2 * a))))
    return z1 + a * (np.cosh((x - x0) / a) - np.cosh(x0 / a))


def test_the_worked_level_span():
    assert sag.clearance_temperature_c(LEVEL) == pytest.approx(79.35, abs=0.01)
    assert sag.level_span_temperature_c(LEVEL) == pytest.approx(79.74, abs=0.01)


def test_the_worked_inclined_span():
    assert 260 / INCLINED.surveyed_slack == pytest.approx(1453.2, abs=0.05)
    assert INCLINED.stress_n_mm2(INCLINED.surveyed_slack) == pytest.approx(47.72, abs=0.005)
    first_c, second_c = sag.clearance_temperature_c(INCLINED)
    assert first_c == pytest.approx(69.16, abs=0.01)
    assert second_c > first_c
    assert np.isnan(sag.level_span_temperature_c(INCLINED)).all()


@pytest.mark.parametrize("temperature_c", [-70, 20, 90, 1500])
def test_margins_agree_with_a_wire_whose_length_is_integrated(temperature_c):
    def length_m(a):
        def slope(x):
            return (textbook_altitude_m(a, x + 0.01) - textbook_altitude_m(a, x - 0.01)) / 0.02

        return quad(lambda x: np.hypot(1, slope(x)), 0, 520)[0]

    surveyed = brentq(lambda a: textbook_altitude_m(a, 260) - 134, 100, 1e5)
    warmed_m = length_m(surveyed) * (1 + INCLINED.expansion_per_k * (temperature_c - 20))
    give = INCLINED.weight_n_m_mm2 / INCLINED.modulus_n_mm2
    a = brentq(lambda a: length_m(a) - warmed_m * (1 + (a - surveyed) * give), 200, 1e4)
    expected_m = textbook_altitude_m(a, INCLINED.x_m) - INCLINED.least_altitude_m
    assert sag.margin_m(INCLINED, temperature_c) == pytest.approx(expected_m, abs=1e-4)


def test_the_fit_is_that_of_least_squares():
    x_m = floats([60, 200, 330, 480])
    altitude_m = textbook_altitude_m(1400, x_m) + floats([0.1, -0.15, 0.05, 0.1])
    best = least_squares(lambda a: textbook_altitude_m(a, x_m) - altitude_m, 1000, xtol=1e-14).x
    ends = sag.Ends(floats([520]), floats([125]), floats([190]))
    slack = sag.fitted_slack(ends, np.zeros(4, dtype=int), x_m, altitude_m)
    assert 260 / slack == pytest.approx(best, abs=0.01)


def test_the_fixed_iteration_converges_for_every_wire_that_a_survey_admits():
    random, count = np.random.default_rng(1), 50_000

    def spread(lowest, highest):
        return np.exp(random.uniform(np.log(lowest), np.log(highest), count))

    length_m = spread(5, 6000)
    wires = sag.StrungWire(
        length_m,
        np.zeros(count),
        length_m * random.uniform(-2, 2, count),
        spread(0.02, 0.1),
        spread(1e4, 3e5),
        spread(1e-6, 1e-4),
        spread(1e-4, 1),
        random.uniform(-70, 300, count),
    )
    wires = wires.take(wires.strain(wires.surveyed_slack) <= 0.01)
    temperature_c = random.uniform(-70, 1500, wires.shape)
    found_c = wires.temperature_at(wires.slack_at(temperature_c))
    assert np.abs(found_c - temperature_c).max() < 1e-3


@given(st.floats(-70, 1499), st.floats(0.1, 100))
def test_a_hotter_wire_hangs_lower(temperature_c, warming_k):
    hotter_m = sag.margin_m(INCLINED, temperature_c + warming_k)
    assert (hotter_m < sag.margin_m(INCLINED, temperature_c)).all()


def test_no_margin_is_left_at_the_clearance_temperature():
    margins_m = sag.margin_m(INCLINED, sag.clearance_temperature_c(INCLINED))
    assert margins_m == pytest.approx([0, 0], abs=1e-6)


def test_an_unknown_temperature_spoils_only_its_own_point():
    margins_m = sag.margin_m(INCLINED, floats([20, np.nan]))
    assert margins_m == pytest.approx([2, np.nan], nan_ok=True)


def test_no_surveys_give_no_margins():
    assert sag.margin_m(sag.ClearancePoints.concatenate([]), floats([])).shape == (0,)
