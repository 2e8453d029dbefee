import pytest

import dlr
from tests.support.grids import BREEZE, Bench, line, section

ICING = {"air_temperature_c": -5, "wind_speed_ms": 5, "wind_direction_deg": 90}
THAW = dlr.HeatBalance(
    dlr.conductor("AC 120/19"),
    "perimeter",
    air_temperature_c=2,
    wind_speed_ms=5,
    attack_angle_deg=90,
    solar_flux_wm2=0,
)


def rated(weather=ICING, equipment=(), **keys):
    sections = [section(conductor="AC 120/19", **{"method": "perimeter"} | keys)]
    return Bench(lines=[line(sections=sections, equipment=equipment)]).tick(0, weather)


@pytest.mark.parametrize(("keys", "limit_c"), [({}, 70), ({"clearance_temperature_c": 50}, 50)])
def test_the_range_runs_from_the_papers_current_to_that_admissible_in_a_thaw(keys, limit_c):
    fields = rated(**keys)
    assert fields["anti_icing_current_a"] == pytest.approx(451, abs=1)
    assert fields["anti_icing_limit_a"] == pytest.approx(THAW.ampacity(limit_c), abs=0.01)


@pytest.mark.parametrize(
    "keys", [{"method": "still-air"}, {"equipment": [{"name": "CT", "admissible_a": 400}]}]
)
def test_the_limit_never_exceeds_the_lines_admissible_current(keys):
    fields = rated(**keys)
    assert fields["anti_icing_limit_a"] == fields["admissible_current_a"] < THAW.ampacity(70)


@pytest.mark.parametrize("weather", [BREEZE, {"air_temperature_c": -5}])
def test_there_is_no_limit_without_a_least_current(weather):
    assert "anti_icing_limit_a" not in rated(weather)


def test_wind_along_the_line_narrows_the_range_from_above_only():
    free, along = rated(), rated(wind_along_line=True)
    assert along["anti_icing_current_a"] == free["anti_icing_current_a"]
    assert along["anti_icing_limit_a"] < free["anti_icing_limit_a"]
