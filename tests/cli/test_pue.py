"""The electrical code's figure beside ours. The printed values are the still-air paper's."""

import pytest

from tests.support.commands import refusal_of, rows_of

STILL_AIR = "--method still-air --air-temperature-c 25 --pue"


@pytest.mark.parametrize(
    ("name", "paper_a", "code_a"),
    [("АС-240/32", 405, 605), ("М-50", 152, 275), ("А-600", 718, 1100)],
)
def test_the_codes_current_overheats_a_wire_in_still_air(capsys, name, paper_a, code_a):
    (row,) = rows_of(capsys, f"table {name} {STILL_AIR}")
    assert row["admissible_current_a"] == pytest.approx(paper_a, rel=0.007)
    assert list(row.items())[-2] == ("pue_current_a", code_a)
    case = f"rate {name} --method still-air --air-temperature-c 25 --current-a {code_a}"
    assert row["pue_temperature_c"] == rows_of(capsys, case)[0]["steady_temperature_c"] > 100


def test_the_code_follows_the_air_and_the_bundle(capsys):
    rows = rows_of(capsys, "table 3хАС-500/64 --pue --from-c -20 --to-c 40 --step-k 20")
    factors = [1.29, 1.24, 1.05, 0.81]
    assert [row["pue_current_a"] for row in rows] == pytest.approx([2835 * k for k in factors])


def test_each_method_has_its_temperature_for_the_codes_one_current(capsys, caplog):
    flags = "--method sto,still-air --air-temperature-c 25 --pue"
    known, unknown = rows_of(capsys, f"table 'AC 240/32' 'ACSR Drake' {flags}")
    added = ["pue_current_a", "sto_pue_temperature_c", "still_air_pue_temperature_c"]
    assert list(known)[-3:] == added
    assert known["sto_pue_temperature_c"] < 70 < known["still_air_pue_temperature_c"]
    assert [unknown[column] for column in added] == [None] * 3
    assert "no figure of the electrical code for 'ACSR Drake'" in caplog.text


def test_select_shows_what_the_code_allows_the_chosen_wire(capsys):
    (row,) = rows_of(capsys, f"select --current-a 600 --family A {STILL_AIR}")
    # The paper's table 2: A 450 carries 597 A and A 500 645 A, though the code lets A 300 have 680.
    assert (row["conductor"], row["pue_current_a"]) == ("A 500", 980)
    assert row["pue_temperature_c"] > 100


def test_heating_times_have_no_code(capsys):
    assert "--pue" in refusal_of(capsys, "table 'AC 240/32' --pue --heating-times")
