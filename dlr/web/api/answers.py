"""What the routes share: the latest tick and its age, paging, and JSON."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias
from urllib.parse import urlencode

import orjson
from fastapi import Depends, HTTPException, Query, Request, Response

from dlr.alarms.worded import languages
from dlr.base.times import iso_time
from dlr.rating.ratings import Snapshot
from dlr.texts import Language, Sentence, language
from dlr.web.api.models import Problem
from dlr.web.view import ServiceView

Record: TypeAlias = dict[str, Any]

MAX_COUNT = 2**31
MAX_FAULTS_TOLD = 5


def json_response(body: Record, headers: dict[str, str] | None = None) -> Response:
    """A JSON response without FastAPI's validation, which is slow for thousands of lines."""
    return Response(orjson.dumps(body), media_type="application/json", headers=headers)


def known(**fields: Any) -> Record:
    """The fields that are not None."""
    return {name: value for name, value in fields.items() if value is not None}


def error_responses(descriptions: dict[int, str]) -> dict[int | str, dict[str, Any]]:
    return {code: {"model": Problem, "description": text} for code, text in descriptions.items()}


def page_error(
    status: int, key: str, headers: dict[str, str] | None = None, **names: str
) -> HTTPException:
    """An error whose `detail` the page shows, with the names quoted."""
    quoted = {placeholder: repr(name) for placeholder, name in names.items()}
    return HTTPException(status, Sentence(key, **quoted), headers)


def refusal(
    status: int, text: str, headers: dict[str, str] | None = None, **values: object
) -> HTTPException:
    """An error whose `detail` is one of the texts `refusals`."""
    return HTTPException(status, Sentence(f"refusals.{text}", **values), headers)


def described_faults(say: Language, faults: Sequence[Mapping[str, Any]]) -> str:
    """The first few of pydantic's errors, each as the value's name and what is expected."""
    texts = say.table("refusals.fault")
    sentences = []
    for fault in faults[:MAX_FAULTS_TOLD]:
        key = fault["type"] if fault["type"] in texts else "other"
        expected = say(f"refusals.fault.{key}", message=fault["msg"], **_limits(fault))
        name = ".".join(map(str, fault["loc"])) or "body"
        sentences.append(say("refusals.bad_value", name=name, fault=expected))
    return " ".join(sentences)


def _limits(fault: Mapping[str, Any]) -> dict[str, object]:
    """What pydantic says of a constraint, with whole numbers and choices fit for any language."""
    limits = dict(fault.get("ctx", {}))
    for name, limit in limits.items():
        if isinstance(limit, float) and limit.is_integer():
            limits[name] = int(limit)
        elif name == "expected":
            limits[name] = limit.replace(" or ", ", ")
    return limits


async def _view(request: Request) -> ServiceView:
    view: ServiceView = request.app.state.view
    return view


View = Annotated[ServiceView, Depends(_view)]


def readers_language(request: Request) -> Language:
    """The one that the request names, if the service has it; else the configured one."""
    asked = languages().get(request.query_params.get("language", ""))
    return asked or language(request.app.state.view.settings.language)


async def language_parameter(
    request: Request,
    _code: Annotated[
        str,
        Query(
            alias="language",
            description="Of all sentences; if left out or unknown, the configured one",
        ),
    ] = "",
) -> Language:
    return readers_language(request)


Say = Annotated[Language, Depends(language_parameter)]


@dataclass(frozen=True)
class Tick:
    snapshot: Snapshot
    freshness: Record
    """The fields that say how old the tick is: `time`, `age_s` and `stale`."""

    def row_of(self, line_id: str) -> int:
        if (row := self.snapshot.fleet.lines.row_of.get(line_id)) is None:
            raise no_such_line(line_id)
        return row


def no_such_line(line_id: str) -> HTTPException:
    return page_error(404, "page.error.no_such_line", line=line_id)


def latest_tick(view: ServiceView) -> Tick | None:
    # Health is read first, so that a tick that ends in between cannot make old numbers look fresh.
    stale, snapshot = not view.health().ticking, view.latest
    if snapshot is None:
        return None
    time_s = snapshot.ratings.time_s
    age_s = round(max(time.time() - time_s, 0.0), 3)
    return Tick(snapshot, {"time": iso_time(time_s), "age_s": age_s, "stale": stale})


def _required_tick(view: View) -> Tick:
    if (tick := latest_tick(view)) is None:
        retry = {"Retry-After": str(view.settings.interval_s)}
        raise page_error(503, "page.error.no_ratings", retry)
    return tick


LatestTick = Annotated[Tick, Depends(_required_tick)]


def url_with(request: Request, **changes: int) -> str:
    """The request's URL with some parameters changed; relative, so it works behind a proxy."""
    name = request.url.path.rpartition("/")[2]
    query = {key: request.query_params.getlist(key) for key in request.query_params}
    return f"{name}?{urlencode(query | changes, doseq=True)}"


def link_header(next_url: str | None) -> dict[str, str]:
    """The `Link` header that points to the next page, if there is one (RFC 8288)."""
    return {"Link": f'<{next_url}>; rel="next"'} if next_url else {}


@dataclass
class _Paging:
    request: Request
    offset: Annotated[int, Query(ge=0, le=MAX_COUNT, description="Entries to skip")] = 0
    limit: Annotated[
        int | None, Query(ge=1, le=MAX_COUNT, description="Left out: the whole list")
    ] = None

    @property
    def rows(self) -> slice:
        return slice(self.offset, self.offset + self.limit if self.limit else None)

    def response(self, total: int, body: Record) -> Response:
        end = self.rows.stop or total
        next_url = url_with(self.request, offset=end) if end < total else None
        return json_response({"total": total, "next": next_url} | body, link_header(next_url))


Paging = Annotated[_Paging, Depends()]
