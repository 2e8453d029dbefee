"""IEEE 738 and CIGRE TB 601 and 207: their examples as open implementations quote them."""

import numpy as np
import pytest

import dlr
from dlr.thermal.methods import method_named
from dlr.thermal.sun import Sun
from tests.support.reference_tables import reference_table

METHODS = ["ieee738", "cigre601", "cigre207"]
DRAKE = dlr.Conductor(
    diameter_mm=28.1,
    wire_diameter_mm=4.4,
    r25_ohm_km=0.07283,
    r75_ohm_km=0.08688,
    emissivity=0.8,
    absorptivity=0.8,
)
EXAMPLE_A = {"air_temperature_c": 40, "wind_speed_ms": 0.61, "attack_angle_deg": 60}
JUNE = {"latitude": 30, "longitude": 0, "azimuth_deg": 90}


def flux_wm2(name, altitude_deg, off_line_deg, elevation_m=0.0, **options):
    altitude, off_line = np.radians([altitude_deg, off_line_deg])
    sin_incidence = np.sqrt(1 - (np.cos(altitude) * np.cos(off_line)) ** 2)
    sun = Sun(altitude_deg, np.sin(altitude), sin_incidence, elevation_m, latitude=np.nan)
    method = method_named(name)
    return method.sky_flux_wm2(sun, method.options(options))


def assert_published(span, convection_w_m, radiation_w_m, solar_w_m, current_a):
    flows = span.heat_flows(100, 0)
    found = (flows.convection_w_m, flows.radiation_w_m, flows.solar_w_m)
    assert found == pytest.approx((convection_w_m, radiation_w_m, solar_w_m), abs=0.3)
    assert span.ampacity(100) == pytest.approx(current_a, rel=0.002)


def test_the_ieee_example():
    clear, industrial = flux_wm2("ieee738", 74.9, 24, atmosphere=["clear", "industrial"])
    assert (clear, industrial) == pytest.approx((997.8, 798.3), abs=0.3)
    wire, weather = DRAKE.with_properties(diameter_mm=28.14), EXAMPLE_A | {"attack_angle_deg": 90}
    span = dlr.HeatBalance(wire, "ieee738", solar_flux_wm2=clear, **weather)
    assert_published(span, 81.93, 39.1, 22.44, 1025)


def test_601_example_a_from_its_place_and_time():
    time = np.datetime64("2016-06-10T10:59:30")  # 11:00 solar time
    flux = dlr.solar_flux("cigre601", time=time, albedo=0.1, **JUNE)
    assert flux == pytest.approx(1210.7, abs=0.5)
    span = dlr.HeatBalance(DRAKE, "cigre601", solar_flux_wm2=flux, **EXAMPLE_A)
    assert_published(span, 77.6, 39.1, 27.2, 976)


def test_601_example_b():
    flux = flux_wm2("cigre601", 29.2, 214.8, elevation_m=500, clearness=0.5)
    assert flux == pytest.approx(540.6, abs=0.6)
    span = dlr.HeatBalance(
        DRAKE.with_properties(wire_diameter_mm=2.2, emissivity=0.9, absorptivity=0.9),
        "cigre601",
        air_temperature_c=20,
        wind_speed_ms=1.66,
        attack_angle_deg=80,
        elevation_m=500,
        slope_deg=10,
        solar_flux_wm2=flux,
    )
    assert_published(span, 172.1, 54.0, 13.7, 1504)


def test_example_a_by_207():
    flux = flux_wm2("cigre207", 74.9, 24, albedo=0.1)
    assert flux == pytest.approx(1276.8, abs=0.3)
    span = dlr.HeatBalance(DRAKE, "cigre207", solar_flux_wm2=flux, **EXAMPLE_A)
    assert_published(span, 79.32, 39.13, 28.7, 977.6)


