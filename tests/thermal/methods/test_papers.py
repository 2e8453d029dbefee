"""The four methods from papers, against the papers' own figures."""

import numpy as np
import pytest

import dlr
from dlr.thermal.methods import covered, perimeter
from dlr.thermal.sun import split_flux_wm2
from dlr.thermal.surface import outer_wires
from tests.support.reference_tables import conductors_named, reference_table

AC_120 = dlr.conductor("AC 120/19")
HOT_CALM = {"air_temperature_c": 40, "wind_speed_ms": 0.6, "attack_angle_deg": 0}
CONTACT_WIRE = dlr.Conductor(metal="copper", surface="contact", diameter_mm=12.3, r20_ohm_km=0.177)


def test_the_true_perimeter_of_ac_120():
    factor = perimeter.perimeter_factor(AC_120)
    assert outer_wires(AC_120) == 16
    assert (factor, factor * 15.2) == pytest.approx((1.42, 21.6), abs=0.005)
    assert perimeter.reynolds(0.6, factor * AC_120.diameter_m) == pytest.approx(1361, abs=0.5)
    flows = dlr.HeatBalance(AC_120, "perimeter", **HOT_CALM).heat_flows(90, 0)
    assert (flows.convection_w_m, flows.radiation_w_m) == pytest.approx((36.9, 17.9), abs=0.05)


@pytest.mark.parametrize(
    ("name", "ratings_a"), [("AC 120/19", [401, 367]), ("AC 300/48", [737, 664])]
)
def test_perimeter_ratings_without_and_with_sun(name, ratings_a):
    span = dlr.HeatBalance(dlr.conductor(name), "perimeter", solar_flux_wm2=[0, 685], **HOT_CALM)
    assert span.ampacity(90) == pytest.approx(ratings_a, abs=1)


def test_the_perimeter_design_sun_holds_its_end_values():
    at_55, at_10, at_40 = dlr.solar_flux("perimeter", latitude=[55, 10, -40])
    assert (at_55, at_10) == pytest.approx((1051, at_40), abs=0.5)


def test_contact_wires_have_their_own_perimeters():
    wires = CONTACT_WIRE.with_properties(surface=["contact", "oval", "smooth"])
    flows = dlr.HeatBalance(wires, "perimeter", solar_flux_wm2=1000, **HOT_CALM).heat_flows(80, 0)
    assert flows.solar_w_m == pytest.approx(0.8 * 12.3 * np.array([1.045, 1.1, 1]))


def test_the_rise_due_to_sun():
    span = dlr.HeatBalance(AC_120, "perimeter", solar_flux_wm2=[0, 685], **HOT_CALM)
    dark_c, sunny_c = span.steady_temperature(367)
    assert span.solar_rise(367) == pytest.approx([0, sunny_c - dark_c])
    assert sunny_c - dark_c > 5


def test_wires_in_parallel_stop_at_the_first_limit():
    wires = dlr.Conductor.stack([CONTACT_WIRE, dlr.conductor("M 120")])
    span = dlr.HeatBalance(wires, "perimeter", **HOT_CALM)
    contact_a, messenger_a = span.ampacity([80, 100])
    assert span.parallel_ampacity([80, 100]) == pytest.approx(contact_a * (1 + 0.177 / 0.156))
    assert span.parallel_ampacity([80, 100], [0.2, 0.8]) == pytest.approx(messenger_a / 0.8)
    for shares in ([0.5, 0.6], [1], [1.5, -0.5], [np.nan, 1]):
        with pytest.raises(dlr.InputError, match="shares"):
            span.parallel_ampacity(80, shares)


def test_the_still_air_table_whatever_the_wind():
    table = reference_table("still_air_table.csv")
    wires = conductors_named(table["conductor"])
    span = dlr.HeatBalance(wires, "still-air", air_temperature_c=25, wind_speed_ms=5)
    assert span.ampacity(70) == pytest.approx(table["current_a"], rel=0.006)


