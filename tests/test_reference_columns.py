"""docs/reference/columns.md names exactly the columns and keys that commands write."""

import json
import re
from pathlib import Path

import pytest

from dlr.cli.main import main
from tests.support.commands import rows_of
from tests.support.grids import BREEZE
from tests.support.replays import Replay, every

ROOT = Path(__file__).parents[1]
CATENARY = "'MF 100 + M 120'"
CASE = "--air-temperature-c 0 --current-a 400"
TRANSIENT = f"{CASE} --start-temperature-c 40 --max-temperature-c 80"


def described(heading):
    """The first cells of each table under a heading."""
    page = (ROOT / "docs/reference/columns.md").read_text(encoding="utf-8")
    part = page.partition(f"## {heading}\n")[2].partition("\n#")[0]
    return [set(re.findall(r"^\| `(\w+)` ", each, re.MULTILINE)) for each in part.split("|---|\n")][
        1:
    ]


@pytest.mark.parametrize(
    ("name", "runs"),
    [
        ("table", [f"{CATENARY} --to-c -20", "'A 120' --air-temperature-c 0 --heating-times"]),
        ("select", [f"{CASE} --family AN --beside 'M 120'"]),
        ("losses", [f"'A 120' {CASE} --length-km 1 --hours 1"]),
        ("clearance", ["examples/survey.csv"]),
        ("check --format", ["json -c config/dlr.yaml"]),
    ],
)
def test_results_of_a_command(capsys, monkeypatch, name, runs):
    monkeypatch.chdir(ROOT)
    written = {column for run in runs for column in rows_of(capsys, f"{name} {run}")[0]}
    assert described(f"Results of `dlr {name}`") == [written]


def test_results_of_cases(capsys):
    covered = "'SAX 70' --insulation-thickness-mm 2.3"
    runs = [CATENARY, covered, "'AC 240/32' --method cigre601", "'A 120' --method perimeter"]
    written = {column for run in runs for column in rows_of(capsys, f"rate {run} {TRANSIENT}")[0]}
    given = {
        "conductor",
        "method",
        *re.findall(r"__(\w+)", f"{covered} {TRANSIENT}".replace("-", "_")),
    }
    assert described("Results of `dlr rate`") == [written - given]


def test_what_pue_adds(capsys):
    plain, with_pue = (rows_of(capsys, f"table 'A 120' {flag}")[0] for flag in ("", "--pue"))
    assert described("Added by `--pue`") == [with_pue.keys() - plain.keys()]


def test_results_of_a_route(capsys, tmp_path):
    route = tmp_path / "route.geojson"
    route.write_text(
        json.dumps({"type": "LineString", "coordinates": [[37, 55, 9], [37.1, 55, 9]]})
    )
    assert main(["route", str(route), "--line", "L", "--conductor", "A 120", "--station", "n"]) == 0
    header = capsys.readouterr().out.splitlines()[0]
    assert described("Results of `dlr route`") == [set(header.split(","))]


def test_keys_of_the_summary(tmp_path):
    """The wind drops, so that the present rating has a start that overheats."""
    replay = Replay(tmp_path)
    weather = every(600, 4, **BREEZE) + every(600, 4, 2400, **BREEZE | {"wind_speed_ms": 0.7})
    reading = {"time": 600, "line": "L1", "section": "s1", "measured_temperature_c": 30}
    measured = replay.table("measured.csv", [reading])
    assert replay.run(weather, every(600, 8, current_a=300), "--measured", measured) == 0
    summary = replay.summary()
    (line,) = summary["lines"]
    written = [summary, line, line["ratings"]["present"], line["measured"][0]]
    assert described("Replay's `summary.json`") == list(map(set, written))
