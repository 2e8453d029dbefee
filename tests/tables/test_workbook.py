import re
import zipfile
from datetime import date, datetime

import openpyxl
import pytest

from dlr import InputError
from dlr.tables import ReadOptions, merged, read_table, workbook

KNOWN = ("current_a", "time", "sheltered")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "book.xlsx"


def save(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


def read(path, **options):
    return [
        (row.line, row.number("current_a"), row.time_s("time"), row.boolean("sheltered"))
        for row in read_table(path, KNOWN, options=ReadOptions(**options))
    ]


def test_the_table_is_found_beside_notes_and_under_a_title(path):
    time = datetime.fromisoformat("2025-06-21 00:00")
    rows = [["Loads"], [], [None, *KNOWN], [None, 1.234, time, True], [], [None, "2,5"]]
    save(path, Notes=[["Read me"]], Loads=rows)
    assert read(path, decimal="comma") == [(4, 1.234, 1_750_464_000, True), (6, 2.5, None, None)]


def test_several_tables_need_the_option(path):
    save(path, June=[KNOWN, [1]], July=[KNOWN, [2]])
    with pytest.raises(InputError, match="--sheet to one of 'June', 'July'"):
        read(path)
    with pytest.raises(InputError, match="no such sheet"):
        read(path, sheet="May")
    assert read(path, sheet="july") == [(2, 2, None, None)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["=1+1"], r"sheet 'Loads', row 2: current_a: got '=1\+1'"),
        ([1, date(2025, 6, 21)], "expected a date with a time of day"),
        ([1, None, None, 7], "column 4, which has no name"),
    ],
)
def test_a_cell_that_would_be_misread_is_refused(path, row, message):
    save(path, Loads=[KNOWN, row])
    with pytest.raises(InputError, match=message):
        read(path)


def test_a_formula_gives_its_saved_result(path):
    save(path, Loads=[KNOWN, [5], ["=1+1"], [6], ["=1+1"]])
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    with zipfile.ZipFile(path, "w") as book:
        for name, part in parts.items():
            book.writestr(name, re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>2</v>", part))
    assert [row[1] for row in read(path)] == [5, 2, 6, 2]


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(path, monkeypatch):
    save(path, Loads=[KNOWN, [1]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/padding.xml", bytes(2 << 20))
    monkeypatch.setattr(workbook, "MAX_IN_MEMORY_BYTES", 1 << 20)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read(path)


def merge(path, *ranges):
    book = openpyxl.load_workbook(path)
    for each in ranges:
        book["Loads"].merge_cells(each)
    book.save(path)


@pytest.mark.parametrize("chunk_bytes", [7, merged.CHUNK_BYTES])
def test_a_merged_cell_counts_in_each_of_its_rows(path, monkeypatch, chunk_bytes):
    monkeypatch.setattr(merged, "CHUNK_BYTES", chunk_bytes)
    save(path, Loads=[["Title"], KNOWN, [], [1, None, "yes"], [], [2], [1.234], [None, None, "no"]])
    merge(path, "A1:C1", "A2:A3", "C4:C6", "A7:A8")
    rows = [(current_a, sheltered) for _, current_a, _, sheltered in read(path, decimal="comma")]
    assert rows == [(1, True), (2, True), (1.234, None), (1.234, False)]


def test_a_merged_cell_counts_in_each_of_its_named_columns(path):
    save(path, Loads=[["current_a", None, "sheltered"], [1]])
    merge(path, "A1:B1", "A2:E2")
    assert read(path) == [(2, 1, None, True)]


def test_too_many_merged_ranges_are_refused(path, monkeypatch):
    save(path, Loads=[KNOWN, [1]])
    merge(path, "A2:A3", "B2:B3")
    monkeypatch.setattr(workbook, "MAX_MERGED_RANGES", 1)
    with pytest.raises(InputError, match="more than 1 merged ranges"):
        read(path)
