import os
import stat

import openpyxl
import pytest

from dlr import catalogue
from dlr.cli.main import main
from dlr.settings import load_settings
from tests.support.commands import refusal_of


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    folders = {code: tmp_path_factory.mktemp(code) / "new" / "grid" for code in ("en", "ru")}
    for code, folder in folders.items():
        assert main(["init", str(folder), "--language", code]) == 0
    return folders


@pytest.mark.parametrize("code", ["en", "ru"])
def test_what_it_writes_passes_the_check_without_a_warning(folders, code, caplog):
    assert main(["check", "-c", str(folders[code] / "dlr.yaml")]) == 0
    assert caplog.messages == []


def test_both_languages_give_the_same_grid(folders):
    english, russian = (load_settings(folder / "dlr.yaml") for folder in folders.values())
    assert (english.language, russian.language) == ("en", "ru")
    assert english.stations == russian.stations
    assert [line.sections for line in english.lines] == [line.sections for line in russian.lines]
    assert russian.lines[0].equipment[0].kind == "current_transformer"
    assert russian.lines[1].static_rating_a == {-5: 655, 25: 510, 40: 415}


def test_each_folder_has_its_own_token_which_only_its_owner_reads(folders, tmp_path, capsys):
    assert main(["init", str(tmp_path)]) == 0
    one, other = (
        load_settings(folder / "dlr.yaml").http.token.get_secret_value()
        for folder in (tmp_path, folders["en"])
    )
    assert (len(one), one == other, one in capsys.readouterr().out) == (32, False, False)
    assert stat.S_IMODE((tmp_path / "dlr.yaml").stat().st_mode) == 0o600


@pytest.mark.parametrize("name", ["dlr.yaml", "grid.xlsx"])
def test_it_writes_nothing_beside_a_file_that_exists(tmp_path, capsys, name):
    (tmp_path / name).write_text("mine")
    assert f"{name}: already exists" in refusal_of(capsys, f"init {tmp_path}")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "mine"}


def test_a_file_that_appears_meanwhile_is_kept_and_the_other_removed(tmp_path, capsys, monkeypatch):
    (tmp_path / "grid.xlsx").write_text("mine")
    monkeypatch.setattr(os.path, "lexists", lambda _: False)
    assert "grid.xlsx: cannot be written" in refusal_of(capsys, f"init {tmp_path}")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"grid.xlsx": "mine"}


def test_a_file_in_place_of_the_folder_is_refused(tmp_path, capsys):
    (tmp_path / "grid").touch()
    assert "grid: cannot be written" in refusal_of(capsys, f"init {tmp_path}/grid")


def test_the_workbook_offers_lists_and_keeps_ids_as_text(folders):
    book = openpyxl.load_workbook(folders["en"] / "grid.xlsx")
    sheet = book["Sections"]
    lists = {
        heading.value: rule.formula1
        for heading in sheet[1]
        for rule in sheet.data_validations.dataValidation
        if rule.type == "list" and f"{heading.column_letter}500" in rule.sqref
    }
    names = [conductor.name for conductor in catalogue.all_conductors()]
    assert lists["Conductor"] == f"'Lists'!$A$1:$A${len(names)}"
    assert [cell.value for cell in book["Lists"]["A"]] == names
    assert lists["Stations"].startswith("'Stations'!$A$2:")
    assert lists["Terrain"] == '"open,obstructed,ridge"'
    assert [sheet.column_dimensions[each].number_format for each in "ABE"] == ["@", "@", "General"]


@pytest.mark.parametrize("code", ["en", "ru"])
def test_help_and_lists_are_within_what_excel_opens(folders, code):
    book = openpyxl.load_workbook(folders[code] / "grid.xlsx")
    rules = [rule for sheet in book for rule in sheet.data_validations.dataValidation]
    texts = [text for rule in rules for text in (rule.prompt, rule.error, rule.formula1) if text]
    assert 100 < max(map(len, texts)) <= 255
