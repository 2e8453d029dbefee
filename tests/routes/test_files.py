import io
import json
import zipfile
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dlr import InputError
from dlr.routes import read_route
from dlr.routes.drawing import MAX_BYTES, MAX_POINTS

POSITIONS = [[-70.5, -33.25], [-70.51, -33.25], [-70.52, -33.26]]
TUPLES = [f"{east},{north},0" for east, north in POSITIONS]
TABLE = "tower,lat,lon\n1,-33.25,-70.5\n2,-33.25,-70.51\n10,-33.26,-70.52\n"


def feature(coordinates, kind="LineString", **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def kml(*placemarks):
    body = "".join(f"<Placemark><name>Линия</name>{each}</Placemark>" for each in placemarks)
    root = '<kml xmlns="http://www.opengis.net/kml/2.2">'
    return f'<?xml version="1.0" encoding="UTF-8"?>{root}<Folder>{body}</Folder></kml>'


def geometry(tag, *tuples, mode="clampToGround"):
    inner = f"<coordinates>\n {' '.join(tuples)}\n</coordinates><altitudeMode>{mode}</altitudeMode>"
    return f"<{tag}>{inner}</{tag}>"


def kmz(document):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("files/other.kml", "<kml/>")
        archive.writestr("doc.kml", document)
    return content.getvalue()


def workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [["Towers of L1"], ["Longitude (deg)", "Latitude (deg)"], *POSITIONS]:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


KML = kml(geometry("LineString", *TUPLES))
FORMS = {
    "a geometry": json.dumps({"type": "LineString", "coordinates": POSITIONS}),
    "UTF-16": collection(feature(POSITIONS)).encode("utf-16"),
    "parts": collection(feature([POSITIONS[:2], POSITIONS[:0:-1]], "MultiLineString")),
    "points": collection(*(feature(each, "Point") for each in POSITIONS)),
    "a line and a substation": collection(feature([0, 0], "Point"), feature(POSITIONS)),
    "KML": KML,
    "KML saved anew": ("\n" + KML.replace(",", ", ")).encode("cp1251"),
    "placemarks": kml(*(geometry("Point", each) for each in TUPLES)),
    "KMZ": kmz(KML),
    "a table": TABLE,
    "sorted as text": "tower,lat,lon\nT1,-33.25,-70.5\nT10,-33.26,-70.52\nT2,-33.25,-70.51\n",
    "minutes": "Широта;Долгота\n33°15' ю.ш.;70°30′00″W\nS 33 15;-70,51\n-33:15:36;70 31,2 W",
    "a workbook": workbook(),
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("routes") / "route"

    def read(content, *names):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_route(path, names)

    return read


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_route(read, form):
    (piece,) = read(FORMS[form]).pieces
    assert piece == [pytest.approx((north, east, None)) for east, north in POSITIONS]


@pytest.mark.parametrize(("mode", "elevation_m"), [("absolute", 1200), ("relativeToGround", None)])
def test_only_an_absolute_altitude_is_an_elevation(read, mode, elevation_m):
    (piece,) = read(kml(geometry("LineString", "1,2,1200", "1,3,0", mode=mode))).pieces
    assert piece[0].elevation_m == elevation_m


def test_a_towers_elevation_may_be_in_feet(read):
    (piece,) = read("lat,lon,Elevation (ft)\n45,-122,1000\n46,-122,\n").pieces
    assert [each.elevation_m for each in piece] == [pytest.approx(304.8), None]


def test_a_name_picks_a_line_from_several(read):
    text = collection(feature(POSITIONS, Name="L1", id=1), feature([[1, 2], [1, 3]], ref="L2"))
    assert read(text, "l2").pieces == [[(2, 1, None), (3, 1, None)]]
    assert len(read(text, "1").pieces) == 2
    table = "line,lat,lon\nL1,5,6\n,5,7\nL2,2,1\n,3,1\n"
    assert read(table, "L2").pieces == [[(2, 1, None), (3, 1, None)]]


FAULTS = {
    "is not JSON": FORMS["a geometry"][:-9],
    "is not well-formed KML": KML[:-9],
    "not a readable KMZ": FORMS["KMZ"][:-30],
    "is empty; expected GeoJSON, KML": "",
    "got the type 'Linestring'": collection(feature(POSITIONS), feature(POSITIONS, "Linestring")),
    "latitude: got 'NaN'": "lat,lon\nNaN,1\n",
    "has no route": collection(feature([[1, 2], [1, 2]]), feature([POSITIONS], "Polygon")),
    "expected the numbers": collection(feature([[1, 2], [True, "3"]])),
    "are they swapped": collection(feature([[49.2, -123.0], [49.3, -123.1]])),
    "line 2: .*export it in WGS 84": "lat,lon\n6170000,410000\n",
    "is in 'EPSG:3857'": '{"crs": {"properties": {"name": "EPSG:3857"}}}',
    "line 3: latitude: got nothing": "lat,lon\n1,2\n,3\n",
    "latitude: got '33.2E'": "lat,lon\n33.2E,1\n",
    "line 3: latitude: .*0, 0 is": "lat,lon\n1,2\n0,0\n",
    "expected one named latitude": "x,y\n1,2\n",
    "has a DOCTYPE": '<!DOCTYPE kml [<!ENTITY a "aa">]><kml>&a;</kml>',
    "nested deeper than the limit of 64": "[" * 100_000 + "]" * 100_000,
    "500000 lists and objects": "[" + "[]," * 500_000 + "[]]",
    "nested deeper": '{"a":' * 70 + "1" + "}" * 70,
    "nested deeper than": "<Folder>" * 100_000,
    "limit of 50000 points": kml(geometry("LineString", *["1,2"] * (MAX_POINTS + 1))),
    "larger than the limit of 16 MiB": b" " * (MAX_BYTES + 1),
    "unpacks to more than the limit of 16 MiB": kmz(b" " * (MAX_BYTES + 1)),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_names_its_cause(read, message):
    with pytest.raises(InputError, match=message):
        read(FAULTS[message])


@settings(max_examples=200)
@given(st.sampled_from(list(FORMS)), st.floats(0, 1), st.integers(0, 9), st.binary(max_size=3))
def test_a_damaged_file_gives_points_on_earth_or_a_fault(read, form, where, cut, put):
    content = FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode()
    start = int(where * len(content))
    with suppress(InputError):
        for piece in read(content[:start] + put + content[start + cut :]).pieces:
            assert len(piece) > 1
            assert all(abs(each.latitude) <= 90 and abs(each.longitude) <= 180 for each in piece)
