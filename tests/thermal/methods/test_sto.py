import numpy as np
import pytest

import dlr
from dlr.thermal.limits import limit_temperatures
from tests.support.sto_reference import Reference

WIRE = dlr.conductor("AC 240/32")
WORKED_ROWS = [
    ((25, 0, 0, 0), 749.9, 887.6, 63.84),
    ((25, 0.6, 0, 0), 585.2, 693.7, 91.29),
    ((25, 2, 45, 0), 890.7, 1044.3, 51.42),
    ((35, 1, 90, 900), 660.9, 835.9, 73.93),
    ((-30, 5, 25, 0), 1480.3, 1578.4, -13.27),
]


def span(air_c=25, wind_ms=2, angle_deg=45, flux_wm2=0, wire=WIRE, **more):
    return dlr.HeatBalance(
        wire,
        air_temperature_c=air_c,
        wind_speed_ms=wind_ms,
        attack_angle_deg=angle_deg,
        solar_flux_wm2=flux_wm2,
        **more,
    )


@pytest.mark.parametrize(("weather", "admissible_a", "emergency_a", "at_700_c"), WORKED_ROWS)
def test_worked_steady_values(weather, admissible_a, emergency_a, at_700_c):
    assert span(*weather).ampacity([70, 90]) == pytest.approx([admissible_a, emergency_a], abs=0.05)
    assert span(*weather).steady_temperature(700) == pytest.approx(at_700_c, abs=0.005)


@pytest.mark.parametrize(("weather", "admissible_a", "emergency_a", "at_700_c"), WORKED_ROWS)
def test_the_tests_own_reference_gives_them_too(weather, admissible_a, emergency_a, at_700_c):
    reference = Reference(*weather)
    assert reference.ampacity(70) == pytest.approx(admissible_a, abs=0.05)
    assert reference.ampacity(90) == pytest.approx(emergency_a, abs=0.05)
    assert reference.steady(700) == pytest.approx(at_700_c, abs=0.005)


def test_worked_heating_times():
    currents_a = span().ampacity(90) * np.array([1.2, 1.01])
    assert span().time_to_limit(70, currents_a, 90) == pytest.approx([149.9, 837.7], rel=1e-3)
    assert span().time_to_limit(40, 1200, 90) == pytest.approx(361.8, rel=1e-3)


def test_worked_transient_temperature():
    assert span().temperature_after(40, 1200, 300) == pytest.approx(84.73, abs=0.01)


def test_worked_short_term_ratings():
    assert span().short_term_rating(40, 90, [300, 900]) == pytest.approx([1250.8, 1065.7], abs=0.1)


@pytest.mark.parametrize(("name", "rating_a"), [("AC 120/19", 379.3), ("AC 300/48", 702.4)])
def test_the_cases_quoted_by_the_true_perimeter_paper(name, rating_a):
    wire = dlr.conductor(name)
    assert span(40, 0.6, 0, wire=wire).ampacity(90) == pytest.approx(rating_a, abs=0.05)


def test_calm_floor_lifts_only_what_rates_under_a_calm():
    floored = span(25, [0.6, 2], [0, 45], calm_floor=True)
    assert floored.ampacity(70) == pytest.approx([749.9, 890.7], abs=0.05)


def test_a_rounding_error_does_not_turn_a_light_wind_into_a_calm():
    assert span(25, np.nextafter(0.6, 0), 0).ampacity(70) == pytest.approx(585.2, abs=0.05)


def test_the_wind_angle_is_folded():
    angles_deg = [45, -45, 135, 225, 315]
    assert span(angle_deg=angles_deg).ampacity(70) == pytest.approx([890.7] * 5, abs=0.05)


def test_a_bundle_shares_the_current():
    assert span(subconductors=3).ampacity(70) == pytest.approx(3 * 890.7, abs=0.15)
    assert span(subconductors=3).steady_temperature(2100) == pytest.approx(51.42, abs=0.005)
    assert span(subconductors=2).time_to_limit(40, 2400, 90) == pytest.approx(361.8, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "direct_current", "factor"),
    [
        ("AC 95/16", False, 1.05 * 1.15),
        ("AC 240/32", False, 1.05 * 1.04),
        ("AC 400/51", False, 1.05 * 1.10),
        ("AC 800/105", False, 1.05 * 1.04),
        ("AC 95/16", True, 1),
        ("A 240", False, 1),
    ],
)
def test_resistance_counts_the_steel_core(name, direct_current, factor):
    wire = dlr.conductor(name)
    flows = span(wire=wire, direct_current=direct_current).heat_flows(20, 100)
    assert flows.joule_w_m == pytest.approx(100**2 * factor * wire.r20_ohm_km / 1000)


def test_measured_resistances_take_no_further_factor():
    wire = WIRE.with_properties(r25_ohm_km=0.12, r75_ohm_km=0.145)
    joule_w_m = span(wire=wire).heat_flows([25, 75, 100], 1000).joule_w_m
    assert joule_w_m == pytest.approx([120, 145, 157.5])


def test_copper_has_its_own_constants():
    copper = span(wire=dlr.conductor("M 70"))
    assert copper.heat_flows(70, 100).joule_w_m == pytest.approx(2.723 * (1 + 0.00396 * 50))
    warming_k = copper.temperature_after(25, 1000, 0.01) - 25
    joules = 0.01 * 272.3 * (1 + 0.00396 * 5)
    assert warming_k == pytest.approx(joules / (0.612 * 384 * (1 + 0.000271 * 25)), rel=1e-3)


def test_a_smooth_surface_cools_through_its_plain_diameter():
    smooth = span(wire=WIRE.with_properties(surface="smooth"))
    assert smooth.ampacity(70) == pytest.approx(890.7 / np.sqrt(1.33), abs=0.05)


@pytest.mark.parametrize(
    ("name", "maker", "lowering", "limits_c"),
    [
        ("AC 240/32", {}, {}, (70, 90)),
        ("M 70", {}, {}, (70, 80)),
        (
            "AC 240/32",
            {"admissible_temperature_c": 150, "emergency_temperature_c": 180},
            {},
            (150, 180),
        ),
        ("AC 240/32", {"admissible_temperature_c": 150}, {}, (90, 90)),
        ("AC 240/32", {}, {"hot_spot_excess_k": 12}, (70, 78)),
        ("AC 240/32", {}, {"hot_spot_excess_k": 12, "clearance_temperature_c": 55}, (55, 55)),
    ],
)
def test_limit_temperatures(name, maker, lowering, limits_c):
    wire = dlr.conductor(name).with_properties(**maker)
    assert limit_temperatures(wire, **lowering)[:2] == limits_c
