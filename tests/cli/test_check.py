import shutil
from pathlib import Path

import pytest

from dlr.cli.main import main

CONFIG = Path(__file__).parents[2] / "config"


def summary_of(path, capsys):
    assert main(["check", "-c", str(path)]) == 0
    verdict, *rows = capsys.readouterr().out.splitlines()
    assert verdict == f"{path} is valid."
    return {key: text.strip() for key, text in (row.strip().split("  ", 1) for row in rows)}


def test_the_summary_counts_what_was_understood(capsys):
    summary = summary_of(CONFIG / "full.yaml", capsys)
    keys = ("lines", "sections", "equipment", "stations", "own conductors", "method")
    assert [summary[key] for key in keys] == ["3", "5", "3", "2", "1", "sto"]


@pytest.mark.parametrize(
    ("influxdb", "results"),
    [
        ("null", "line protocol, to a file in the state folder"),
        (
            "{database: d, username: u, password: hunter2}",
            "InfluxDB 1.x at http://localhost:8086, database d",
        ),
        (
            "{token: hunter2}",
            "InfluxDB 2.x or 3 at http://localhost:8086, org grid, bucket dlr, with a token",
        ),
    ],
)
def test_the_summary_says_where_results_go_without_secrets(tmp_path, capsys, influxdb, results):
    shutil.copytree(CONFIG, tmp_path, dirs_exist_ok=True)
    before, _, rest = (CONFIG / "full.yaml").read_text(encoding="utf-8").partition("influxdb:")
    text = f"{before}influxdb: {influxdb}" + rest[rest.index("\nhttp:") :]
    (tmp_path / "dlr.yaml").write_text(text, encoding="utf-8")
    summary = summary_of(tmp_path / "dlr.yaml", capsys)
    assert summary["results"] == results
    assert "hunter2" not in str(summary)
    assert not (tmp_path / "state").exists()


def test_faults_go_to_standard_error_with_status_2(tmp_path, capsys):
    path = tmp_path / "dlr.yaml"
    path.write_text("interval_s: 0\nlines: []")
    assert main(["check", "--config", str(path)]) == 2
    output = capsys.readouterr()
    assert output.out == ""
    assert f"dlr: {path}, line 1: interval_s: got 0" in output.err
    assert f"dlr: {path}, line 2: lines: got none" in output.err
