"""Alarms of the real process, on a real broker, in a real InfluxDB and at a webhook."""

import json
import signal
import time

from tests.support.alarms import states
from tests.support.daemon import Daemon
from tests.support.grids import BREEZE, line
from tests.support.mock_http import MockHttp, Reply
from tests.support.waiting import wait_out_burst, wait_until


def posted(receiver):
    return [json.loads(request.body) for request in list(receiver.requests)]


def published(subscription):
    return [json.loads(message.payload) for message in list(subscription.messages)]


def retain_readings(mosquitto, current_a):
    """They await the service, so that a slow test does not look like lost telemetry."""
    now = {"time": time.time()}
    mosquitto.publish("dlr/weather/north", now | BREEZE | {"irradiance_wm2": 0}, retain=True)
    mosquitto.publish("dlr/current/L1", now | {"current_a": current_a}, retain=True)


def test_each_alarm_arrives_once_and_in_order(mosquitto, influxdb, tmp_path):
    # From cold, 1060 A leaves the wire well over time_low_s before it reaches 90 °C.
    story = [
        (850, ["approaching active"]),
        (950, ["overload active"]),
        (1060, ["emergency active"]),
        (300, ["emergency cleared", "overload cleared", "approaching cleared"]),
    ]
    on_mqtt, expected = mosquitto.subscribe("dlr/alarm/#"), []

    def caught_up():
        return len(on_mqtt.messages) >= len(expected)

    with MockHttp() as receiver:
        receiver.script = [Reply(503)]
        alarms = {"delay_s": 1, "time_low_s": 300, "webhook_url": f"{receiver.url}/k3y"}
        retain_readings(mosquitto, 300)
        with Daemon(tmp_path, mosquitto.url, influxdb.settings, alarms=alarms) as daemon:
            daemon.wait_ready()
            wait_until(lambda: influxdb.query("SELECT * FROM line WHERE regime = 'normal'"))
            for current_a, changes in story:
                wait_out_burst()
                mosquitto.publish("dlr/current/L1", str(current_a))
                expected += changes
                wait_until(caught_up, 60, what=changes)
            wait_until(lambda: len(receiver.requests) > len(expected))
            wait_until(lambda: len(influxdb.query("SELECT * FROM alarm")) >= len(expected))
            assert daemon.stop() == 0

    assert states(published(on_mqtt)) == expected
    assert posted(receiver)[1:] == published(on_mqtt)
    rows = influxdb.query("SELECT * FROM alarm")
    assert states(rows)[:3] == expected[:3]
    assert sorted(row["message"] for row in rows) == sorted(
        alarm["message"] for alarm in published(on_mqtt)
    )
    assert "k3y" not in daemon.log


def test_an_alarm_outlives_a_kill_and_a_broker_that_forgets(mosquitto, tmp_path):
    lines = [line(max_age_s=3600)]
    retain_readings(mosquitto, 850)
    with MockHttp() as receiver:
        alarms = {"delay_s": 0, "webhook_url": receiver.url}
        with Daemon(tmp_path, mosquitto.url, alarms=alarms, lines=lines) as daemon:
            daemon.wait_ready()
            (raised,) = wait_until(lambda: posted(receiver))
            daemon.stop(signal.SIGKILL)
            daemon.start()
            daemon.wait_ready()
            wait_until(lambda: daemon.get("/healthz").json()["last_tick"])
            mosquitto.stop()
            wait_until(lambda: "broker_lost active" in states(posted(receiver)))
            mosquitto.start()
            wait_until(lambda: "broker_lost cleared" in states(posted(receiver)), 60)
            retained = mosquitto.subscribe("dlr/alarm/L1/#")
            assert wait_until(lambda: published(retained)) == [raised]

    # A post that the kill cut short is repeated, word for word.
    others = [alarm for alarm in posted(receiver) if alarm != raised]
    assert states(others) == ["broker_lost active", "broker_lost cleared"]
