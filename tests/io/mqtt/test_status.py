"""`online` does not outlive the service."""

import time
from contextlib import closing

import pytest

from dlr.io.mqtt import status
from dlr.io.mqtt.link import MqttLink
from dlr.settings.connections import Mqtt
from tests.support.guarded_broker import REFUSED_VERSION, GuardedMosquitto, without_mqtt5
from tests.support.waiting import wait_until

pytestmark = pytest.mark.usefixtures("quick_turns")


def payloads(subscription):
    return [each.payload for each in subscription.messages]


def test_online_expires_after_a_power_cut_and_offline_does_not(tmp_path, monkeypatch):
    monkeypatch.setattr(status, "EXPIRY_S", 1)
    monkeypatch.setattr(status, "RENEW_S", 0.2)
    with GuardedMosquitto(tmp_path) as broker:
        first = MqttLink(Mqtt(url=broker.url), status_topic="s/0")
        idle = Mqtt(url=broker.url, client_id="idle")
        second = MqttLink(idle, status_topic="s/1", is_working=lambda: False)
        with closing(first), closing(second):
            second.start()
            first.start()
            wait_until(lambda: broker.retained("s/+") == {"s/0": b"online", "s/1": b"offline"})
            broker.save()
            broker.kill()
            killed_s = int(time.time())
        assert b"online" in (tmp_path / "mosquitto.db").read_bytes()
        # Mosquitto keeps for good what it loads in the very second of its expiry.
        wait_until(lambda: time.time() > killed_s + 2.1)
        broker.start()
        assert broker.retained("s/+") == {"s/1": b"offline"}


@pytest.mark.parametrize("answer", [REFUSED_VERSION, b""], ids=["refuses", "hangs up"])
def test_a_broker_without_mqtt_5_gets_the_status_repeated(mosquitto, monkeypatch, caplog, answer):
    monkeypatch.setattr(status, "RENEW_S", 0.05)
    caplog.set_level("INFO")
    heard, seen = [], mosquitto.subscribe("s")
    mosquitto.publish("t", "412", retain=True)
    hear = {"topic_filters": ["t"], "receive": lambda _, payload, *__: heard.append(payload)}
    with (
        without_mqtt5(mosquitto, answer) as url,
        closing(MqttLink(Mqtt(url=url), status_topic="s", **hear)) as link,
    ):
        link.start()
        wait_until(lambda: payloads(seen)[:3] == [b"online"] * 3 and heard == [b"412"])
        link.publish_ratings([("t", b"413" * 100)])
        wait_until(lambda: heard == [b"412", b"413" * 100])
    wait_until(lambda: payloads(seen)[-1] == b"offline")
    assert [each.levelname for each in caplog.records] == ["INFO"]
    assert "lacks MQTT 5" in caplog.text


def test_the_status_is_offline_while_no_tick_succeeds(mosquitto):
    seen, working = mosquitto.subscribe("s"), [True]
    link = MqttLink(Mqtt(url=mosquitto.url), status_topic="s", is_working=lambda: working[0])
    with closing(link):
        link.start()
        for working[0], said in [(True, b"online"), (False, b"offline"), (True, b"online")]:
            wait_until(lambda said=said: payloads(seen)[-1:] == [said])
