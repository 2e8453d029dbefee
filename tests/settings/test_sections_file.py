import copy

import openpyxl
import pytest
import yaml

from dlr.settings import settings_from

HEADER = "line,section,conductor,stations,latitude,longitude"
ONLY_A_FILE = "stations: [{id: north}, {id: '010'}]\nsections_file: s.csv\n"


@pytest.fixture
def write(tmp_path):
    def write(*rows, encoding="utf-8"):
        (tmp_path / "s.csv").write_bytes("\n".join(rows).encode(encoding))

    return write


def test_rows_join_their_lines_and_a_new_line_takes_the_defaults(load, write, fleet):
    write(
        f"{HEADER},sheltered,subconductors",
        "010,1.10,M 70,north,1,2,,",
        "L1,s2,M 70,north,3,4,yes,2",
    )
    first, new = load(fleet + "    max_age_s: 30\nsections_file: s.csv").lines
    assert [(each.id, each.sheltered, each.subconductors) for each in first.sections] == [
        ("s1", False, 1),
        ("s2", True, 2),
    ]
    assert (first.max_age_s, new.max_age_s, new.id, new.sections[0].id) == (30, 120, "010", "1.10")


def test_stations_are_separated_by_spaces(load, write):
    write(HEADER, "L1,s1,M 70,north  010,1,2")
    assert load(ONLY_A_FILE).lines[0].sections[0].stations == ("north", "010")


def test_lines_that_share_a_list_by_an_alias_do_not_share_rows(load, write, fleet):
    write(HEADER, "L1,s2,M 70,north,1,2")
    text = fleet.replace("sections:", "sections: &both") + "  - {id: L2, sections: *both}\n"
    assert [len(line.sections) for line in load(text + "sections_file: s.csv").lines] == [2, 1]


def test_the_callers_mapping_is_left_as_it_was(write, fleet, tmp_path):
    write(HEADER, "L1,s2,M 70,north,1,2")
    mapping = yaml.safe_load(fleet + "sections_file: s.csv")
    before = copy.deepcopy(mapping)
    assert len(settings_from(mapping, tmp_path).lines[0].sections) == 2
    assert mapping == before


def test_faults_of_both_files_come_together_and_each_once(faults, write, fleet, tmp_path):
    write(
        HEADER,
        "L1,s1,M 70,north,1,2",
        "L2,a,M 70,nort,1,2",
        "L2,b,M 70,north,far,200",
        "L2,,M 70,north,1,",
        "a/b,c,M 70,north,1,2",
        ",d,M 70,north,1,2",
    )
    found = faults(fleet + "sections_file: s.csv\ninterval_s: 0")
    assert [fault.removeprefix(f"{tmp_path}/").split(", expected")[0] for fault in found] == [
        "dlr.yaml, line 7: interval_s: got 0",
        "s.csv, line 2: lines[L1].sections[s1].id: got 's1'",
        "s.csv, line 3: lines[L2].sections[a].stations[#1]: got 'nort'",
        "s.csv, line 4: latitude: got 'far'",
        "s.csv, line 4: lines[L2].sections[b].longitude: got 200",
        "s.csv, line 5: section: got nothing",
        "s.csv, line 5: lines[L2].sections[#3].longitude: missing",
        "s.csv, line 6: lines[a/b].id: got 'a/b'",
        "s.csv, line 7: line: got nothing",
    ]


def test_a_file_that_cannot_be_read_is_not_also_a_lack_of_sections(faults, write):
    (fault,) = faults(ONLY_A_FILE + "lines: [{id: L1}]")
    assert "s.csv: cannot be read" in fault
    write(HEADER.removesuffix(",longitude"))
    (fault,) = faults(ONLY_A_FILE + "lines: [{id: L1}]")
    assert "s.csv, line 1: longitude: this column is missing" in fault


def test_a_file_without_rows_gives_no_lines(faults, write):
    write(HEADER)
    (fault,) = faults(ONLY_A_FILE)
    assert "expected at least one line" in fault


def test_the_format_settles_what_the_file_leaves_open(load, faults, write):
    write(HEADER.replace(",", ";"), "Юг;s1;M 70;north;55,750;37", encoding="koi8-r")
    (fault,) = faults(ONLY_A_FILE + "sections_format: {encoding: koi8-r}")
    assert "set sections_format.decimal to point or comma" in fault
    (line,) = load(ONLY_A_FILE + "sections_format: {encoding: koi8-r, decimal: comma}").lines
    assert (line.id, line.sections[0].latitude) == ("Юг", 55.75)


def test_an_unknown_encoding_is_a_fault_of_its_key(faults):
    (fault,) = faults(ONLY_A_FILE + "sections_format: {encoding: klingon}")
    assert fault.startswith("dlr.yaml, line 3: sections_format.encoding: got 'klingon'")


def test_a_sheet_of_a_workbook(load, tmp_path):
    book = openpyxl.Workbook()
    for title in ("old", "new"):
        sheet = book.create_sheet(title)
        sheet.append(HEADER.split(","))
        sheet.append([110, title, "M 70", "north", 55.75, 37])
    book.save(tmp_path / "s.xlsx")
    (line,) = load(ONLY_A_FILE.replace("csv", "xlsx") + "sections_format: {sheet: new}").lines
    assert (line.id, line.sections[0].id, line.sections[0].latitude) == ("110", "new", 55.75)


