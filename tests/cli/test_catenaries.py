"""Unlike wires in parallel in the studies."""

import pytest

from tests.support.commands import refusal_of, rows_of

PAPER = "--method perimeter --air-temperature-c 40 --wind-speed-ms 0.6 --solar-flux-wm2 0"
CATENARY = f"'MF 100 + M 120' --direct-current {PAPER}"
SHARES = {"MF 100": 0.156 / 0.333, "M 120": 0.177 / 0.333}


@pytest.mark.parametrize("command", ["rate", "table"])
def test_the_papers_two_wires_in_parallel(capsys, command):
    (row,) = rows_of(capsys, f"{command} 'AC 120/19 + AC 300/48' --shares '0.25 0.75' {PAPER}")
    assert row["emergency_current_a"] == pytest.approx(737 / 0.75, abs=1.5)
    assert list(row.items())[-1] == ("limiting_wire", "AC 300/48")


def test_a_case_takes_the_worst_of_its_wires_each_at_its_share(capsys):
    start = "--start-temperature-c 45"
    (both,) = rows_of(capsys, f"rate {CATENARY} {start} --current-a 1000")
    contact, messenger = (
        rows_of(capsys, f"rate '{name}' {PAPER} {start} --current-a {1000 * share}")[0]
        for name, share in SHARES.items()
    )
    assert both["time_to_limit_s"] == pytest.approx(contact["time_to_limit_s"], abs=0.011)
    hot_c, cool_c = contact["steady_temperature_c"], messenger["steady_temperature_c"]
    assert both["steady_temperature_c"] == hot_c > cool_c
    assert both["wire_temperatures_c"] == f"MF 100: {hot_c:g}; M 120: {cool_c:g}"


def test_a_file_may_mix_catenaries_and_conductors_and_be_rated_again(capsys, tmp_path):
    path = tmp_path / "cases.csv"
    path.write_text(
        "conductor;wear_pct;shares;limiting_wire\n"
        "MF 100 + M 120;15;0,5 0,5;old\nAC 120/19;;;\nMF 100;15;;\n"
    )
    catenary, plain, worn = rows_of(capsys, f"rate {path} {PAPER}")
    assert plain["emergency_current_a"] == pytest.approx(401, abs=1)
    assert catenary["admissible_current_a"] == pytest.approx(2 * worn["admissible_current_a"], 1e-4)
    assert [row["limiting_wire"] for row in (catenary, plain)] == ["MF 100", None]


def test_like_wires_heat_as_their_bundle_does(capsys):
    rows = rows_of(capsys, f"table 'M 95 + M 95' '2 x M 95' --heating-times {PAPER}")
    times_s = [row["time_to_limit_s"] for row in rows]
    assert times_s[:20] == times_s[20:]


def test_heating_times_start_from_the_catenarys_admissible_current(capsys):
    last = rows_of(capsys, f"table {CATENARY} --heating-times")[-1]
    contact = rows_of(capsys, f"table 'MF 100' {PAPER} --heating-times")[-1]
    assert last["time_to_limit_s"] == contact["time_to_limit_s"]


def test_losses_are_the_sum_over_the_wires(capsys):
    period = "--length-km 10 --hours 1 --direct-current"
    (both,) = rows_of(capsys, f"losses {CATENARY} {period} --current-a 500")
    parts = [
        rows_of(capsys, f"losses '{name}' {PAPER} {period} --phases 1 --current-a {500 * share}")[0]
        for name, share in SHARES.items()
    ]
    assert both["losses_kw"] == pytest.approx(sum(each["losses_kw"] for each in parts), abs=0.002)


@pytest.mark.parametrize("command", ["rate", "table"])
@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("'MF 100 + M 12'", "got 'M 12', expected a catalogue name"),
        ("'MF 100 + M 120' --shares '0.4 0.4'", "--shares: got [0.4, 0.4]"),
        ("'MF 100 + M 120' --shares half", "--shares: got 'half'"),
        ("'MF 100 + M 120' --subconductors 2", "count in its name"),
        ("'MF 100' --shares 1", "only for wires in parallel"),
        ("'M 120' --wear-pct 10", "--wear-pct: got 10, expected a contact wire"),
    ],
)
def test_what_does_not_fit_the_wires_is_one_fault(capsys, command, words, message):
    (fault,) = refusal_of(capsys, f"{command} {words} {PAPER}").splitlines()
    assert message in fault


def test_one_diameter_cannot_serve_unlike_wires(capsys):
    assert "--diameter-mm" in refusal_of(capsys, f"rate {CATENARY} --diameter-mm 12")


def test_the_anti_icing_limit_keeps_the_clearance(capsys):
    case = "rate 'AC 120/19' --method perimeter --air-temperature-c 2 --clearance-temperature-c 50"
    (row,) = rows_of(capsys, case)
    assert row["anti_icing_limit_a"] == row["admissible_current_a"]


@pytest.mark.parametrize(("flags", "phases"), [("", 1), ("--direct-current", 1), ("--phases 2", 2)])
def test_a_catenarys_losses_count_once_unless_told_otherwise(capsys, flags, phases):
    period = "--length-km 10 --hours 1 --current-a 300"
    (row,) = rows_of(capsys, f"losses 'MF 100' {PAPER} {period} {flags}")
    resistance_ohm = 10 * 0.177 * (1 + 0.00396 * (row["conductor_temperature_c"] - 20))
    assert row["losses_kw"] == pytest.approx(phases * 300**2 * resistance_ohm / 1e3, rel=1e-4)


@pytest.mark.parametrize("name", ["MF 100", "MF 100 + M 120", "MF 100 + 2 x A 185"])
def test_neither_wear_nor_an_unknown_angle_lowers_the_anti_icing_current(capsys, name):
    def least_a(flags):
        icing = "--method perimeter --air-temperature-c -5 --wind-speed-ms 3"
        return rows_of(capsys, f"rate '{name}' {icing} {flags}")[0]["anti_icing_current_a"]

    assert least_a("--attack-angle-deg 0") < least_a("--attack-angle-deg 90") == least_a("")
    assert least_a("--wear-pct 15") >= least_a("")


def test_select_finds_the_smallest_feeder_beside_a_worn_catenary(capsys):
    case = f"{PAPER} --direct-current --wear-pct 15"
    (chosen,) = rows_of(
        capsys, f"select --current-a 1000 --family A --beside 'MF 100 + M 120' {case}"
    )
    smaller, row = rows_of(
        capsys, f"table 'A 160 + MF 100 + M 120' 'A 185 + MF 100 + M 120' {case}"
    )
    assert chosen["conductor"] == "A 185"
    assert smaller["admissible_current_a"] < 1000 <= row["admissible_current_a"]
    for key in ("admissible_current_a", "emergency_current_a", "limiting_wire"):
        assert chosen[key] == row[key]


def test_select_counts_and_wears_the_chosen_contact_wires(capsys):
    case = f"{PAPER} --wear-pct 20"
    (chosen,) = rows_of(
        capsys, f"select --current-a 900 --family MF --subconductors 2 --beside 'M 120' {case}"
    )
    (row,) = rows_of(capsys, f"table '2 x {chosen['conductor']} + M 120' {case}")
    assert chosen["admissible_current_a"] == row["admissible_current_a"]
    assert "a contact wire to wear" in refusal_of(capsys, f"select --current-a 9 --family A {case}")
    assert "--beside" in refusal_of(capsys, "select --current-a 9 --beside 'MF 101'")
