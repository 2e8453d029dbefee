import csv
from pathlib import Path

import openpyxl
import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from dlr.base.errors import InputError
from dlr.service.shard import Shard
from dlr.settings.grid_rows import GridRows
from dlr.settings.loading import load_settings, load_share
from dlr.settings.share import Share
from dlr.settings.yaml_file import read_yaml
from tests.support.grids import line, section

HEADER = ["line", "section", "conductor", "stations", "latitude", "longitude"]
SHARDS = OTHER, OWNER = sorted([Shard(0, 2), Shard(1, 2)], key=lambda shard: shard.owns("L1"))
COMPOSED = {"Cafe\u0301": "Café", "И\u0306": "Й"}
STATIONS = [{"id": name} for name in ("north", "south", "unused")]
BREAKER = {"name": "Q1", "admissible_a": 600}


def row(line_id, section_id="s1", conductor="M 70", station="north"):
    return [line_id, section_id, conductor, station, 55, 37]


def write(folder, rows=(), sheets=None, **keys):
    keys = {"stations": STATIONS} | keys
    if rows:
        with (folder / "s.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([HEADER, *rows])
        keys["sections_file"] = "s.csv"
    if sheets:
        book = openpyxl.Workbook()
        for title, cells in sheets.items():
            sheet = book.create_sheet(title)
            for each in cells:
                sheet.append(each)
        book.save(folder / "g.xlsx")
        keys["grid_file"] = "g.xlsx"
    (folder / "dlr.yaml").write_text(yaml.safe_dump(keys))
    return folder / "dlr.yaml"


def faults_of(path, shard=None):
    try:
        load_share(path, shard.owns) if shard else load_settings(path)
    except InputError as error:
        return [str(fault) for fault in error.faults]
    return []


@st.composite
def fleets(draw):
    """Lines whose keys, sections and equipment are spread over the YAML file and the tables."""
    ids = st.sampled_from([*COMPOSED, "010", *(f"L{number}" for number in range(9))])
    conductors = st.sampled_from(["M 70", "2 x AC 300/39", "MF 100 + M 120"])
    homes = st.sampled_from(["yaml", "csv", "sheet"] if draw(st.booleans()) else ["yaml", "csv"])
    lines, rows, sheets = [], [], {}

    def add_to_sheet(title, header, cells):
        sheets.setdefault(title, [header]).append(cells)

    for number, line_id in enumerate(draw(st.lists(ids, min_size=1, max_size=6, unique=True))):
        in_table, listed = COMPOSED.get(line_id, line_id), {}
        for index in range(draw(st.integers(1, 3))):
            conductor, station = draw(conductors), draw(st.sampled_from(["north", "south"]))
            cells = row(in_table, f"s{index}", conductor, station)
            if (home := draw(homes)) == "yaml":
                inline = section(id=f"s{index}", conductor=conductor, stations=[station])
                listed.setdefault("sections", []).append(inline)
            elif home == "csv":
                rows.append(cells)
            else:
                add_to_sheet("Sections", HEADER, cells)
        if (home := draw(homes)) == "yaml":
            jumper = {"name": "jumper", "kind": "bus_work", "conductor": "M 70", "section": "s0"}
            listed |= {"equipment": [jumper], "points": {"fallback": number + 1}}
        elif home == "sheet":
            add_to_sheet("Lines", ["line", "voltage_kv"], [in_table, 110])
        if draw(homes) == "sheet":
            add_to_sheet("Equipment", ["line", *BREAKER], [in_table, *BREAKER.values()])
        if listed or draw(st.booleans()):
            lines.append({"id": line_id} | listed)
    return {"lines": lines, "rows": draw(st.permutations(rows)), "sheets": sheets}


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(fleets(), st.integers(1, 3))
def test_a_shard_loads_its_share_of_the_whole(tmp_path, fleet, count):
    path = write(tmp_path, **fleet)
    whole = load_settings(path)
    for shard in (Shard(index, count) for index in range(count)):
        own = load_share(path, shard.owns)
        assert own.lines == shard.share_of(whole).lines
        assert shard.share_of(own) == shard.share_of(whole)


def test_a_line_is_shared_out_by_its_id_as_the_yaml_file_spells_it(tmp_path):
    path = write(tmp_path, [row("Café")], lines=[{"id": "Cafe\u0301"}])
    [only] = load_share(path, "Cafe\u0301".__eq__).lines
    assert len(only.sections) == 1
    assert load_share(path, "Café".__eq__).lines == ()


def test_lines_from_a_variable_are_shared_out_too(tmp_path, monkeypatch):
    jumper = '{"name": "j", "kind": "bus_work", "conductor": "M 70"}'
    monkeypatch.setenv("DLR_LINES", f'[{{"id": "L1", "equipment": [{jumper}]}}]')
    path = write(tmp_path, [row("L1")])
    assert [len(load_share(path, shard.owns).lines) for shard in SHARDS] == [0, 1]


def test_a_fault_within_a_line_stops_its_own_shard_and_names_its_true_place(tmp_path):
    ids = [f"M{number}" for number in range(8)]
    rows = [*map(row, ids), row("L1"), row("L1", "s2", "M 71"), row("L1")]
    path = write(tmp_path, rows, lines=[*({"id": each} for each in ids), {"id": "L1", "phases": 9}])
    whole = faults_of(path)
    assert faults_of(path, OWNER) == whole
    places = [Path(fault.partition(":")[0]).name for fault in whole]
    assert places == ["dlr.yaml, line 11", "s.csv, line 11", "s.csv, line 12"]
    assert faults_of(path, OTHER) == []


def with_points(line_id):
    return line(id=line_id, points={"fallback": 7})


THEIRS = next(f"L{number}" for number in range(2, 99) if OTHER.owns(f"L{number}"))
ECHO = {"topic": "dlr/rating/L1", "fields": {"current_a": "current_a"}}
MISSPELT = {"Equipment": [["line", *BREAKER], ["L11", *BREAKER.values()]]}
FLEET_WIDE_FAULTS = {
    "expected a unique id": {"lines": [line(), line()]},
    "stations[north].id": {"lines": [line()], "stations": [*STATIONS, {"id": "north"}]},
    "expected a unique address": {"lines": [with_points("L1"), with_points(THEIRS)]},
    "expected the id of a line": {"rows": [row("L1"), row("", "s2")]},
    "expected an id without '/'": {"rows": [row("L1"), row("L1/", "s2")]},
    "got 7 cells": {"rows": [row("L1"), [*row("L1", "s2"), 5]]},
    "did you mean 'L1'": {"rows": [row("L1")], "sheets": MISSPELT},
    "at least one section": {"rows": [row("L1")], "lines": [{"id": "L 1", "equipment": [BREAKER]}]},
    "at least one line": {},
    "dlr's own": {"rows": [row("L1")], "lines": [line(id=THEIRS, sources=[ECHO])]},
}


@pytest.mark.parametrize(("text", "fleet"), FLEET_WIDE_FAULTS.items(), ids=FLEET_WIDE_FAULTS)
def test_a_fault_that_may_harm_another_line_stops_that_lines_shard(tmp_path, text, fleet):
    path = write(tmp_path, **fleet)
    [fault] = faults_of(path)
    assert text in fault
    assert faults_of(path, OTHER) == [fault]
    # A source's topic harms only the line that has it.
    assert faults_of(path, OWNER) == ([] if text == "dlr's own" else [fault])


def test_the_sections_of_other_shards_are_dropped_as_they_are_read(tmp_path):
    lines = [line(), line(id="L2", name="listed")]
    path = write(tmp_path, [row("L1", "s2"), row("L2", "s2"), row("L3")], lines=lines)
    share = Share("L1".__eq__)
    written = read_yaml(path, share.trimmed).data
    assert written["lines"][1:] == [{"id": "L2"}]
    own, *others = GridRows(written, tmp_path, share).data["lines"]
    assert (len(own["sections"]), others) == (2, [{"id": "L2"}])