def test_a_list_gives_its_lines_own_keys_on_any_of_their_rows(load, write):
    write(
        f"{HEADER},Name,Voltage (kV),static_rating_a,Note,sensor,Comment",
        "L1,s1,M 70,north,1,2,,110,605,to be rebuilt,error_k=1 speaks_for=s2,",
        "L1,s2,M 70,north,1,2,North - South,110.0,,,нет,a second note",
    )
    (line,) = load(ONLY_A_FILE).lines
    assert (line.name, line.voltage_kv, line.static_rating_a) == ("North - South", 110, 605)
    sensor, none = (section.sensor for section in line.sections)
    assert (sensor.error_k, sensor.speaks_for, none) == (1, ("s2",), None)


def test_a_line_cannot_have_two_values_of_a_key(faults, write, fleet):
    write(
        f"{HEADER},static_rating_a",
        "L1,s2,M 70,north,1,2,605",
        "L2,s1,M 70,north,1,2,605",
        "L2,s2,M 70,north,1,2,650",
    )
    first, second = faults(fleet + "    static_rating_a: 500\nsections_file: s.csv")
    assert first.endswith("got '605', expected nothing or 500, as in the configuration")
    assert "line 4: static_rating_a: got '650', expected nothing or 605, as in " in second
    assert second.endswith("s.csv, line 3")


@pytest.mark.parametrize(
    "cell",
    [
        "-20: 800; 40: 500",
        "{-20: 800, 40: 500}",
        "-20=800 40=500",
        "'-20:800,40:500",
        "−20 °C: 800 A\n+40 °C: 500.0 A",
    ],
)
def test_a_static_rating_by_air_temperature(load, write, cell):
    write(f"{HEADER},static_rating_a", f'L1,s1,M 70,north,1,2,"{cell}"')
    assert load(ONLY_A_FILE).lines[0].static_rating_a == {-20: 800, 40: 500}


@pytest.mark.parametrize(
    "cell", ["0: 1.200", "0: 1,200", "0: 1 200", "0: 800; 12,5: 700", "0: 800,5: 700", "20:50:00"]
)
def test_a_rating_that_could_be_misread_is_refused(faults, write, cell):
    write(f"{HEADER},static_rating_a", f'L1,s1,M 70,north,1,2,"{cell}"')
    (fault,) = faults(ONLY_A_FILE)
    assert "line 2: static_rating_a: got" in fault


SPACED = "stations: [{id: North Hill}, {id: North}, {id: Hill}, {id: Old Mill}, {id: a;b}]\n"


@pytest.mark.parametrize(
    ("cell", "stations"),
    [
        ("North Hill", ("North Hill",)),
        ("Old\u00a0 Mill", ("Old Mill",)),
        ("North Hill; Old Mill;", ("North Hill", "Old Mill")),
        ("North Hill\r\nNorth", ("North Hill", "North")),
        ("North\nHill", ("North", "Hill")),
        ("Old Mill, Hill", ("Old Mill", "Hill")),
        ("Hill North; Old Mill", ("Hill", "North", "Old Mill")),
        ("a;b", ("a;b",)),
        ("a;b Hill", ("a;b", "Hill")),
    ],
)
def test_stations_whose_names_have_spaces(load, write, cell, stations):
    write(HEADER, f'L1,s1,M 70,"{cell}",1,2')
    assert load(SPACED + "sections_file: s.csv").lines[0].sections[0].stations == stations


def test_a_misspelt_name_with_a_space_is_one_fault(faults, write):
    write(HEADER, "L1,s1,M 70,Old Mil; Hill,1,2")
    (fault,) = faults(SPACED + "sections_file: s.csv")
    assert "got 'Old Mil', expected the id of one of `stations`; did you mean 'Old Mill'" in fault


def test_russian_headings_under_a_title(load, write):
    write(
        "Перечень ВЛ;;;;;;",
        "Линия;Участок;Провод;Метеостанция;Широта;Долгота;Местность",
        "Юг;1;АС 240/32;north;55,75;37,6;Закрытая",
        encoding="windows-1251",
    )
    (section,) = load(ONLY_A_FILE).lines[0].sections
    assert (section.latitude, section.terrain) == (55.75, "obstructed")


def test_another_sheet_with_names_and_notes_leaves_no_doubt(load, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["name", "note", "Линия"])
    sheet = book.create_sheet()
    sheet.append(HEADER.split(","))
    sheet.append(["L1", "s1", "M 70", "north", 55, 37])
    book.save(tmp_path / "s.xlsx")
    assert load(ONLY_A_FILE.replace("csv", "xlsx")).lines[0].id == "L1"


@pytest.mark.parametrize("cell", ["0.45 0.55", "0.45, 0.55", "0,45; 0,55"])
def test_shares_of_the_current(load, write, cell):
    write(f"{HEADER},shares", f'L1,s1,MF 100 + M 120,north,1,2,"{cell}"')
    assert load(ONLY_A_FILE).lines[0].sections[0].shares == (0.45, 0.55)


@pytest.mark.parametrize("cells", ["27.5 kV;605 A", "27,5кВ;605\u00a0А"])
def test_short_headings_and_units_in_cells(load, write, cells):
    write(
        "Line;Section;Conductor;Weather station;Lat;Lon;Voltage;Static rating",
        f"L1;s1;M 70;north;1;2;{cells}",
    )
    (line,) = load(ONLY_A_FILE).lines
    assert (line.voltage_kv, line.static_rating_a, line.sections[0].longitude) == (27.5, 605, 2)
