import re
from typing import get_args

import yaml
from openpyxl import load_workbook

from dlr.cli.main import main
from dlr.settings.grid import EquipmentKind
from dlr.texts import language_codes
from tests.support.grids import grid, line


def test_russian_is_a_whole_language():
    assert "ru" in language_codes("form")
    assert "ru" in language_codes()


def test_one_file_translates_the_form_and_all_its_texts_are_used(tmp_path, pseudo_language):
    equipment = [
        {"name": f"e{number}", "kind": kind, "substation": "p1", "admissible_a": 100}
        for number, kind in enumerate(get_args(EquipmentKind))
    ]
    config, output = tmp_path / "dlr.yaml", tmp_path / "form.xlsx"
    config.write_text(yaml.safe_dump(grid(lines=[line(equipment=equipment)])))
    flags = ["-c", str(config), "-o", str(output), "--language", pseudo_language.code]
    assert main(["form", *flags]) == 0
    sheet = load_workbook(output).active
    text = " ".join([sheet.title, *(str(cell.value or "") for row in sheet for cell in row)])
    assert set(re.findall(r"\b[A-Za-z]+\b", text)) == {"AC", "sto"}
    assert pseudo_language.unused_keys("form", text) == []
