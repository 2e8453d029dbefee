from datetime import UTC, datetime

import numpy as np
import pytest

import dlr
from tests.support.reference_tables import conductors_named, reference_table

WIRE = dlr.conductor("AC 240/32")


def rating_a(wire=WIRE, **weather):
    return dlr.HeatBalance(wire, "sto-table", **{"air_temperature_c": 25} | weather).ampacity(70)


@pytest.mark.parametrize("into_band_deg", [0, 9.9])
def test_every_printed_value(into_band_deg):
    table = reference_table("sto_annex_z.csv")
    spans = dlr.HeatBalance(
        conductors_named(table["conductor"]),
        "sto-table",
        air_temperature_c=table["air_temperature_c"],
        solar_flux_wm2=dlr.solar_flux("sto-table", latitude=table["latitude"] + into_band_deg),
    )
    assert table.size == 2688
    found_a = spans.ampacity(table["conductor_temperature_c"])
    assert found_a == pytest.approx(table["current_a"], abs=0.6)


def test_wind_and_colder_air_add_nothing():
    coldest_a = rating_a(air_temperature_c=-20)
    assert rating_a(air_temperature_c=-45, wind_speed_ms=9, attack_angle_deg=90) == coldest_a


def test_latitudes_outside_the_bands():
    flux_wm2 = dlr.solar_flux("sto-table", latitude=[35, 75, -55])
    assert flux_wm2 == pytest.approx(dlr.solar_flux("sto", latitude=[35, 60, 50]))


def test_a_live_sun_never_lifts_the_printed_rating():
    night = datetime(2025, 12, 21, tzinfo=UTC)
    design_wm2 = dlr.solar_flux("sto-table", latitude=55)
    live_wm2 = dlr.solar_flux(
        "sto-table", latitude=55, longitude=0, time=night, irradiance_wm2=[np.nan, 0, 1300]
    )
    assert live_wm2 == pytest.approx([design_wm2, design_wm2, 1300])
    dark = {"direct_irradiance_wm2": 0, "diffuse_irradiance_wm2": 0}
    assert dlr.solar_flux("sto-table", latitude=55, longitude=0, time=night, **dark) == design_wm2


def test_the_users_own_resistance_is_not_replaced_by_the_tables():
    worn = WIRE.with_properties(r20_ohm_km=4 * 0.121)
    assert rating_a(worn) == pytest.approx(rating_a() / 2)
    unlisted = WIRE.with_properties(name="mine")
    assert rating_a(unlisted) == pytest.approx(rating_a() * (0.121 / 0.1182) ** 0.5)
