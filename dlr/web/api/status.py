"""The routes that report on the service itself: its status, and its sensors."""

import time
from collections import Counter
from itertools import compress
from typing import get_args

import numpy as np
from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from dlr.alarms import Severity
from dlr.base.times import iso_time
from dlr.rating.fields import REGIMES
from dlr.telemetry.status import Kind, SensorStatus
from dlr.web.api.alarm_view import AlarmView
from dlr.web.api.alarms import IS_IN_LIST, ListName, OfLine
from dlr.web.api.answers import (
    LatestTick,
    Paging,
    Record,
    Say,
    View,
    error_responses,
    json_response,
    known,
    latest_tick,
)
from dlr.web.api.models import Paged, Regime
from dlr.web.api.search import Search, matches
from dlr.web.view import DemoView

router = APIRouter()


class Refusal(BaseModel):
    time: str
    cause: str = Field(description="One of the causes of refusal, such as `implausible`")
    detail: str = Field(description="What was wrong, in words")


class Sensor(BaseModel):
    kind: Kind
    id: str = Field(description="Of the station or line, or `<line>/<section>`")
    line_name: str | None = Field(default=None, description="Of a line's or a section's sensor")
    quantity: str = Field(description="What it measures, such as `wind_speed_ms`")
    expected: bool = Field(
        description="It is a current, its station's `measures` lists it, or it was sent within "
        "`hold_s`"
    )
    lost: bool = Field(description="It has no reading that is fresh and believed")
    modelled: bool | None = Field(default=None, description="It is the weather model's value")
    value: float | None = Field(default=None, description="The last that was taken, however old")
    time: str | None = Field(default=None, description="Of `value`")
    age_s: float | None = Field(default=None, description="Since `time`")
    lag_s: float | None = Field(default=None, description="The last reading's age on arrival")
    warning: str | None = Field(default=None, description="A doubt about readings that are used")
    refusal: Refusal | None = Field(default=None, description="The last one")


class SensorList(Paged):
    sensors: list[Sensor]


class Status(BaseModel):
    """Before the first tick there is no `time` or `age_s`, and `stale` is true."""

    time: str | None = Field(default=None, description="Of the latest tick")
    age_s: float | None = Field(default=None, description="Since that tick")
    stale: bool = Field(description="No tick has succeeded for three intervals")
    lines: int = Field(description="That this service rates")
    regimes: dict[Regime, int] = Field(description="Lines by regime, of those with a current")
    fallback_lines: int = Field(description="Whose `quality` is `fallback`")
    modelled_lines: int = Field(description="Whose `quality` is `modelled`")
    weather_model: bool = Field(description="Weather data by Open-Meteo.com is in use")
    alarms: dict[Severity, int] = Field(description="That have not cleared, shelved or not")
    unacknowledged: int = Field(description="Of `alarms`")
    open_alarms: dict[Severity, int] = Field(description="As in `alarms?state=open`")
    unacknowledged_alarms: dict[Severity, int] = Field(
        description="As in `alarms?state=unacknowledged`"
    )
    shelved_alarms: int = Field(description="As in `alarms?state=shelved`")
    alarm_revision: str = Field(description="Differs whenever any list of alarms does")
    broker_connected: bool
    broker_enabled: bool
    problems: list[str] = Field(description="What fails at present, as sentences")
    short_term_minutes: list[int] = Field(description="The N of each `rating_<N>min_a`")
    token_set: bool = Field(description="Alarms can be acknowledged and shelved")
    users_set: bool = Field(description="`http.users` has entries")
    language: str = Field(description="As configured; also in the header `Dlr-Language`")
    timezone: str = Field(description="As configured, for showing times; those in answers are UTC")
    simulated: bool = Field(description="This is `dlr demo`")
    demo_token: str | None = Field(default=None, description="Only `dlr demo` gives its token")


