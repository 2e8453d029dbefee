"""What a real broker's access list denies is named, and sent once the list is mended."""

from contextlib import closing
from functools import partial

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.reasoncodes import ReasonCode

from dlr.io.mqtt import denials, link, status
from dlr.settings.connections import Mqtt
from tests.support.guarded_broker import GuardedMosquitto
from tests.support.servers import HOST
from tests.support.waiting import wait_until

pytestmark = pytest.mark.usefixtures("quick_turns")

WRITE_ONLY = ("write dlr/status", "write dlr/rating/+", "write dlr/alarm/#")


@pytest.fixture
def broker(tmp_path):
    with GuardedMosquitto(tmp_path, ["read #"]) as broker:
        yield broker


@pytest.fixture
def service(broker, monkeypatch):
    monkeypatch.setattr(link, "RETRY_S", 0.05)
    monkeypatch.setattr(status, "RENEW_S", 0.05)
    with closing(link.MqttLink(Mqtt(url=broker.url), status_topic="dlr/status")) as service:
        service.start()
        wait_until(lambda: service.connected)
        yield service


def tick(service, lines=30):
    """The problem after one more tick."""
    service.publish_ratings((f"dlr/rating/L{number}", b"{}") for number in range(lines))
    return service.problem or ""


def test_each_kind_is_named_and_all_arrives_once_it_is_allowed(broker, service, caplog):
    alarms = [f"dlr/alarm/L{number}/overload" for number in range(30)]
    for state in (b"active", b"acknowledged"):
        for topic in alarms:
            service.publish(topic, state, retain=True, qos=1)
    named = "'dlr/alarm/L0/overload', 'dlr/rating/L0', 'dlr/status' and more (Not authorized)"
    wait_until(lambda: named in tick(service))
    assert named in caplog.text

    broker.allow("read #", *WRITE_ONLY)
    wait_until(lambda: not tick(service))
    assert broker.retained("dlr/alarm/#") == dict.fromkeys(alarms, b"acknowledged")
    assert broker.retained("dlr/status") == {"dlr/status": b"online"}


def test_one_line_that_is_denied_later_is_found_until_it_is_removed(broker, service, monkeypatch):
    monkeypatch.setattr(denials, "RESAMPLE_S", 0)
    broker.allow(*WRITE_ONLY)
    for _ in range(5):  # with no right to read, which must raise no problem
        wait_until(lambda: not tick(service))
    broker.allow("deny dlr/rating/L29", *WRITE_ONLY)
    wait_until(lambda: "to 'dlr/rating/L29' (Not" in tick(service))
    wait_until(lambda: not tick(service, lines=29))


def test_one_denial_that_comes_later_has_all_lines_tried(broker, service, monkeypatch):
    broker.allow("read #", *WRITE_ONLY)
    wait_until(lambda: broker.retained("dlr/status"))
    seen = broker.subscribe("dlr/rating/+")
    wait_until(lambda: not tick(service, 3) and sum(each.qos for each in seen.messages) >= 3)
    broker.allow("read #", "write dlr/status")
    alarm = partial(service.publish, "dlr/alarm/L0/overload", b"{}", retain=True, qos=1)
    wait_until(lambda: alarm() and "dlr/alarm" in (service.problem or ""))  # the list is in force
    with monkeypatch.context() as patch:
        patch.setattr(denials, "RESAMPLE_S", 0)
        tick(service, 3)
    wait_until(lambda: "'dlr/rating/L0' and more" in tick(service, 3))


def test_a_status_that_is_denied_later_is_found(broker, service, monkeypatch):
    monkeypatch.setattr(status, "CONFIRM_S", 0.2)
    wait_until(lambda: service.problem)
    broker.allow(*WRITE_ONLY)
    wait_until(lambda: not service.problem)
    broker.allow("read #")
    wait_until(lambda: "'dlr/status'" in (service.problem or ""))


def test_repeats_leave_room_for_an_alarm_in_an_absent_subscribers_queue(tmp_path, monkeypatch):
    monkeypatch.setattr(status, "RENEW_S", 0.01)
    monkeypatch.setattr(denials, "RESAMPLE_S", 0)
    lines, ticks, heard = 8, 10, []
    pager = Client(CallbackAPIVersion.VERSION2, "pager", clean_session=False)
    pager.on_message = lambda _, __, message: heard.append(message.topic)
    pager.on_subscribe = lambda *_: pager.disconnect()
    room = f"max_queued_messages {lines + ticks + 2}"  # and the first status, and the alarm
    with GuardedMosquitto(tmp_path, options=room) as broker:
        pager.connect(HOST, broker.port)
        pager.subscribe("dlr/#", qos=1)
        pager.loop_forever()
        seen = broker.subscribe("dlr/#")

        def count(topic):
            return sum(each.topic == topic for each in seen.messages)

        with closing(link.MqttLink(Mqtt(url=broker.url), status_topic="dlr/status")) as service:
            service.start()
            wait_until(lambda: service.connected)
            for done in range(ticks):
                tick(service, lines)
                wait_until(lambda done=done: count("dlr/rating/L0") > done)
            wait_until(lambda: count("dlr/status") > 2 * ticks)
            service.publish("dlr/alarm/L0/emergency", b"{}", retain=True, qos=1)
            wait_until(lambda: count("dlr/alarm/L0/emergency"))
        pager.reconnect()
        wait_until(lambda: not pager.loop(0.01) and "dlr/alarm/L0/emergency" in heard)
        pager.disconnect()


def test_a_large_tick_arrives_whole_with_few_acknowledgements(broker, service):
    broker.allow("readwrite #")
    wait_until(lambda: "dlr/status" in broker.retained("dlr/status"))
    seen = broker.subscribe("dlr/rating/+")
    tick(service, 900)
    wait_until(lambda: len(seen.messages) == 900)
    assert {each.topic for each in seen.messages} == {f"dlr/rating/L{n}" for n in range(900)}
    assert list(broker.retained("dlr/rating/+").values()) == [b"{}"] * 900
    assert 0 < sum(each.qos for each in seen.messages) <= denials.MAX_SAMPLED


def test_a_refused_subscription_is_asked_for_again(mosquitto, monkeypatch):
    """Mosquitto's `acl_file` refuses none, so its answers are replaced."""
    refusal = [ReasonCode(PacketTypes.SUBACK, "Not authorized")]
    on_subscribe = link.MqttLink._on_subscribe

    def answer(self, client, data, request, reasons, properties):
        on_subscribe(self, client, data, request, refusal or reasons, properties)

    monkeypatch.setattr(link.MqttLink, "_on_subscribe", answer)
    monkeypatch.setattr(link, "RETRY_S", 0.05)
    with closing(link.MqttLink(Mqtt(url=mosquitto.url), topic_filters=["dlr/forecast/+"])) as ours:
        ours.start()
        assert "'dlr/forecast/+' refused" in wait_until(lambda: ours.problem)
        refusal.clear()
        wait_until(lambda: not ours.problem)
