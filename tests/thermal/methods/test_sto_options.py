import numpy as np
import pytest

import dlr

WIRE = dlr.conductor("AC 240/32")
BREEZE = {"air_temperature_c": 25, "wind_speed_ms": 2, "attack_angle_deg": 45, "solar_flux_wm2": 0}


def test_the_worked_estimates_of_heating_time():
    span = dlr.HeatBalance(WIRE, **BREEZE)
    found_s = span.estimated_time_to_limit(70, span.ampacity(90) * np.array([1.2, 1.01, 0.99]), 90)
    assert found_s == pytest.approx([152.3, 871.1, np.inf], abs=0.06)
    assert span.estimated_time_to_limit(95, 0, 90) == 0
    assert span.estimated_time_to_limit(10, 900, 25) == pytest.approx(
        span.time_to_limit(10, 900, 25), rel=0.02
    )


def test_the_exact_perimeter_of_six_outer_wires():
    wire = dlr.conductor("AC 70/11")
    flows = dlr.HeatBalance(wire, exact_perimeter=[False, True], **BREEZE).heat_flows(70, 0)
    for usual, exact in (flows.convection_w_m, flows.radiation_w_m):
        assert exact / usual == pytest.approx(6 * 3.8 * (1 - 0.41957) / (1.33 * 11.4), rel=1e-4)


def test_a_new_conductor_radiates_half_unless_its_emissivity_is_given():
    wires = WIRE.with_properties(emissivity=[np.nan, np.nan, 0.6])
    span = dlr.HeatBalance(wires, new_conductor=[False, True, True], **BREEZE)
    radiation_w_m = span.heat_flows(70, 0).radiation_w_m
    assert radiation_w_m / radiation_w_m[0] == pytest.approx([1, 0.5, 1])
