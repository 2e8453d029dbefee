"""What was stored before the clock went back does not pass for the newest."""

import json
import time

import pytest

from dlr.base.times import iso_time
from dlr.service.daemon import Service
from dlr.settings import settings_from
from tests.support.grids import BREEZE, grid
from tests.support.waiting import wait_until

OFFLINE = {"mqtt": {"enabled": False}, "http": {"listen": "127.0.0.1:0"}}


@pytest.fixture
def now_s():
    return int(time.time())


def tick(service, time_s):
    """The problems after a tick with fresh readings."""
    service.receive("dlr/weather/north", json.dumps(BREEZE).encode(), time_s, False)
    service.receive("dlr/current/L1", b"400", time_s, False)
    service.run_tick(time_s)
    return [each for each in service.health().problems if "clock" in each]


def test_the_last_point_says_so_until_the_clock_has_caught_up(tmp_path, influxdb, now_s):
    def last():
        rows = influxdb.query("SELECT * FROM line ORDER BY time DESC LIMIT 1")
        return rows and (rows[0]["quality"], "clock" in rows[0]["assumed"])

    settings = settings_from(grid(influxdb=influxdb.settings, **OFFLINE), tmp_path)
    with Service(settings, scheduled=False) as service:
        assert not tick(service, now_s)
        wait_until(lambda: last() == ("good", False) and not service.health().points_waiting)
        service._shift_clock(-60)
        for time_s in (now_s - 50, now_s - 10):
            assert iso_time(now_s) in tick(service, time_s)[0]
        wait_until(lambda: last() == ("fallback", True) and not service.health().points_waiting)
        assert not tick(service, now_s)
        wait_until(lambda: last() == ("good", False))


def test_a_clock_that_went_back_during_a_stop_is_noticed(tmp_path, now_s):
    settings = settings_from(grid(**OFFLINE), tmp_path)
    with Service(settings, scheduled=False) as service:
        tick(service, now_s + 3600)
    with Service(settings, scheduled=False) as service:
        assert iso_time(now_s + 3600) in tick(service, now_s)[0]
    mark = f'line,line=L1 quality="fallback",assumed="clock" {now_s + 3600}'
    assert mark in (tmp_path / "state" / "points.lp").read_text().splitlines()
