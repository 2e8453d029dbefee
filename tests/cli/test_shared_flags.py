"""One idea has one flag, and gives one result, in every study."""

import pytest
import yaml

from tests.support.commands import refusal_of, rows_of
from tests.support.grids import Bench, grid, line, section

WEATHER = "--air-temperature-c 25 --wind-speed-ms 2 --attack-angle-deg 45 --solar-flux-wm2 0"
LOAD = "--current-a 500"
RATINGS = ("admissible_current_a", "emergency_current_a")
LOSSES = f"losses {WEATHER} {LOAD} --length-km 1 --hours 1"


def ratings(row):
    return [row[key] for key in RATINGS]


@pytest.fixture
def config(tmp_path):
    own = {"name": "Own 1", "diameter_mm": 21.6, "mass_kg_km": 921, "r20_ohm_km": 0.1182}
    own |= {"steel_area_mm2": 31.7, "layers": 2}
    (tmp_path / "dlr.yaml").write_text(yaml.safe_dump(grid(conductors=[own])))
    return tmp_path / "dlr.yaml"


@pytest.mark.parametrize(
    ("flags", "of_station", "of_line", "of_section"),
    [
        ("--direct-current", {}, {"direct_current": True}, {}),
        ("--hot-spot-excess-k 25", {}, {}, {"hot_spot_excess_k": 25}),
        ("--clearance-temperature-c 60", {}, {}, {"clearance_temperature_c": 60}),
        ("--height-m 30", {}, {}, {"height_m": 30}),
        ("--anemometer-height-m 40", {"anemometer_height_m": 40}, {}, {}),
        ("--method covered --pressure-hpa 800", {}, {}, {"method": "covered"}),
    ],
)
def test_a_flag_acts_in_every_study_as_its_key_does_in_the_service(
    capsys, flags, of_station, of_line, of_section
):
    lines = [line(sections=[section(**of_section)], **of_line)]
    bench = Bench(stations=[{"id": "north"} | of_station], lines=lines)
    weather = {"air_temperature_c": 25, "wind_speed_ms": 2, "wind_direction_deg": 45}
    live = bench.tick(0, weather | {"pressure_hpa": 800})

    (case,) = rows_of(capsys, f"rate 'AC 240/32' {WEATHER} {LOAD} {flags}")
    assert ratings(case) == pytest.approx(ratings(live), abs=0.1)
    assert ratings(case) != pytest.approx([890.7, 1044.3], abs=1)
    assert ratings(rows_of(capsys, f"table 'AC 240/32' {WEATHER} {flags}")[0]) == ratings(case)
    chosen = rows_of(capsys, f"select {WEATHER} {LOAD} {flags} --family AC --count 99")
    assert [ratings(row) for row in chosen if row["conductor"] == "AC 240/32"] == [ratings(case)]
    (lost,) = rows_of(capsys, f"{LOSSES} 'AC 240/32' {flags}")
    assert lost["conductor_temperature_c"] == case["steady_temperature_c"]


@pytest.mark.parametrize("naming", ["'2 x Own 1'", "--conductor 2хown-1", "own1 --subconductors 2"])
def test_a_conductor_is_named_alike_everywhere(capsys, config, naming):
    for command in ("rate", "table"):
        (row,) = rows_of(capsys, f"{command} -c {config} {WEATHER} {naming}")
        assert ratings(row) == pytest.approx([2 * 890.66, 2 * 1044.29], abs=0.02)
    (own,) = rows_of(capsys, f"{LOSSES} -c {config} {naming}")
    (listed,) = rows_of(capsys, f"{LOSSES} 'AC 240/32' --subconductors 2")
    assert own["losses_kw"] == listed["losses_kw"]


@pytest.mark.parametrize("command", ["rate", "table"])
def test_a_bare_flag_may_stand_before_the_conductor(capsys, command):
    before = rows_of(capsys, f"{command} --direct-current 'AC 240/32' {WEATHER}")
    assert before == rows_of(capsys, f"{command} 'AC 240/32' {WEATHER} --direct-current")


