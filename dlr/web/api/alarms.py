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
    "Left out: all that have not cleared, shelved or not. `open`: those that stand or cleared "
    "unacknowledged, without the `shelved`. The other values are parts of `open`"
)

SEARCHED = ("line", "line_name", "message", "raised_message", "cause")

OfLine = Annotated[str | None, Query(description="Only those of the line with this id")]
Kinds = Annotated[list[Kind] | None, Query(description="May be repeated")]

router = APIRouter(prefix="/alarms", tags=["alarms"])


class Alarm(AlarmInBrief):
    time: str = Field(description="Of the latest change")
    event: Event = Field(
        description="The latest change; `updated` is of its cause. To page someone, wait for "
        "`raised`, since shelving repeats `state: active`"
    )
    user: str | None = Field(default=None, description="Who made that change, if a person did")
    line: str = Field(description="The line's id")
    line_name: str | None = Field(
        default=None, description="Followed by the id where two lines share a name"
    )
    message: str = Field(
        description="For people, with the figures of the tick that raised or cleared it"
    )
    cause: str | None = Field(
        default=None, description="The failure behind it; the same on all alarms of one failure"
    )
    raised_at: str = Field(description="When it was raised")
    cleared_at: str | None = Field(default=None, description="When it cleared")
    acknowledged_by: str | None = Field(default=None, description="Who first acknowledged it")
    acknowledged_at: str | None = Field(default=None, description="When that was")
    comment: str | None = Field(default=None, description="What came with the acknowledgement")
    shelved_until: str | None = Field(
        default=None, description="While it is shelved: when that ends"
    )
    shelved_by: str | None = Field(default=None, description="Who shelved it")
    shelve_reason: str | None = Field(default=None, description="Why")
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
    line: OfLine = None,
    kind: Kinds = None,
    severity: Annotated[list[Severity] | None, Query(description="May be repeated")] = None,
    cause: Annotated[
        str | None, Query(description="Only those with this whole text as their cause")
    ] = None,
    search: Search = "",
) -> Response:
    """The present alarms, the most urgent first. `search` looks in id, name, message and cause."""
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
