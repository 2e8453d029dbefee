import pytest

from dlr import catalogue
from dlr.settings.conductors import OwnConductor

SIZE = "diameter_mm: 20, mass_kg_km: 800"
OWN = f"{SIZE}, r20_ohm_km: 0.14"


def test_an_own_conductor_takes_precedence_under_any_spelling(load, fleet):
    loaded = load(fleet + f"conductors: [{{name: ac-240/32, {OWN}}}]")
    assert loaded.conductor_named("AC 240/32").diameter_mm == 20
    assert loaded.conductor_named("AC 240/32") is loaded.conductor_named("АС-240/32")
    assert loaded.conductor_named("M 70") is catalogue.conductor("M 70")


def test_every_property_of_a_conductor_is_a_key():
    assert OwnConductor.model_fields.keys() == catalogue.conductor("M 70").properties().keys()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("diameter_mm: 20, r20_ohm_km: 0.14", "mass_kg_km: missing, expected a number from 5"),
        (SIZE, "r20_ohm_km: got nothing, expected a resistance"),
        (f"{SIZE}, r20_ohm_km: 1.4e-4", "implausible for its diameter"),
        (f"{OWN}, metal: gold", "metal: got 'gold', expected one of aluminium, copper, steel"),
        (
            f"{OWN}, admissible_temperature_c: 150, emergency_temperature_c: 100",
            "emergency_temperature_c: got 100, expected at least admissible_temperature_c, 150",
        ),
    ],
)
def test_a_faulty_conductor_is_refused_where_it_is_defined(faults, fleet, keys, message):
    (fault,) = faults(fleet.replace("AC 240/32", "Mine") + f"conductors: [{{name: Mine, {keys}}}]")
    assert fault.startswith("dlr.yaml, line 6: conductors[Mine].")
    assert message in fault


def test_two_spellings_of_one_name_are_a_repeat(faults, fleet):
    (fault,) = faults(fleet + f"conductors: [{{name: My 1, {OWN}}}, {{name: my-1, {OWN}}}]")
    assert "conductors[my-1].name: got 'my-1', expected a unique name" in fault
