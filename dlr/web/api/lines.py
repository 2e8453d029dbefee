"""The routes under /lines, with the order of urgency and the cached JSON of each line."""

from collections import defaultdict, deque
from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
import orjson
from fastapi import APIRouter, Query, Request, Response

from dlr.alarms import Alarm
from dlr.base.times import iso_time
from dlr.rating.fields import (
    DECIMALS,
    Fields,
    Texts,
    equipment_fields,
    line_fields,
    records,
    section_fields,
)
from dlr.rating.ratings import LineRatings, Snapshot
from dlr.rating.weather import WEATHER_FLAGS
from dlr.rating.what_if import heat_flows, what_if
from dlr.settings.grid import Line, Section
from dlr.settings.wires import Wire
from dlr.thermal.arrays import Bools, Floats, Indices, known_or
from dlr.thermal.limits import Regime
from dlr.web.api import models
from dlr.web.api.answers import (
    LatestTick,
    Paging,
    Record,
    Tick,
    View,
    error_responses,
    json_response,
    known,
    no_such_line,
    page_error,
)
from dlr.web.api.search import Search, matches
from dlr.web.history import History

MAX_CURRENT_A = 100_000
SEVERITY_RANKS = {"warning": 1, "major": 2, "critical": 3}
NO_SUCH_LINE = error_responses({404: "No such line"})

router = APIRouter(
    prefix="/lines", tags=["lines"], responses=error_responses({503: "No ratings yet"})
)


@router.get("", response_model=models.LineList)
def list_lines(
    view: View,
    request: Request,
    tick: LatestTick,
    page: Paging,
    search: Search = "",
    order: Annotated[
        Literal["configured", "urgency"],
        Query(description="Urgency changes between ticks, so page in the configured order"),
    ] = "configured",
) -> Response:
    """Every line's latest ratings. `search` looks in ids and names."""
    lines, alarms = tick.snapshot.fleet.lines, view.alarms.active()
    urgent = order == "urgency"
    rows = most_urgent_first(tick.snapshot, alarms) if urgent else np.arange(len(lines.ids))
    if search:
        names = [f"{line.id} {line.name or ''}" for line in lines.configured]
        rows = rows[np.array(matches(search, names))[rows]]
    cache: LineJsonCache = request.app.state.line_json
    listed = orjson.Fragment(b"[%b]" % b",".join(cache.encode(tick, rows[page.rows], alarms)))
    return page.response(rows.size, tick.freshness | {"firm": _promise(tick), "lines": listed})


@router.get("/{id}", response_model=models.LineDetail, responses=NO_SUCH_LINE)
def get_line(id: str, view: View, request: Request, tick: LatestTick) -> Response:
    """A line with its sections and equipment, and the reasons for their ratings."""
    row = tick.row_of(id)
    cache: LineJsonCache = request.app.state.line_json
    line = orjson.loads(cache.encode(tick, np.array([row]), view.alarms.active())[0])
    line["firm"] = _promise(tick)
    wires = section_records(tick.snapshot, row)
    line["sections"] = [each for each in wires if "kind" not in each]
    bus_work = [each for each in wires if "kind" in each]
    line["equipment"] = equipment_records(tick.snapshot, row) + bus_work
    return json_response(line)


@router.get("/{id}/history", response_model=models.History, responses=NO_SUCH_LINE)
def get_history(
    id: str,
    request: Request,
    tick: LatestTick,
    section: Annotated[str | None, Query(description="The id of one with a sensor")] = None,
) -> Response:
    """Up to a day, the oldest first: of the line, or of a `section` that has a conductor sensor."""
    fleet = tick.snapshot.fleet
    sections = fleet.sections.configured[fleet.lines.section_rows(tick.row_of(id))]
    history: History = request.app.state.history
    if section is None:
        past = history.of_line(id)
    elif any(each.id == section and each.sensor for each in sections):
        past = history.of_sensor(id, section)
    else:
        raise page_error(404, "page.error.no_such_sensor", line=id, section=section)
    fields: Fields = {"time": _times(past.time_s), "duration_s": past.duration_s, **past.series}
    return json_response(tick.freshness | {"points": records(fields)})


@router.get("/{id}/forecast", response_model=models.Forecast, responses=NO_SUCH_LINE)
def get_forecast(id: str, view: View) -> Response:
    """The ratings of each hour ahead."""
    if (forecast := view.forecast(id)) is None:
        raise no_such_line(id)
    fields: Fields = {
        "time": _times(forecast.time_s),
        "admissible_current_a": forecast.admissible_current_a,
        "emergency_current_a": forecast.emergency_current_a,
        "air_temperature_c": forecast.air_temperature_c,
        "firm_admissible_current_a": forecast.firm_admissible_current_a,
    }
    hours = [
        hour | {"fallback": fallback}
        for hour, fallback in zip(records(fields), forecast.fallback.tolist(), strict=True)
    ]
    body = {"computed_at": iso_time(forecast.computed_s), "wind_share": forecast.wind_share}
    return json_response(body | {"hours": hours})


