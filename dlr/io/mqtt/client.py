"""paho's client: it reads in bulk, knows how long a message has waited, and prefers MQTT 5."""

import io
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence

from paho.mqtt.client import Client, MQTTMessageInfo
from paho.mqtt.enums import CallbackAPIVersion, MessageType, MQTTErrorCode, MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from dlr.base.errors import Fault, InputError
from dlr.settings.connections import Mqtt, tls_context

Message = tuple[str, bytes, bool]
"""A topic, a payload, and whether the broker had retained it."""

PUBLISH_QOS_0, RETAIN_FLAG = 0x30, 0x01
CONNACK, CONNACK_3_BYTES, UNSUPPORTED_VERSION = 0x20, 4, 0x84
MAX_WINDOW = 20
MAX_LENGTH_BYTES = 4
MAX_RETRY_DELAY_S = 5
PING_INTERVAL_S = 0.25
READ_BYTES = 64 * 1024


class PingingClient(Client):
    """Reads in bulk, and pings the broker to learn how far behind it is.

    The answer to a ping queues behind every QoS 0 message that the broker holds for us, so the
    broker got all that follows the answer after the ping was sent. One ping is out at a time,
    since answers carry no id. If none comes within the keepalive, paho drops the connection.

    Each connection begins with MQTT 5. If the broker does not speak that, 3.1.1 follows at once.

    paho has no public hooks for this: the methods with an underscore override its own.
    """

    _for_paho: io.BytesIO | None

    def __init__(
        self,
        settings: Mqtt,
        on_messages: Callable[[Sequence[Message]], None],
        on_ping_answer: Callable[[], None],
        on_turn: Callable[[], None] = lambda: None,
    ) -> None:
        """`on_turn` is called after each read, and every second without one."""
        super().__init__(CallbackAPIVersion.VERSION2, client_id=settings.client_id)
        self._protocol = MQTTProtocolVersion.MQTTv5  # set here, to keep 3.1.1's clean session too
        self.answers: deque[tuple[str, bytes, str | None]] = deque()
        """For each acknowledged message: its topic, its payload, and the reason if it is denied."""
        self.max_qos = 2
        self._has_spoken_mqtt5, self._on_turn = False, on_turn
        self._on_messages, self._on_ping_answer = on_messages, on_ping_answer
        self.on_socket_open = lambda *_: self._begin_stream()
        # For a broker that sends with a higher QoS than we asked for.
        self.on_message = lambda _, __, got: on_messages(
            [(got.topic, bytes(got.payload), got.retain)]
        )
        self._begin_stream()
        self.falls_back = False
        """Whether MQTT 3.1.1 is tried next, should this connection end now."""
        # Otherwise an exception in a callback ends the network thread, while we look connected.
        self.suppress_exceptions = True
        self.reconnect_delay_set(1, MAX_RETRY_DELAY_S)
        if settings.username is not None:
            password = settings.password.get_secret_value() if settings.password else None
            self.username_pw_set(settings.username, password)
        if settings.uses_tls:
            try:
                context = tls_context(settings.ca_file, settings.cert_file, settings.key_file)
            except InputError as error:
                faults = (Fault(f"mqtt.{fault.key}", fault.problem) for fault in error.faults)
                raise InputError(*faults) from None
            self.tls_set_context(context)

    @property
    def speaks_mqtt5(self) -> bool:
        return self._protocol == MQTTProtocolVersion.MQTTv5

    @property
    def window(self) -> int:
        """How many messages may await an acknowledgement. Further ones queue."""
        return self._max_inflight_messages

    @property
    def unanswered(self) -> int:
        return len(self._out_messages)

    def publish_retained(self, messages: Sequence[tuple[str, bytes]]) -> None:
        """With QoS 0 and in one write, which costs a fraction of a `publish` for each."""
        packets, properties = bytearray(), b"\0" if self.speaks_mqtt5 else b""
        for topic, payload in messages:
            name = topic.encode()
            body = b"".join([len(name).to_bytes(2), name, properties, payload])
            packets.append(PUBLISH_QOS_0 | RETAIN_FLAG)
            self._pack_remaining_length(packets, len(body))
            packets += body
        if packets:
            self._packet_queue(MessageType.PUBLISH, bytes(packets), 0, 0, MQTTMessageInfo(0))

    def max_wait_s(self) -> float:
        """The longest that the message now being read can have waited since the broker got it."""
        steady_s, wall_s = self._answered_ping
        # Only the wall clock counts the time for which a machine was suspended.
        return max(time.monotonic() - steady_s, time.time() - wall_s)

    def loop_read(self, max_packets: int = 1) -> MQTTErrorCode:
        try:
            data = super()._sock_recv(max(READ_BYTES, self._splitter.missing_bytes))
        except BlockingIOError:
            return MQTTErrorCode.MQTT_ERR_SUCCESS
        except OSError:
            data = b""
        if not data:
            return self._end_stream()
        for packet in self._splitter.split(data):
            if isinstance(packet, list):
                self._on_messages(packet)
                continue
            if (code := self._pass_to_paho(packet)) or self.socket() is None:
                return code
        self._last_bytes_received = time.monotonic()  # for paho's keepalive
        return MQTTErrorCode.MQTT_ERR_SUCCESS

    def loop_misc(self) -> MQTTErrorCode:
        """Ping when due. paho calls this after each read, and every second without one."""
        code = super().loop_misc()
        self._on_turn()
        due = time.monotonic() - self._answered_ping[0] >= PING_INTERVAL_S
        if due and not code and self._open_ping is None and self.is_connected():
            return self._send_pingreq()
        return code

    def _pass_to_paho(self, packet: bytes) -> MQTTErrorCode:
        try:
            if packet[0] == CONNACK and self.speaks_mqtt5 and not self._read_connack(packet):
                return self._end_stream()
            self._for_paho = io.BytesIO(packet)
            return super().loop_read()
        except Exception:  # paho raises at a code that it does not know, which ends its thread
            return self._loop_rc_handle(MQTTErrorCode.MQTT_ERR_PROTOCOL)

    def _read_connack(self, packet: bytes) -> bool:
        """Whether it is one of MQTT 5 (3.2.2). If so, takes the limits that paho would ignore."""
        body, _ = _body_bounds(packet, 0) or (0, 0)
        if len(packet) <= CONNACK_3_BYTES or packet[body + 1] == UNSUPPORTED_VERSION:
            return False
        limits = Properties(PacketTypes.CONNACK)  # type: ignore[no-untyped-call]
        limits.unpack(packet[body + 2 :])  # type: ignore[no-untyped-call]
        self._max_inflight_messages = min(getattr(limits, "ReceiveMaximum", MAX_WINDOW), MAX_WINDOW)
        self.max_qos = getattr(limits, "MaximumQoS", 2)
        self._has_spoken_mqtt5, self._awaits_connack, self.falls_back = True, False, False
        return True

    def _end_stream(self) -> MQTTErrorCode:
        self.falls_back, self._for_paho = self._awaits_connack, None
        return super().loop_read()

    def _reconnect_wait(self) -> None:
        falls_back, self.falls_back = self.falls_back, False
        if falls_back:
            self._protocol = MQTTProtocolVersion.MQTTv311
        else:
            self._protocol = MQTTProtocolVersion.MQTTv5
            super()._reconnect_wait()

    def _do_on_publish(
        self, mid: int, reason_code: ReasonCode, properties: Properties
    ) -> MQTTErrorCode:
        """Unlike `on_publish`, this costs a message of QoS 0 nothing."""
        sent = self._out_messages[mid]
        denial = str(reason_code) if reason_code.is_failure else None
        self.answers.append((sent.topic, bytes(sent.payload), denial))
        return super()._do_on_publish(mid, reason_code, properties)

    def _begin_stream(self) -> None:
        """Reset the buffers and the ping, since nothing can have waited in a new connection."""
        self._splitter = PacketSplitter(mqtt5=self.speaks_mqtt5)
        self._awaits_connack = self.speaks_mqtt5
        # Silence from a broker that has spoken MQTT 5 means that it hangs, not that it is old.
        self.falls_back = self.speaks_mqtt5 and not self._has_spoken_mqtt5
        self._for_paho = io.BytesIO()
        self._answered_ping = time.monotonic(), time.time()
        self._open_ping: tuple[float, float] | None = None

    def _sock_recv(self, bufsize: int) -> bytes:
        """Gives paho the packet that `loop_read` left for it, or the end of the stream."""
        if self._for_paho is None:
            return b""
        if data := self._for_paho.read(bufsize):
            return data
        raise BlockingIOError

    def _send_pingreq(self) -> MQTTErrorCode:
        if self._open_ping:  # paho's keepalive must not send a second one, nor wait anew
            return MQTTErrorCode.MQTT_ERR_SUCCESS
        self._open_ping = time.monotonic(), time.time()
        return super()._send_pingreq()

    def _handle_pingresp(self) -> MQTTErrorCode:
        if self._open_ping:
            self._answered_ping, self._open_ping = self._open_ping, None
            self._on_ping_answer()
        return super()._handle_pingresp()


