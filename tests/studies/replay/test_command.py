"""What the command writes, and what it refuses."""

import sys
from pathlib import Path

import pytest

from dlr.cli.main import main
from dlr.io.influxdb import InfluxWriter
from dlr.settings.connections import InfluxDb
from tests.support.grids import BREEZE, line, section
from tests.support.replays import every
from tests.support.servers import free_port

WEATHER = every(60, 3, **BREEZE)
TWO_STATIONS = {"stations": [{"id": "north"}, {"id": "south"}]}


def files_in(folder):
    return sorted(each.name for each in folder.iterdir())


def test_it_writes_its_four_files_and_touches_nothing_live(replay):
    assert (
        replay.run(WEATHER, influxdb={"url": f"http://127.0.0.1:{free_port()}", "database": "x"})
        == 0
    )
    assert files_in(replay.output) == ["lines.csv", "report.html", "sections.csv", "summary.json"]
    assert files_in(replay.folder) == ["dlr.yaml", "out", "weather.csv"]


def test_the_example_week_replays_on_the_example_configuration(replay, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[3])
    words = ["replay", "-c", "config/dlr.yaml", "--weather", "examples/week.csv"]
    assert main([*words, "-o", str(replay.output)]) == 0
    assert len(replay.rows()) == 7 * 24
    assert replay.findings.warnings == []


def test_doubts_about_the_history_are_logged_once_and_before_it_is_rated(replay, caplog):
    replay.run(WEATHER[::-1])
    (unsorted,) = [each for each in caplog.messages if "out of order" in each]
    assert caplog.messages.index(unsorted) < caplog.messages.index("Rating")


def test_ids_stay_text_in_a_spreadsheet(replay):
    replay.run(WEATHER, lines=[line(id="=SUM(A1)", sections=[section(id='@null, "Ж"')])])
    assert replay.column("line") == ["'=SUM(A1)"] * 3
    assert replay.column("limiting_element") == ['\'@null, "Ж"'] * 3
    assert replay.column("section", "sections.csv") == ['\'@null, "Ж"'] * 3


@pytest.mark.parametrize(
    ("given", "keys", "message"),
    [
        ([WEATHER], TWO_STATIONS, "has no station column, and 2 stations are configured"),
        ([every(60, 1, station="nord", **BREEZE)], {}, "got 'nord', expected rows of a configured"),
        ([every(60, 1, wind_speed_ms="")], {}, "has no readings"),
        (["nowhere.csv"], {}, "nowhere.csv: cannot be read"),
        ([WEATHER, every(60, 2, 10**6, current_a=1)], {}, "expected some within the weather's"),
        ([WEATHER, None, "--unit", "wind_speed_ms=bft"], {}, "expected one of m/s, km/h"),
        ([WEATHER, None, "--scale", "wind_speed_ms=nan"], {}, "expected a number other than 0"),
        ([WEATHER, None, "--weather-column", "wind_speed=W"], {}, "did you mean 'wind_speed_ms'"),
        ([WEATHER, None, "--year", "2020"], {}, "dates only TMY3 and EPW files"),
        ([WEATHER, None, "--influxdb"], {}, "has no influxdb key"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(replay, capsys, given, keys, message):
    assert replay.run(*given, **keys) == 2
    assert message in capsys.readouterr().err
    assert not replay.output.exists()


def test_the_configurations_own_sections_file_is_not_overwritten(replay, capsys):
    text = "line,section,conductor,stations,latitude,longitude\nL2,s,AC 240/32,north,55,37\n"
    (replay.folder / "sections.csv").write_text(text)
    replay.output = replay.folder
    assert replay.run(WEATHER, sections_file="sections.csv") == 2
    assert "would be overwritten" in capsys.readouterr().err
    assert (replay.folder / "sections.csv").read_text() == text


def test_weather_from_far_away_is_pointed_out(replay, shared_weather):
    replay.run(shared_weather / "greensboro_tmy3_raw_first200.csv")
    assert "km from line 'L1'" in replay.findings.warnings[0]


def test_without_dask_it_says_what_to_install(replay, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert replay.run(WEATHER, None, "--workers", "2") == 2
    assert "pip install" in capsys.readouterr().err


def test_influxdb_gets_the_values_of_the_files(replay, influxdb):
    currents = every(60, 3, current_a=700)
    assert replay.run(WEATHER, currents, "--influxdb", influxdb=influxdb.settings) == 0
    for measurement in ("line", "section"):
        points = influxdb.query(f"SELECT * FROM {measurement}")
        rows = replay.rows(f"{measurement}s.csv")
        assert len(points) == len(rows) == 3
        for point, row in zip(points, rows, strict=True):
            assert point.items() >= (row | {"time": point["time"]}).items()


def test_a_database_that_is_down_or_refuses_points_fails_the_run(replay, influxdb, caplog):
    writer = InfluxWriter(InfluxDb(**influxdb.settings))
    writer.write(b'line,line=L1 admissible_current_a="text" 1750453200\n')
    writer.close()
    assert replay.run(WEATHER, None, "--influxdb", influxdb=influxdb.settings) == 1
    assert "type conflict" in caplog.text
    assert files_in(replay.output) == []
    influxdb.stop()
    assert replay.run(WEATHER, None, "--influxdb", influxdb=influxdb.settings) == 1
