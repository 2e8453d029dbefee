"""The retained `online` or `offline`, kept so that it does not outlive the service."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from paho.mqtt.client import Client
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

RENEW_S = 10.0
EXPIRY_S = 30
"""A broker that dies with us sends no will, and restores `online` unless that has expired."""


def status_topic(prefix: str, shard: int | None) -> str:
    return f"{prefix}/status" if shard is None else f"{prefix}/status/{shard}"


def set_will(client: Client, topic: str, payload: str = "offline") -> None:
    client.will_set(topic, payload, qos=1, retain=True)


class Status:
    def __init__(self, client: Client, topic: str, is_working: Callable[[], bool]) -> None:
        self._client, self._topic, self._is_working = client, topic, is_working
        self._said_online, self._due_s = False, -math.inf
        self._lock, self._closed = threading.Lock(), False
        set_will(client, topic)

    def announce(self) -> None:
        self._due_s = -math.inf
        self.renew_if_due()

    def renew_if_due(self) -> None:
        """Repeating it also lets a subscriber notice silence, whatever the broker."""
        is_online = self._is_working()
        if is_online == self._said_online and time.monotonic() < self._due_s:
            return
        self._said_online, self._due_s = is_online, time.monotonic() + RENEW_S
        properties = Properties(PacketTypes.PUBLISH)  # type: ignore[no-untyped-call]
        if is_online:
            properties.MessageExpiryInterval = EXPIRY_S
        with self._lock:
            if not self._closed:
                payload = "online" if is_online else "offline"
                self._client.publish(self._topic, payload, 1, retain=True, properties=properties)

    def close(self, timeout_s: float) -> None:
        """The broker sends the last will only when a connection breaks."""
        with self._lock:
            self._closed = True
            offline = self._client.publish(self._topic, "offline", qos=1, retain=True)
        with suppress(RuntimeError, ValueError):
            offline.wait_for_publish(timeout_s)
