"""`dlr check --connect` fails where the service would, and no subscriber notices it."""

from contextlib import closing

import pytest

from dlr.cli.check_connections import check_connections
from dlr.io.mqtt import trial
from dlr.io.mqtt.link import MqttLink
from dlr.settings import settings_from
from dlr.settings.connections import Mqtt
from tests.support.grids import grid, line
from tests.support.guarded_broker import GuardedMosquitto, without_mqtt5
from tests.support.waiting import wait_until

ALARMS, RATINGS = "readwrite dlr/alarm/#", "readwrite dlr/rating/+"


@pytest.fixture
def check(tmp_path, capsys):
    def check(url):
        keys = grid(mqtt={"url": url}, lines=[line(id=f"L{number}") for number in range(25)])
        return check_connections(settings_from(keys, tmp_path), 0.01), capsys.readouterr().out

    return check


def test_a_running_service_and_its_subscribers_notice_nothing(check, tmp_path):
    with GuardedMosquitto(tmp_path) as broker:
        everything, connections = broker.subscribe("#"), []
        note = {"status_topic": "dlr/status", "on_ready": lambda: connections.append(1)}
        with closing(MqttLink(Mqtt(url=broker.url), **note)) as service:
            service.start()
            wait_until(lambda: everything.messages)
            works, printed = check(broker.url)
            assert broker.retained("#") == {"dlr/status": b"online"}
            assert {(each.topic, each.payload) for each in everything.messages} == {
                ("dlr/status", b"online")
            }
    assert (works, connections) == (True, [1])
    assert "lets us publish 'dlr/status', ratings and alarms; 25 of 25 lines" in printed


@pytest.mark.parametrize(
    ("rules", "options", "works", "words"),
    [
        ([ALARMS, RATINGS], "", False, "denies publishing to 'dlr/status'"),
        (["deny dlr/rating/L24", "write #"], "", False, "denies publishing to 'dlr/rating/L24'"),
        ([RATINGS, "write dlr/status/#"], "", False, "to 'dlr/alarm/L0/overload' and more"),
        ([ALARMS, RATINGS, "write dlr/status"], "", True, "which shards need"),
        ([ALARMS, RATINGS, "write dlr/status/+"], "", True, "only shards can run"),
        (["write #"], "retain_available false", False, "'dlr/status': Retain not supported"),
        (["write #"], "max_qos 0", False, "QoS not supported"),
    ],
)
def test_what_the_broker_forbids_is_named(check, tmp_path, rules, options, works, words):
    with GuardedMosquitto(tmp_path, rules, options) as broker:
        verdict, printed = check(broker.url)
    assert words in printed
    assert verdict == works


def test_no_real_topic_is_tried_where_messages_are_passed_on_at_once(check, mosquitto, monkeypatch):
    take_verdict = trial._TrialClient._handle_pubrec

    def release(client):
        client._send_pubrel(int.from_bytes(client._in_packet["packet"][:2]))
        return take_verdict(client)

    monkeypatch.setattr(trial._TrialClient, "_handle_pubrec", release)
    monkeypatch.setattr(trial, "ECHO_WAIT_S", 30)
    everything = mosquitto.subscribe("#")
    assert "was not tried" in check(mosquitto.url)[1]
    mosquitto.publish("end", "1")
    wait_until(lambda: everything.messages and everything.messages[-1].topic == "end")
    assert [each.topic.rpartition("/")[2] for each in everything.messages] == ["check", "end"]


def test_without_mqtt_5_it_says_so_and_still_tries_the_will(check, tmp_path):
    with (
        GuardedMosquitto(tmp_path, options="retain_available false") as broker,
        without_mqtt5(broker) as url,
    ):
        works, printed = check(url)
    assert not works
    assert "lacks MQTT 5" in printed
    assert "refuses a retained last will" in printed