def test_the_601_transient():
    wire = DRAKE.with_properties(
        diameter_mm=28.143,
        r25_ohm_km=0.0727,
        r75_ohm_km=0.0872,
        mass_kg_km=1116 + 511.9,
        steel_mass_kg_km=511.9,
    )

    def span(air_c, wind_ms, angle_deg):
        weather = {"wind_speed_ms": wind_ms, "attack_angle_deg": angle_deg, "solar_flux_wm2": 0}
        return dlr.HeatBalance(wire, "cigre601", air_temperature_c=air_c, **weather)

    start_c = span(24, 1.9, 55).steady_temperature(802)
    assert start_c == pytest.approx(42.01, abs=0.02)
    euler_c = [start_c]
    for now, current_a, published_c, exact_c in [
        (span(23.7, 1.7, 62), 819, [42.175, 42.662, 43.011], [42.16, 42.63, 42.97]),
        (span(23.5, 0.8, 37), 856, [44.147, 47.910, 51.233], [44.07, 47.73, 51.00]),
    ]:
        found_c = now.temperature_after(start_c, current_a, [60, 300, 600])
        assert found_c == pytest.approx(exact_c, abs=0.05)
        start_c = found_c[-1]
        for _ in range(10):
            net_w_m = now.heat_flows(euler_c[-1], current_a).net_w_m
            euler_c.append(euler_c[-1] + 60 * net_w_m / now.terms.heat_capacity_j_mk(euler_c[-1]))
        assert [euler_c[-10], euler_c[-6], euler_c[-1]] == pytest.approx(published_c, abs=0.02)


def test_the_207_examples_of_convection():
    conductor_c = np.array([57, 93, 75, 75, 57])
    span = dlr.HeatBalance(
        DRAKE.with_properties(diameter_mm=28.6, wire_diameter_mm=3.18),
        "cigre207",
        air_temperature_c=40,
        attack_angle_deg=45,
        wind_speed_ms=[2, 0.2, 2, 0.4, 2],
        elevation_m=[1600, 1600, 1600, 1600, 300],
    )
    film_c = (conductor_c + 40) / 2
    reynolds = span.terms._reynolds(1.32e-5 + 9.5e-8 * film_c)
    assert reynolds == pytest.approx([2670, 243.8, 2547.5, 509.6, 3106], rel=0.003)
    per_nusselt_w_m = np.pi * (0.0242 + 7.2e-5 * film_c) * (conductor_c - 40)
    nusselt = span.heat_flows(conductor_c, 0).convection_w_m / per_nusselt_w_m
    assert nusselt == pytest.approx([22.34, 7.69, 21.8, 10.2, 25.21], rel=0.003)


def test_207_rates_a_light_wind_along_the_line_higher():
    span = dlr.HeatBalance(
        DRAKE, "cigre207", air_temperature_c=40, wind_speed_ms=[0.49, 0.5], solar_flux_wm2=0
    )
    assert np.diff(span.ampacity(50)) < 0


def test_the_radial_gradient():
    wires = DRAKE.with_properties(core_diameter_mm=[10.4, np.nan])
    flows = dlr.HeatBalance(wires, "cigre601", **EXAMPLE_A).heat_flows(100, 976)
    without_core_k = 976**2 * 9.3905e-5 / (4 * np.pi * 0.7)
    assert flows.core_temperature_c - 100 == pytest.approx([6.96, without_core_k], abs=0.006)


