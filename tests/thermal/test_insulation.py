import numpy as np
import pytest

import dlr
from dlr.thermal.methods import method_names
from tests.support.grids import BREEZE, Bench, line, section

PROPERTIES = {
    "diameter_mm": 16,
    "insulation_thickness_mm": 2.35,
    "insulation_conductivity_w_mk": 0.4,
    "r20_ohm_km": 0.363,
    "mass_kg_km": 260,
}
WIRE = dlr.Conductor(**PROPERTIES)
AIR = {"air_temperature_c": 25, "pressure_hpa": 1000, "attack_angle_deg": 90}


def test_the_worked_insulated_wire():
    wire = WIRE.with_properties(emissivity=0.8, absorptivity=0.9)
    span = dlr.HeatBalance(wire, "covered", wind_speed_ms=[0, 1], solar_flux_wm2=[0, 800], **AIR)
    assert span.ampacity(90) == pytest.approx([327.2, 391.3], abs=0.06)
    assert span.heat_flows(90, 0).surface_temperature_c == pytest.approx([83.11, 80.14], abs=0.006)


@pytest.mark.parametrize("method", method_names())
def test_all_the_joule_heat_crosses_the_wall_and_leaves_the_surface(method):
    span = dlr.HeatBalance(WIRE, method, wind_speed_ms=20, **AIR)
    flows = span.heat_flows(90, span.ampacity(90))
    wall_km_w = np.log(16 / 11.3) / (2 * np.pi * 0.4)
    assert 90 - flows.surface_temperature_c == pytest.approx(wall_km_w * flows.joule_w_m)
    assert flows.net_w_m == pytest.approx(0, abs=1e-6)


def test_one_tick_rates_bare_and_insulated_sections_by_every_method():
    kinds = [(method, name) for method in method_names() for name in ("AC 70/11", "covered")]
    sections = [section(id=f"{m} {name}", method=m, conductor=name) for m, name in kinds]
    bench = Bench(conductors=[{"name": "covered"} | PROPERTIES], lines=[line(sections=sections)])
    bench.tick(0, BREEZE, 100)
    bench.tick(60, BREEZE, 400)
    for (method, name), found in zip(kinds, bench.sections, strict=True):
        span = dlr.HeatBalance(
            WIRE if name == "covered" else dlr.conductor(name),
            method,
            air_temperature_c=25,
            wind_speed_ms=2,
            attack_angle_deg=45,
            solar_flux_wm2=found["solar_flux_wm2"],
        )
        assert found["admissible_current_a"] == pytest.approx(span.ampacity(70), abs=0.1)
        unloaded_c, fully_loaded_c = span.steady_temperature([0, 400])
        assert unloaded_c < found["conductor_temperature_c"] < fully_loaded_c


def test_the_mass_of_the_insulation_adds_no_heat_capacity():
    solid_kg_km = 2.703 * np.pi / 4 * 11.3**2
    span = dlr.HeatBalance(WIRE.with_properties(mass_kg_km=[solid_kg_km, 400]), **AIR)
    metal_s, whole_s = span.time_to_limit(40, 700, 90)
    assert whole_s == pytest.approx(metal_s)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"insulation_thickness_mm": [1, -1]}, r"insulation_thickness_mm\[1\]: got -1"),
        ({"insulation_thickness_mm": 8}, "^insulation_thickness_mm: got 8, expected under half"),
        ({"insulation_conductivity_w_mk": None}, "insulation_conductivity_w_mk: got nothing"),
        ({"core_diameter_mm": 12}, "core_diameter_mm: got 12"),
    ],
)
def test_impossible_insulation_is_refused(change, message):
    with pytest.raises(dlr.InputError, match=message):
        WIRE.with_properties(**change)
