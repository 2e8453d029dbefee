"""The contents of a frame (an ASDU), as IEC 60870-5-101, section 7, lays them out."""

import time
from collections.abc import Sequence
from enum import IntEnum, IntFlag
from struct import Struct
from typing import NamedTuple

from dlr.telemetry.status import Cause as RefusalCause
from dlr.telemetry.status import Unusable

MAX_FRAME_BYTES = 249
"""One frame's data. A longer frame is passed over."""
ALL_STATIONS = 65_535
WHOLE_STATION = 20
"""The qualifier of a general interrogation."""
IOA_BYTES, TIME_BYTES = 3, 7
FULL_SCALE = 32_768
"""A normalised value is a 16-bit fraction of this."""

_HEADER = Struct("<BBBBH")
_SEQUENCE, _TEST, _NEGATIVE = 0x80, 0x80, 0x40
_FLOAT, _INTEGER, _BARE_INTEGER, _TIME = Struct("<fB"), Struct("<hB"), Struct("<h"), Struct("<H5B")


class Type(IntEnum):
    M_SP_NA_1 = 1
    M_ME_NA_1 = 9
    M_ME_NB_1 = 11
    M_ME_NC_1 = 13
    M_ME_ND_1 = 21
    M_SP_TB_1 = 30
    M_ME_TD_1 = 34
    M_ME_TE_1 = 35
    M_ME_TF_1 = 36
    END_OF_INITIALISATION = 70
    INTERROGATION = 100


class Cause(IntEnum):
    """Of transmission."""

    SPONTANEOUS = 3
    ACTIVATION = 6
    CONFIRMATION = 7
    DEACTIVATION = 8
    DEACTIVATION_CONFIRMATION = 9
    TERMINATION = 10
    INTERROGATED = 20
    UNKNOWN_TYPE = 44
    UNKNOWN_CAUSE = 45
    UNKNOWN_COMMON_ADDRESS = 46
    UNKNOWN_IOA = 47


class Quality(IntFlag):
    OVERFLOW = 0x01
    BLOCKED = 0x10
    SUBSTITUTED = 0x20
    NOT_TOPICAL = 0x40
    INVALID = 0x80


_ANY_QUALITY_BIT = int(sum(Quality))


class _Measured(NamedTuple):
    layout: Struct
    time_bytes: int = 0
    is_normalised: bool = False


MEASURED: dict[int, _Measured] = {
    Type.M_ME_NA_1: _Measured(_INTEGER, is_normalised=True),
    Type.M_ME_ND_1: _Measured(_BARE_INTEGER, is_normalised=True),
    Type.M_ME_TD_1: _Measured(_INTEGER, TIME_BYTES, is_normalised=True),
    Type.M_ME_NB_1: _Measured(_INTEGER),
    Type.M_ME_TE_1: _Measured(_INTEGER, TIME_BYTES),
    Type.M_ME_NC_1: _Measured(_FLOAT),
    Type.M_ME_TF_1: _Measured(_FLOAT, TIME_BYTES),
}


class Normalised(float):
    """A share of a full scale that the frame does not state."""


class UnreadableFrameError(ValueError):
    pass


class Frame(NamedTuple):
    type: int
    cause: int
    common_address: int
    number: int
    """Of objects."""
    objects: bytes
    is_sequence: bool = False
    """The objects have consecutive addresses, and only the first is given."""
    is_negative: bool = False
    is_test: bool = False
    originator: int = 0

    @property
    def is_refusal(self) -> bool:
        return self.is_negative or Cause.UNKNOWN_TYPE <= self.cause <= Cause.UNKNOWN_IOA

    def answer(self, cause: int, *, is_negative: bool = False) -> bytes:
        """A request is answered by sending it back with another cause."""
        return self._replace(cause=cause, is_negative=is_negative).packed()

    def packed(self) -> bytes:
        structure = self.number | _SEQUENCE * self.is_sequence
        cause = self.cause | _NEGATIVE * self.is_negative | _TEST * self.is_test
        header = _HEADER.pack(self.type, structure, cause, self.originator, self.common_address)
        return header + self.objects


