import csv
import io
import shlex
from pathlib import Path

import pytest

from dlr.cli.main import main
from dlr.settings import load_settings
from tests.support.commands import refusal_of

CONFIG = """
stations:
  - {id: west, latitude: 0, longitude: 30}
  - {id: north, latitude: 0.02, longitude: 30.02}
conductors:
  - {name: Own, area_mm2: 240, diameter_mm: 21.6, mass_kg_km: 921, r20_ohm_km: 0.118}
sections_file: sections.csv
"""
ROUTE = "route towers.csv --line L1 --conductor 'AC 240/32'"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("dlr.yaml").write_text(CONFIG)
    Path("towers.csv").write_text(
        "lat,lon,elevation\n0,30,5\n0,30.01,80\n0,30.02,9\n0.02,30.02,7\n"
    )


def output_of(capsys, command):
    assert main(shlex.split(command)) == 0
    return capsys.readouterr().out


def test_its_output_is_a_sections_file_with_the_nearest_stations(capsys):
    Path("sections.csv").touch()  # as the shell leaves it
    text = output_of(capsys, "route towers.csv --line L1 --conductor own -c dlr.yaml")
    Path("sections.csv").write_text(text)
    assert main(["check", "-c", "dlr.yaml"]) == 0
    (line,) = load_settings("dlr.yaml").lines
    keys = ("stations", "latitude", "longitude", "azimuth_deg", "length_km", "elevation_m")
    # At the equator a degree is 111.3195 km to the east and 110.5743 km to the north.
    assert [[getattr(each, key) for key in keys] for each in line.sections] == [
        [("west",), 0, 30.01, 90, 2.2264, 80],
        [("north",), 0.01, 30.02, 0, 2.2115, 9],
    ]


def test_a_wider_turn_makes_fewer_sections(capsys):
    text = output_of(capsys, f"{ROUTE} --station any --max-turn-deg 91")
    (row,) = csv.DictReader(io.StringIO(text))
    assert (row["stations"], row["length_km"]) == ("any", "4.4379")


@pytest.mark.parametrize(
    ("towers", "warning"),
    [
        ("lat,lon\n0,30\n0,30.02\n0,30.01\n", "doubles back"),
        ("lat,lon\n30,0\n30.01,0\n", "km from one of its sections"),
        ("line,lat,lon\nA,0,30\nA,0,30.01\nB,0,30.02\nB,0,30.03\n", "'A', 'B' were taken as one"),
        ("line,lat,lon\nL1,0,30\nL1,0,30.01\nB,0,30.02\nB,0,30.03\n", "lines left out: 1"),
    ],
)
def test_a_likely_slip_brings_a_warning(capsys, caplog, towers, warning):
    Path("towers.csv").write_text(towers)
    output_of(capsys, f"{ROUTE} -c dlr.yaml")
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "--station: expected it, or -c"),
        ("-c dlr.yaml --station nort", "did you mean 'north'"),
        ("--station a --conductor Own", "got 'Own'"),
        ("--station a --line a/b", "--line: got 'a/b', expected an id without"),
        ("--station a --name L2", "--name: got 'L2'"),
        ("--station a --max-turn-deg nan", "expected degrees from 0 to 180"),
        ("-c absent.yaml", "absent.yaml"),
    ],
)
def test_bad_flags_are_refused(capsys, flags, message):
    assert message in refusal_of(capsys, f"{ROUTE} {flags}")