@router.get("/status", tags=["health"], response_model=Status)
def get_status(view: View, say: Say) -> Response:
    """How old the ratings are, how many lines and alarms there are of each kind, and what fails."""
    tick, health, settings = latest_tick(view), view.health(), view.settings
    lines = tick.snapshot.ratings.lines if tick else None
    regimes = Counter(lines.regime.tolist() if lines else ())
    fields = known(
        lines=len(settings.lines),
        regimes={name: regimes[code] for code, name in enumerate(REGIMES) if name},
        fallback_lines=int(np.count_nonzero(lines.fallback)) if lines else 0,
        modelled_lines=int(np.count_nonzero(lines.modelled & ~lines.fallback)) if lines else 0,
        weather_model=settings.weather_model is not None,
        **_alarm_counts(view.alarms),
        broker_connected=health.broker_connected,
        broker_enabled=health.broker_enabled,
        problems=list(map(say.translated, health.problems)),
        short_term_minutes=settings.short_term_minutes,
        token_set=settings.http.has_tokens,
        users_set=bool(settings.http.users),
        language=settings.language,
        timezone=settings.timezone,
        simulated=isinstance(view, DemoView),
        demo_token=view.demo_token if isinstance(view, DemoView) else None,
    )
    # An open page loads itself again when this header differs from its own language.
    headers = {"Dlr-Language": settings.language}
    return json_response((tick.freshness if tick else {"stale": True}) | fields, headers)


def _alarm_counts(alarms: AlarmView) -> Record:
    revision, listed = alarms.revision, alarms.listed()

    def by_severity(name: ListName | None) -> dict[str, int]:
        counts = Counter(alarm.severity for alarm in filter(IS_IN_LIST[name], listed))
        return {severity: counts[severity] for severity in get_args(Severity)}

    return {
        "alarms": by_severity(None),
        "unacknowledged": sum(alarm.state == "active" for alarm in listed),
        "open_alarms": by_severity("open"),
        "unacknowledged_alarms": by_severity("unacknowledged"),
        "shelved_alarms": sum(map(IS_IN_LIST["shelved"], listed)),
        "alarm_revision": revision,
    }


@router.get(
    "/sensors",
    tags=["sensors"],
    response_model=SensorList,
    responses=error_responses({404: "No such line", 503: "No ratings yet"}),
)
def list_sensors(
    view: View, tick: LatestTick, page: Paging, line: OfLine = None, search: Search = ""
) -> Response:
    """All sensors, or those that a line uses; first the lost, then the doubtful and refused."""
    if line is not None:
        tick.row_of(line)
    sensors = view.sensors(line)
    names = {each.id: each.name for each in view.settings.lines}

    def line_name(sensor: SensorStatus) -> str | None:
        # A section's sensor has the id `<line>/<section>`.
        return None if sensor.kind == "station" else names.get(sensor.id.partition("/")[0])

    if search:
        words = [f"{each.id} {each.quantity} {line_name(each) or ''}" for each in sensors]
        sensors = list(compress(sensors, matches(search, words)))
    sensors = sorted(
        sensors,
        key=lambda each: (not (each.lost and each.expected), not each.warning, not each.refusal),
    )
    now_s = time.time()
    listed = [_sensor_record(sensor, line_name(sensor), now_s) for sensor in sensors[page.rows]]
    return page.response(len(sensors), {"sensors": listed})


def _sensor_record(sensor: SensorStatus, line_name: str | None, now_s: float) -> Record:
    record = known(
        kind=sensor.kind,
        id=sensor.id,
        line_name=line_name,
        quantity=sensor.quantity,
        expected=sensor.expected,
        lost=sensor.lost,
        modelled=sensor.modelled or None,
        value=sensor.value,
        lag_s=sensor.lag_s and round(sensor.lag_s, 3),
        warning=sensor.warning,
    )
    if (time_s := sensor.time_s) is not None:
        record |= {"time": iso_time(time_s), "age_s": round(max(now_s - time_s, 0.0), 3)}
    if refusal := sensor.refusal:
        when = iso_time(refusal.time_s)
        record["refusal"] = {"time": when, "cause": str(refusal.cause), "detail": refusal.detail}
    return record
