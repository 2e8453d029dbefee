"""The bytes are laid out by hand from IEC 60870-5-101; `test_with_c104.py` has another stack's."""

from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dlr.io.iec104 import frames

TAG = "0000 00 00 00 00 00"  # as an outstation with no clock sends it


def values_of(text):
    return frames.measured_values(frames.unpacked(bytes.fromhex(text)))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("09 01 03 00 0100 650000 0020 00", [(101, 0.25)]),
        ("15 01 03 00 0100 650000 00c0", [(101, -0.5)]),
        (f"22 01 03 00 0100 650000 0040 00 {TAG}", [(101, 0.5)]),
        ("0b 01 03 00 0100 ffffff 1fef 00", [(2**24 - 1, -4321)]),
        (f"23 01 03 00 0100 650000 e110 00 {TAG}", [(101, 4321)]),
        ("0d 02 14 00 0100 650000 0000c843 00 670000 0000003f 00", [(101, 400), (103, 0.5)]),
        ("0d 82 14 00 0100 650000 0000c843 00 0000003f 00", [(101, 400), (102, 0.5)]),
        (f"24 01 03 00 0100 650000 0000c843 00 {TAG}", [(101, 400)]),
    ],
)
def test_each_kind_of_measured_value_is_read(text, values):
    assert values_of(text) == values


@pytest.mark.parametrize(
    ("bits", "word"),
    [("80", "invalid"), ("40", "not_topical"), ("20", "subst"), ("10", "blocked"), ("01", "overf")],
)
def test_any_quality_bit_makes_a_value_unusable(bits, word):
    [(_, value)] = values_of(f"0d 01 03 00 0100 650000 0000c843 {bits}")
    assert value.cause == "bad_quality"
    assert word in value.detail


@pytest.mark.parametrize("end", ["ff7f", "0080"])
def test_a_normalised_value_at_the_end_of_its_scale_is_pegged(end):
    [(_, value)] = values_of(f"09 01 03 00 0100 650000 {end} 00")
    assert value.cause == "sentinel"


@given(st.sampled_from(list(frames.MEASURED)), st.integers(0, 255), st.binary(max_size=40))
def test_any_bytes_give_as_many_values_as_they_claim_or_are_unreadable(type_, structure, rest):
    try:
        values = frames.measured_values(frames.unpacked(bytes([type_, structure]) + rest))
    except frames.UnreadableFrameError:
        return
    assert len(values) == structure & 0x7F


def test_a_time_tag_is_in_utc():
    sunday = datetime(2025, 6, 22, 21, 5, 7, 250_000, tzinfo=UTC)
    assert frames.time_tag(sunday.timestamp()) == bytes.fromhex("521c 05 15 f6 06 19")
