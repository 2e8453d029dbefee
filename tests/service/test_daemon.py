"""The real process among servers that come and go."""

import os
import signal
import socket
import time
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import pytest

from tests.support.daemon import Daemon, wait_for_message
from tests.support.grids import BREEZE, line
from tests.support.waiting import wait_until


def with_current(current_a):
    return lambda rating: rating.get("current_a") == current_a


def test_it_starts_with_no_servers_and_finds_them_later(mosquitto, influxdb, tmp_path):
    mosquitto.stop()
    influxdb.stop()
    environment = {"DLR_PORT": "tcp://127.0.0.1:80"}
    with Daemon(tmp_path, mosquitto.url, influxdb.settings, environment) as daemon:
        first_tick = wait_until(lambda: daemon.get("/healthz").json()["last_tick"], 60)
        wait_until(lambda: daemon.get("/healthz").is_success)
        assert daemon.get("/readyz").status_code == 503

        mosquitto.start()
        influxdb.start()
        daemon.wait_ready()
        query = f"SELECT * FROM line WHERE time = '{first_tick}'"
        [point] = wait_until(lambda: influxdb.query(query), 60)
    assert point["quality"] == "fallback"
    assert "DLR_PORT" in daemon.log
    assert daemon.log.count("Cannot reach the MQTT broker") == 1


def test_it_hears_again_after_the_broker_restarts_with_no_state(mosquitto, tmp_path):
    with Daemon(tmp_path, mosquitto.url) as daemon:
        daemon.wait_ready()
        ratings = mosquitto.subscribe("dlr/rating/L1")
        mosquitto.stop()
        wait_until(lambda: daemon.get("/readyz").status_code == 503)
        mosquitto.start()
        daemon.wait_ready()
        mosquitto.publish("dlr/current/L1", "432")
        assert wait_for_message(ratings, with_current(432))["regime"] == "normal"


def test_bad_payloads_are_counted_and_stop_nothing(mosquitto, tmp_path):
    with Daemon(tmp_path, mosquitto.url) as daemon:
        daemon.wait_ready()
        ratings = mosquitto.subscribe("dlr/rating/L1")
        for payload in (b"\xff", b"{", b"65535", b"432"):
            mosquitto.publish("dlr/current/L1", payload)
        wait_for_message(ratings, with_current(432))
        refusals = daemon.get("/healthz").json()["refusals"]
    assert (refusals["malformed"], refusals["implausible"]) == (2, 1)
    assert "'dlr/current/L1' (implausible): current_a is 65535" in daemon.log


def test_sigterm_says_goodbye_and_the_last_tick_arrives_after_a_restart(
    mosquitto, influxdb, tmp_path
):
    influxdb.stop()
    status, ratings = mosquitto.subscribe("dlr/status"), mosquitto.subscribe("dlr/rating/L1")
    with Daemon(tmp_path, mosquitto.url, influxdb.settings) as daemon:
        daemon.wait_ready()
        mosquitto.publish("dlr/current/L1", "432")
        last = wait_for_message(ratings, with_current(432))
        assert daemon.stop() == 0
        wait_until(lambda: status.messages[-1].payload == b"offline")
        assert {each.payload for each in status.messages[:-1]} == {b"online"}
        assert "Traceback" not in daemon.log

        influxdb.start()
        daemon.start()
        query = f"SELECT current_a FROM line WHERE time = '{last['time']}'"
        assert wait_until(lambda: influxdb.query(query), 60)[0]["current_a"] == 432


def test_a_killed_service_is_offline_and_its_retained_rating_expires(mosquitto, tmp_path):
    with Daemon(tmp_path, mosquitto.url) as daemon:
        wait_for_message(mosquitto.subscribe("dlr/rating/L1"), bool)
        daemon.stop(signal.SIGKILL)
    status = mosquitto.subscribe("dlr/status")
    wait_until(lambda: status.messages and status.messages[-1].payload == b"offline")
    rating = wait_for_message(mosquitto.subscribe("dlr/rating/L1"), bool)
    computed, stale = (datetime.fromisoformat(rating[key]) for key in ("time", "valid_until"))
    assert (stale - computed).total_seconds() == 3


def test_after_a_pause_there_is_no_burst_and_old_readings_are_old(mosquitto, tmp_path):
    with Daemon(tmp_path, mosquitto.url, lines=[line(max_age_s=4)]) as daemon:
        daemon.wait_ready()
        ratings = mosquitto.subscribe("dlr/rating/L1")
        mosquitto.publish("dlr/weather/north", BREEZE)

        def heard():
            mosquitto.publish("dlr/current/L1", "432")
            return any(b'"good"' in each.payload for each in list(ratings.messages))

        wait_until(heard)
        daemon.process.send_signal(signal.SIGSTOP)
        paused_s = time.time()
        mosquitto.publish("dlr/current/L1", {"time": paused_s, "current_a": 433})
        time.sleep(7)
        daemon.process.send_signal(signal.SIGCONT)

        def into_pause_s(rating):
            return datetime.fromisoformat(rating["time"]).timestamp() - paused_s

        first = wait_for_message(ratings, lambda rating: into_pause_s(rating) > 1)
    assert into_pause_s(first) > 6
    assert "current_a" not in first


def test_without_a_database_points_go_to_a_file(mosquitto, tmp_path):
    points = tmp_path / "state" / "points.lp"
    with Daemon(tmp_path, mosquitto.url):
        wait_until(lambda: points.exists() and points.read_text(), 60)
    assert points.read_text().startswith("section,line=L1,section=s1 ")


def test_a_busy_port_is_a_clear_error(mosquitto, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        http = {"listen": f"127.0.0.1:{busy.getsockname()[1]}"}
        with Daemon(tmp_path, mosquitto.url, http=http) as daemon:
            assert daemon.process.wait(60) == 2
    assert "http.listen: cannot listen on 127.0.0.1" in daemon.log


@pytest.mark.skipif(not Path("/proc/self/stat").exists(), reason="needs Linux's /proc")
def test_sigterm_ends_a_slow_start_at_once(mosquitto, tmp_path):
    daemon = Daemon(tmp_path, mosquitto.url)
    daemon.config.unlink()
    os.mkfifo(daemon.config)  # a configuration that is never read to its end

    def opened():
        with suppress(OSError):
            return os.fdopen(os.open(daemon.config, os.O_WRONLY | os.O_NONBLOCK), "w")

    def reading():
        status = Path(f"/proc/{daemon.process.pid}/stat").read_text()
        return status.rpartition(")")[2].split()[0] == "S"

    with daemon, wait_until(opened, 60):
        # A signal just before the read would be handled only after it, and this one never ends.
        wait_until(reading, 60)
        assert daemon.stop() == 0
    assert not (tmp_path / "state").exists()
