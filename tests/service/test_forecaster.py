"""The forecaster's inbox and file, with no servers."""

import json
import shutil
from pathlib import Path

import pytest

from dlr.service.forecaster import Forecaster, Inbox, Received, tick_wait_s
from dlr.service.grid import Grid
from dlr.settings import settings_from
from dlr.telemetry.status import RefusalError
from tests.support.grids import BREEZE, NIGHT_S, grid

TOPIC = "dlr/forecast/north"


@pytest.fixture(autouse=True)
def _at_night(monkeypatch):
    monkeypatch.setattr("time.time", lambda: NIGHT_S)


def grid_in(folder, **keys):
    return Grid(settings_from(grid(state_dir=".", **keys), folder), sharded=False)


def forecaster_in(folder, **keys):
    return Forecaster(grid_in(folder, **keys), None, sharded=False)


def next_hour(**weather):
    return json.dumps([{"time": NIGHT_S + 3600} | BREEZE | weather]).encode()


def air_c(forecaster):
    return forecaster.forecast("L1").air_temperature_c[1]


def test_forecasts_are_read_in_order_but_not_by_the_thread_of_live_readings(tmp_path):
    forecaster = forecaster_in(tmp_path)
    for temperature_c in (30, 20):
        forecaster.receive(TOPIC, next_hour(air_temperature_c=temperature_c), NIGHT_S, False)
    assert air_c(forecaster) == 40
    forecaster.read_waiting()
    assert air_c(forecaster) == 20


def test_what_waits_outlives_a_reload_and_a_stop(tmp_path):
    forecaster = forecaster_in(tmp_path)
    forecaster.receive(TOPIC, next_hour(), NIGHT_S, False)
    forecaster.reconfigure(grid_in(tmp_path, stations=[{"id": "south"}, {"id": "north"}]))
    forecaster.close()
    assert air_c(forecaster_in(tmp_path)) == 25


def test_setting_the_clock_back_does_not_make_a_waiting_forecast_younger(tmp_path):
    forecaster = forecaster_in(tmp_path, forecast={"max_age_s": 3600})
    forecaster.receive(TOPIC, next_hour(), NIGHT_S, False)
    forecaster.shift_clock(-7200)
    forecaster.read_waiting()
    assert air_c(forecaster) == 40


@pytest.mark.parametrize(
    ("interval_s", "at_s", "wait_s"),
    [(10, -0.6, 0), (10, -0.4, 2.9), (10, 1, 1.5), (10, 3, 0), (1, 0, 0.25), (3600, 3, 0)],
)
def test_work_keeps_clear_of_the_ticks(interval_s, at_s, wait_s):
    assert tick_wait_s(NIGHT_S + at_s, interval_s) == pytest.approx(wait_s, abs=1e-3)


def test_a_full_inbox_refuses_until_there_is_room():
    inbox, message = Inbox(max_bytes=1500), Received(TOPIC, b" " * 1000, NIGHT_S, False)
    inbox.put(message)
    with pytest.raises(RefusalError, match="faster than they can be read"):
        inbox.put(message)
    assert (inbox.take(), inbox.take()) == (message, None)
    inbox.put(message)


def test_a_file_of_format_1_opens_whole(tmp_path):
    """It holds a forecast of 5 °C, and then the one of `next_hour()`."""
    shutil.copy(Path(__file__).with_name("forecasts_format_1.npz"), tmp_path / "forecasts.npz")
    forecaster = forecaster_in(tmp_path, forecast={"wind_share": 1})
    forecaster.receive(TOPIC, next_hour(air_temperature_c=5), NIGHT_S, True)
    forecaster.read_waiting()
    found = forecaster.forecast("L1")
    assert found.fallback[:3].tolist() == [True, False, True]
    assert found.admissible_current_a[1] == pytest.approx(890.7, abs=0.05)


def test_a_forecast_that_has_stopped_coming_is_a_problem_that_names_its_topic(tmp_path):
    forecaster = forecaster_in(tmp_path, forecast={"max_age_s": 600})
    forecaster.note_silence(NIGHT_S)
    assert forecaster.problem is None  # a station need not have forecasts
    forecaster.receive(TOPIC, next_hour(), NIGHT_S, False)
    forecaster.read_waiting()
    # It ends when there is no hour left that the forecast was for.
    for after_s, is_problem in [(599, False), (3600, True), (3 * 3600, False)]:
        forecaster.note_silence(NIGHT_S + after_s)
        assert (TOPIC in (forecaster.problem or "")) == is_problem
