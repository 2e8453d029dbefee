from dataclasses import replace

import numpy as np
import pytest

from dlr.rating.ratings import Snapshot
from dlr.web.history import PERIODS, RECENT_TICKS, WEATHER_SERIES, History
from tests.support.grids import BREEZE, NIGHT_S, Bench, line, section


def recorder(history, *line_ids):
    """A function that records a tick with a current for each line."""
    bench = Bench(lines=[line(id=each) for each in line_ids])
    bench.tick(0, BREEZE)

    def record(at_s, *currents_a):
        lines = replace(bench.ratings.lines, current_a=np.array(currents_a, dtype=float))
        ratings = replace(bench.ratings, time_s=NIGHT_S + at_s, lines=lines)
        history.record(Snapshot(bench.settings, bench.fleet, ratings, bench.state))

    return record


def currents(history, line_id):
    past = history.of_line(line_id)
    pairs = zip(past.time_s - NIGHT_S, past.series["current_a"], strict=True)
    return [(at_s, None if np.isnan(current_a) else current_a) for at_s, current_a in pairs]


def test_every_tick_is_given_once_while_all_are_at_hand():
    history = History()
    record = recorder(history, "A")
    times_s = range(70, 1000, 10)
    for at_s in times_s:
        record(at_s, at_s)
    assert currents(history, "A") == [(at_s, at_s) for at_s in times_s]


def test_a_day_is_kept_in_a_fixed_size_with_its_peaks():
    history = History()
    record = recorder(history, "A")
    for at_s in range(0, 100_000, 10):
        record(at_s, {5000: 2000, 50_010: 1500}.get(at_s, 100))
    points = currents(history, "A")
    assert len(points) <= RECENT_TICKS + PERIODS
    assert points == sorted(points)
    assert 86_000 < points[-1][0] - points[0][0] <= 86_400
    assert [point for point in points if point[1] != 100] == [(49_860, 1500)]


def test_a_reload_keeps_the_history_of_the_lines_that_remain():
    history = History()
    recorder(history, "A", "B")(0, 1, 2)
    recorder(history, "C", "B")(10, 3, 4)
    assert currents(history, "B") == [(0, 2), (10, 4)]
    assert currents(history, "C") == [(10, 3)]


def test_a_reload_within_a_period_keeps_each_lines_own_peak():
    history = History()
    recorder(history, "A", "B")(0, 900, 800)
    record = recorder(history, "C", "B", "A")
    for at_s in range(10, 7000, 10):
        record(at_s, 1, 2, 3)
    assert [currents(history, each)[0] for each in "ABC"] == [(0, 900), (0, 800), (0, 1)]


def test_the_weather_is_that_of_the_lowest_rated_section():
    sections = [section(id="across", azimuth_deg=135), section(id="askew", azimuth_deg=15)]
    bench, history = Bench(lines=[line(sections=sections)]), History()
    bench.tick(0, BREEZE)
    history.record(bench.snapshot)
    series = history.of_line("L1").series
    weather = [series[name][0] for name in WEATHER_SERIES]
    assert weather == pytest.approx([25, 2, 30], abs=0.01)


def test_a_clock_set_back_leaves_nothing_in_the_future():
    history = History()
    record = recorder(history, "A")
    for at_s, current_a in [(0, 1), (10, 2), (5000, 3), (10, 4), (20, 5)]:
        record(at_s, current_a)
    assert currents(history, "A") == [(0, 1), (10, 4), (20, 5)]
