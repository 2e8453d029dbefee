import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

from dlr.cli.main import main
from dlr.thermal.methods import method_names
from tests.support.commands import refusal_of, rows_of

ROOT = Path(__file__).parents[2]
AT_25 = "--from-c 25 --to-c 25"
BREEZE = f"{AT_25} --wind-speed-ms 2 --attack-angle-deg 45 --solar-flux-wm2 0"


def test_the_default_columns_and_temperatures(capsys):
    rows = rows_of(capsys, "table ас-240/32 'M 70'")
    assert list(rows[0]) == [
        "conductor",
        "air_temperature_c",
        "admissible_current_a",
        "emergency_current_a",
    ]
    assert [(row["conductor"], row["air_temperature_c"]) for row in rows] == [
        (name, air_c) for name in ("AC 240/32", "M 70") for air_c in range(-20, 46, 5)
    ]


def test_it_gives_a_row_of_the_printed_tables(capsys):
    rows = rows_of(capsys, "table 'A 400' --method sto-table --latitude 55")
    printed_a = [1419, 1371, 1322, 1272, 1220, 1167, 1112, 1055, 995, 932, 865, 794, 715, 628]
    assert [row["admissible_current_a"] for row in rows] == pytest.approx(printed_a, abs=0.61)


def test_a_fractional_step_reaches_the_last_temperature(capsys):
    rows = rows_of(capsys, "table 'A 400' --from-c -0.2 --to-c 0.1 --step-k 0.1")
    assert [row["air_temperature_c"] for row in rows] == [-0.2, -0.1, 0, 0.1]


def test_heating_times_match_the_worked_values(capsys):
    rows = rows_of(capsys, f"table 'AC 240/32' --heating-times {BREEZE}")
    assert [row["overload_factor"] for row in rows] == [each / 100 for each in range(101, 121)]
    ends = [row[key] for row in (rows[0], rows[-1]) for key in row if key.endswith("_s")]
    assert ends == pytest.approx([837.7, 871.1, 149.9, 152.3], rel=0.002)


def test_there_is_no_time_where_the_weather_alone_reaches_the_limit(capsys):
    flags = "--heating-times --from-c 45 --clearance-temperature-c 46"
    rows = rows_of(capsys, f"table 'AC 240/32' {flags}")
    assert {(row["current_a"], row["time_to_limit_s"]) for row in rows} == {(0, 0)}


def test_every_method_stands_beside_the_others_as_dlr_rate_gives_it(capsys):
    (row,) = rows_of(capsys, f"table 'AC 240/32' --method all --latitude 55 {AT_25}")
    for method in method_names():
        case = f"--conductor 'AC 240/32' --air-temperature-c 25 --latitude 55 --method {method}"
        (rated,) = rows_of(capsys, f"rate {case}")
        for column in ("admissible_current_a", "emergency_current_a"):
            assert row[f"{method.replace('-', '_')}_{column}"] == rated[column]


@pytest.mark.parametrize(
    "flags",
    [
        "--month 1",
        "--sky overcast",
        "--new-conductor",
        "--direct-current",
        "--subconductors 3",
        "--emissivity 0.9",
        "--admissible-temperature-c 60",
        "--elevation-m 2000",
        "--azimuth-deg 0",
    ],
)
def test_each_condition_acts_as_in_dlr_rate(capsys, flags):
    table = f"table 'AC 240/32' --latitude 55 {AT_25}"
    rate = "rate --conductor 'AC 240/32' --latitude 55 --air-temperature-c 25"
    plain_a, changed_a, rated_a = (
        rows_of(capsys, command)[0]["admissible_current_a"]
        for command in (table, f"{table} {flags}", f"{rate} {flags}")
    )
    assert plain_a != changed_a == rated_a


def test_it_warns_of_a_wind_that_a_method_ignores(capsys, caplog):
    rows_of(capsys, f"table 'AC 240/32' --method sto,still-air {BREEZE}")
    assert "this --wind-speed-ms changes nothing under still-air" in caplog.messages


def test_the_users_own_conductor_serves_in_tables_and_in_selection(capsys, tmp_path):
    (tmp_path / "dlr.yaml").write_text("""
conductors: [{name: Own 1, diameter_mm: 21.6, mass_kg_km: 921, steel_area_mm2: 31.7, layers: 2,
              r20_ohm_km: 0.1182}]
stations: [{id: north}]
lines:
  - id: L1
    sections: [{id: s, conductor: Own 1, stations: [north], latitude: 0, longitude: 0}]
""")
    (row,) = rows_of(capsys, f"table own-1 -c {tmp_path}/dlr.yaml {BREEZE}")
    assert row["admissible_current_a"] == pytest.approx(890.7, abs=0.1)
    chosen = rows_of(capsys, f"select --current-a 100 --family own -c {tmp_path}/dlr.yaml")
    assert [each["conductor"] for each in chosen] == ["Own 1"]


@pytest.mark.parametrize(("flags", "label"), [("", "ieee738"), ("--heating-times", "air 45 °C")])
def test_a_plot_names_its_curves(capsys, tmp_path, flags, label):
    rows_of(capsys, f"table 'M 70' --method sto,ieee738 {flags} --plot {tmp_path}/table.svg")
    assert label in (tmp_path / "table.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("'AC 240/33'", "did you mean"),
        ("--method ieee", "ieee738"),
        ("--to-c -30", "at least --from-c"),
        ("--step-k 0", "0.1 to 140"),
        ("--latitude nan", "-90 to 90"),
        ("--month 1", "--latitude"),
        ("--sky blue", "overcast"),
        ("--sky cloudy --solar-flux-wm2 0", "either"),
        ("--new-conductor --method ieee738", "an option of sto"),
    ],
)
def test_bad_input_is_refused(capsys, flags, cause):
    assert cause in refusal_of(capsys, f"table 'M 70' {flags}")


@pytest.mark.parametrize("page", ["studies.md", "clearance.md"])
def test_the_manuals_commands_print_what_it_shows(capsys, monkeypatch, tmp_path, page):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs/engineer" / page).read_text("utf-8").replace("\\\n", "")
    examples = re.findall(r"\$ dlr ([^\n]+)\n(.+?)```", text, re.DOTALL)
    assert examples
    for command, shown in examples:
        assert main(shlex.split(command)) == 0
        assert doctest.OutputChecker().check_output(
            shown, capsys.readouterr().out, doctest.ELLIPSIS
        )
