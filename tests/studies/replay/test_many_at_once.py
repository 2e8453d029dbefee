"""What replay does for many rows at once has the results of doing it one by one, as it is live."""

import math
from collections import Counter
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import orjson
import pytest

from dlr.alarms import AlarmEngine
from dlr.base.errors import InputError
from dlr.io.history import Layout, open_currents, open_weather
from dlr.io.history.records import RecordBlock
from dlr.rating.fleet import Fleet
from dlr.rating.state import State
from dlr.rating.tick import ticks
from dlr.settings import settings_from
from dlr.studies.replay import archive, feed, remarks
from dlr.studies.replay.alarms import AlarmStatistics
from dlr.studies.replay.csv_rows import CsvEncoder
from dlr.studies.replay.history import History, Input
from dlr.studies.replay.wording import Wording
from dlr.tables import ReadOptions, delimited
from dlr.telemetry.intake import Intake
from tests.support.grids import grid, line
from tests.support.messy_currents import START_S, ZONE, messy_currents

LINES, TIMES, STEP_S = 8, 60, 900
LAYOUT = Layout(options=ReadOptions(timezone=ZONE))


def fleet_settings(max_age_s):
    own_source = {"sources": [{"topic": "scada/L0", "fields": {"current_a": "i"}}]}
    lines = [
        line(id=f"L{number}", max_age_s=max_age_s, **({} if number else own_source))
        for number in range(LINES)
    ]
    return settings_from(grid(lines=lines, fallback={"hold_s": 2000}), Path())


def fed(folder, settings, holds_rows=False, weather_rows=TIMES // 2):
    """Every tick's readings, and all that is said of the history."""
    rows = [f"{START_S + 2 * STEP_S * n},{20 + n % 3},{1 + n % 4}\n" for n in range(weather_rows)]
    (folder / "weather.csv").write_text("time,air_temperature_c,wind_speed_ms\n" + "".join(rows))
    inputs = [
        Input(open_weather(folder / "weather.csv", LAYOUT), "station"),
        Input(open_currents(folder / "currents.csv", LAYOUT), "line"),
    ]
    with closing(History(settings, inputs, holds_rows=holds_rows)) as history:
        source = feed.Feed(settings, history)
        moments = list(source.moments())
    words, intake = Wording(), source.intake
    return moments, [
        *remarks.notes(history, words),
        *remarks.warnings(settings, history, words),
        *map(repr, [history.lines, intake.refusals, intake.messages_taken]),
        *map(repr, intake.sensors(history.end_s)),
    ]


def counted(monkeypatch, owner, name):
    calls, real = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(given) or real(*given))
    return calls


@pytest.mark.parametrize("seed", range(8))
def test_a_messy_history_gives_the_same_readings_and_remarks(tmp_path, monkeypatch, seed):
    (tmp_path / "currents.csv").write_text(messy_currents(seed, LINES, TIMES, STEP_S), newline="")
    settings, holds_rows = fleet_settings(max_age_s=1000 if seed < 4 else 300), seed % 4 < 2
    taken = counted(monkeypatch, Intake, "take_recorded_current")
    monkeypatch.setattr(feed, "MIN_CURRENTS_AT_ONCE", math.inf)
    expected, expected_remarks = fed(tmp_path, settings, holds_rows)
    rows = len(taken)

    monkeypatch.setattr(feed, "MIN_CURRENTS_AT_ONCE", 2)
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", 600)
    monkeypatch.setattr(archive, "ROWS_PER_RUN", 50)
    monkeypatch.setattr(archive, "ROWS_PER_PAGE", 7)
    moments, own_remarks = fed(tmp_path, settings, holds_rows)

    assert own_remarks == expected_remarks
    assert [each[:3] for each in moments] == [each[:3] for each in expected]
    for name in vars(moments[0].readings.lines):
        own, wanted = (
            [getattr(m.readings.lines, name) for m in each] for each in (moments, expected)
        )
        np.testing.assert_array_equal(own, wanted, name)
    records = open_currents(tmp_path / "currents.csv", LAYOUT).records
    assert sum(each.times_s.size for each in records if type(each) is RecordBlock) > rows / 2
    assert len(taken) - rows < 0.8 * rows


