"""The page's trend through restarts of the whole service."""

import json
import shutil
from contextlib import contextmanager

import httpx
import time_machine

from dlr.io.storage.trend import TREND_FILE
from dlr.service.daemon import Service
from dlr.settings import settings_from
from tests.support.grids import BREEZE, NIGHT_S, grid, line
from tests.support.servers import free_port


@contextmanager
def running(folder, at_s, line_ids=("L1",)):
    keys = grid(
        mqtt={"url": f"mqtt://127.0.0.1:{free_port()}"},
        http={"listen": f"127.0.0.1:{free_port()}"},
        lines=[line(id=each) for each in line_ids],
    )
    with (
        time_machine.travel(NIGHT_S + at_s),
        Service(settings_from(keys, folder), scheduled=False) as service,
    ):
        yield service


def tick(service, *times_s):
    """L1 carries as many amperes as seconds have passed."""
    for at_s in times_s:
        service.receive("dlr/weather/north", json.dumps(BREEZE).encode(), NIGHT_S + at_s, False)
        service.receive("dlr/current/L1", b"%d" % at_s, NIGHT_S + at_s, False)
        service.run_tick(int(NIGHT_S) + at_s)


def trend(service, field="current_a"):
    answer = httpx.get(f"{service.url}/api/v1/lines/L1/history", trust_env=False, timeout=60)
    return [point[field] for point in answer.json()["points"]]


def test_a_stop_loses_nothing_and_a_crash_half_a_minute(tmp_path):
    with running(tmp_path, 0) as service:
        tick(service, 10, 20, 30, 40, 50)
        # What `kill -9` leaves is the folder as it is now.
        shutil.copytree(tmp_path / "state", tmp_path / "killed" / "state")
    with running(tmp_path, 60, ["L0", "L1"]) as service:
        tick(service, 70)
        assert trend(service) == [10, 20, 30, 40, 50, 70]
        assert trend(service, "wind_speed_ms") == [2] * 6
        assert not any(TREND_FILE in each for each in service.health().problems)
    with running(tmp_path / "killed", 60) as service:
        tick(service, 70)
        assert trend(service) == [10, 20, 30, 40, 70]


def test_a_damaged_file_costs_only_the_trend_and_says_so(tmp_path):
    with running(tmp_path, 0) as service:
        tick(service, 10)
    (tmp_path / "state" / TREND_FILE).write_bytes(b"not a database" * 100)
    with running(tmp_path, 15) as service:
        service.run_tick(int(NIGHT_S) + 20)
        assert trend(service) == [10]  # the reading has outlived the restart, its point has not
        assert any(f"{TREND_FILE} is damaged" in each for each in service.health().problems)
