"""The routes under /alarms: the present alarms, their journal, and acknowledgement."""

import secrets
import time
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from pydantic import BaseModel, Field, ValidationError

from dlr.web.api.answers import (
    Paging,
    View,
    error_responses,
    json_response,
    link_header,
    page_error,
    url_with,
)
from dlr.web.api.models import AlarmInBrief, Paged

MAX_JOURNAL_ENTRIES = 1000
MAX_BODY_BYTES = 4096
MAX_ID = 2**63 - 1
BAD_BODY = 'Expected no body, or JSON such as {"by": "night desk"}, with up to 100 characters.'

router = APIRouter(prefix="/alarms", tags=["alarms"])


class Alarm(AlarmInBrief):
    time: str = Field(description="Of the latest change")
    line: str
    message: str
    raised_at: str
    acknowledged_by: str | None = None
    acknowledged_at: str | None = None


class AlarmList(Paged):
    stale: bool = Field(description="Ticks have stopped, so alarms neither come nor clear")
    alarms: list[Alarm]


class JournalEntry(Alarm):
    id: int


class Journal(BaseModel):
    next: str | None = Field(description="Older entries, as a relative URL; else null")
    entries: list[JournalEntry]


class Acknowledgement(BaseModel):
    by: str | None = Field(default=None, max_length=100, description="Who acknowledges")


BODY_SCHEMA = {"content": {"application/json": {"schema": Acknowledgement.model_json_schema()}}}

_bearer = HTTPBearer(auto_error=False, description="The value of `http.token`")


def _check_token(
    view: View, given: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
) -> None:
    if (token := view.settings.http.token) is None:
        raise page_error(view.settings, 403, "page.error.no_token_set")
    offered = given.credentials if given else ""
    if not secrets.compare_digest(offered.encode(), token.get_secret_value().encode()):
        challenge = {"WWW-Authenticate": "Bearer"}
        raise page_error(view.settings, 401, "page.error.wrong_token", challenge)


async def _acknowledged_by(request: Request) -> str | None:
    """The body's `by`. FastAPI itself would read a body of any size before the token check."""
    body = b""
    async for chunk in request.stream():
        body += chunk
        if len(body) > MAX_BODY_BYTES:
            raise HTTPException(413, f"The body may have up to {MAX_BODY_BYTES} bytes.")
    try:
        return Acknowledgement.model_validate_json(body or b"{}").by
    except ValidationError:
        raise HTTPException(422, BAD_BODY) from None


@router.get("", response_model=AlarmList)
def list_alarms(view: View, page: Paging, line: str | None = None) -> Response:
    """The alarms that have not cleared, the most urgent first."""
    alarms = [alarm for alarm in view.alarms.active() if line in (None, alarm.line)]
    listed = [alarm.payload() for alarm in alarms[page.rows]]
    return page.response(len(alarms), {"stale": not view.health().ticking, "alarms": listed})


@router.get("/journal", response_model=Journal)
def get_journal(
    view: View,
    request: Request,
    line: str | None = None,
    before_id: Annotated[int | None, Query(ge=0, le=MAX_ID)] = None,
    limit: Annotated[int, Query(ge=1, le=MAX_JOURNAL_ENTRIES)] = 100,
) -> Response:
    """Every raising, acknowledgement and clearing, the newest first."""
    found = view.alarms.journal(line=line, before_id=before_id, limit=limit + 1)
    next_url = url_with(request, before_id=found[limit - 1][0]) if len(found) > limit else None
    entries = [{"id": entry_id, **alarm.payload()} for entry_id, alarm in found[:limit]]
    return json_response({"next": next_url, "entries": entries}, link_header(next_url))


@router.post(
    "/{line}/{kind}/ack",
    response_model=Alarm,
    dependencies=[Depends(_check_token)],
    openapi_extra={"requestBody": BODY_SCHEMA},
    responses=error_responses(
        {401: "Wrong token", 403: "No token is set", 404: "No such alarm stands"}
    ),
)
def acknowledge(
    line: str, kind: str, view: View, by: Annotated[str | None, Depends(_acknowledged_by)]
) -> Response:
    """Acknowledge an alarm. A second acknowledgement changes nothing."""
    alarm = view.alarms.acknowledge(line, kind, by, time.time())
    if alarm is None:
        raise page_error(view.settings, 404, "page.error.no_such_alarm", line=line, kind=kind)
    return json_response(alarm.payload())
