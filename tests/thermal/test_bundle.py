import pytest

import dlr
from dlr.thermal.bundle import find_bundle, split_bundle


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("2 x AC 300/39", "2 x AC 300/39"),
        ("3хАС-500/64", "3 x AC 500/64"),
        ("3Х АСО-400", "3 x AC 400/51"),
        ("4×ACSR Zebra", "4 x ACSR Zebra"),
        (" 2*(АП-500) ", "2 x AP 500"),
        ("2МФ-100", "2 x MF 100"),
        ("СИП-3 1х70", "SIP-3 1x70"),
    ],
)
def test_a_bundle_is_read_as_people_write_it(written, name):
    assert find_bundle(written, dlr.conductor).name == name


@pytest.mark.parametrize("written", ["0 x AC 300/39", "17 x AC 300/39", "300 AC 300/39"])
def test_an_impossible_count_is_refused(written):
    with pytest.raises(dlr.InputError, match="a bundle of 1 to 16"):
        find_bundle(written, dlr.conductor)


@pytest.mark.parametrize("written", ["2.5 x AC 300/39", "-2 x AC 300/39", "2 x 2 x AC 300/39"])
def test_a_malformed_count_is_refused(written):
    with pytest.raises(dlr.InputError):
        find_bundle(written, dlr.conductor)


def test_unlike_wires_are_no_bundle():
    assert split_bundle("2 x MF 100 + M 120") == (None, "2 x MF 100 + M 120")