@pytest.mark.parametrize(
    "row",
    [
        "{time},L1,high",
        "{time},,400.5",
        "{time},L1",
        "{time},L1,400,5",
        '{time},"L1,400.5',
        '{time},"L\n1",4x',
        "{time},L1,4\r00.5",
        "{time}0,L1,400.5",
        "Total,L1,400.5",
        pytest.param("{time},L" + "1" * 140_000 + ",400.5", id="a long cell"),
    ],
)
def test_a_fault_has_the_same_words_and_line(tmp_path, monkeypatch, row):
    rows = [f"{START_S + 60 * number},L1,400.5" for number in range(60)]
    rows[30] = rows[50] = row.format(time=START_S)
    (tmp_path / "currents.csv").write_text("\n".join(["time,line,current_a", *rows]), newline="")

    def faults():
        with pytest.raises(InputError) as error:
            list(open_currents(tmp_path / "currents.csv", LAYOUT).records)
        return error.value.faults

    expected = faults()
    for characters in (1, 50, 200):
        monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", characters)
        assert faults() == expected


def test_the_archive_sorts_by_time_and_then_by_order(monkeypatch):
    monkeypatch.setattr(archive, "ROWS_PER_RUN", 40)
    monkeypatch.setattr(archive, "ROWS_PER_PAGE", 3)
    times_s, numbers = np.random.default_rng(0).integers(30, size=600) / 2, np.arange(600)
    with closing(archive.Archive()) as stored:
        for rows in np.array_split(numbers, 37):
            stored.add(archive.Entries(times_s[rows], rows, 0 * rows, np.c_[rows]))
        stored.flush()
        by_time = [(time_s, entries.series.tolist()) for time_s, entries in stored.by_time()]
    assert by_time == [(each, numbers[times_s == each].tolist()) for each in np.unique(times_s)]


@pytest.mark.parametrize("seed", [0, 3])
def test_the_alarms_counted_are_those_that_the_engine_raises(tmp_path, seed):
    (tmp_path / "currents.csv").write_text(messy_currents(seed, LINES, TIMES, STEP_S), newline="")
    settings = fleet_settings(max_age_s=1000)
    fleet, (moments, _) = Fleet(settings), fed(tmp_path, settings, holds_rows=True, weather_rows=15)
    times_s, durations_s, *_, readings = zip(*moments, strict=True)
    block, _ = ticks(fleet, times_s, readings, State.initial(fleet))
    statistics = AlarmStatistics(settings, fleet, ignored_kinds=())
    statistics.add(block, np.array(durations_s))

    engine, raised, stood_s = AlarmEngine(settings, fleet), Counter(), Counter()
    for index, duration_s in enumerate(durations_s):
        delay_s = settings.alarms.delay_s
        steps = [(0, delay_s), (delay_s, duration_s)] if delay_s < duration_s else [(0, duration_s)]
        for from_s, to_s in steps:
            changes = engine.evaluate(replace(block.at(index), time_s=times_s[index] + from_s))
            raised.update(each.key for each in changes if each.state == "active")
            stood_s.update({each.key: to_s - from_s for each in engine.active()})

    assert {kind for _, kind in raised} >= {"telemetry_lost", "overload", "emergency"}
    for row, id_ in enumerate(fleet.lines.ids):
        counts, own_s = statistics.of_line(row, times_s[-1] + durations_s[-1])
        assert counts == {kind: count for (own, kind), count in raised.items() if own == id_}
        assert own_s == pytest.approx({kind: stood_s[id_, kind] for kind in counts})


@pytest.mark.parametrize("digits", [1, 4, 5, 9, 12, 20])
def test_numbers_are_written_as_json_has_them(digits):
    random = np.random.default_rng(digits)
    values = random.uniform(-1, 1, 500) * 10.0 ** random.integers(-4, digits + 1, 500)
    edges = [0, -0.0, -0.0004, 0.0005, 9999.9996, 10_000, 10_001.05, np.nan, np.inf, -np.inf]
    values = np.r_[values, edges]
    encoder = CsvEncoder({"line": ["ü"] * values.size})
    (rows,) = encoder.encode(np.array([0.0]), {"a": values[np.newaxis]})
    cells = [orjson.dumps(each).decode() for each in (values.round(3) + 0.0).tolist()]
    expected = [f"1970-01-01T00:00:00Z,ü,{each}".removesuffix("null") for each in cells]
    assert rows.decode().splitlines() == expected
