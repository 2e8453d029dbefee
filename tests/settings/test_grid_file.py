import openpyxl
import pytest

from dlr.cli.main import main
from dlr.settings.grid_columns import TABLE_KINDS, spellings
from dlr.tables.header import normalised

CONFIG = "grid_file: g.xlsx\n"
HEADER = ["line", "section", "conductor", "stations", "latitude", "longitude"]
SECTION = ["L1", "s1", "M 70", "north", 55, 37]
LEAST = {"Stations": [["station"], ["north"]], "Sections": [HEADER, SECTION]}


@pytest.fixture
def write(tmp_path):
    def write(base=LEAST, **sheets):
        book = openpyxl.Workbook()  # its first sheet stays, empty
        for title, rows in (base | sheets).items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "g.xlsx")

    return write


@pytest.fixture
def found(faults, tmp_path):
    return lambda text=CONFIG: [each.replace(f"{tmp_path}/", "") for each in faults(text)]


def test_a_russian_workbook_gives_what_the_yaml_file_would(load, write):
    write(
        {},
        Оборудование=[
            ["Линия", "Наименование", "Вид", "Длительно допустимый ток, А"],
            [101, "В-1", "Выключатель", "0: 1200; 40: 1000"],
        ],
        УЧАСТКИ=[
            ["Перечень участков"],
            ["Линия", "Участок", "Марка провода", "Метеостанции", "Широта", "Долгота", "Датчик"],
            [101, "1-14", "2 x AC 300/39", "Белый Яр\nЮг", "55,5", 37, "да"],
        ],
        Линии=[
            ["id", "Название", "Напряжение, кВ", "Статический ток, А", "Примечание"],
            [101, "Север – Юг", 220, "−20: 800; +40: 500", "ремонт"],
        ],
        Станции=[["Станция", "Высота анемометра, м"], ["Белый Яр", 6], ["Юг"]],
    )
    twin = load("""
        stations: [{id: Белый Яр, anemometer_height_m: 6}, {id: Юг}]
        lines:
          - {id: 101, name: Север – Юг, voltage_kv: 220, static_rating_a: {-20: 800, 40: 500},
             equipment: [{name: В-1, kind: breaker, admissible_a: {0: 1200, 40: 1000}}],
             sections: [{id: 1-14, conductor: AC 300/39, subconductors: 2, sensor: true,
                         stations: [Белый Яр, Юг], latitude: 55.5, longitude: 37}]}
    """)
    loaded = load(CONFIG)
    assert (loaded.lines, loaded.stations) == (twin.lines, twin.stations)


def test_the_yaml_file_the_workbook_and_a_sections_file_add_up(load, write, fleet, tmp_path):
    write(
        Stations=[["station", "max_age_s"], ["north", 60]],
        Lines=[["line", "voltage_kv", "direct_current"], ["L1", 110, "yes"]],
        Sections=[HEADER, ["L1", "s2", *SECTION[2:]]],
        Equipment=[["line", "name", "admissible_a"], ["L2", "trap", 630]],
    )
    (tmp_path / "s.csv").write_text(
        f"{','.join(HEADER)}\nL1,s3,M 70,north,1,2\nL2,a,M 70,north,1,2"
    )
    again = "    voltage_kv: 110.0\n    direct_current: yes\n"
    loaded = load(fleet + again + CONFIG + "sections_file: s.csv")
    first, second = loaded.lines
    assert [section.id for section in first.sections] == ["s1", "s2", "s3"]
    assert [station.max_age_s for station in loaded.stations] == [60]
    assert (first.voltage_kv, second.equipment[0].admissible_a) == (110, 630)


def test_bus_work_is_rated_by_its_conductor_and_other_equipment_needs_amperes(load, found, write):
    header = ["line", "name", "kind", "conductor"]
    write(Equipment=[header, ["L1", "jumper", "ошиновка", "AC 300/39"]])
    assert load(CONFIG).lines[0].equipment[0].conductor == "AC 300/39"
    write(Equipment=[header, ["L1", "Q1", "breaker"]])
    (only,) = found()
    assert "'Equipment', row 2: lines[L1].equipment[Q1].admissible_a: missing" in only


