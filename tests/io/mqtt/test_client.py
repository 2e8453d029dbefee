from hypothesis import given
from hypothesis import strategies as st

from dlr.io.mqtt.client import PacketSplitter

PING_ANSWER = b"\xd0\x00"
QOS_1 = b"\x32\x06\x00\x01t\x00\x07x"
# The lengths are those at which the field grows (MQTT 3.1.1, table 2.4).
PACKETS = [
    (b"\x30\x7f\x00\x01t" + b"a" * 124, ("t", b"a" * 124, False)),
    (b"\x31\x80\x01\x00\x02\xd0\xaf" + b"b" * 124, ("Я", b"b" * 124, True)),
    (b"\x30\x80\x80\x01\x01\x00" + b"t" * 256 + b"c" * 16126, ("t" * 256, b"c" * 16126, False)),
    (b"\x30\x03\x00\x01\xff", ("\ufffd", b"", False)),
    (PING_ANSWER, PING_ANSWER),
    (QOS_1, QOS_1),
]


@given(st.lists(st.sampled_from(PACKETS), max_size=8), st.sampled_from([1, 2, 3, 130, 65536]))
def test_packets_come_whole_and_in_order_however_the_stream_is_cut(packets, read_bytes):
    stream, splitter, found = b"".join(raw for raw, _ in packets), PacketSplitter(), []
    for start in range(0, len(stream), read_bytes):
        for each in splitter.split(stream[start : start + read_bytes]):
            found += each if isinstance(each, list) else [each]
    assert found == [expected for _, expected in packets]


def test_the_properties_of_mqtt_5_are_no_part_of_the_payload():
    user_property = b"\x26\x00\x01k\x00\x7a" + b"v" * 122  # 128 bytes, a length of two bytes
    stream = b"\x30\x05\x00\x01t\x001" + b"\x30\x86\x01\x00\x01t\x80\x01" + user_property + b"2"
    messages = [("t", b"1", False), ("t", b"2", False)]
    assert list(PacketSplitter(mqtt5=True).split(stream)) == [messages]


def test_an_endless_length_field_is_left_to_paho():
    assert list(PacketSplitter().split(b"\x30" + b"\xff" * 5)) == [b"\x30" + b"\xff" * 5]