def test_the_steel_cores_loss_on_alternating_current_only():
    span = dlr.HeatBalance(
        DRAKE.with_properties(area_mm2=403),
        "cigre601",
        solar_flux_wm2=1210.7,
        core_loss_mm2_a=[0.02, 0.2, 0.02],
        core_loss_max=1.06,
        direct_current=[False, False, True],
        **EXAMPLE_A,
    )
    assert span.ampacity(100) == pytest.approx([954.4, 976.7 / 1.06**0.5, 976.7], abs=0.1)
    assert span.steady_temperature(span.ampacity(100)) == pytest.approx(100, abs=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_wind_beyond_the_reynolds_cap_cools_no_more(method):
    weather = EXAMPLE_A | {"wind_speed_ms": [[10], [20]]}
    span = dlr.HeatBalance(DRAKE, method, max_reynolds=[4000, 50_000], **weather)
    ((capped_gain_a, free_gain_a),) = np.diff(span.ampacity(100), axis=0)
    assert capped_gain_a == 0
    assert free_gain_a > 300


@pytest.mark.parametrize("method", METHODS)
def test_the_cases_of_linerate(method):
    table = reference_table("peer_cases.csv")
    wires = dlr.Conductor(**{key: table[key] for key in table.dtype.names[1:7]})
    spans = dlr.HeatBalance(wires, method, **{key: table[key] for key in table.dtype.names[7:12]})
    found_a = spans.ampacity(table["max_temperature_c"])
    assert found_a == pytest.approx(table[f"{method}_ampacity_a"], abs=0.01)
    found_c = spans.steady_temperature(table["current_a"])
    assert found_c == pytest.approx(table[f"{method}_temperature_c"], abs=0.001)


@pytest.mark.parametrize("method", ["cigre601", "cigre207"])
def test_of_two_steady_temperatures_the_higher_is_taken(method):
    wire = dlr.conductor("AC 70/11")
    span = dlr.HeatBalance(
        wire,
        method,
        air_temperature_c=20,
        wind_speed_ms=0.15,
        attack_angle_deg=90,
        solar_flux_wm2=0,
    )
    terms, grid_c = span.terms, np.arange(20, 120, 0.01)
    cooling_w_m = terms._stepped_convection_w_m(grid_c) + terms.radiation_w_m(grid_c)
    holding_a = np.sqrt(cooling_w_m / terms.resistance_ohm_m(grid_c))
    (step,) = np.flatnonzero(np.diff(holding_a) < 0)
    current_a = holding_a[step : step + 2].mean()
    lower_c, _, higher_c = grid_c[np.flatnonzero(np.diff(holding_a > current_a))]
    assert higher_c - lower_c > 3
    assert span.steady_temperature(current_a) == pytest.approx(higher_c, abs=0.02)
    assert span.temperature_after(20, current_a, 86_400) == pytest.approx(higher_c, abs=0.02)
    assert np.all(span.ampacity(grid_c) <= holding_a + 1e-9)
    limits_c = grid_c[100::50]
    assert span.steady_temperature(span.ampacity(limits_c)) == pytest.approx(limits_c, abs=0.01)


@pytest.mark.parametrize("method", ["cigre601", "cigre207"])
@pytest.mark.parametrize("surface", ["stranded", "smooth"])
def test_between_the_ranges_of_nu_a_current_has_one_temperature(method, surface):
    """The winds put Re = 2650 and 5000 at rises from nothing to 200 K."""
    wire = dlr.conductor("AC 240/32").with_properties(surface=surface, emissivity=0.1)
    winds_ms = np.linspace(1.7, 6.0, 60)[:, np.newaxis]
    span = dlr.HeatBalance(
        wire, method, air_temperature_c=20, wind_speed_ms=winds_ms, attack_angle_deg=90
    )
    holding_a = span.ampacity(np.arange(25, 220, 0.02))
    assert np.all(np.diff(holding_a)[holding_a[:, :-1] > 0] > 0)
    assert np.all(np.diff(holding_a, axis=0) >= 0)


@pytest.mark.parametrize("method", ["cigre601", "cigre207"])
def test_in_a_wind_the_guess_is_mostly_the_steady_temperature(method):
    """Were it not, the answers would still be right, and take twice as long."""
    random = np.random.default_rng(601)
    air_c, wind_ms, angle_deg, load = random.uniform([-25, 1, 0, 0.2], [40, 10, 90, 1], (500, 4)).T
    span = dlr.HeatBalance(
        dlr.conductor("AC 240/32"),
        method,
        air_temperature_c=air_c,
        wind_speed_ms=wind_ms,
        attack_angle_deg=angle_deg,
    )
    limit_c = air_c + 20 + 50 * load
    guess_c = span.terms.steady_guess_c(span.terms.heating_a2(span.ampacity(limit_c)))
    assert np.mean(np.abs(guess_c - limit_c) < 1e-4) > 0.9
    assert span.steady_temperature(span.ampacity(limit_c)) == pytest.approx(limit_c, abs=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_no_sun_at_night(method):
    assert dlr.solar_flux(method, time=np.datetime64("2025-06-21"), elevation_m=3000, **JUNE) == 0