def test_the_list_of_conductors_has_the_users_own(capsys, config):
    (row,) = rows_of(capsys, f"conductors own -c {config}")
    assert (row["name"], row["source"]) == ("Own 1", str(config))


def test_rate_takes_several_conductors_as_table_does(capsys):
    names = "'AC 35/6.2' 3хАС-500/64 МФ-100"
    by_rate, by_table = (rows_of(capsys, f"{each} {names} {WEATHER}") for each in ("rate", "table"))
    assert list(map(ratings, by_rate)) == list(map(ratings, by_table))
    assert [row["conductor"] for row in by_table] == ["AC 35/6.2", "3 x AC 500/64", "MF 100"]


@pytest.mark.parametrize(
    ("command", "fault"),
    [
        (f"rate '2 x AC 240/32' --subconductors 3 {WEATHER}", "--subconductors"),
        ("table '2 x AC 240/32' --subconductors 3", "--subconductors"),
        (f"rate missing.csv {WEATHER}", "missing.csv: cannot be read"),
        (f"rate 'AC 240/33' {WEATHER}", "did you mean"),
        (f"rate 'AC 240/32' --conductor 'A 70' {WEATHER}", "or --conductor"),
        (f"rate 'AC 240/32' cases.csv {WEATHER}", "or one file"),
        ("table", "conductor: got nothing"),
        ("table A70 --air-temperature-c 5 --to-c 9", "--to-c: expected either"),
        (f"{LOSSES} A70 A95", "expected one"),
    ],
)
def test_contradictions_are_refused(capsys, command, fault):
    assert fault in refusal_of(capsys, command)


def test_a_pressure_that_the_method_ignores_gives_a_warning(capsys, caplog):
    rows_of(capsys, "table 'AC 240/32' --pressure-hpa 800")
    assert "this --pressure-hpa changes nothing under sto" in caplog.messages


def test_a_bundle_in_a_row_wins_over_the_flag_but_not_over_its_own_cell(capsys, tmp_path):
    file = tmp_path / "cases.csv"
    file.write_text("conductor,subconductors\n2 x AC 240/32,\nAC 240/32,\n")
    rows = rows_of(capsys, f"rate {file} {WEATHER} --subconductors 3")
    assert [row["subconductors"] for row in rows] == [2, 3]
    file.write_text("conductor,subconductors\n2 x AC 240/32,3\n")
    assert "line 2: subconductors" in refusal_of(capsys, f"rate {file} {WEATHER}")


def test_a_files_own_heights_raise_no_rating_unasked(capsys, caplog, tmp_path):
    file = tmp_path / "cases.csv"
    file.write_text("clearance,hot_spot,Height M,anemometer_height_m\nok,no,30,\nok,no,30,10\n")
    unasked, asked = rows_of(capsys, f"rate {file} --conductor 'AC 240/32' {WEATHER}")
    assert unasked["admissible_current_a"] == 890.66 < asked["admissible_current_a"]
    assert "height_m is not used without anemometer_height_m in 1 of 2" in caplog.text


@pytest.mark.parametrize(
    ("flag", "column", "cell"),
    [("--subconductors 2", "subconductors", 2), ("--direct-current", "direct_current", "true")],
)
def test_a_surveys_circuit_may_come_from_flags(capsys, tmp_path, flag, column, cell):
    def surveyed_c(flags="", value=""):
        (tmp_path / "survey.csv").write_text(
            "span,conductor,length_m,start_altitude_m,end_altitude_m,current_a,air_temperature_c,"
            f"wind_speed_ms,x_m,wire_altitude_m,obstacle_altitude_m,least_clearance_m,{column}\n"
            f"a,AC 240/32,300,20,20,900,15,2,150,11,0,8,{value}\n"
        )
        (row,) = rows_of(capsys, f"clearance {tmp_path / 'survey.csv'} {flags}")
        return row["surveyed_temperature_c"]

    assert surveyed_c(flags=flag) == surveyed_c(value=cell) < surveyed_c()