class PacketSplitter:
    """Splits a byte stream into MQTT packets, and decodes QoS 0 messages in bulk."""

    def __init__(self, *, mqtt5: bool = False) -> None:
        self._unread, self._mqtt5 = bytearray(), mqtt5
        self.missing_bytes = 0
        """The bytes that the last packet still lacks, where its length is known."""

    def split(self, data: bytes) -> Iterator[list[Message] | bytes]:
        """The packets that `data` completes, in order: runs of QoS 0 messages, and others raw."""
        self._unread += data
        self.missing_bytes = max(self.missing_bytes - len(data), 0)
        if self.missing_bytes:
            return
        stream, start = bytes(self._unread), 0
        messages: list[Message] = []
        while bounds := _body_bounds(stream, start):
            body, end = bounds
            if end > len(stream):
                self.missing_bytes = end - len(stream)
                break
            if stream[start] & ~RETAIN_FLAG == PUBLISH_QOS_0 and end - body >= 2:
                topic_end = min(body + 2 + (stream[body] << 8 | stream[body + 1]), end)
                topic = stream[body + 2 : topic_end].decode(errors="replace")
                payload = topic_end
                if self._mqtt5:  # properties follow, after a length that is coded like a packet's
                    _, payload = _body_bounds(stream, topic_end - 1) or (end, end)
                messages.append((topic, stream[payload:end], stream[start] != PUBLISH_QOS_0))
            else:
                if messages:
                    yield messages
                    messages = []
                yield stream[start:end]
            start = end
        del self._unread[:start]
        if messages:
            yield messages


def _body_bounds(stream: bytes, start: int) -> tuple[int, int] | None:
    """Where the body of the packet at `start` begins and ends; None until its header is whole."""
    length = shift = 0
    body = start + 1
    for byte in stream[body : body + MAX_LENGTH_BYTES]:
        length |= (byte & 0x7F) << shift
        body, shift = body + 1, shift + 7
        if byte < 0x80:
            return body, body + length
    # Too long a length field goes raw to paho, which then drops the connection.
    return (body + 1, body + 1) if shift == 7 * MAX_LENGTH_BYTES else None
