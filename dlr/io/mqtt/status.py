"""The retained `online` or `offline`, kept so that it does not outlive the service."""

import math
import threading
import time
from collections.abc import Callable, Container
from contextlib import suppress

from paho.mqtt.client import Client
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

RENEW_S = 10.0
EXPIRY_S = 30
"""A broker that dies with us sends no will, and restores `online` unless that has expired."""
CONFIRM_S = 300.0
"""How often an unchanged status goes with QoS 1, to learn whether it is taken. The others go with
QoS 0, or they would fill an absent subscriber's queue, and the broker would drop its alarms."""


def status_topic(prefix: str, shard: int | None) -> str:
    return f"{prefix}/status" if shard is None else f"{prefix}/status/{shard}"


def set_will(client: Client, topic: str, payload: str = "offline") -> None:
    client.will_set(topic, payload, qos=1, retain=True)


class Status:
    def __init__(
        self, client: Client, topic: str, is_working: Callable[[], bool], denied: Container[str]
    ) -> None:
        self._client, self._topic, self._is_working = client, topic, is_working
        self._denied, self._said_online = denied, False
        self._due_s = self._confirm_at_s = -math.inf
        self._lock, self._closed = threading.Lock(), False
        set_will(client, topic)

    def announce(self) -> None:
        self._due_s = self._confirm_at_s = -math.inf
        self.renew_if_due()

    def renew_if_due(self) -> None:
        """Repeating it also lets a subscriber notice silence, whatever the broker."""
        is_online, now_s = self._is_working(), time.monotonic()
        has_changed = is_online != self._said_online
        if not has_changed and now_s < self._due_s:
            return
        self._said_online, self._due_s = is_online, now_s + RENEW_S
        qos = 0
        if has_changed or now_s >= self._confirm_at_s or self._topic in self._denied:
            qos, self._confirm_at_s = 1, now_s + CONFIRM_S
        properties = Properties(PacketTypes.PUBLISH)  # type: ignore[no-untyped-call]
        if is_online:
            properties.MessageExpiryInterval = EXPIRY_S
        with self._lock:
            if not self._closed:
                payload = "online" if is_online else "offline"
                self._client.publish(self._topic, payload, qos, retain=True, properties=properties)

    def close(self, timeout_s: float) -> None:
        """The broker sends the last will only when a connection breaks."""
        with self._lock:
            self._closed = True
            offline = self._client.publish(self._topic, "offline", qos=1, retain=True)
        with suppress(RuntimeError, ValueError):
            offline.wait_for_publish(timeout_s)
