import numpy as np
import pytest

import dlr

WIRE = dlr.conductor("AC 240/32")
BREEZE = {"air_temperature_c": 25, "wind_speed_ms": 2, "attack_angle_deg": 45, "solar_flux_wm2": 0}


def results(span):
    return [
        span.ampacity(70),
        span.steady_temperature(700),
        span.temperature_after(40, 1200, 300),
        span.time_to_limit(40, 1200, 90),
        span.time_to_limit(40, 100, 90),
        span.time_to_limit(95, 100, 90),
        span.short_term_rating(40, 90, 900),
    ]


def test_numbers_give_plain_floats():
    assert all(isinstance(each, float) for each in results(dlr.HeatBalance(WIRE, **BREEZE)))


def test_arrays_broadcast():
    span = dlr.HeatBalance(WIRE, **BREEZE | {"wind_speed_ms": [[0], [2]]})
    expected_a = np.array([[749.9, 887.6], [890.7, 1044.3]])
    assert span.ampacity([70, 90]) == pytest.approx(expected_a, abs=0.05)
    assert span.temperature_after(40, [0, 600, 1200], 300).shape == (2, 3)


def test_no_rows_give_no_results():
    span = dlr.HeatBalance(WIRE, air_temperature_c=[])
    assert all(each.shape == (0,) for each in results(span))


@pytest.mark.parametrize("key", BREEZE)
@pytest.mark.parametrize("bad", [np.nan, np.inf, -9999])
def test_a_bad_row_gives_no_number_and_spoils_no_other(key, bad):
    alone = results(dlr.HeatBalance(WIRE, **BREEZE))
    beside = results(dlr.HeatBalance(WIRE, **BREEZE | {key: [BREEZE[key], bad]}))
    assert [good for good, _ in beside] == pytest.approx(alone)
    assert np.isnan([spoilt for _, spoilt in beside]).all()


def test_weather_alone_above_the_limit_rates_zero():
    span = dlr.HeatBalance(WIRE, air_temperature_c=48, solar_flux_wm2=1000)
    assert span.ampacity(50) == 0
    assert span.steady_temperature(0) > 50
    assert np.isfinite(span.time_to_limit(48, 0, 50))


def test_heat_flows_balance_in_the_steady_state():
    span = dlr.HeatBalance(WIRE, **BREEZE | {"solar_flux_wm2": 900})
    flows = span.heat_flows(span.steady_temperature(700), 700)
    assert flows.solar_w_m == pytest.approx(0.6 * 0.0216 * 900)
    assert flows.net_w_m == pytest.approx(0, abs=1e-3)


def test_a_sun_left_out_is_the_design_sun_not_darkness():
    flows = dlr.HeatBalance(WIRE, air_temperature_c=25).heat_flows(70, 0)
    assert flows.solar_w_m == pytest.approx(0.6 * 0.0216 * 1041.4, abs=0.01)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"wind_speed_ms": -1}, "wind_speed_ms: got -1, expected 0 to 150"),
        ({"air_temperature_c": "warm"}, "air_temperature_c: got 'warm', expected a number"),
        ({"subconductors": 0}, "subconductors: got 0, expected a whole number from 1"),
        ({"subconductors": [2, 1.5]}, r"subconductors\[1\]: got 1.5"),
        ({"method": "stp"}, "method: got 'stp', expected one of .*sto"),
        ({"calm_flor": True}, "calm_flor: not an option .* did you mean 'calm_floor'"),
        ({"sky": "blue"}, "sky: got 'blue', expected clear or cloudy or overcast"),
    ],
)
def test_a_bad_argument_is_named(change, message):
    with pytest.raises(dlr.InputError, match=message):
        dlr.HeatBalance(WIRE, **BREEZE | change)


@pytest.mark.parametrize("key", ["latitude", "time", "irradiance_wm2"])
def test_an_argument_of_the_sun_is_refused_as_no_option(key):
    with pytest.raises(dlr.InputError, match=f"{key}: not an option"):
        dlr.HeatBalance(WIRE, air_temperature_c=25, **{key: 55})


def test_a_transient_needs_the_mass():
    span = dlr.HeatBalance(dlr.Conductor(diameter_mm=21.6, r20_ohm_km=0.1182), **BREEZE)
    with pytest.raises(dlr.InputError, match="mass_kg_km"):
        span.time_to_limit(40, 1200, 90)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"r20_ohm_km": 1.182e-4}, "r20_ohm_km: .*implausible for its diameter"),
        ({"r20_ohm_km": 11.82}, "r20_ohm_km: .*implausible for its diameter"),
        ({"r20_ohm_km": None}, "r20_ohm_km: got nothing"),
        ({"r25_ohm_km": 0.12}, "r75_ohm_km: got nothing"),
        ({"r25_ohm_km": 0.14, "r75_ohm_km": 0.12}, "r75_ohm_km: got 0.12"),
        ({"diameter_mm": 0.0216}, "diameter_mm: got 0.0216, expected 1 to 200"),
        ({"emissivity": [0.6, 60]}, r"emissivity\[1\]: got 60"),
        ({"metal": "gold"}, "metal: got 'gold'"),
        ({"mass_kg_km": 100}, "mass_kg_km: got 100, expected at least the steel's mass"),
    ],
)
def test_an_impossible_conductor_is_refused(change, message):
    with pytest.raises(dlr.InputError, match=message):
        WIRE.with_properties(**change)
