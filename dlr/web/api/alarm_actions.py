"""The routes that change alarms: acknowledging and shelving, of one or of many."""

import time
from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, TypeVar

from fastapi import APIRouter, Depends, Request, Response
from pydantic import AfterValidator, AwareDatetime, BaseModel, Field, ValidationError

from dlr import alarms
from dlr.alarms.alarm import Target
from dlr.settings.base import MAX_ID_LENGTH
from dlr.texts import Language
from dlr.web.api.access import TOKEN_ERRORS, Admitted, Caller
from dlr.web.api.alarms import Alarm
from dlr.web.api.answers import (
    Record,
    Say,
    View,
    described_faults,
    error_responses,
    json_response,
    page_error,
    refusal,
)
from dlr.web.api.ignored import reported
from dlr.web.server import MAX_BODY_BYTES
from dlr.web.view import ServiceView

MAX_ALARMS = 10_000
MAX_SHELF_MINUTES = 1440
MAX_BODY_BYTES_FOR_ONE = 4096
"""The body of a request for one alarm. A larger one gets 413."""

router = APIRouter(prefix="/alarms", tags=["alarms"], responses=error_responses(TOKEN_ERRORS))


def _on_one_line(text: str | None) -> str | None:
    return "".join(char if char.isprintable() else " " for char in text or "").strip() or None


Name = Annotated[str | None, Field(max_length=100), AfterValidator(_on_one_line)]
Remark = Annotated[str | None, Field(max_length=500), AfterValidator(_on_one_line)]


class Action(BaseModel, extra="allow"):
    EXAMPLE: ClassVar[str]

    by: Name = Field(default=None, description="Who acts; counts only with the shared token")


class Acknowledgement(Action):
    EXAMPLE = '{"by": "night desk", "comment": "Seen"}'

    comment: Remark = Field(default=None, description="Kept only with the first acknowledgement")


class Shelving(Action):
    EXAMPLE = '{"minutes": 60, "reason": "Station under repair"}'

    minutes: float = Field(
        ge=0, le=MAX_SHELF_MINUTES, strict=True, description="From now; 0 unshelves"
    )
    reason: Remark = Field(default=None, description="Needed unless `minutes` is 0")


class AlarmName(BaseModel):
    line: str = Field(max_length=MAX_ID_LENGTH, description="The id of the alarm's line")
    kind: str = Field(max_length=MAX_ID_LENGTH, description="The alarm's kind")


class ChosenAlarm(AlarmName):
    raised_at: AwareDatetime | None = Field(
        default=None, description="Given, an alarm that was raised at another time is left alone"
    )

    def target(self) -> Target:
        return Target(self.line, self.kind, self.raised_at.timestamp() if self.raised_at else None)


Chosen = Annotated[
    list[ChosenAlarm],
    Field(max_length=MAX_ALARMS, fail_fast=True, description="All are changed in one transaction"),
]


class AcknowledgementOfMany(Acknowledgement):
    EXAMPLE = '{"alarms": [{"line": "L1", "kind": "overload"}], "comment": "Seen"}'

    alarms: Chosen


class ShelvingOfMany(Shelving):
    EXAMPLE = '{"alarms": [{"line": "L1", "kind": "overload"}], "minutes": 60, "reason": "Repair"}'

    alarms: Chosen


class Outcome(BaseModel):
    alarms: list[Alarm] = Field(description="Those that were found, as they now are")
    not_found: list[AlarmName] = Field(description="Those that are gone, or were raised anew")
    already_acknowledged: list[AlarmName] | None = Field(
        default=None, description="Those of `alarms` that keep an earlier acknowledgement"
    )
    ignored_keys: list[str] | None = Field(default=None, description="Unknown keys of the body")


ActionT = TypeVar("ActionT", bound=Action)


def _body(model: type[ActionT], max_bytes: int) -> Any:
    """Reads the body once the token is checked. FastAPI would read one of any size before."""

    async def read(request: Request, say: Say, _caller: Admitted) -> ActionT:
        body = bytearray()
        async for chunk in request.stream():
            body += chunk
            if len(body) > max_bytes:
                raise refusal(413, "too_large", bytes=max_bytes)
        try:
            return model.model_validate_json(body or b"{}")
        except ValidationError as error:
            fault = described_faults(say, error.errors(include_input=False))
            raise refusal(422, "bad_body", example=model.EXAMPLE, fault=fault) from None

    return Depends(read)


