import numpy as np
import pytest

import dlr
from dlr.thermal.methods import method_names

WIRE = dlr.conductor("AC 120/19")
ICING = {"air_temperature_c": -5, "wind_speed_ms": 5, "attack_angle_deg": 90}


@pytest.mark.parametrize("method", method_names())
def test_the_papers_current_holds_whatever_the_method_and_the_sun(method):
    span = dlr.HeatBalance(WIRE, method, subconductors=[1, 2], solar_flux_wm2=900, **ICING)
    assert span.anti_icing_current() == pytest.approx([451, 902], abs=0.5)


def test_air_above_two_degrees_needs_no_current_and_unknown_air_gives_no_number():
    span = dlr.HeatBalance(WIRE, air_temperature_c=[2, 60, np.nan])
    assert span.anti_icing_current() == pytest.approx([0, 0, np.nan], nan_ok=True)


def test_the_limit_is_the_admissible_current_in_air_of_two_degrees():
    thaw = dlr.HeatBalance(WIRE, "perimeter", solar_flux_wm2=0, **ICING | {"air_temperature_c": 2})
    limit_a = dlr.HeatBalance(WIRE, solar_flux_wm2=0, **ICING).anti_icing_limit()
    assert limit_a == pytest.approx(thaw.ampacity(70))


def test_unknown_strands_narrow_the_safe_range_from_both_sides():
    span = dlr.HeatBalance(WIRE.with_properties(wire_diameter_mm=[2.4, np.nan]), **ICING)
    assert np.diff(span.anti_icing_current()) > 0 > np.diff(span.anti_icing_limit())