def test_each_fault_names_its_sheet_and_cell_once(found, write):
    write(
        Lines=[["voltage_kv", "line"], [9000, "L1"], [110, "L1"], [110, "idle"]],
        Stations=[["station", "max_age_s"], ["north", -1]],
        Sections=[
            HEADER,
            ["L1", "s1", "M 71", "nort", "far", 200],
            *[[]] * 7,
            ["L1", "s1", "M 70", "north", 55],
            ["a/b", "s1", *SECTION[2:]],
        ],
        Equipment=[["line", "name", "admissible_a"], ["L11", "a", 1], ["L1", "b", "0: 1; 0: 2"]],
    )
    assert [each.removeprefix("g.xlsx, sheet ").split(", expected")[0] for each in found()] == [
        "'Equipment', cell A2: line: got 'L11'",
        "'Equipment', cell C3: admissible_a: got '0: 1; 0: 2'",
        "'Lines', cell A2: lines[L1].voltage_kv: got 9000",
        "'Lines', cell B3: line: got 'L1'",
        "'Lines', row 4: lines[idle].sections: got none",
        "'Sections', cell E2: latitude: got 'far'",
        "'Sections', cell F2: lines[L1].sections[s1].longitude: got 200",
        "'Sections', cell C2: lines[L1].sections[s1].conductor: got 'M 71'",
        "'Sections', cell D2: lines[L1].sections[s1].stations[#1]: got 'nort'",
        "'Sections', cell F10: lines[L1].sections[s1].longitude: missing",
        "'Sections', cell B10: lines[L1].sections[s1].id: got 's1'",
        "'Sections', cell A11: lines[a/b].id: got 'a/b'",
        "'Stations', cell B2: stations[north].max_age_s: got -1",
    ]


@pytest.mark.parametrize(
    ("sheets", "fault"),
    [
        ({"Equipmnet": [["line"]]}, "unknown sheet 'Equipmnet'; did you mean 'Equipment'?"),
        ({"Участки": [HEADER]}, "has the sheets 'Sections' and 'Участки'"),
        ({"base": {"Лист1": [HEADER]}}, "has none of the sheets"),
        ({"Stations": [["station", "heigth"]]}, "'Stations', cell B1: unknown column 'heigth'"),
        ({"Stations": [["north"]]}, "'Stations', row 1: starts with 'north'; expected a header"),
        ({"Lines": [["line", "Напряжение, В"]]}, "cell B1: unknown column 'Напряжение, В'; did"),
        ({"Lines": [["line", "Линия"]]}, "got column 'line' twice"),
        ({"Lines": [["line", "static_rating_a"], ["L1", "1,200"]]}, "enter it as a number"),
        ({"Sections": [HEADER[:-1]]}, "row 1: longitude: this column is missing"),
    ],
)
def test_a_fault_of_a_whole_sheet_brings_no_others(found, write, sheets, fault):
    write(**sheets)
    (only,) = found()
    assert fault in only


def test_a_file_that_is_missing_or_no_workbook(found, tmp_path):
    assert found() == ["g.xlsx: cannot be read: No such file or directory"]
    (tmp_path / "g.xlsx").write_text("line,section")
    (only,) = found()
    assert only.startswith("g.xlsx: is not a readable .xlsx workbook")


def test_a_sheet_that_is_not_read_is_named(load, write, caplog):
    write(Breakers=[["line"]], Notes=[["ask the north office"]])
    load(CONFIG)
    assert [each.partition(": ")[2] for each in caplog.messages] == [
        "these sheets are not read: 'Breakers'"
    ]


def test_a_route_takes_the_stations_of_a_workbook_without_sections(write, tmp_path, capsys):
    write({}, Stations=[["station", "latitude", "longitude"], ["far", 60, 37], ["near", 55, 37]])
    (tmp_path / "dlr.yaml").write_text(CONFIG)
    (tmp_path / "towers.csv").write_text("latitude,longitude\n55.1,37.1\n55.2,37.1")
    flags = ["--line", "L1", "--conductor", "M 70", "-c", str(tmp_path / "dlr.yaml")]
    assert main(["route", str(tmp_path / "towers.csv"), *flags]) == 0
    assert "L1,s1,M 70,near," in capsys.readouterr().out


@pytest.mark.parametrize("kind", TABLE_KINDS, ids=lambda kind: kind.name)
def test_no_heading_means_two_columns(kind):
    pairs = {
        (normalised(word), each) for each in kind.columns for word in spellings("headings", [each])
    }
    assert len(dict(pairs)) == len(pairs)


def test_merged_cells_shelter_each_of_their_sections(load, write, tmp_path):
    others = [[None, name, None, "north", 55, 37] for name in ("s2", "s3")]
    write(Sections=[[*HEADER, "sheltered"], [*SECTION, "yes"], *others])
    book = openpyxl.load_workbook(tmp_path / "g.xlsx")
    for cells in ("A2:A4", "C2:C4", "G2:G3"):
        book["Sections"].merge_cells(cells)
    book.save(tmp_path / "g.xlsx")
    (line,) = load(CONFIG).lines
    assert [each.sheltered for each in line.sections] == [True, True, False]