def test_covered_with_a_bare_high_temperature_wire():
    r75_ohm_km = 0.1369 * (1 + 0.0043 * 75) / (1 + 0.0043 * 25)
    span = dlr.HeatBalance(
        dlr.Conductor(diameter_mm=20.1, r25_ohm_km=0.1369, r75_ohm_km=r75_ohm_km),
        "covered",
        air_temperature_c=-20,
        wind_speed_ms=1,
        attack_angle_deg=90,
        pressure_hpa=1000,
        solar_flux_wm2=split_flux_wm2(500, 100, np.sqrt(0.5), 0.7),
    )
    alpha_w_m2k = covered.forced_heat_transfer_w_m2k(0.0201, 253.15, 1e5, 1)
    assert alpha_w_m2k == pytest.approx(22.95, abs=0.02)
    assert span.steady_temperature(1370) == pytest.approx(214.8, abs=0.3)
    assert span.heat_flows(214.8, 1370).joule_w_m == pytest.approx(446.3, abs=0.1)


def test_covered_takes_an_unmeasured_pressure_from_the_elevation():
    span = dlr.HeatBalance(
        AC_120, "covered", elevation_m=2000, pressure_hpa=[np.nan, 795], **HOT_CALM
    )
    unmeasured_a, measured_a = span.ampacity(70)
    assert unmeasured_a == pytest.approx(measured_a, rel=1e-4)


def still(method, diameter_mm, emissivity, **insulation):
    """In the closed-form paper's air, with a limit 80 K above it."""
    wire = dlr.Conductor(
        diameter_mm=diameter_mm,
        r20_ohm_km=80 / diameter_mm**2,
        emissivity=emissivity,
        emergency_temperature_c=81.85,
        **insulation,
    )
    return dlr.HeatBalance(
        wire, method, air_temperature_c=1.85, pressure_hpa=1000, solar_flux_wm2=0
    )


@pytest.mark.parametrize(
    ("diameter_mm", "emissivity", "printed"),
    [
        (4.5, 0.5, [44.65, 236.4, 570.2]),
        (30.6, 0.5, [30.99, 162.1, 391.7]),
        (11.5, 0.8, [26.5, 137.8, 333.2]),
        (22.8, 0.8, [23.7, 122.6, 296.7]),
    ],
)
def test_the_closed_form_cooling(diameter_mm, emissivity, printed):
    def cooling(method, rise_k):
        loss_w_m = -still(method, diameter_mm, emissivity).heat_flows(1.85 + rise_k, 0).net_w_m
        return loss_w_m / (np.pi * diameter_mm * 1e-3 * emissivity * 5.67)

    assert cooling("closed-form", np.array([10, 40, 80])) == pytest.approx(printed, rel=0.002)
    fitted_k = np.linspace(10, 80)
    assert cooling("closed-form", fitted_k) == pytest.approx(
        cooling("covered", fitted_k), rel=0.0301
    )
    any_k = np.geomspace(0.01, 1000)
    assert np.all(cooling("closed-form", any_k) <= 1.0301 * cooling("covered", any_k))


@pytest.mark.parametrize("thickness_mm", [0, 2])
def test_the_closed_forms_root_needs_no_iteration(thickness_mm):
    span = still(
        "closed-form",
        16,
        0.8,
        insulation_thickness_mm=thickness_mm,
        insulation_conductivity_w_mk=0.4,
    )
    assert span.terms.steady_guess_c(span.ampacity(60) ** 2) == pytest.approx(60, abs=1e-6)


def test_a_measured_perimeter_gives_the_papers_rating_without_the_strands():
    wire = dlr.conductor("AC 120/19").with_properties(
        wire_diameter_mm=np.nan, perimeter_mm=np.pi * 21.6
    )
    span = dlr.HeatBalance(wire, "perimeter", air_temperature_c=40, solar_flux_wm2=0)
    assert span.ampacity(90) == pytest.approx(401, abs=1)
    with pytest.raises(dlr.InputError, match="perimeter_mm"):
        wire.with_properties(perimeter_mm=680)
