import pytest

SECTION = "{id: s1, conductor: AC 240/32, stations: [north], latitude: 1, longitude: 1}"


def test_an_unknown_conductor_gets_suggestions(faults, fleet):
    (fault,) = faults(fleet.replace("AC 240/32", "АС-240/33"))
    assert "lines[L1].sections[s1].conductor: got 'АС-240/33'" in fault
    assert "'AC 240/32'" in fault


def test_repeated_stations_and_sections(faults, fleet):
    station, section = faults(
        fleet.replace("{id: north}", "{id: north}, {id: north}") + f"      - {SECTION}"
    )
    assert "stations[north].id: got 'north', expected a unique id" in station
    assert "line 6: lines[L1].sections[s1].id: got 's1', expected a unique id" in section


def test_two_lines_may_share_a_section_id(load, fleet):
    assert len(load(fleet + f"  - {{id: L2, sections: [{SECTION}]}}").lines) == 2


def test_equipment_is_told_apart_by_substation_and_name(faults, fleet):
    entries = [f"      - {{name: CT, substation: {name}, admissible_a: 1}}\n" for name in "ABA"]
    assert faults(fleet + "    equipment:\n" + "".join(entries)) == [
        "dlr.yaml, line 9: lines[L1].equipment[CT].name: got 'CT', expected a unique name; "
        "it is already used (dlr.yaml, line 7)"
    ]


def test_a_line_needs_a_section(faults, fleet):
    assert faults(fleet + "  - id: L2") == [
        "dlr.yaml, line 6: lines[L2].sections: got none, expected at least one section"
    ]


@pytest.mark.parametrize("text", ["version: 1", "lines:", "lines: []"])
def test_there_must_be_a_line(faults, text):
    (fault,) = faults(text)
    assert "lines: got none, expected at least one line" in fault


def test_calm_floor_needs_a_method_that_has_it(load, faults, fleet):
    for text in (fleet + "method: ieee738", fleet + "    method: ieee738"):
        (fault,) = faults(text, section="calm_floor: yes")
        assert "calm_floor: got true, expected false: the method ieee738" in fault
        assert load(text, section="calm_floor: true, method: sto").lines[0].sections[0].calm_floor
        assert not load(text, section="calm_floor: false").lines[0].sections[0].calm_floor