@router.get(
    "/{id}/what-if",
    response_model=models.WhatIf,
    responses=NO_SUCH_LINE | error_responses({409: "The line's current is lost"}),
)
def get_what_if(
    id: str,
    current_a: Annotated[
        float, Query(ge=0, le=MAX_CURRENT_A, description="Taken to flow from now on")
    ],
    tick: LatestTick,
) -> Response:
    """How long the line could take this current, from its present temperature in this weather."""
    if (result := what_if(tick.snapshot, tick.row_of(id), current_a)) is None:
        raise page_error(409, "page.error.current_lost")
    to_limit_s = result.time_to_limit_s
    fields = known(
        current_a=current_a,
        overload_time_s=round(result.overload_time_s, DECIMALS),
        time_to_limit_s=round(to_limit_s, DECIMALS) if np.isfinite(to_limit_s) else None,
        regime=result.regime,
        limiting_element=result.limiting_element,
        section=result.section,
        limit_c=result.limit_c,
        curve=records({"after_s": result.seconds, "conductor_temperature_c": result.temperature_c}),
    )
    return json_response(tick.freshness | fields)


def _promise(tick: Tick) -> Record:
    return tick.snapshot.settings.firm.model_dump(include=set(models.FirmPromise.model_fields))


def _times(time_s: Floats) -> Texts:
    return Texts(np.arange(time_s.size), [iso_time(each) for each in time_s.tolist()])


def _line_alarms(alarms: Sequence[Alarm]) -> list[Alarm]:
    """The alarms other than the system alarm, whose `line` could equal a real line's id."""
    return [alarm for alarm in alarms if alarm.kind != "broker_lost"]


def most_urgent_first(snapshot: Snapshot, alarms: Sequence[Alarm]) -> Indices:
    """Line rows sorted by the worst of alarms, regime and quality, then time left, then loading."""
    lines, row_of = snapshot.ratings.lines, snapshot.fleet.lines.row_of
    regime = lines.regime
    # Regime and quality count at once, although their alarms may still be delayed.
    ranks: list[int] = np.select(
        [regime == Regime.EMERGENCY, regime == Regime.OVERLOAD, lines.fallback],
        [SEVERITY_RANKS["critical"], SEVERITY_RANKS["major"], SEVERITY_RANKS["warning"]],
    ).tolist()
    for alarm in _line_alarms(alarms):
        if (row := row_of.get(alarm.line)) is not None:
            ranks[row] = max(ranks[row], SEVERITY_RANKS[alarm.severity])
    rank = np.array(ranks)
    left_s = np.where(_running_out(lines), lines.overload_time_s, np.inf)
    # A line that lost its current while overloaded may have no time left at all.
    left_s[(regime == Regime.UNKNOWN) & (rank > SEVERITY_RANKS["warning"])] = 0.0
    # In whole percent, so that calm rows do not swap places at every tick.
    loading_pct = known_or(lines.loading_pct, 0.0).round()
    return np.lexsort((-loading_pct, left_s, -rank))


def first_out_of_time(snapshot: Snapshot) -> Texts:
    """For each line short of time, the element with the least; in a tie, the lowest rated."""
    fleet, ratings = snapshot.fleet, snapshot.ratings
    parts = ratings.sections, ratings.equipment
    line = np.concatenate([fleet.sections.line, fleet.equipment.line])
    left_s = np.concatenate([part.overload_time_s for part in parts])
    rating_a = np.concatenate([part.admissible_current_a for part in parts])
    found = np.flatnonzero(_running_out(ratings.lines)[line])
    found = found[left_s[found] == ratings.lines.overload_time_s[line[found]]]
    found = found[np.argsort(rating_a[found], kind="stable")]
    rows, first = np.unique(line[found], return_index=True)
    codes = np.zeros(len(fleet.lines.ids), dtype=np.intp)
    codes[rows] = 1 + np.arange(rows.size)
    return Texts(codes, [None, *(fleet.element_labels[each] for each in found[first].tolist())])


def _running_out(lines: LineRatings) -> Bools:
    return (lines.regime > Regime.NORMAL) | np.isfinite(lines.time_to_limit_s)


