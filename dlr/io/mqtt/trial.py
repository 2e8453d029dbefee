"""Tries the service's last will and its right to publish, unseen by any subscriber.

A broker judges a QoS 2 message when it arrives. Mosquitto passes it on only when the sender
releases it (MQTT 5, 4.3.3), which a trial never does.
"""

import secrets
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from paho.mqtt.client import Client, DisconnectFlags
from paho.mqtt.enums import MQTTErrorCode, MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.reasoncodes import ReasonCode

from dlr.io.mqtt.client import Message, PingingClient
from dlr.io.mqtt.status import set_will
from dlr.settings.connections import Mqtt

TIMEOUT_S = 10.0
ECHO_WAIT_S = 0.2
POLL_S = 0.02
FIRST_FAILURE_CODE = 0x80


class TrialError(Exception):
    """The broker refused or dropped the connection, or did not answer."""


def for_a_check(settings: Mqtt) -> Mqtt:
    """With the service's own id, the broker would drop the service."""
    client_id = f"{settings.client_id}-check-{secrets.token_hex(3)}"
    return settings.model_copy(update={"client_id": client_id})


def try_will(settings: Mqtt, topic: str, *, mqtt5: bool) -> None:
    """Connects and leaves at once. The will is empty, so not even a crash says `offline`."""
    client = _TrialClient(settings, mqtt5=mqtt5)
    set_will(client, topic, "")
    with client.session():
        pass


def denied_topics(settings: Mqtt, topics: Sequence[str]) -> dict[str, str] | None:
    """The reason for each that is denied; None if this broker cannot be asked unseen."""
    if not _holds_messages_back(settings):
        return None
    denied: dict[str, str] = {}
    while topics:
        # An unreleased message keeps its place in the window until the connection ends.
        with _TrialClient(settings).session() as client:
            batch, topics = topics[: client.window], topics[client.window :]
            denied |= client.offer(batch)
    return denied


def _holds_messages_back(settings: Mqtt) -> bool:
    """Others may pass a message on at once, which shows on a topic that no line has."""
    with _TrialClient(settings).session() as client:
        if client.max_qos < 2:
            return False
        topic = f"{settings.prefix}/alarm/{for_a_check(settings).client_id}/check"
        client.subscribe(topic)
        client.offer([topic])
        return not client.wait(lambda: client.heard, ECHO_WAIT_S)


class _TrialClient(PingingClient):
    def __init__(self, settings: Mqtt, *, mqtt5: bool = True) -> None:
        self.heard: list[Message] = []
        super().__init__(for_a_check(settings), self.heard.extend, lambda: None)
        if not mqtt5:
            self._protocol = MQTTProtocolVersion.MQTTv311
        self._settings = settings
        self._verdicts: dict[int, int] = {}
        self._refusal = "it closes the connection"
        self.on_connect = lambda _, __, ___, reason, ____: self._note_refusal(reason)
        self.on_disconnect = self._note_goodbye

    @contextmanager
    def session(self) -> Iterator["_TrialClient"]:
        try:
            self.connect_async(self._settings.host, self._settings.port, clean_start=True)
            self.reconnect()
            self._require(self.is_connected)
            yield self
        except OSError as error:
            raise TrialError(error.strerror or type(error).__name__) from None
        finally:
            self.disconnect()

    def offer(self, topics: Sequence[str]) -> dict[str, str]:
        """The reasons for those that are denied."""
        ids = {self.publish(topic, qos=2).mid: topic for topic in topics}
        self._require(lambda: ids.keys() <= self._verdicts.keys())
        return {
            ids[id_]: str(ReasonCode(PacketTypes.PUBREC, identifier=code))
            for id_, code in self._verdicts.items()
            if code >= FIRST_FAILURE_CODE
        }

    def wait(self, condition: Callable[[], object], timeout_s: float) -> bool:
        deadline_s = time.monotonic() + timeout_s
        while not condition() and time.monotonic() < deadline_s:
            if self.loop(POLL_S):
                raise TrialError(self._refusal)
        return bool(condition())

    def _require(self, condition: Callable[[], object]) -> None:
        if not self.wait(condition, TIMEOUT_S):
            raise TrialError("it does not answer")

    def _note_refusal(self, reason: ReasonCode) -> None:
        if reason.is_failure:
            self._refusal = str(reason)

    def _note_goodbye(
        self, _: Client, __: object, flags: DisconnectFlags, reason: ReasonCode, ___: object
    ) -> None:
        if flags.is_disconnect_packet_from_server:
            self._note_refusal(reason)

    def _handle_pubrec(self) -> MQTTErrorCode:
        """paho would release the message, and ignore the verdict (MQTT 5, 3.5.2)."""
        packet = self._in_packet["packet"]
        self._verdicts[int.from_bytes(packet[:2])] = int.from_bytes(packet[2:3])
        return MQTTErrorCode.MQTT_ERR_SUCCESS
