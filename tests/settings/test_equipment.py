import pytest


def with_ratings(fleet, ratings):
    return fleet + f"    equipment: [{{name: CT, {ratings}}}]"


def test_a_rating_is_a_number_or_a_table(load, fleet):
    loaded = load(with_ratings(fleet, "admissible_a: 900, emergency_a: {-20: 1200, 40: 900}"))
    (equipment,) = loaded.lines[0].equipment
    assert (equipment.admissible_a, equipment.emergency_a) == (900, {-20: 1200, 40: 900})


@pytest.mark.parametrize(
    ("ratings", "message"),
    [
        ("admissible_a: 1000, emergency_a: 900", "got 900, expected at least admissible_a, 1000"),
        ("admissible_a: {0: 1200, 40: 800}, emergency_a: 1100", "admissible_a, 1200 at 0 °C"),
        (
            "admissible_a: {40: 800, 0: 1200}, emergency_a: {0: 1300, 20: 950, 40: 900}",
            "admissible_a, 1000 at 20 °C",
        ),
        ("admissible_a: {20: 900, 20.0: 800}", "expected each air temperature once"),
        ("admissible_a: {20: -1}", "admissible_a: got {20: -1}, expected amperes"),
        ("admissible_a: {}", "expected amperes"),
        ("kind: bus", "admissible_a: missing, expected amperes"),
    ],
)
def test_an_impossible_rating_is_one_fault(faults, fleet, ratings, message):
    (fault,) = faults(with_ratings(fleet, ratings))
    assert "lines[L1].equipment[CT]." in fault
    assert message in fault
