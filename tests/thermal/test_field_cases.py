"""Kinds of fault that have been reported against other rating software."""

import numpy as np
import pytest

import dlr

DRAKE = dlr.Conductor(
    diameter_mm=28.14,
    wire_diameter_mm=4.4,
    r25_ohm_km=0.07283,
    r75_ohm_km=0.08688,
    emissivity=0.8,
    absorptivity=0.8,
)
BASE = {
    "air_temperature_c": 40,
    "wind_speed_ms": 0.61,
    "attack_angle_deg": 90,
    "solar_flux_wm2": 1000,
}
CHINA = {"latitude": 30, "longitude": 120, "azimuth_deg": 90}
NOON, MIDNIGHT = np.array(["2025-06-21T04:00", "2025-06-21T16:00"], dtype="datetime64")


def span(**changes):
    return dlr.HeatBalance(DRAKE, "ieee738", **BASE | changes)


def test_weather_alone_exceeds_the_limit():
    spans = span(air_temperature_c=[40, 45], wind_speed_ms=[0.61, 0])
    assert spans.ampacity([100, 50]) == pytest.approx([1025.5, 0], abs=0.06)
    assert spans.steady_temperature(0)[1] == pytest.approx(65.1, abs=0.06)


def test_a_bundle_shares_its_current():
    assert span(subconductors=2).steady_temperature(2000) == pytest.approx(97.46, abs=0.006)
    assert span(subconductors=2).ampacity(100) == pytest.approx(2051.0, abs=0.06)


def test_utc_is_not_solar_time():
    flux_wm2 = dlr.solar_flux("ieee738", time=[NOON, MIDNIGHT], **CHINA)
    assert span(solar_flux_wm2=flux_wm2).ampacity(100) == pytest.approx([1021.6, 1136.4], abs=0.06)


def test_nan_does_not_come_out_as_a_number():
    found_a = span(air_temperature_c=[40, np.nan]).ampacity(100)
    assert found_a == pytest.approx([1025.5, np.nan], abs=0.06, nan_ok=True)


def test_no_bracket_caps_the_answer():
    wire = DRAKE.with_properties(
        diameter_mm=40, wire_diameter_mm=4, r25_ohm_km=0.032, r75_ohm_km=0.038
    )
    gale = BASE | {"air_temperature_c": -30, "wind_speed_ms": 15, "solar_flux_wm2": 0}
    assert dlr.HeatBalance(wire, "cigre601", **gale).ampacity(90) == pytest.approx(7457.9, abs=0.06)


def test_the_sun_is_not_negative_at_night():
    assert dlr.solar_flux("cigre601", time=MIDNIGHT, albedo=0.8, irradiance_wm2=-5, **CHINA) == 0


def test_the_wind_angle_is_folded():
    spans = span(wind_speed_ms=2, attack_angle_deg=np.array([30, 170, 210, 350]) - 10)
    assert spans.ampacity(100) == pytest.approx([1116.8] * 4, abs=0.06)


def test_a_resistance_in_the_wrong_unit_is_refused():
    with pytest.raises(dlr.InputError, match="implausible"):
        DRAKE.with_properties(r25_ohm_km=7.283e-5, r75_ohm_km=8.688e-5)


def test_no_subconductors_is_an_error_not_a_rating_of_zero():
    with pytest.raises(dlr.InputError, match="subconductors"):
        span(subconductors=0)
