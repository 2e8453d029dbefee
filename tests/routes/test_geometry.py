import math
from itertools import accumulate

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dlr.routes import Point, read_route, straight_sections
from dlr.routes.geometry import joined, nearest, turn_deg
from tests.support.paths import SHARED


def degrees(whole, minutes, seconds):
    return whole + minutes / 60 + seconds / 3600


def walk(azimuths_deg, start=(0.0, 30.0), step_m=200):
    """Towers near the equator, where WGS 84's degree is 110,574 m north and 111,319 m east."""

    def step(at, azimuth_deg):
        angle = math.radians(azimuth_deg)
        east = at.longitude + step_m * math.sin(angle) / 111_319.5
        return Point(at.latitude + step_m * math.cos(angle) / 110_574.3, (east + 180) % 360 - 180)

    return list(accumulate(azimuths_deg, step, initial=Point(*start)))


def test_flinders_peak_to_buninyong():
    """Geoscience Australia's worked example of Vincenty's formulae."""
    flinders_peak = Point(-degrees(37, 57, 3.72030), degrees(144, 25, 29.52440))
    buninyong = Point(-degrees(37, 39, 10.15610), degrees(143, 55, 35.38390))
    (section,) = straight_sections([flinders_peak, buninyong], 10)
    assert section.length_km == pytest.approx(54.972271, abs=1e-6)
    forward_deg, reverse_deg = degrees(306, 52, 5.37), degrees(127, 10, 25.07)
    assert section.azimuth_deg == pytest.approx((forward_deg + reverse_deg + 180) / 2, abs=1e-4)


@pytest.mark.parametrize(
    ("azimuths_deg", "expected_deg", "spans"),
    [
        ([90, 90, 101, 101, 101], [90, 101], [2, 3]),
        ([356, 4, 356, 4], [0], [4]),
        ([0, 6, 12, 18, 24, 30], [3, 15, 27], [2, 2, 2]),
        ([90, 97, 83], [93.5, 83], [2, 1]),
    ],
    ids=["a corner", "wavering about north", "a slow curve", "to either side"],
)
def test_where_a_route_is_cut(azimuths_deg, expected_deg, spans):
    sections = straight_sections(walk(azimuths_deg), 10)
    assert [each.length_km for each in sections] == pytest.approx([0.2 * n for n in spans], 1e-5)
    for section, azimuth_deg in zip(sections, expected_deg, strict=True):
        assert turn_deg(section.azimuth_deg, azimuth_deg) == pytest.approx(0, abs=0.001)


def test_the_middle_of_a_section_across_the_date_line():
    points = walk([90] * 3, start=(0.0, 179.999))
    (section,) = straight_sections([points[0], points[0], *points[1:]], 0)
    assert section.middle[:2] == pytest.approx((0, 179.999 + 300 / 111_319.5 - 360), abs=1e-7)


@settings(max_examples=40)
@given(st.lists(st.floats(-25, 25), min_size=1, max_size=20), st.floats(0, 45))
def test_no_span_is_lost_or_further_from_its_section_than_the_turn(turns_deg, max_turn_deg):
    spans_deg = list(accumulate(turns_deg))
    sections = straight_sections(walk(spans_deg), max_turn_deg)
    own_deg = [each.azimuth_deg for each in sections for _ in range(round(each.length_km / 0.2))]
    for pair in zip(spans_deg, own_deg, strict=True):
        assert abs(turn_deg(*pair)) <= max_turn_deg + 0.001


def test_paths_that_meet_are_joined_in_any_order_and_direction():
    a, b, c, d, e, f = walk([45] * 5)
    assert joined([[b, c], [e, f], [d, c], [b, a]]) == [[a, b, c, d], [e, f]]


def test_a_degree_of_longitude_is_short_in_the_north():
    assert nearest({"north": Point(70.5, 20), "east": Point(70, 21)})(Point(70, 20)) == "east"


@pytest.mark.parametrize(("name", "length_km"), [("230kv", 10.234), ("69kv", 2.859)])
def test_real_routes_have_their_published_length(name, length_km):
    path = SHARED / "data" / "routes" / f"vancouver_{name}.geojson"
    if not path.exists():
        pytest.skip("the real routes are not distributed with dlr")
    (piece,) = read_route(path).pieces
    total_km = sum(each.length_km for each in straight_sections(piece, 10))
    assert total_km == pytest.approx(length_km, abs=0.0005)
