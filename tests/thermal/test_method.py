"""What a method asks of a conductor and of its options."""

import numpy as np
import pytest

import dlr
from dlr.thermal.methods import method_named

WIRE = dlr.conductor("AC 240/32")


@pytest.mark.parametrize(
    ("method", "options", "key"),
    [
        ("perimeter", {}, "wire_diameter_mm"),
        ("cigre601", {}, "wire_diameter_mm"),
        ("cigre207", {}, "wire_diameter_mm"),
        ("sto", {"exact_perimeter": True}, "wire_diameter_mm"),
        ("ieee738", {"core_loss_mm2_a": 0.02}, "area_mm2"),
    ],
)
def test_a_property_that_a_method_lacks_is_named_with_its_row(method, options, key):
    wires = WIRE.with_properties(**{key: [getattr(WIRE, key), np.nan]})
    with pytest.raises(dlr.InputError, match=rf"^{key}\[1\]: got nothing, expected .* needs"):
        dlr.HeatBalance(wires, method, air_temperature_c=25, **options)


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("cigre601", {"albedo": 15, "slope_deg": -1}, "albedo: got 15.*\nslope_deg: got -1"),
        ("ieee738", {"atmosphere": "smog"}, "expected clear or industrial"),
        ("sto", {"calm_floor": "false"}, "calm_floor: got 'false'"),
        ("covered", {"sky": "clear"}, "not an option of this method, which has none"),
    ],
)
def test_an_impossible_option_is_refused(method, options, message):
    with pytest.raises(dlr.InputError, match=message):
        dlr.HeatBalance(WIRE, method, air_temperature_c=25, **options)


def test_an_option_left_out_of_some_rows_takes_its_default_there():
    given = {"atmosphere": [None, "industrial"], "max_reynolds": [4000, None]}
    options = method_named("ieee738").options(given)
    assert options.atmosphere.tolist() == ["clear", "industrial"]
    assert options.max_reynolds.tolist() == [4000, 50_000]
