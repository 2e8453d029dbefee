"""The promises of the server fixtures, on which the tests of outages rest."""

import socket

import httpx
import pytest

from tests.support.waiting import wait_until


def test_broker_restarts_empty_and_subscriptions_resume(mosquitto):
    mosquitto.publish("kept", {"a": 1}, retain=True)
    early = mosquitto.subscribe("#")
    assert wait_until(lambda: early.messages)[0].payload == b'{"a": 1}'

    mosquitto.stop()
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection((mosquitto.host, mosquitto.port))
    mosquitto.start()

    late = mosquitto.subscribe("#")
    mosquitto.publish("new", "2")
    wait_until(lambda: late.messages and early.messages[-1].topic == "new")
    assert [message.topic for message in late.messages] == ["new"]


def test_database_keeps_its_rows_across_a_restart(influxdb):
    httpx.post(
        f"{influxdb.url}/write",
        params={"db": influxdb.database, "precision": "s"},
        content="m,line=L1 a=1.5 100\nm,line=L1 b=2.5 200",
        trust_env=False,
    ).raise_for_status()

    influxdb.stop()
    influxdb.start()

    rows = [{"time": 100, "line": "L1", "a": 1.5}, {"time": 200, "line": "L1", "b": 2.5}]
    assert influxdb.query("SELECT * FROM m") == rows
    assert influxdb.query("SELECT * FROM m GROUP BY *") == rows
