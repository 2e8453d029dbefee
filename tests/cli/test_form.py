import html
import re
from pathlib import Path

import pytest
import yaml
from openpyxl import load_workbook

from dlr.cli.main import main
from tests.support.commands import refusal_of, rows_of

EXAMPLE = Path(__file__).parents[2] / "examples" / "annex-i.yaml"
PRINTED_A = [2000] * 6 + [1932, 1865, 1764, 1680, 1579, 1478, 1361]
SECTION = {"id": "s", "conductor": "AC 240/32", "stations": ["n"], "latitude": 55, "longitude": 37}


@pytest.fixture
def form(tmp_path):
    def form(suffix, *lines, flags=()):
        config, output = EXAMPLE, tmp_path / f"form.{suffix}"
        if lines:
            config = tmp_path / "dlr.yaml"
            config.write_text(yaml.safe_dump({"stations": [{"id": "n"}], "lines": list(lines)}))
        assert main(["form", "-c", str(config), "-o", str(output), *flags]) == 0
        return load_workbook(output).active if suffix == "xlsx" else output.read_text("utf-8")

    return form


def line(id_="L1", **keys):
    return {"id": id_, "sections": [dict(SECTION)], **keys}


def pair(sheet, label):
    """The cells of the admissible and the emergency currents beside this label."""
    (row,) = {cell.row for cells in sheet for cell in cells if cell.value == label}
    return sheet[f"G{row}:S{row + 1}"]


def values(cells):
    return [cell.value for cell in cells]


def marks(cells):
    return ["b" * cell.font.b + "i" * cell.font.i + "u" * bool(cell.font.u) for cell in cells]


def test_the_standards_example_in_the_workbook(form):
    sheet = form("xlsx")
    assert values(sheet["G4:S4"][0]) == list(range(-20, 41, 5))
    for cells in pair(sheet, "Whole line"):
        assert values(cells) == PRINTED_A
        assert marks(cells) == ["u"] * 6 + ["i"] * 7
    assert marks(pair(sheet, "СШ ПА-640")[0]) == [""] * 6 + ["i"] * 7
    admissible, emergency = sheet["T5"].value.split("Emergency:")
    assert "current transformer" in admissible
    assert "current transformer" not in emergency


def test_the_standards_example_on_the_page_in_russian(form):
    page = form("html", flags=["--language", "ru"])
    last_pair = page.partition("Линия в целом")[2].partition("</tbody>")[0]
    assert list(map(int, re.findall(r">(\d+)</div>", last_pair))) == PRINTED_A * 2
    assert '<div class="italic">1361</div>' in last_pair


def test_each_line_has_its_own_sections_method_and_limits(form, capsys):
    low = SECTION | {"subconductors": 2, "clearance_temperature_c": 60, "method": "ieee738"}
    sheet = form("xlsx", line(), line("L2", sections=[low]))
    flags = {
        "AC 240/32": "",
        "2×AC 240/32": "--subconductors 2 --clearance-temperature-c 60 --method ieee738",
    }
    for label, own in flags.items():
        table = rows_of(capsys, f"table 'AC 240/32' --latitude 55 --to-c 40 {own}")
        for cells, rating in zip(pair(sheet, label), ("admissible", "emergency"), strict=True):
            assert values(cells) == [int(row[f"{rating}_current_a"]) for row in table]
            assert set(marks(cells)) == {"b"}


def test_a_survey_limits_its_section(form):
    surveyed = SECTION | {"survey": str(EXAMPLE.with_name("survey.csv"))}
    given = SECTION | {"clearance_temperature_c": 69.158}
    found, expected = (
        list(map(values, pair(form("xlsx", line(sections=[section])), "Whole line")))
        for section in (surveyed, given)
    )
    assert found == expected


def test_equipment_is_grouped_by_substation_after_the_cables(form):
    pieces = [("a", "breaker", "N"), ("b", "bus", "S"), ("c", "bus", "N"), ("d", "cable", None)]
    equipment = [
        {"name": name, "kind": kind, "substation": substation, "admissible_a": 100}
        for name, kind, substation in pieces
    ]
    sheet = form("xlsx", line(equipment=equipment))
    assert [name for name in values(sheet["E"][6:]) if name] == ["d", "c", "a", "b"]
    assert [set(marks(cells)) for cells in pair(sheet, "Whole line")] == [{"biu"}, {"bu"}]


@pytest.mark.parametrize("name", ["=1+1", "<b>bay</b>", "#N/A", "{{ 7 }}"])
def test_a_name_stays_text(form, name):
    named = line(name=name, equipment=[{"name": name, "substation": name, "admissible_a": 100}])
    cells = [cell for cells in form("xlsx", named) for cell in cells if cell.value == name]
    assert [cell.data_type for cell in cells] == ["s"] * 3
    assert form("html", named).count(f">{html.escape(name)}<") == 3


def test_a_control_character_does_not_spoil_the_workbook(form):
    assert form("xlsx", line(name="North\x01South"))["B5"].value == "North South"


def test_a_long_line_is_printed_with_each_pair_of_rows_on_one_page(form):
    sheet = form("xlsx", line(sections=[SECTION | {"id": f"s{index}"} for index in range(50)]))
    assert [sheet.cell(each.id, 6).value for each in sheet.row_breaks.brk] == ["emergency"] * 2


def test_lines_can_be_chosen(form):
    sheet = form("xlsx", line(), line("L2"), flags=["--line", "L2"])
    assert [name for name in values(sheet["B"][4:]) if name] == ["L2"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("form.csv", ".xlsx or .html"), ("no/form.html", "written"), ("f.html --line L9", "'L9'")],
)
def test_bad_input_is_refused(capsys, tmp_path, flags, cause):
    assert cause in refusal_of(capsys, f"form -c {EXAMPLE} -o {tmp_path}/{flags}")


def test_bus_work_is_rated_from_its_conductor_with_no_clearance_limit(form):
    jumper = {"name": "J1", "kind": "bus_work", "substation": "North", "conductor": "АС-240/32"}
    low = SECTION | {"conductor": "3 x AC 500/64", "clearance_temperature_c": 65}
    sheet = form("xlsx", line(sections=[low], equipment=[jumper]))
    as_section = pair(form("xlsx", line()), "Whole line")
    for cells, expected in zip(pair(sheet, "bus work J1, North"), as_section, strict=True):
        assert values(cells) == values(expected)
        assert marks(cells) == ["i"] * 13


def test_a_catenary_has_a_pair_of_rows_for_each_wire(form):
    sheet = form("xlsx", line(sections=[SECTION | {"conductor": "MF 100 + M 120"}]))
    assert values(pair(sheet, "MF 100")[0]) == values(pair(sheet, "Whole line")[0])
    assert marks(pair(sheet, "M 120")[0]) == [""] * 13


@pytest.mark.parametrize(("code", "label"), [("en", "rigid bus"), ("ru", "жёсткие шины")])
def test_a_rigid_bus_is_labelled_so_and_may_carry_120_percent(form, code, label):
    bus = {"name": "B1", "kind": "bus", "admissible_a": 500}
    sheet = form("xlsx", line(equipment=[bus]), flags=["--language", code])
    assert [values(cells)[0] for cells in pair(sheet, label)] == [500, 600]