def unpacked(data: bytes) -> Frame:
    """Raises `UnreadableFrameError`."""
    if not _HEADER.size <= len(data) <= MAX_FRAME_BYTES:
        raise UnreadableFrameError(f"a frame of {len(data)} bytes")
    type_, structure, cause, originator, common_address = _HEADER.unpack_from(data)
    return Frame(
        *(type_, cause & 0x3F, common_address, structure & 0x7F, data[_HEADER.size :]),
        *(bool(structure & _SEQUENCE), bool(cause & _NEGATIVE), bool(cause & _TEST), originator),
    )


def interrogation(common_address: int) -> bytes:
    objects = bytes(IOA_BYTES) + bytes([WHOLE_STATION])
    return Frame(Type.INTERROGATION, Cause.ACTIVATION, common_address, 1, objects).packed()


def measured_values(frame: Frame) -> list[tuple[int, float | Unusable]]:
    """Each address and value in a frame of a `MEASURED` type. Raises `UnreadableFrameError`.

    Time tags are passed over: one dates the last change, in a zone that it does not state.
    """
    layout, time_bytes, is_normalised = MEASURED[frame.type]
    data, size = frame.objects, layout.size + time_bytes
    step = size if frame.is_sequence else IOA_BYTES + size
    if not frame.number or len(data) != IOA_BYTES + size + (frame.number - 1) * step:
        raise UnreadableFrameError(
            f"a frame of type {frame.type} with {len(data)} bytes for {frame.number} values"
        )
    first_ioa = int.from_bytes(data[:IOA_BYTES], "little")
    values: list[tuple[int, float | Unusable]] = []
    for place, start in enumerate(range(IOA_BYTES, len(data), step)):
        if frame.is_sequence:
            ioa = first_ioa + place
        else:
            ioa = int.from_bytes(data[start - IOA_BYTES : start], "little")
        value, *quality = layout.unpack_from(data, start)
        if quality and quality[0] & _ANY_QUALITY_BIT:
            marks = " and ".join(str(bit.name).lower() for bit in Quality if bit & quality[0])
            value = Unusable(RefusalCause.BAD_QUALITY, f"IOA {ioa} is marked {marks}")
        elif is_normalised and abs(value) >= FULL_SCALE - 1:
            value = Unusable(RefusalCause.SENTINEL, f"IOA {ioa} is at the end of its scale")
        else:
            value = Normalised(value / FULL_SCALE) if is_normalised else float(value)
        values.append((ioa, value))
    return values


class Reading(NamedTuple):
    """What a point of ours says."""

    is_flag: bool
    value: float
    quality: int


def type_of(is_flag: bool, is_time_tagged: bool) -> Type:
    if is_flag:
        return Type.M_SP_TB_1 if is_time_tagged else Type.M_SP_NA_1
    return Type.M_ME_TF_1 if is_time_tagged else Type.M_ME_NC_1


def capacity(is_flag: bool, is_time_tagged: bool) -> int:
    """How many points fit a frame."""
    size = IOA_BYTES + (1 if is_flag else _FLOAT.size) + TIME_BYTES * is_time_tagged
    return (MAX_FRAME_BYTES - _HEADER.size) // size


def packed_objects(readings: Sequence[tuple[int, Reading]], time_tag: bytes = b"") -> bytes:
    objects = bytearray()
    for ioa, (is_flag, value, quality) in readings:
        objects += ioa.to_bytes(IOA_BYTES, "little")
        objects += bytes([int(value) | quality]) if is_flag else _FLOAT.pack(value, quality)
        objects += time_tag
    return bytes(objects)


def time_tag(time_s: float) -> bytes:
    """CP56Time2a, in UTC."""
    at = time.gmtime(time_s)
    milliseconds = 1000 * at.tm_sec + int(time_s % 1 * 1000)
    day = at.tm_mday | (at.tm_wday + 1) << 5
    return _TIME.pack(milliseconds, at.tm_min, at.tm_hour, day, at.tm_mon, at.tm_year % 100)
