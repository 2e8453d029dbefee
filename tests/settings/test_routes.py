import json

import pytest
from openpyxl import Workbook

from dlr.base.errors import InputError
from dlr.routes import read_route
from dlr.settings import routes, settings_from
from dlr.settings.warnings import settings_warnings
from tests.support.grids import grid, line, section
from tests.support.routes import write_routes

NORTH, EAST = [[37.0, 55.0], [37.0, 55.1]], [[38.0, 55.0], [38.1, 55.0], [38.2, 55.01]]


def loaded(folder, *lines, **keys):
    pieces = settings_from(grid(lines=list(lines), **keys), folder).routes.pieces
    return {id_: [piece.tolist() for piece in own] for id_, own in pieces.items()}


def test_lines_find_their_routes_in_one_file_by_id_or_else_by_name(tmp_path):
    file = write_routes(tmp_path, {"l1": NORTH, "East": EAST})
    lines = line(route=file, name="East"), line(id="L2", name="East", route=file), line(id="L3")
    assert loaded(tmp_path, *lines) == {"L1": [NORTH], "L2": [EAST]}
    (piece,) = read_route(tmp_path / file, names=["L1"]).pieces
    assert [[each.longitude, each.latitude] for each in piece] == NORTH


def test_two_circuits_share_a_file_of_one_route(tmp_path):
    file = write_routes(tmp_path, {"L1": NORTH})
    both = loaded(tmp_path, line(route=file), line(id="L2", route=file))
    assert both == {"L1": [NORTH], "L2": [NORTH]}


def test_a_line_that_a_shared_file_lacks_is_not_given_all_the_others(tmp_path):
    file = write_routes(tmp_path, {"L1": NORTH, "L22": EAST})
    with pytest.raises(InputError, match=r"lines\[L2\].route: .*expected one named 'L2'"):
        loaded(tmp_path, line(route=file), line(id="L2", route=file))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "expected a file that exists"),
        ('{"type": "LineStr', "JSON"),
        (json.dumps({"type": "LineString", "coordinates": [[4e5, 6e6], [5e5, 6e6]]}), "WGS 84"),
        (json.dumps({"type": "Point", "coordinates": [37, 55]}), "has no route"),
    ],
)
def test_a_bad_file_is_a_fault_of_its_line(tmp_path, content, cause):
    if content:
        (tmp_path / "l1.geojson").write_text(content)
    with pytest.raises(InputError, match=rf"lines\[L1\].route: .*l1.geojson.*{cause}"):
        loaded(tmp_path, line(route="l1.geojson"))


def test_the_points_of_all_routes_have_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(routes, "MAX_POINTS_IN_ALL", 5)
    file = write_routes(tmp_path, {"both": EAST})
    with pytest.raises(InputError, match=r"lines\[L2\].route: .*limit of 5 points"):
        loaded(tmp_path, line(route=file), line(id="L2", route=file))


@pytest.mark.parametrize("heading", ["Route", "Трасса"])
def test_the_workbook_has_a_column_for_it(tmp_path, heading):
    book = Workbook()
    book.active.title = "Lines"
    book.active.append(["Line", heading])
    book.active.append(["L1", write_routes(tmp_path, {"L1": NORTH})])
    book.save(tmp_path / "grid.xlsx")
    assert loaded(tmp_path, line(), grid_file="grid.xlsx") == {"L1": [NORTH]}


@pytest.mark.parametrize(
    ("path", "latitude", "longitude", "is_astray"),
    [
        (NORTH, 55.05, 37.07, False),  # 4.5 km from the span, and 7 km from its ends
        (NORTH, 55.05, 37.09, True),  # 5.7 km
        (NORTH, 55.15, 37.0, True),
        (NORTH, 55.05, -143.0, True),
        ([[179.8, 65.0], [-179.8, 65.0]], 65.0, 180.0, False),
        ([[179.8, 65.0], [-179.8, 65.0]], 65.0, 0.0, True),
    ],
)
def test_a_route_far_from_its_line_is_warned_of(tmp_path, path, latitude, longitude, is_astray):
    sections = [section(latitude=latitude, longitude=longitude)]
    own = line(route=write_routes(tmp_path, {"L1": path}), sections=sections)
    warnings = settings_warnings(settings_from(grid(lines=[own]), tmp_path))
    assert any("lines[L1].route is over 5 km" in each for each in warnings) == is_astray
