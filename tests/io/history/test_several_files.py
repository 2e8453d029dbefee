"""Through `dlr replay`: untidy files give the ratings of their clean twin."""

import json
import logging
import random
from itertools import permutations

import pytest

from dlr.cli.main import main
from tests.support.paths import SHARED
from tests.support.replays import Replay, every

AIR, WIND, DIRECTION = "air_temperature_c", "wind_speed_ms", "wind_direction_deg"
WEATHER = [
    {"time": 60 * step, AIR: 20 + step / 2, WIND: 1 + step % 3, DIRECTION: 100 + 35 * step}
    for step in range(5)
]


@pytest.fixture
def replay(tmp_path):
    return Replay(tmp_path)


def only(rows, **names):
    return [{"time": row["time"]} | {names[key]: row[key] for key in names} for row in rows]


def ratings(replay, *given):
    assert replay.run(*given) == 0
    return [
        (row["time"], row["admissible_current_a"], row.get("current_a")) for row in replay.rows()
    ]


@pytest.mark.parametrize("order", list(permutations([AIR, WIND, DIRECTION]))[::2])
def test_a_file_for_each_quantity(replay, caplog, order):
    clean, flags = ratings(replay, WEATHER), []
    for number, key in enumerate(order):
        path = replay.table(f"{number}.csv", only(WEATHER, **{key: f"c{number}"}))
        flags += ["--weather", path, "--weather-column", f"{key}=c{number}"]
    assert ratings(replay, None, None, *flags) == clean
    assert "repeated" not in caplog.text


def test_a_mapped_column_must_be_in_some_file(replay, capsys):
    assert replay.run(WEATHER, None, "--weather-column", "pressure_hpa=Baro") == 2
    assert "Baro: this column is missing" in capsys.readouterr().err


def test_phases_in_rows_of_any_order_or_in_files_give_the_largest(replay):
    generator = random.Random(3)
    rows = [
        {"time": row["time"], "phase": phase, "current_a": generator.randrange(-900, 900)}
        for row in WEATHER
        for phase in "abc"
    ]
    largest = [max(abs(row["current_a"]) for row in rows[at : at + 3]) for at in range(0, 15, 3)]
    generator.shuffle(rows)
    assert [each[2] for each in ratings(replay, WEATHER, rows)] == largest
    flags = []
    for phase in "abc":
        own = only([row for row in rows if row["phase"] == phase], current_a=f"x{phase}")
        flags += ["--current", replay.table(phase, own), "--current-column", f"current_a=x{phase}"]
    assert [each[2] for each in ratings(replay, WEATHER, None, *flags)] == largest


def test_unit_is_for_the_file_that_states_none_and_the_log_says_so(replay, caplog):
    caplog.set_level(logging.INFO)
    clean = ratings(replay, WEATHER)
    stated = only(WEATHER[:2], **{AIR: AIR, WIND: "Wind speed (m/s)", DIRECTION: DIRECTION})
    silent = [row | {WIND: 3.6 * row[WIND]} for row in WEATHER[2:]]
    flags = ["--weather", replay.table("stated.csv", stated), "--unit", f"{WIND}=km/h"]
    assert ratings(replay, silent, None, *flags) == clean
    assert f"'Wind speed (m/s)' as {WIND} in m/s" in caplog.text
    assert f"; {WIND} in km/h" in caplog.text
    assert "stated.csv: Times are from 'time'" in caplog.text


def test_a_file_that_is_given_whole_may_have_one_id_of_its_own(replay, capsys):
    clean, rows = ratings(replay, WEATHER), [row | {"station": "DSM"} for row in WEATHER]
    assert ratings(replay, f"north={replay.table('one.csv', rows)}") == clean
    two = replay.table("two.csv", rows + every(60, 1, station="AMW"))
    assert replay.run(f"north={two}") == 2
    assert "has rows of the stations 'DSM' and 'AMW'" in capsys.readouterr().err


def test_a_format_with_fixed_units_takes_no_unit(replay, capsys):
    path = replay.folder / "isd.csv"
    path.write_text('STATION,DATE,TMP\n0123,2023-01-09T01:00:00,"+0100,1"\n')
    assert replay.run(path) == 0
    assert replay.column(AIR, "sections.csv") == [10]
    assert replay.run(path, None, "--unit", f"{AIR}=degF") == 2
    assert "has fixed columns and units" in capsys.readouterr().err


@pytest.mark.parametrize("word", ["VRB", "штиль"])
def test_a_calm_or_variable_wind_ends_the_last_direction(replay, word):
    def admissible_a(*directions):
        rows = every(60, len(directions), **{AIR: 25, WIND: 3})
        weather = [row | {DIRECTION: each} for row, each in zip(rows, directions, strict=True)]
        assert replay.run(weather) == 0
        return replay.column("admissible_current_a")

    known_a, variable_a, known_again_a = admissible_a(45, word, 45)
    assert variable_a == admissible_a("", "", "")[1] < known_a == known_again_a


def test_each_reference_case_equals_its_clean_twin(replay, monkeypatch):
    cases = sorted((SHARED / "cases").glob("*/case.json"))
    if not cases:
        pytest.skip("the reference cases are not distributed with dlr")
    for path in cases:
        monkeypatch.chdir(path.parent)
        case, results = json.loads(path.read_text("utf-8")), []
        for words in (case["args"], case["right"]):
            assert main(["replay", "-c", "../dlr.yaml", *words, "-o", str(replay.output)]) == 0
            keys = ("time", "admissible_current_a", "current_a")
            results.append([row.get(key) for row in replay.rows() for key in keys])
        assert results[0] == pytest.approx(results[1], abs=0.5), path.parent.name
