"""The table of lines that `dlr check` prints, and its warnings of slips."""

import re

import openpyxl
import pytest

from dlr.cli.main import main
from tests.support.commands import refusal_of, rows_of

COLUMNS = "line,section,latitude,longitude,static_rating_a,length_km,conductor,stations"
NORTH = "{id: north, latitude: 55.8, longitude: 37.5}"


def row(line="L1", section="s1", at="55.8,37.6", static="", km="", wire="AC 240/32"):
    return f"{line},{section},{at},{static},{km},{wire},north"


@pytest.fixture
def write(tmp_path):
    def write(*rows, station=NORTH, more=""):
        (tmp_path / "s.csv").write_text("\n".join([COLUMNS, *rows]), encoding="utf-8")
        (tmp_path / "dlr.yaml").write_text(f"stations: [{station}]\nsections_file: s.csv\n{more}")
        return f"check -c {tmp_path}/dlr.yaml"

    return write


@pytest.fixture
def warnings(write, caplog, tmp_path):
    def warnings(*rows, **keys):
        assert main(write(*rows, **keys).split()) == 0
        return [message.removeprefix(f"{tmp_path}/") for message in caplog.messages]

    return warnings


def table_of(command, capsys):
    assert main(command.split()) == 0
    text = capsys.readouterr().out
    return [re.split(r"  +", each) for each in text[text.index("LINE") :].splitlines()]


def test_a_row_says_what_was_understood_of_its_line(write, capsys):
    command = write(
        row(km=2, static=605),
        row(section="s2", km=3.5, wire="2 x AC 300/39"),
        row("L2", km=4),
        row("L2", "thin", wire="AC 120/19"),
        more="lines: [{id: L1, voltage_kv: 110, equipment: [{name: trap, admissible_a: 500}]}]",
    )
    _, first, second = table_of(command, capsys)
    assert first == [
        "L1",
        "110",
        "2",
        "5.5",
        "AC 240/32; 2 x AC 300/39",
        "north",
        "605",
        "500",
        "trap",
    ]
    assert (second[3], second[6], second[8]) == (">4.0", "computed", "thin")
    first, second = rows_of(capsys, command)
    assert (first["length_km"], first["static_rating_a"], second["length_km"]) == (5.5, 605, None)


def test_the_computed_rating_is_that_of_the_table_in_the_warmest_fallback_air(write, capsys):
    months = [0] * 6 + [30] + [0] * 5
    (line,) = rows_of(capsys, write(row(), more=f"fallback: {{air_temperature_c: {months}}}"))
    table = rows_of(capsys, "table 'AC 240/32' --latitude 55.8")
    (in_30_c,) = (each for each in table if each["air_temperature_c"] == 30)
    assert line["computed_rating_a"] == pytest.approx(in_30_c["admissible_current_a"], abs=0.01)


def test_a_large_grid_shows_its_doubtful_lines_first_and_the_rest_on_request(write, capsys, caplog):
    command = write(*(row(f"L{n}", static=6050 if n >= 285 else 605) for n in range(300)))
    _, *lines, last = table_of(command, capsys)
    assert [each[0] for each in lines] == [f"L{n}" for n in (*range(285, 300), *range(35))]
    assert last[1].startswith("and 250 more")
    assert (len(caplog.messages), caplog.messages[-1][:16]) == (11, "There are 5 more")
    caplog.clear()
    assert len(table_of(f"{command} --line L2* --line L7", capsys)) == 1 + 111 + 1
    assert len(caplog.messages) == 15
    assert len(rows_of(capsys, command)) == 300
    assert "did you mean 'L299'" in refusal_of(capsys, f"{command} --line L2999")


def test_a_far_station(warnings):
    # A degree of latitude is 111.2 km.
    assert warnings(row(at="56.2,37.5"), row(section="s2", at="56.8,37.5")) == [
        "s.csv, line 3: line L1, section s2: station north is 111 km away, "
        "so its weather may differ."
    ]


SWAPPED = "37.6,55.8"


