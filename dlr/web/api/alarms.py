"""The route that lists the present alarms."""

from collections.abc import Callable
from itertools import compress
from typing import Annotated, Literal, TypeAlias

from fastapi import APIRouter, Query, Response
from pydantic import Field

from dlr import alarms
from dlr.alarms import Event, Kind, Severity
from dlr.alarms.worded import in_language
from dlr.web.api.answers import Paging, Say, View
from dlr.web.api.models import AlarmInBrief, Paged
from dlr.web.api.search import Search, matches

ListName: TypeAlias = Literal[
    "open", "unacknowledged", "shelved", "active", "acknowledged", "cleared"
]
IS_IN_LIST: dict[ListName | None, Callable[[alarms.Alarm], bool]] = {
    None: lambda alarm: alarm.stands,
    "open": lambda alarm: not alarm.shelf,
    "unacknowledged": lambda alarm: not alarm.shelf and alarm.awaits_acknowledgement,
    "shelved": lambda alarm: alarm.shelf is not None,
    "active": lambda alarm: not alarm.shelf and alarm.state == "active",
    "acknowledged": lambda alarm: not alarm.shelf and alarm.state == "acknowledged",
    "cleared": lambda alarm: not alarm.shelf and alarm.state == "cleared",
}
STATE_MEANS = (
    "Left out: all that have not cleared. `open`: also those that cleared unacknowledged. "
    "With any value but `shelved`, the shelved are left out."
)

SEARCHED = ("line", "line_name", "message", "raised_message", "cause")

Kinds = Annotated[list[Kind] | None, Query(description="May be repeated")]

router = APIRouter(prefix="/alarms", tags=["alarms"])


class Alarm(AlarmInBrief):
    time: str = Field(description="Of the latest change")
    event: Event = Field(description="What the latest change was")
    user: str | None = Field(default=None, description="Who made the latest change")
    line: str
    line_name: str | None = None
    message: str
    cause: str | None = Field(default=None, description="The same on all alarms of one failure")
    raised_at: str
    cleared_at: str | None = None
    acknowledged_by: str | None = None
    acknowledged_at: str | None = None
    comment: str | None = None
    shelved_until: str | None = None
    shelved_by: str | None = None
    shelve_reason: str | None = None
    raised_message: str | None = Field(
        default=None, description="What it said while it stood, if it cleared unacknowledged"
    )


class AlarmList(Paged):
    stale: bool = Field(description="Ticks have stopped, so alarms neither come nor clear")
    alarms: list[Alarm]


@router.get("", response_model=AlarmList)
def list_alarms(
    *,
    view: View,
    say: Say,
    page: Paging,
    state: Annotated[ListName | None, Query(description=STATE_MEANS)] = None,
    line: str | None = None,
    kind: Kinds = None,
    severity: Annotated[list[Severity] | None, Query(description="May be repeated")] = None,
    cause: Annotated[str | None, Query(description="The whole text")] = None,
    search: Search = "",
) -> Response:
    """The present alarms, the most urgent first."""
    chosen = [
        alarm
        for alarm in filter(IS_IN_LIST[state], view.alarms.listed())
        if line in (None, alarm.line)
        and cause in (None, alarm.cause, in_language(alarm.cause or "", say.code) or None)
        and (not kind or alarm.kind in kind)
        and (not severity or alarm.severity in severity)
    ]
    if search:
        words = (_words(alarm.payload(say.code)) for alarm in chosen)
        chosen = list(compress(chosen, matches(search, words)))
    listed = [alarm.payload(say.code) for alarm in chosen[page.rows]]
    return page.response(len(chosen), {"stale": not view.health().ticking, "alarms": listed})


def _words(alarm: dict[str, str]) -> str:
    return " ".join(alarm.get(name, "") for name in SEARCHED)
