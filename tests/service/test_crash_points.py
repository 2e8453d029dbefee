"""A `kill -9` at a chosen moment of a tick, as a copy of the state folder taken at that moment."""

import shutil
import time

import orjson
import pytest

from dlr.io.storage.journal import AlarmStore, Selection
from dlr.service.daemon import Service
from dlr.settings import settings_from
from tests.support.grids import BREEZE, grid, line
from tests.support.servers import free_port


def service_in(folder, broker_url):
    keys = grid(
        lines=[line(alarms={"delay_s": 0})],
        mqtt={"url": broker_url},
        http={"listen": f"127.0.0.1:{free_port()}"},
    )
    return Service(settings_from(keys, folder), scheduled=False)


def run_tick(service, time_s, current_a):
    service.receive("dlr/weather/north", orjson.dumps(BREEZE), time_s - 1, False)
    service.receive("dlr/current/L1", b"%d" % current_a, time_s - 1, False)
    service.run_tick(time_s)


@pytest.mark.parametrize("moment", ["before", "after"])
def test_a_kill_as_an_alarm_clears_neither_raises_it_again_nor_loses_the_tick(
    mosquitto, tmp_path, monkeypatch, moment
):
    now_s, append = int(time.time()), AlarmStore.append
    running, killed = tmp_path / "running", tmp_path / "killed"

    def append_and_die(store, changes):
        if changes and moment == "before":
            shutil.copytree(running, killed)
        entries = append(store, changes)
        if changes and moment == "after":
            shutil.copytree(running, killed)
        return entries

    with service_in(running, mosquitto.url) as service, monkeypatch.context() as patch:
        run_tick(service, now_s - 15, 870)
        patch.setattr(AlarmStore, "append", append_and_die)
        run_tick(service, now_s - 10, 300)

    with service_in(killed, mosquitto.url) as service:
        service.run_tick(now_s)
        changes = [each.alarm for each in service.alarms.journal(Selection(), 10)]
    assert [(each.kind, each.event) for each in reversed(changes)] == [
        ("approaching", "raised"),
        ("approaching", "cleared"),
    ]
    points = (killed / "state" / "points.lp").read_text().splitlines()
    assert any(each.startswith("line,") and each.endswith(f" {now_s - 10}") for each in points)
