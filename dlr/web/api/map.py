"""The routes under /map: where everything stands, which seldom changes, and how it fares now."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from hashlib import blake2s
from weakref import WeakKeyDictionary

import numpy as np
import orjson
from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from dlr.base.quantities import WIND_DIRECTION, WIND_SPEED
from dlr.rating.fields import line_fields, records
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import Snapshot
from dlr.settings import Settings
from dlr.settings.grid import Line, Section
from dlr.settings.wires import Wire
from dlr.telemetry.status import SensorStatus
from dlr.web.api import models
from dlr.web.api.answers import LatestTick, Record, View, error_responses, json_response, known
from dlr.web.api.lines import first_out_of_time, most_urgent_first

DEGREE_DECIMALS = 5  # about a metre
LINE_FIELDS = ("regime", "quality", "loading_pct", "limiting_element")

router = APIRouter(prefix="/map", tags=["map"], responses=error_responses({503: "No ratings yet"}))


class Place(BaseModel):
    id: str
    latitude: float
    longitude: float


class SectionPlace(Place):
    azimuth_deg: float | None = None


class StationPlace(Place):
    by_section: bool = Field(description="It has no position, so this is one of its sections'")


class LinePlace(BaseModel):
    id: str
    name: str | None = None
    voltage_kv: float | None = None
    route: list[list[list[float]]] = Field(description="Pieces of [longitude, latitude]")
    sections: list[SectionPlace]


class MapLayout(BaseModel):
    revision: str = Field(description="Differs whenever the layout does")
    lines: list[LinePlace]
    stations: list[StationPlace]


class LineOnMap(BaseModel):
    id: str
    regime: models.Regime | None = None
    quality: str
    loading_pct: float | None = None
    limiting_element: str
    first_out_of_time: str | None = None
    limiting_section: str | None = Field(
        default=None,
        description="The section of `first_out_of_time`, or else of `limiting_element`; "
        "left out if that is equipment",
    )
    alarms: list[models.AlarmInBrief]


class StationOnMap(BaseModel):
    id: str
    modelled: bool
    lost: bool = Field(description="A reading that is expected of it is lost")
    wind_speed_ms: float | None = Field(default=None, description="The last reading, unless lost")
    wind_direction_deg: float | None = Field(default=None, description="Likewise; blowing from")


class MapState(models.Dated):
    layout_revision: str = Field(description="The `revision` of the layout that this belongs to")
    lines: list[LineOnMap] = Field(description="The most urgent first")
    stations: list[StationOnMap]


@router.get("/layout", response_model=MapLayout)
def get_map_layout(tick: LatestTick) -> Response:
    """The routes, and the positions of sections and stations. Only a reload changes them."""
    return Response(_layout_of(tick.snapshot).json, media_type="application/json")


@router.get("", response_model=MapState)
def get_map(view: View, tick: LatestTick) -> Response:
    """Each line's state in brief, and each station's wind."""
    snapshot, alarms = tick.snapshot, view.alarms.active()
    fleet, layout = snapshot.fleet, _layout_of(snapshot)
    fields = line_fields(fleet, snapshot.ratings.lines)
    brief = {name: fields[name] for name in LINE_FIELDS}
    lines = records(brief | {"first_out_of_time": first_out_of_time(snapshot)})
    for row, line in enumerate(lines):
        element = line.get("first_out_of_time", line["limiting_element"])
        section = layout.section_of.get((row, element))
        line |= known(id=fleet.lines.ids[row], limiting_section=section, alarms=[])
    for alarm in alarms:
        if alarm.kind != "broker_lost" and alarm.line in fleet.lines.row_of:
            in_brief = {"kind": alarm.kind, "severity": alarm.severity, "state": alarm.state}
            lines[fleet.lines.row_of[alarm.line]]["alarms"].append(in_brief)
    body = {
        "layout_revision": layout.revision,
        "lines": [lines[row] for row in most_urgent_first(snapshot, alarms).tolist()],
        "stations": _winds(snapshot.settings, view.sensors()),
    }
    return json_response(tick.freshness | body)


def _winds(settings: Settings, sensors: Sequence[SensorStatus]) -> list[Record]:
    stations: dict[str, Record] = {
        each.id: {"id": each.id, "modelled": each.modelled, "lost": False}
        for each in settings.stations
    }
    for sensor in sensors:
        if sensor.kind == "station" and (station := stations.get(sensor.id)):
            station["lost"] |= sensor.lost and sensor.expected
            if sensor.quantity in (WIND_SPEED.name, WIND_DIRECTION.name) and not sensor.lost:
                station |= known(**{sensor.quantity: sensor.value})
    return list(stations.values())


class _Layout:
    """What is worked out once for each configuration."""

    def __init__(self, settings: Settings, fleet: Fleet) -> None:
        places = {
            "lines": [_line_place(settings, line) for line in fleet.lines.configured],
            "stations": list(_station_places(settings)),
        }
        self.revision = blake2s(orjson.dumps(places), digest_size=8).hexdigest()
        self.json = orjson.dumps({"revision": self.revision} | places)
        wires = zip(fleet.sections.line.tolist(), fleet.sections.configured, strict=True)
        self.section_of = {
            (row, wire.id): wire.part_of if isinstance(wire, Wire) else wire.id
            for row, wire in wires
            if not (isinstance(wire, Wire) and wire.bus_work)
        }
        """By a line's row and a wire's label, the configured section that the wire hangs in."""


_layouts: WeakKeyDictionary[Fleet, _Layout] = WeakKeyDictionary()


def _layout_of(snapshot: Snapshot) -> _Layout:
    if snapshot.fleet not in _layouts:
        _layouts[snapshot.fleet] = _Layout(snapshot.settings, snapshot.fleet)
    return _layouts[snapshot.fleet]


def _line_place(settings: Settings, line: Line) -> Record:
    pieces = settings.routes.pieces.get(line.id, ())
    return known(
        id=line.id,
        name=line.name,
        voltage_kv=line.voltage_kv,
        route=[
            orjson.Fragment(
                orjson.dumps(piece.round(DEGREE_DECIMALS), option=orjson.OPT_SERIALIZE_NUMPY)
            )
            for piece in pieces
        ],
        sections=[
            known(
                id=each.id,
                latitude=each.latitude,
                longitude=each.longitude,
                azimuth_deg=each.azimuth_deg,
            )
            for each in line.sections
        ],
    )


def _station_places(settings: Settings) -> Iterator[Record]:
    """A station with neither a position nor a section is left out."""
    served = defaultdict(list)
    for section in (each for line in settings.lines for each in line.sections):
        for station_id in section.stations:
            served[station_id].append(section)
    for station in settings.stations:
        by_section = station.latitude is None
        if by_section and station.id not in served:
            continue
        at = _most_central(served[station.id]) if by_section else station
        position = {"latitude": at.latitude, "longitude": at.longitude}
        yield {"id": station.id, **position, "by_section": by_section}


def _most_central(sections: Sequence[Section]) -> Section:
    """The one nearest to their centre, by vectors, which have no seam at 180°."""
    north, east = np.radians([(each.latitude, each.longitude) for each in sections]).T
    vectors = np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    return sections[int(np.argmax(vectors.sum(axis=1) @ vectors))]
