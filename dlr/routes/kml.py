"""Lines and placemarks of KML, and of KMZ, which is KML in a zip. Links are never followed."""

import re
import zipfile
from pathlib import Path
from xml.parsers import expat

from dlr.routes.drawing import (
    MAX_BYTES,
    MAX_ELEMENTS,
    MAX_NESTING,
    Drawing,
    RouteError,
    Shape,
    too_deep,
)
from dlr.routes.geometry import Point

# A tuple has no spaces in it, though people type them after its commas.
_TUPLE = re.compile(r"[^\s,]++(?:\s*+,\s*+[^\s,]++)*+")


def kml_within(path: Path) -> bytes | None:
    """The main document of a KMZ; None of any other zip, such as a workbook."""
    try:
        with zipfile.ZipFile(path) as archive:
            parts = [each for each in archive.infolist() if each.filename.lower().endswith(".kml")]
            if not parts:
                return None
            main = min(
                parts, key=lambda each: (each.filename.count("/"), each.filename != "doc.kml")
            )
            if main.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise NotImplementedError("its compression is not deflate")
            with archive.open(main) as stream:
                content = stream.read(MAX_BYTES + 1)
    except Exception as error:  # zipfile lets through whatever a damaged part causes
        raise RouteError(f"is not a readable KMZ or workbook ({error})") from None
    if len(content) > MAX_BYTES:
        raise RouteError(f"unpacks to more than the limit of {MAX_BYTES >> 20} MiB")
    return content


def read_kml(content: str | bytes) -> Drawing:
    reader, parser = _Reader(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler = reader.start
    parser.EndElementHandler = reader.end
    parser.CharacterDataHandler = reader.text.append
    try:
        parser.Parse(content.lstrip(), True)
    except RouteError as error:
        raise RouteError(f"{error} (line {parser.CurrentLineNumber})") from None
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise RouteError(f"is not well-formed KML ({error})") from None
    return reader.drawing


def _refuse_doctype(*_: object) -> None:
    # Entities can only be declared there. They could expand without bound, or name other files.
    raise RouteError("has a DOCTYPE, which KML does not use; remove it")


class _Reader:
    def __init__(self) -> None:
        self.drawing = Drawing("KML")
        self.text: list[str] = []
        self._open: list[str] = []
        self._elements = 0
        self._name = self._altitude_mode = self._coordinates = ""
        self._found: list[tuple[list[Shape], list[Point]]] = []

    def start(self, tag: str, _: dict[str, str]) -> None:
        self._open.append(tag.rpartition(":")[2])
        self._elements += 1
        self.text.clear()
        if len(self._open) > MAX_NESTING:
            raise too_deep()
        if self._elements > MAX_ELEMENTS:
            raise RouteError(f"has more than the limit of {MAX_ELEMENTS} elements")
        if self._open[-1] in ("LineString", "Point"):
            self._altitude_mode = self._coordinates = ""

    def end(self, _: str) -> None:
        tag, text = self._open.pop(), "".join(self.text).strip()
        self.text.clear()
        if tag == "name" and self._open[-1:] == ["Placemark"]:
            self._name = text
        elif tag == "altitudeMode":
            self._altitude_mode = text
        elif tag == "coordinates":
            self._coordinates = text
        elif tag in ("LineString", "Point") and self._coordinates:
            shapes = self.drawing.towers if tag == "Point" else self.drawing.lines
            points = [self._point(each[0]) for each in _TUPLE.finditer(self._coordinates)]
            self._found.append((shapes, points))
        elif tag == "Placemark":
            for shapes, points in self._found:
                shapes += [Shape((self._name,), points)] if points else []
            self._name, self._found = "", []

    def _point(self, text: str) -> Point:
        try:
            longitude, latitude, *altitude_m = map(float, text.split(",", 2))
        except ValueError:
            raise RouteError(f"got {text[:60]!r}, expected longitude,latitude[,altitude]") from None
        # In the other modes an altitude is a height above the ground, or is ignored.
        is_elevation = self._altitude_mode == "absolute"
        return self.drawing.point(latitude, longitude, *(altitude_m if is_elevation else ()))
