import pytest

from dlr.catalogue import all_conductors
from dlr.cli.main import main
from tests.support.commands import refusal_of, rows_of

STILL_AIR = "--method still-air --air-temperature-c 25"


@pytest.mark.parametrize("rating", ["admissible", "emergency"])
def test_no_smaller_conductor_of_a_family_carries_the_current(capsys, rating):
    names = " ".join(f"'{each.name}'" for each in all_conductors())
    table = rows_of(capsys, f"table {names} --from-c 40 --to-c 40")
    least_mm2 = {}
    for conductor, row in zip(all_conductors(), table, strict=True):
        if row[f"{rating}_current_a"] >= 600:
            family = conductor.name.split()[0]
            least_mm2[family] = min(conductor.area_mm2, least_mm2.get(family, float("inf")))
    chosen = rows_of(capsys, f"select --current-a 600 --rating {rating}")
    assert {row["conductor"].split()[0]: row["area_mm2"] for row in chosen} == least_mm2
    assert [row["area_mm2"] for row in chosen] == sorted(least_mm2.values())


def test_the_choice_is_near_the_still_air_papers_first_guess(capsys):
    (row,) = rows_of(capsys, f"select --current-a 400 --family A {STILL_AIR}")
    assert row["diameter_mm"] == pytest.approx(0.402 * 400 ** (2 / 3), rel=0.1)


def test_a_family_is_found_in_cyrillic_and_gives_as_many_as_asked(capsys):
    rows = rows_of(capsys, "select --current-a 600 --family АС --count 3")
    assert [row["conductor"][:3] for row in rows] == ["AC "] * 3


def test_too_large_a_current_finds_none_until_it_is_shared(capsys, caplog):
    assert main(["select", "--current-a", "4000"]) == 1
    assert "none carries 4000 A" in caplog.text
    capsys.readouterr()
    assert rows_of(capsys, "select --current-a 4000 --subconductors 4")


def test_an_unknown_family_is_refused_with_the_known_ones(capsys):
    assert "ACSR" in refusal_of(capsys, "select --current-a 600 --family steel")


@pytest.mark.parametrize(
    ("mark", "name"),
    [("АСК", "AC 50/8"), ("АСУ", "AC 120/27"), ("АКП", "A 40"), ("СИП", "SIP-3 1x50")],
)
def test_a_family_may_be_any_of_its_marks(capsys, mark, name):
    (row,) = rows_of(capsys, f"select --current-a 165 --family {mark}")
    (own,) = rows_of(capsys, f"table '{name}' --air-temperature-c 40")
    assert (row["conductor"], row["admissible_current_a"]) == (name, own["admissible_current_a"])


def test_a_choice_that_runs_hot_brings_a_warning(capsys, caplog):
    rows_of(capsys, "select --current-a 600 --family ACCR --clearance-temperature-c 90")
    assert "is rated at" not in caplog.text
    rows_of(capsys, "select --current-a 600 --family ACCR")
    assert "'ACCR 405-T16' is rated at 210 °C" in caplog.text
