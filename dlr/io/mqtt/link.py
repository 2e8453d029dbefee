"""The connection to the MQTT broker, which reconnects and resubscribes by itself."""

import logging
import ssl
import sys
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from paho.mqtt.client import Client, DisconnectFlags
from paho.mqtt.reasoncodes import ReasonCode

from dlr.base.logs import Condition, Throttle
from dlr.io.mqtt.client import Message, PingingClient
from dlr.io.mqtt.delivery import LateReceiver, MessageDispatcher, Receiver, ShedReceiver
from dlr.io.mqtt.denials import Denials, Sampler
from dlr.io.mqtt.status import Status
from dlr.io.tls import explain_tls_failure
from dlr.settings.connections import Mqtt
from dlr.texts import Sentence, joined

logger = logging.getLogger(__name__)

KEEPALIVE_S = 15
CLOSE_TIMEOUT_S = 1.0
RETRY_S = 10.0
"""How often what the broker has denied is tried again."""
# Brokers limit the size of a packet, and so the filters that one request can hold.
FILTERS_PER_REQUEST = 100
# With QoS 1 the broker keeps a queue that the answer to a ping overtakes. In a clean session
# nothing is sent again, so QoS 1 would save no message.
SUBSCRIPTION_QOS = 0


class MqttLink:
    """A connection with a clean session: a message queued during an outage would look new."""

    def __init__(
        self,
        settings: Mqtt,
        *,
        status_topic: str | None = None,
        is_working: Callable[[], bool] = lambda: True,
        topic_filters: Sequence[str] = (),
        receive: Receiver | None = None,
        receive_late: LateReceiver | None = None,
        on_shed: ShedReceiver | None = None,
        on_ready: Callable[[], None] | None = None,
    ) -> None:
        """`on_ready` is called on the network thread after each connection, once subscribed.

        The status is `online` only while `is_working`.
        """
        self._settings = settings
        self._dispatcher = MessageDispatcher(logger, receive, receive_late, on_shed)
        self._on_ready = on_ready
        self._topic_filters = list(dict.fromkeys(topic_filters))
        self._pending_subscriptions: dict[int | None, Sequence[str]] = {}
        self._refused: set[str] = set()
        self._in_session = False
        self._subscribing = threading.Lock()
        self._address = f"{settings.host}:{settings.port}"
        self._broker = f"the MQTT broker at {self._address}"
        self._outage, self._throttle = Condition(logger), Throttle(logger)
        self._connected = threading.Event()
        self._closing = False

        self._client = client = PingingClient(
            settings, self._on_messages, self._on_ping_answer, self._on_turn
        )
        self._denials, self._retried_s = Denials(settings, client), time.monotonic()
        self._status = (
            Status(client, status_topic, is_working, self._denials) if status_topic else None
        )
        self._sampler = Sampler(client, self._denials, self._connected.is_set)
        client.on_connect = self._on_connect
        client.on_connect_fail = self._on_connect_fail
        client.on_disconnect = self._on_disconnect
        client.on_subscribe = self._on_subscribe

    @property
    def connected(self) -> bool:
        """Whether the link is connected, and subscribed if it has any topic filters."""
        return self._connected.is_set()

    @property
    def speaks_mqtt5(self) -> bool:
        return self._client.speaks_mqtt5

    @property
    def problem(self) -> str | None:
        problems = [self._denials.problem, self._subscription_problem(), self._dispatcher.problem]
        return self._outage.message or joined(problems)

    def start(self) -> None:
        host, port = self._settings.host, self._settings.port
        self._client.connect_async(host, port, KEEPALIVE_S, clean_start=True)
        self._client.loop_start()

    def publish(self, topic: str, payload: bytes, *, retain: bool = False, qos: int = 0) -> bool:
        """Send without waiting. With no connection it sends nothing, and returns False."""
        if not self.connected:
            return False
        if retain and qos:
            return self._denials.publish_until_taken(topic, payload)
        return not self._client.publish(topic, payload, qos=qos, retain=retain).rc

    def publish_ratings(self, messages: Iterable[tuple[str, bytes]]) -> None:
        """All of one tick's topics and payloads, retained. One thread at a time may call it."""
        self._sampler.publish(f"{self._settings.prefix}/rating/", messages)

    def set_subscriptions(self, topic_filters: Sequence[str]) -> None:
        """Replace the topic filters. Those that stay are not interrupted."""
        with self._subscribing:
            before, wanted = set(self._topic_filters), dict.fromkeys(topic_filters)
            self._topic_filters = list(wanted)
            self._refused &= wanted.keys()
            if self._in_session:
                self._subscribe([each for each in wanted if each not in before])
                for batch in _batches(sorted(before - wanted.keys())):
                    self._client.unsubscribe(batch)

    def close(self) -> None:
        self._closing = True
        if self._status and self.connected:
            self._status.close(CLOSE_TIMEOUT_S)
        self._client.disconnect()
        # The network thread may be stuck in a connection attempt, which is not worth waiting for.
        stopper = threading.Thread(target=self._client.loop_stop, daemon=True)
        stopper.start()
        stopper.join(CLOSE_TIMEOUT_S)

    def _subscription_problem(self) -> str | None:
        if not (refused := sorted(self._refused.copy())):
            return None
        key = "subscriptions_refused" if len(refused) > 1 else "subscription_refused"
        return self._worded(key, topic=repr(refused[0]), more=len(refused) - 1)

    def _on_turn(self) -> None:
        self._denials.take_answers()
        if not self.connected or self._closing:
            return
        if self._status:
            self._status.renew_if_due()
        if time.monotonic() - self._retried_s >= RETRY_S:
            self._retried_s = time.monotonic()
            self._denials.retry()
            with self._subscribing:
                self._subscribe(sorted(self._refused))

    def _on_connect(self, _: Client, __: Any, ___: Any, reason: ReasonCode, ____: Any) -> None:
        if reason.is_failure:
            self._outage.report(self._worded("refused", reason=str(reason)))
            return
        with self._subscribing:
            self._in_session = True
            self._pending_subscriptions.clear()
            self._refused.clear()
            self._subscribe(self._topic_filters)
            ready = not self._topic_filters
        if ready:
            self._become_ready()

    def _subscribe(self, topic_filters: list[str]) -> None:
        for batch in _batches(topic_filters):
            _, request = self._client.subscribe([(each, SUBSCRIPTION_QOS) for each in batch])
            self._pending_subscriptions[request] = batch

    def _on_subscribe(
        self, _: Client, __: Any, request: int, reasons: list[ReasonCode], ___: Any
    ) -> None:
        with self._subscribing:
            batch = self._pending_subscriptions.pop(request, ())
            ready = not self._pending_subscriptions and not self.connected
        for topic_filter, reason in zip(batch, reasons, strict=False):
            if reason.is_failure:
                self._refused.add(topic_filter)
                message = f"Subscription to {topic_filter!r} refused by {self._broker}"
                self._throttle.warn(topic_filter, message)
            else:
                self._refused.discard(topic_filter)
        if ready:
            self._become_ready()

    def _become_ready(self) -> None:
        if self._status:
            self._status.announce()
        connected = f"Connected to {self._broker}"
        if self._status and not self.speaks_mqtt5:
            connected += ". It lacks MQTT 5, so it neither expires `online` nor reports a denial"
        if self._outage.message is None:
            logger.info("%s", connected)
        self._outage.clear(connected)
        self._connected.set()
        try:
            if self._on_ready:
                self._on_ready()
        except Exception:
            logger.exception("What follows a connection to %s failed", self._broker)

    def _on_connect_fail(self, _: Client, __: Any) -> None:
        # paho passes no cause, but calls this while it handles the exception.
        error = sys.exception()
        if reason := explain_tls_failure(error, "mqtt.ca_file"):
            self._outage.report(self._worded("tls", reason=reason))
        elif self._settings.uses_tls and isinstance(error, ConnectionResetError | ssl.SSLEOFError):
            # A plain listener takes the handshake for a bad packet, and hangs up without a word.
            self._outage.report(self._worded("wants_plain"))
        else:
            self._outage.report(self._worded("unreachable", reason=str(error).rstrip(".")))

    def _worded(self, key: str, **values: object) -> Sentence:
        return Sentence(f"problems.broker.{key}", address=self._address, **values)

    def _on_disconnect(
        self, _: Client, __: Any, flags: DisconnectFlags, reason: ReasonCode, ___: Any
    ) -> None:
        was_connected = self.connected
        self._connected.clear()
        self._in_session = False
        if self._closing or self._client.falls_back:
            return
        if flags.is_disconnect_packet_from_server and reason.is_failure:
            self._outage.report(self._worded("dismissed", reason=str(reason)))
        elif was_connected:
            self._outage.report(self._worded("lost"))
        elif self._outage.message is None:
            key = "wants_certificate" if self._settings.uses_tls else "wants_tls"
            self._outage.report(self._worded(key, reason=str(reason)))

    def _on_messages(self, messages: Sequence[Message]) -> None:
        self._dispatcher.deliver(messages, self._client.max_wait_s)

    def _on_ping_answer(self) -> None:
        self._dispatcher.review(self._client.max_wait_s())
        # The ping followed our subscriptions, whose answers a broker with a full queue may drop.
        if self._in_session and not self.connected:
            self._become_ready()


def _batches(topic_filters: list[str]) -> list[list[str]]:
    starts = range(0, len(topic_filters), FILTERS_PER_REQUEST)
    return [topic_filters[start : start + FILTERS_PER_REQUEST] for start in starts]