@pytest.mark.parametrize(
    ("rows", "station", "named"),
    [
        ([row(), row(section="s2", at=SWAPPED)], NORTH, "line L1, section s2"),
        ([row(at=SWAPPED)], NORTH, "line L1, section s1"),
        ([row(at=SWAPPED), row(section="s2"), row("L2")], "{id: north}", "line L1, section s1"),
        ([row(), row("L2"), row("L3", at=SWAPPED)], "{id: north}", "line L3, section s1"),
        ([row(), row("L2")], "{id: north, latitude: 37.5, longitude: 55.8}", "station north"),
        ([row(at="-80,36")], "{id: north}", "line L1, section s1"),
    ],
)
def test_swapped_coordinates_are_one_warning_of_the_right_place(warnings, rows, station, named):
    (only,) = warnings(*rows, station=station)
    assert f": {named}: latitude and longitude may be swapped" in only


def test_places_that_mirror_each_other_are_believed_beside_their_stations(warnings):
    mirror = row("L4", at=SWAPPED).replace("north", "south")
    stations = f"{NORTH}, {{id: south, latitude: 37.5, longitude: 55.8}}"
    assert warnings(row(), row("L2"), row("L3"), mirror, station=stations) == []


@pytest.mark.parametrize(
    ("right", "slip"),
    [
        ("L1", "l1"),
        ("L1", "L-1"),
        ("L1", "L01"),
        ("L10", "L1O"),
        ("ВЛ-110", "BЛ-110"),
        ("river-110", "rivr-110"),
        ("river-110", "rievr-110"),
        ("Северная", "Севреная"),
    ],
)
def test_a_line_that_a_misspelt_id_made(warnings, right, slip):
    (only,) = warnings(row(slip), row(right, "s2"), row(right, "s3"))
    assert only.startswith(f"s.csv, line 2: line {slip!r} exists only because")
    assert f"did you mean {right!r}?" in only


def test_a_bare_line_stands_out_among_described_ones(warnings):
    (only,) = warnings(row(static=605), row("L11", "s2"), row("M2", static=605))
    assert "line 'L11' exists only" in only


def test_lines_that_are_numbered_or_lettered_are_no_slips(warnings):
    ids = ["L1", "L2", "L11", "L12", "L21", "L1a", "L1b", "1-12", "11-2", "North-I", "North-II"]
    assert warnings(*(row(id_, f"s{n}") for n, id_ in enumerate(ids))) == []


def test_listing_a_line_ends_the_doubt(warnings):
    assert warnings(row("L1"), row("l1", "s2"), more="lines: [{id: L1}, {id: l1}]") == []


def test_a_line_that_the_lines_sheet_lacks(tmp_path, caplog):
    assert main(["init", str(tmp_path)]) == 0
    book = openpyxl.load_workbook(tmp_path / "grid.xlsx")
    book["Sections"]["A3"] = "L7"
    book.save(tmp_path / "grid.xlsx")
    assert main(["check", "-c", str(tmp_path / "dlr.yaml")]) == 0
    (only,) = caplog.messages
    assert "sheet 'Sections', cell A3: line 'L7' exists only" in only


@pytest.mark.parametrize(
    ("static", "said"),
    [
        ("1210", "1210 A is far above"),
        ("0.605", "0.605 A is far below"),
        ("-20: 800; 40: 800", "800 A is far above"),
        ("-22: 500; 40: 500", "500 A is far below"),
    ],
)
def test_a_static_rating_far_from_the_computed_one(warnings, static, said):
    (only,) = warnings(row(static=static))
    assert only.startswith(f"s.csv, line 2: line L1: the static rating of {said}")


def test_the_ratings_of_the_pue_are_no_slips(warnings):
    # PUE, table 1.3.29, and for AC 240/32 with the factors of table 1.3.3.
    ratings = {"AC 70/11": 265, "AC 120/19": 390, "AC 400/51": 825}
    ratings["AC 240/32"] = "-5: 780; 25: 605; 40: 490"
    rows = [row(f"L{n}", static=a, wire=wire) for n, (wire, a) in enumerate(ratings.items())]
    assert warnings(*rows) == []
