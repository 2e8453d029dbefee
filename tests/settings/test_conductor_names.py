import copy
from pathlib import Path

import pytest

import dlr
from dlr.settings import settings_from
from dlr.survey import load_survey
from tests.support.grids import BREEZE, Bench, grid, line, section


def lines_of(**keys):
    return [line(sections=[section(**keys)])]


def rating_a(**keys):
    return Bench(lines=lines_of(**keys)).tick(0, BREEZE)["admissible_current_a"]


def test_the_service_rates_a_bundle_as_it_is_written():
    assert rating_a(conductor="3хАСК-240/32") == pytest.approx(3 * 890.7, abs=0.2)
    assert rating_a(conductor="2 x AC 240/32", subconductors=2) == pytest.approx(2 * 890.7, abs=0.2)


@pytest.mark.parametrize("name", ["АС-35", "АСО-400", "МФ-100", "СИП-3 1х70", "ACCR-405-T16"])
def test_the_service_rates_a_conductor_as_the_library_does(name):
    wire = dlr.conductor(name)
    balance = dlr.HeatBalance(
        wire, air_temperature_c=25, wind_speed_ms=2, attack_angle_deg=45, solar_flux_wm2=0
    )
    limit_c = {"SIP-3 1x70": 90, "ACCR 405-T16": 210}.get(wire.name, 70)
    assert rating_a(conductor=name) == pytest.approx(balance.ampacity(limit_c), abs=0.2)


def test_a_sections_file_takes_bundles(tmp_path):
    (tmp_path / "s.csv").write_text(
        "line,section,conductor,stations,latitude,longitude,subconductors\n"
        "L2,a,3хАС-500/64,north,55,37,\nL2,b,2 x AC 300/39,north,55,37,2\n",
        encoding="utf-8",
    )
    sections = settings_from(grid(sections_file="s.csv"), tmp_path).lines[1].sections
    found = [(each.conductor, each.subconductors) for each in sections]
    assert found == [("АС-500/64", 3), ("AC 300/39", 2)]


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ({"conductor": "2 x AC 300/39", "subconductors": 3}, "got 3, expected nothing or 2"),
        ({"conductor": "20 x AC 300/39"}, "expected a bundle of 1 to 16"),
        ({"conductor": "2 x AC 300/38"}, "did you mean 'AC 300/"),
        ({"conductor": "АСО-450"}, r"did you mean 'AC 450/56'\?"),
    ],
)
def test_a_wrong_name_or_count_is_refused_once(keys, fault):
    with pytest.raises(dlr.InputError, match=fault) as refusal:
        settings_from(grid(lines=lines_of(**keys)), Path())
    assert len(refusal.value.faults) == 1


@pytest.mark.parametrize(("name", "count"), [("2xAC 300/39", 1), ("3 x Mine", 3)])
def test_the_users_own_names_come_first(name, count):
    wire = {"diameter_mm": 34, "mass_kg_km": 2264, "r20_ohm_km": 0.048}
    own = [wire | {"name": "2 x AC 300/39"}, wire | {"name": "Mine"}]
    data = grid(lines=lines_of(conductor=name), conductors=own)
    before = copy.deepcopy(data)
    settings = settings_from(data, Path())
    (found,) = settings.lines[0].sections
    assert found.subconductors == count
    assert settings.conductor_named(found.conductor).diameter_mm == 34
    assert data == before


def test_a_survey_takes_a_bundle_as_it_is_written(tmp_path):
    def surveyed_c(conductor, subconductors=""):
        (tmp_path / "survey.csv").write_text(
            "span,conductor,subconductors,length_m,start_altitude_m,end_altitude_m,current_a,"
            "air_temperature_c,wind_speed_ms,"
            "x_m,wire_altitude_m,obstacle_altitude_m,least_clearance_m\n"
            f"a,{conductor},{subconductors},300,20,20,900,15,2,150,11,0,8\n"
        )
        (span,) = load_survey(tmp_path / "survey.csv", conductor_named=dlr.conductor).spans
        return span.wire.surveyed_temperature_c

    assert surveyed_c("2 x AC 240/32") == surveyed_c("AC 240/32", 2) < surveyed_c("AC 240/32")
    with pytest.raises(dlr.InputError, match="subconductors"):
        surveyed_c("2 x AC 240/32", 3)
