from datetime import UTC, datetime

import numpy as np
import pytest

import dlr
from dlr.thermal.sun import Site

MOSCOW = {"latitude": 55.75, "longitude": 37.62, "elevation_m": 200}
MIDSUMMER = datetime(2025, 6, 21, 9, tzinfo=UTC)


@pytest.mark.parametrize(
    ("latitude", "longitude", "time", "altitude_deg", "azimuth_deg"),
    [
        (55.75, 37.62, MIDSUMMER, 57.17, 166.65),
        # The example of Reda and Andreas, "Solar Position Algorithm" (NREL/TP-560-34302).
        (39.742476, -105.1786, datetime(2003, 10, 17, 19, 30, 30, tzinfo=UTC), 39.888, 194.340),
    ],
)
def test_position(latitude, longitude, time, altitude_deg, azimuth_deg):
    east, north, up = Site(latitude, longitude).sun_direction(time.timestamp())
    assert np.degrees(np.arcsin(up)) == pytest.approx(altitude_deg, abs=0.03)
    assert np.degrees(np.arctan2(east, north)) % 360 == pytest.approx(azimuth_deg, abs=0.03)


def test_the_midwinter_noon_sun_stands_in_the_north_of_the_southern_hemisphere():
    noon_s = datetime(2025, 6, 21, 2, 2, tzinfo=UTC).timestamp()
    east, north, up = Site(-33.0, 150.0).sun_direction(noon_s)
    assert np.degrees(np.arcsin(up)) == pytest.approx(90 - 33 - 23.44, abs=0.05)
    assert north > 100 * abs(east)


def test_worked_live_flux():
    flux_wm2 = dlr.solar_flux(**MOSCOW, time=MIDSUMMER, azimuth_deg=[90, 0])
    assert flux_wm2 == pytest.approx([1002.1, 858.1], abs=0.1)


def test_worked_measured_flux():
    flux_wm2 = dlr.solar_flux(**MOSCOW, time=MIDSUMMER, azimuth_deg=90, irradiance_wm2=400)
    assert flux_wm2 == pytest.approx(472.3, abs=0.1)


def test_at_night_only_a_positive_reading_counts():
    midnight = np.datetime64("2025-06-20T21:30")
    flux_wm2 = dlr.solar_flux(**MOSCOW, time=midnight, irradiance_wm2=[np.nan, -5, 3])
    assert flux_wm2.tolist() == [0, 0, 3]


def test_a_measured_flux_lies_between_the_reading_and_a_clear_sky():
    random = np.random.default_rng(7)
    place = {
        "latitude": random.uniform(-90, 90, 5000),
        "longitude": random.uniform(-180, 180, 5000),
    }
    place["time"] = random.uniform(1.7e9, 1.8e9, 5000)
    reading_wm2 = random.uniform(0, 1200, 5000)
    flux_wm2 = dlr.solar_flux(**place, irradiance_wm2=reading_wm2)
    assert np.all(flux_wm2 >= reading_wm2)
    assert np.all(flux_wm2 <= np.maximum(reading_wm2, dlr.solar_flux(**place)))


@pytest.mark.parametrize(
    ("arguments", "flux_wm2"),
    [
        # The sun is at 60°, where W is 999.05 under a clear sky.
        ({}, 999.05),
        ({"sky": "cloudy"}, 888.81),
        ({"sky": "overcast"}, 776.74),
        ({"azimuth_deg": 0}, 999.05 * np.sin(np.radians(60))),
        ({"elevation_m": 149}, 999.05),
        ({"elevation_m": 1000}, 999.05 * 1.1),
        ({"month": 1}, 999.05 * 0.68),
        ({"month": 7, "latitude": -53.5}, 999.05 * 0.68),
    ],
)
def test_design_flux(arguments, flux_wm2):
    assert dlr.solar_flux(**{"latitude": 53.5} | arguments) == pytest.approx(flux_wm2, abs=0.01)


def test_a_time_needs_its_zone():
    with pytest.raises(dlr.InputError, match="expected a time with a zone"):
        dlr.solar_flux(**MOSCOW, time=MIDSUMMER.replace(tzinfo=None))
