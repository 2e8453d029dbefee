"""Peers on plain sockets, which share no code with dlr and do just what a test tells them."""

import socket
import struct
import threading
from contextlib import suppress
from typing import NamedTuple

STARTDT, STARTED, STOPDT, STOPPED, TEST, TESTED = 0x07, 0x0B, 0x13, 0x23, 0x43, 0x83
INVALID, NOT_TOPICAL, SUBSTITUTED, BLOCKED, OVERFLOW = 0x80, 0x40, 0x20, 0x10, 0x01
NEGATIVE, TEST_BIT = 0x40, 0x80


def asdu(type_, cause, objects, count=1, common_address=1):
    return struct.pack("<BBBBH", type_, count, cause, 0, common_address) + objects


def floats(values, cause=3, common_address=1):
    """`values` are pairs of an address and a value, or of an address and (value, quality)."""
    objects = [
        ioa.to_bytes(3, "little") + struct.pack("<fB", *(own if type(own) is tuple else (own, 0)))
        for ioa, own in values
    ]
    return asdu(13, cause, b"".join(objects), len(objects), common_address)


def interrogation(cause=6, common_address=1, qualifier=20):
    return asdu(100, cause, bytes([0, 0, 0, qualifier]), 1, common_address)


class Wire:
    """One connection, read on a thread of its own."""

    def __init__(self, sock, on_asdu):
        self._socket, self._on_asdu = sock, on_asdu
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.acknowledges, self.is_silent, self.is_open = True, False, True
        self.controls = []
        self._sent = self._received = 0
        self._lock = threading.RLock()

    def start(self):
        threading.Thread(target=self._read, daemon=True).start()

    def control(self, function):
        self._write(bytes([function, 0, 0, 0]))

    def send(self, data):
        with self._lock:
            received = self._received if self.acknowledges else 0
            self._write(struct.pack("<HH", self._sent << 1, received << 1) + data)
            self._sent = (self._sent + 1) % 0x8000

    def acknowledge(self):
        with self._lock:
            self._write(struct.pack("<HH", 1, self._received << 1))

    def close(self):
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()

    def _write(self, body):
        with self._lock, suppress(OSError):
            self._socket.sendall(bytes([0x68, len(body)]) + body)

    def _read(self):
        with suppress(OSError), self._socket.makefile("rb") as stream:
            while len(start := stream.read(2)) == 2:
                body = stream.read(start[1])
                if not self.is_silent:
                    self._take(body)
        self.is_open = False

    def _take(self, body):
        if body[0] & 3 == 3:
            self.controls.append(body[0])
            if answer := {STARTDT: STARTED, TEST: TESTED}.get(body[0]):
                self.control(answer)
        elif not body[0] & 1:
            self._received = (self._received + 1) % 0x8000
            if self.acknowledges:
                self.acknowledge()
            self._on_asdu(body[4:])


class Outstation:
    """Answers interrogations from `stations`: values by common address and address."""

    def __init__(self, values, port=0):
        self.values, self.stations = values, {1: values}
        self.answers, self.interrogations, self.wires = True, 0, []
        self._listener = socket.create_server(("127.0.0.1", port))
        self.port = self._listener.getsockname()[1]
        self.address = f"127.0.0.1:{self.port}"
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def set(self, ioa, value):
        self.values[ioa] = value
        self.send(floats([(ioa, value)]))

    def send(self, data):
        self.wires[-1].send(data)

    def close(self):
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
        for wire in self.wires:
            wire.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                self.wires.append(Wire(self._listener.accept()[0], self._answer))
                self.wires[-1].start()

    def _answer(self, request):
        address = int.from_bytes(request[4:6], "little")
        if address not in self.stations:
            self.send(interrogation(46 | NEGATIVE, address))
        elif self.answers:
            self.send(interrogation(7, address))
            values = list(self.stations[address].items())
            for start in range(0, len(values), 30):
                self.send(floats(values[start : start + 30], 20, address))
            self.send(interrogation(10, address))
        self.interrogations += 1


class Value(NamedTuple):
    value: float
    quality: int
    type: int
    cause: int


class Master:
    def __init__(self, port, *, acknowledges=True):
        self.points, self.replies, self.frames = {}, [], 0
        """The last `Value` of each address; the type and cause of every other frame."""
        sock = socket.create_connection(("127.0.0.1", port))
        self.wire = Wire(sock, self._take)
        self.wire.acknowledges = acknowledges
        self.wire.start()
        self.wire.control(STARTDT)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.wire.close()

    def _take(self, data):
        type_, count, cause = data[:3]
        self.frames += 1
        if not (size := {1: 4, 30: 11, 13: 8, 36: 15}.get(type_)):
            self.replies.append((type_, cause))
            return
        assert len(data) == 6 + count * size
        for at in range(6, len(data), size):
            is_flag, mark = type_ in (1, 30), data[at + 3]
            own = (mark & 1, mark & 0xF0) if is_flag else struct.unpack_from("<fB", data, at + 3)
            self.points[int.from_bytes(data[at : at + 3], "little")] = Value(*own, type_, cause)
