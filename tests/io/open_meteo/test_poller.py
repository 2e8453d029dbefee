import logging
import time
from contextlib import closing

import pytest
import time_machine

from dlr.cli.check_connections import check_connections
from dlr.io.open_meteo import client, poller, schedule
from dlr.service.daemon import Service
from dlr.service.grid import Grid, RunningGrid
from dlr.service.shard import Shard
from dlr.settings import settings_from
from tests.support.grids import line, section
from tests.support.mock_http import HANG_UP, NEVER_ANSWER, Reply
from tests.support.open_meteo import MockOpenMeteo, error
from tests.support.waiting import wait_until

KEY = "k3y-of-ours"


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    monkeypatch.setattr(poller, "POLL_S", 0.01)
    monkeypatch.setattr(poller, "REST_PER_WORK", 0)
    monkeypatch.setattr(schedule, "FIRST_PAUSE_S", 0.05)


@pytest.fixture
def mock(stack):
    """Its air is 40 K below the latitude, which tells the places apart."""
    return stack.enter_context(MockOpenMeteo(lambda latitude, _: (latitude - 40, 6, 90), KEY))


def settings_of(folder, mock, count=1, **model):
    keys = {
        "weather_model": mock.settings | model,
        "mqtt": {"enabled": False},
        "http": {"listen": "127.0.0.1:0"},
        "alarms": {"delay_s": 0},
        "state_dir": ".",
        "stations": [
            {"id": f"c{n}", "latitude": 55 + n / 100, "longitude": 37, "modelled": True}
            for n in range(count)
        ],
        "lines": [line(id=f"L{n}", sections=[section(stations=[f"c{n}"])]) for n in range(count)],
    }
    return settings_from(keys, folder)


def started(stack, settings):
    grid = Grid(settings)
    model = stack.enter_context(closing(poller.ModelInput(settings, RunningGrid(grid))))
    model.start()
    return model, grid


def air_c(grid):
    return grid.tick(time.time()).ratings.sections.weather.air_temperature_c.tolist()


def test_each_station_gets_its_own_places_answer_in_batches(tmp_path, stack, mock):
    url = f"{mock.settings['url']}?models=icon_seamless&wind_speed_unit=kn"
    model, grid = started(stack, settings_of(tmp_path, mock, 101, url=url))
    wait_until(lambda: model.status.fresh_places == 101)
    assert mock.places_asked == [100, 1]
    assert air_c(grid) == pytest.approx([17 + n / 100 for n in range(101)])
    query = mock.requests[0].query
    assert (query["models"], query["wind_speed_unit"]) == ("icon_seamless", "ms")


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (error(400, f"The key {KEY} is invalid"), "HTTP 400"),
        (error(503, "overloaded"), "HTTP 503"),
        (Reply(302, headers={"Location": "/v1/forecast"}), "HTTP 302"),
        (Reply(200, b'{"hourly": {"time": [1Unexpected error: ' + KEY.encode()), "not JSON"),
        (Reply(200, [{}, {}]), "2 place(s) where 1"),
        (Reply(200, {"hourly": {"time": [KEY], "temperature_2m": [20]}}), "bad_time"),
        (Reply(200, {"hourly": {"time": [0], "temperature_2m": [KEY]}}), "not_a_number"),
        (Reply(200, {"hourly": {"time": [0] * 1001}}), "too_large"),
        (Reply(200, b"[" * 5000 + b"]" * 5000), "not JSON"),
        (Reply(200, b" " * (client.MAX_ANSWER_BYTES + 1)), "over 8 MB"),
        (HANG_UP, "cannot be reached"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_failure_is_named_without_secrets_and_retried(
    tmp_path, stack, mock, caplog, reply, words
):
    caplog.set_level(logging.DEBUG)
    mock.script = [reply]
    model, _ = started(stack, settings_of(tmp_path, mock))
    wait_until(lambda: model.status.fresh_places and not model.problem)
    assert (model.status.requests, model.status.failures) == (2, 1)
    assert words in caplog.text
    assert KEY not in caplog.text
    assert "127.0.0.1" not in caplog.text


def test_a_place_with_no_data_costs_only_itself(tmp_path, stack, mock):
    mock.weather = lambda latitude, _: (20, 6, 90) if latitude == 55 else (None,) * 3
    model, grid = started(stack, settings_of(tmp_path, mock, 2))
    assert "55.0100,37.0000" in wait_until(lambda: model.problem)
    assert air_c(grid) == [22, 40]


def test_a_restart_keeps_the_answers_and_asks_for_none(tmp_path, stack, mock):
    _, first = started(stack, settings_of(tmp_path, mock))
    wait_until((tmp_path / "weather_model.npz").exists)  # with no clean stop
    model, grid = started(stack, settings_of(tmp_path, mock, 2))
    assert air_c(grid)[0] == air_c(first)[0] == 17
    wait_until(lambda: model.status.fresh_places == 2)
    assert [each.query["latitude"] for each in mock.requests] == ["55.0000", "55.0100"]


def test_a_silent_server_holds_up_no_tick_and_is_one_cause(tmp_path, mock):
    mock.script = [NEVER_ANSWER]
    with Service(settings_of(tmp_path, mock, 3), scheduled=False) as service:
        wait_until(lambda: mock.requests)
        for time_s in (int(time.time()) + each for each in (0, 10, 20)):
            for n in range(3):
                service.receive(f"dlr/current/L{n}", b"300", time_s, False)
            service.run_tick(time_s)
        alarms = [(each.kind, each.cause) for each in service.alarms.active()]
        assert alarms == [("telemetry_lost", "The weather model has no fresh answer.")] * 3
        assert service.stale_sensors() == 3


def test_shards_ask_for_their_own_stations_and_a_reload_changes_the_server(tmp_path, stack, mock):
    shards = [Shard(index, 2) for index in range(2)]
    for shard in shards:
        service = stack.enter_context(
            Service(settings_of(tmp_path, mock, 6), shard, scheduled=False)
        )
    wait_until(lambda: sum(mock.places_asked) == 6 and service.health().weather_model.last_answer)
    assert len(mock.requests) == 2

    other = stack.enter_context(MockOpenMeteo())
    service.reload(lambda: settings_of(tmp_path, other, 6))
    line_id = service.settings.lines[0].id
    wait_until(lambda: set(service.forecast(line_id).air_temperature_c) == {25})


def test_check_connect_tries_one_request(tmp_path, mock, capsys):
    assert check_connections(settings_of(tmp_path, mock, 30), 0)
    assert "ok      The weather model answers; 20 of 30 places" in capsys.readouterr().out
    assert not check_connections(settings_of(tmp_path, mock, api_key="wr0ng"), 0)
    printed = capsys.readouterr().out
    assert "FAILED  The weather model answers HTTP 400" in printed
    assert "wr0ng" not in printed
    assert mock.places_asked == [20, 1]
    assert not list(tmp_path.iterdir())


def test_answers_that_a_step_of_the_clock_has_aged_are_asked_for_at_once(tmp_path, stack, mock):
    model, _ = started(stack, settings_of(tmp_path, mock))
    wait_until(lambda: model.status.fresh_places)
    with time_machine.travel(time.time() + 86_400):
        assert not model.status.fresh_places
        model.shift_clock(86_400)
        wait_until(lambda: model.status.fresh_places)
    assert len(mock.requests) == 2