def _described(body: type[Action], answer: type[BaseModel]) -> dict[str, Any]:
    """A route's part of the OpenAPI description."""
    schema = body.model_json_schema()
    if parts := schema.pop("$defs", None):  # a reference to these would not resolve
        schema["properties"]["alarms"]["items"] = parts[ChosenAlarm.__name__]
    errors = {413: "The body is too large"} | ({} if parts else {404: "No such alarm"})
    return {
        "response_model": answer,
        "responses": error_responses(errors),
        "openapi_extra": {"requestBody": {"content": {"application/json": {"schema": schema}}}},
    }


@router.post("/{line}/{kind}/ack", **_described(Acknowledgement, Alarm))
def acknowledge(
    line: str,
    kind: str,
    view: View,
    say: Say,
    caller: Admitted,
    body: Annotated[Acknowledgement, _body(Acknowledgement, MAX_BODY_BYTES_FOR_ONE)],
) -> Response:
    """Acknowledge an alarm, even one that has cleared. A second time changes nothing."""
    (alarm,) = _acknowledge(view, caller, body, [Target(line, kind)], time.time())
    return _answer_for_one(say, body, Target(line, kind), alarm)


@router.post("/ack", **_described(AcknowledgementOfMany, Outcome))
def acknowledge_many(
    view: View,
    say: Say,
    caller: Admitted,
    body: Annotated[AcknowledgementOfMany, _body(AcknowledgementOfMany, MAX_BODY_BYTES)],
) -> Response:
    """Acknowledge many alarms at once. One that is not found does not hold up the rest."""
    targets = [each.target() for each in body.alarms]
    now_s = time.time()
    found = _acknowledge(view, caller, body, targets, now_s)
    answer = _outcome(say, body, targets, found)
    if earlier := [alarm for alarm in found if alarm and alarm.acknowledged_s != now_s]:
        answer["already_acknowledged"] = _names(earlier)
    return json_response(answer)


@router.post("/{line}/{kind}/shelve", **_described(Shelving, Alarm))
def shelve(
    line: str,
    kind: str,
    view: View,
    say: Say,
    caller: Admitted,
    body: Annotated[Shelving, _body(Shelving, MAX_BODY_BYTES_FOR_ONE)],
) -> Response:
    """Take an alarm off the page's list for a time. It stays in the journal, MQTT and InfluxDB."""
    (alarm,) = _shelve(view, caller, body, [Target(line, kind)])
    return _answer_for_one(say, body, Target(line, kind), alarm)


@router.post("/shelve", **_described(ShelvingOfMany, Outcome))
def shelve_many(
    view: View,
    say: Say,
    caller: Admitted,
    body: Annotated[ShelvingOfMany, _body(ShelvingOfMany, MAX_BODY_BYTES)],
) -> Response:
    """Shelve many alarms at once."""
    targets = [each.target() for each in body.alarms]
    return json_response(_outcome(say, body, targets, _shelve(view, caller, body, targets)))


def _acknowledge(
    view: ServiceView,
    caller: Caller,
    body: Acknowledgement,
    targets: Sequence[Target],
    now_s: float,
) -> list[alarms.Alarm | None]:
    user = caller.recorded_as(body.by, view.settings.http)
    return view.alarms.acknowledge(targets, now_s, user, body.comment)


def _shelve(
    view: ServiceView, caller: Caller, body: Shelving, targets: Sequence[Target]
) -> list[alarms.Alarm | None]:
    if body.minutes and not body.reason:
        raise refusal(422, "no_reason")
    user = caller.recorded_as(body.by, view.settings.http)
    return view.alarms.shelve(targets, time.time(), user, body.minutes, body.reason or "")


def _answer_for_one(
    say: Language, body: Action, target: Target, alarm: alarms.Alarm | None
) -> Response:
    if alarm is None:
        raise page_error(404, "page.error.no_such_alarm", line=target.line, kind=target.kind)
    return json_response(_ignored_keys(body) | alarm.payload(say.code))


def _outcome(
    say: Language, body: Action, targets: Sequence[Target], found: Sequence[alarms.Alarm | None]
) -> Record:
    missing = [target for target, alarm in zip(targets, found, strict=True) if alarm is None]
    return _ignored_keys(body) | {
        "alarms": [alarm.payload(say.code) for alarm in found if alarm],
        "not_found": _names(missing),
    }


def _ignored_keys(body: Action) -> Record:
    return {"ignored_keys": reported(list(body.model_extra))} if body.model_extra else {}


def _names(these: Sequence[Target | alarms.Alarm]) -> list[Record]:
    return [{"line": each.line, "kind": each.kind} for each in these]