class LineJsonCache:
    """Each line's JSON, encoded once a tick and not at every request. Thread-safe."""

    def __init__(self) -> None:
        # Requests are answered from the last tick until the new one is stored.
        self._prepared: deque[tuple[LineRatings, list[bytes]]] = deque(maxlen=2)

    def prepare(self, snapshot: Snapshot) -> list[bytes]:
        """For each line, the encoded JSON members that stay the same until the next tick."""
        for ratings, members in self._prepared.copy():
            if ratings is snapshot.ratings.lines:
                return members
        columns = [_json_members(name, column) for name, column in _listed_fields(snapshot).items()]
        members = list(map(b"".join, zip(*columns, strict=True)))
        self._prepared.append((snapshot.ratings.lines, members))
        return members

    def encode(self, tick: Tick, rows: Indices, alarms: Sequence[Alarm]) -> list[bytes]:
        """A JSON object for each of these lines, with its alarms and the age of its ratings."""
        members, ids = self.prepare(tick.snapshot), tick.snapshot.fleet.lines.ids
        alarms_of = defaultdict(list)
        for alarm in _line_alarms(alarms):
            brief = {"kind": alarm.kind, "severity": alarm.severity, "state": alarm.state}
            alarms_of[alarm.line].append(brief)
        freshness = orjson.dumps(tick.freshness)[1:-1]
        return [
            b'{%b%b,"alarms":%b}' % (members[row], freshness, orjson.dumps(alarms_of[ids[row]]))
            for row in rows.tolist()
        ]


def _listed_fields(snapshot: Snapshot) -> Fields:
    fleet = snapshot.fleet
    rows = np.arange(len(fleet.lines.ids))
    return {
        "id": Texts(rows, fleet.lines.ids),
        "name": Texts(rows, [line.name for line in fleet.lines.configured]),
        "voltage_kv": fleet.lines.voltage_kv,
        **line_fields(fleet, snapshot.ratings.lines),
        "first_out_of_time": first_out_of_time(snapshot),
        "static_basis": Texts(rows, list(map(_static_basis, fleet.lines.configured))),
    }


def _static_basis(line: Line) -> str:
    if line.static_rating_a is None:
        return "computed"
    return "table" if isinstance(line.static_rating_a, dict) else "number"


def _json_members(name: str, column: Floats | Texts) -> list[bytes]:
    """`"name":value,` for each row, or nothing where the value is unknown."""
    key = b'"%b":' % name.encode()
    if isinstance(column, Texts):
        codes, rows = np.unique(column.codes, return_inverse=True)
        labels = (column.labels[code] for code in codes.tolist())
        members = [b"" if each is None else key + orjson.dumps(each) + b"," for each in labels]
        return [members[row] for row in rows.tolist()]
    # Encoding the whole column is several times quicker than each number. NaN and inf become null.
    numbers = orjson.dumps(column.round(DECIMALS).tolist())[1:-1]
    text = key + numbers.replace(b",", b",\n" + key) + b","
    return text.replace(key + b"null,", b"").split(b"\n") if column.size else []


def section_records(snapshot: Snapshot, line_row: int) -> list[Record]:
    fleet, sections = snapshot.fleet, snapshot.fleet.sections
    rows = fleet.lines.section_rows(line_row)
    flows, own = heat_flows(snapshot, line_row), snapshot.ratings.sections.take(rows)
    reasons: Fields = {
        "admissible_temperature_c": sections.admissible_temperature_c[rows],
        "emergency_temperature_c": sections.emergency_temperature_c[rows],
        "clearance_temperature_c": sections.clearance_temperature_c[rows],
        "joule_w_m": flows.joule_w_m,
        "solar_w_m": flows.solar_w_m,
        "convection_w_m": flows.convection_w_m,
        "radiation_w_m": flows.radiation_w_m,
        "weather_only_temperature_c": np.where(
            own.sensor_state, own.weather_only_temperature_c, np.nan
        ),
    }
    rated = records(section_fields(fleet, own) | reasons)
    for row in np.flatnonzero(own.modelled & (own.missing & WEATHER_FLAGS == 0)):
        rated[row]["modelled_weather"] = True
    limiting = int(snapshot.ratings.lines.limiting_element[line_row])
    return [
        {
            "id": section.id,
            "limiting": row == limiting,
            "conductor": section.conductor,
            "method": sections.methods[row],
            "stations": section.stations,
            **_wire_fields(section),
            **fields,
        }
        for row, section, fields in zip(
            range(rows.start, rows.stop), sections.configured[rows], rated, strict=True
        )
    ]


def _wire_fields(section: Section) -> Record:
    """What tells bus work, and one of several wires in parallel, from a plain section."""
    if not isinstance(section, Wire):
        return {}
    fields = {"share_pct": round(100 * section.share, DECIMALS)} if section.share < 1 else {}
    piece = section.bus_work
    return fields | known(kind=piece.kind, substation=piece.substation) if piece else fields


def equipment_records(snapshot: Snapshot, line_row: int) -> list[Record]:
    fleet = snapshot.fleet
    rows = np.flatnonzero(fleet.equipment.line == line_row)
    rated = records(equipment_fields(fleet, snapshot.ratings.equipment.take(rows)))
    limiting = int(snapshot.ratings.lines.limiting_element[line_row]) - len(fleet.sections.ids)
    pieces = fleet.equipment.configured[fleet.equipment.rows_of(line_row)]
    return [
        {
            "id": fleet.equipment.labels[row],
            "limiting": row == limiting,
            **known(kind=piece.kind, substation=piece.substation),
            **fields,
        }
        for row, piece, fields in zip(rows.tolist(), pieces, rated, strict=True)
    ]
