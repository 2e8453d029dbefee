import gc
import time
import weakref
from collections import Counter
from contextlib import ExitStack
from functools import partial

import pytest

from dlr.service.daemon import Service
from dlr.service.shard import Shard
from dlr.settings import settings_from
from tests.support.daemon import Daemon, wait_for_message
from tests.support.grids import grid, line, section
from tests.support.servers import free_port
from tests.support.waiting import wait_until

LINE_IDS = [f"L{number}" for number in range(3000)]


def owners(count, line_ids=LINE_IDS):
    return [[i for i in range(count) if Shard(i, count).owns(line_id)] for line_id in line_ids]


def test_each_line_has_one_shard_and_the_shares_are_even():
    shares = Counter(owner for [owner] in owners(3))
    assert all(900 < size < 1100 for size in shares.values())


def test_a_new_shard_takes_lines_and_no_others_move():
    assert {new for [old], [new] in zip(owners(3), owners(4), strict=True) if old != new} == {3}


def test_shares_stay_the_same_between_releases():
    assert "".join(str(owner) for [owner] in owners(3, LINE_IDS[:20])) == "20100200221211110212"


def test_three_shards_give_the_values_of_one_service(mosquitto, influxdb, tmp_path):
    numbers = range(12)
    keys = {
        "stations": [{"id": f"W{n}"} for n in numbers],
        "lines": [line(id=f"L{n}", sections=[section(stations=[f"W{n}"])]) for n in numbers],
    }
    for n in numbers:
        weather = {"air_temperature_c": n, "wind_speed_ms": 1 + n / 8, "irradiance_wm2": 0}
        for prefix in ("dlr", "whole"):
            stamp = {"time": time.time()}
            mosquitto.publish(f"{prefix}/weather/W{n}", stamp | weather, retain=True)
            mosquitto.publish(f"{prefix}/current/L{n}", stamp | {"current_a": 50 * n}, retain=True)
    influxdb.query("CREATE DATABASE whole")
    status = mosquitto.subscribe("dlr/status/#")

    with ExitStack() as stack:

        def start(name, database, flags=(), **more):
            (tmp_path / name).mkdir()
            settings = influxdb.settings | {"database": database}
            daemon = Daemon(tmp_path / name, mosquitto.url, settings, flags=flags, **keys | more)
            return stack.enter_context(daemon)

        shards = [
            start(f"s{i}", "dlr", ["--shard", f"{i}/3"], state_dir="../state") for i in range(3)
        ]
        start("whole", "whole", mqtt={"url": mosquitto.url, "prefix": "whole"})

        def by_line(database):
            query = f"SELECT * FROM {database}..line WHERE quality = 'good'"
            return {point.pop("line"): point | {"time": 0} for point in influxdb.query(query)}

        wait_until(lambda: len(by_line("dlr")) == len(by_line("whole")) == 12, 120)
        health = [shard.get("/healthz").json() for shard in shards]
        rated = [
            [each["id"] for each in shard.get("/api/v1/lines").json()["lines"]] for shard in shards
        ]

    for line_id, point in by_line("whole").items():
        assert by_line("dlr")[line_id] == pytest.approx(point, abs=0.002)
    assert Counter(line_id for ids in rated for line_id in ids) == dict.fromkeys(by_line("dlr"), 1)
    assert [each["messages_taken"] for each in health] == [2 * len(ids) for ids in rated]
    assert not any(count for each in health for count in each["refusals"].values())
    assert {each.topic for each in status.messages} == {f"dlr/status/{i}" for i in range(3)}


def test_a_shard_with_no_line_idles(mosquitto, tmp_path):
    [[owner]] = owners(2, ["L1"])
    with Daemon(tmp_path, mosquitto.url, flags=["--shard", f"{1 - owner}/2"]) as daemon:
        daemon.wait_ready()
        wait_until(lambda: daemon.get("/healthz").json()["last_tick"])
        assert daemon.get("/api/v1/lines").json()["lines"] == []
        assert daemon.get("/api/v1/status").is_success
        assert daemon.get("/metrics").is_success
    assert "ERROR" not in daemon.log


def test_a_shard_takes_its_own_forecasts(mosquitto, tmp_path):
    [[owner]] = owners(2, ["L1"])
    with Daemon(tmp_path, mosquitto.url, flags=["--shard", f"{owner}/2"]) as daemon:
        daemon.wait_ready()
        wait_for_message(mosquitto.subscribe("dlr/rating/L1"), bool)
        mosquitto.publish(
            "dlr/forecast/north", [{"time": time.time() + 60, "air_temperature_c": 3}]
        )
        wait_until((tmp_path / "state" / f"shard-{owner}" / "forecasts.npz").exists)


def test_a_reload_frees_the_old_configuration(tmp_path):
    keys = grid(mqtt={"enabled": False}, http={"listen": f"127.0.0.1:{free_port()}"})
    load = partial(settings_from, keys, tmp_path)
    with Service(load(), Shard(0, 1), scheduled=False) as service:
        old_line = weakref.ref(service.settings.lines[0])
        service.run_tick(int(time.time()))
        service.reload(load)
        service.run_tick(int(time.time()) + 1)
        gc.collect()
        assert old_line() is None
