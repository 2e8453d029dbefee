"""The route that reads the alarm journal, as JSON or as CSV for a spreadsheet."""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel, Field

from dlr.io.storage.journal import MAX_ID, Entry, Selection
from dlr.settings import Settings
from dlr.tables.spreadsheet_text import defused
from dlr.web.api.alarm_view import AlarmView
from dlr.web.api.alarms import Alarm, Kinds, OfLine
from dlr.web.api.answers import Say, View, json_response, link_header, refusal, url_with

DEFAULT_ENTRIES = 100
MAX_ENTRIES = 1000
"""Read at once, so that a tick never waits long for the journal."""
COLUMNS = (
    *("id", "time", "line", "line_name", "kind", "severity", "event", "state", "user", "message"),
    *("cause", "raised_at", "cleared_at", "acknowledged_at", "acknowledged_by", "comment"),
    *("shelved_until", "shelved_by", "shelve_reason", "raised_message"),
)
TIME_COLUMNS = ("time", "raised_at", "cleared_at", "acknowledged_at", "shelved_until")
DELIMITERS = {"comma": ",", "semicolon": ";"}
CSV_HEADERS = {"Content-Disposition": 'attachment; filename="alarm-journal.csv"'}
TIME_MEANS = (
    "ISO 8601; without an offset, in the configured `timezone`, where an hour that the clocks "
    "repeat is taken as the first"
)

router = APIRouter(prefix="/alarms", tags=["alarms"])


class JournalEntry(Alarm):
    id: int = Field(description="Rises with each change; `before_id` takes it")


class Journal(BaseModel):
    next: str | None = Field(description="Older entries, as a relative URL; else null")
    entries: list[JournalEntry]


@router.get("/journal", response_model=Journal, responses={200: {"content": {"text/csv": {}}}})
def get_journal(
    *,
    view: View,
    say: Say,
    request: Request,
    line: OfLine = None,
    kind: Kinds = None,
    since: Annotated[str, Query(description=f"The first time to give. {TIME_MEANS}")] = "",
    until: Annotated[str, Query(description=f"The first time to leave out. {TIME_MEANS}")] = "",
    before_id: Annotated[
        int, Query(ge=0, le=MAX_ID, description="Only older entries, as `next` asks")
    ] = MAX_ID,
    limit: Annotated[
        int | None, Query(ge=1, le=MAX_ENTRIES, description="Left out: 100, or as CSV all")
    ] = None,
    format_: Annotated[
        Literal["json", "csv"],
        Query(
            alias="format",
            description="CSV is UTF-8 with a byte order mark, and has its times in `timezone`",
        ),
    ] = "json",
    delimiter: Annotated[
        Literal["comma", "semicolon"],
        Query(description="Of CSV; a spreadsheet with Russian settings expects semicolons"),
    ] = "comma",
) -> Response:
    """Every change of an alarm, the newest first."""
    settings = view.settings
    since_s = _time_s(settings, "since", since) if since else -math.inf
    until_s = _time_s(settings, "until", until) if until else math.inf
    if since_s > until_s:
        raise refusal(422, "reversed_range")
    selection = Selection(line, kind or (), since_s, until_s, before_id)
    if format_ == "csv":
        batches = [view.alarms.journal(selection, limit)] if limit else _all(view.alarms, selection)
        content = _csv(batches, ZoneInfo(settings.timezone), say.code, DELIMITERS[delimiter])
        return StreamingResponse(content, media_type="text/csv", headers=CSV_HEADERS)
    limit = limit or DEFAULT_ENTRIES
    found = view.alarms.journal(selection, limit + 1)
    next_url = url_with(request, before_id=found[limit - 1].id) if len(found) > limit else None
    entries = [{"id": entry.id, **entry.alarm.payload(say.code)} for entry in found[:limit]]
    return json_response({"next": next_url, "entries": entries}, link_header(next_url))


def _time_s(settings: Settings, name: str, text: str) -> float:
    # The plus of an offset arrives as a space, unless it was percent-encoded.
    text = re.sub(r"(:\d\d(?:\.\d+)?) (\d\d(?::?\d\d)?)$", r"\1+\2", text)
    try:
        time = datetime.fromisoformat(text)
        return time.replace(tzinfo=time.tzinfo or ZoneInfo(settings.timezone)).timestamp()
    except ValueError:
        raise refusal(422, "bad_time", name=name, timezone=settings.timezone) from None


def _all(alarms: AlarmView, selection: Selection) -> Iterator[list[Entry]]:
    while entries := alarms.journal(selection, MAX_ENTRIES):
        yield entries
        selection = replace(selection, before_id=entries[-1].id)


def _csv(
    batches: Iterable[list[Entry]], zone: ZoneInfo, language: str, delimiter: str
) -> Iterator[bytes]:
    # Without the byte order mark, Excel garbles Cyrillic.
    yield codecs.BOM_UTF8 + _csv_rows([COLUMNS], delimiter)
    for entries in batches:
        yield _csv_rows((_row(entry, zone, language, delimiter) for entry in entries), delimiter)


def _csv_rows(rows: Iterable[Iterable[str]], delimiter: str) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue().encode()


def _row(entry: Entry, zone: ZoneInfo, language: str, delimiter: str) -> list[str]:
    cells = {"id": str(entry.id)}
    for name, text in entry.alarm.payload(language).items():
        cells[name] = _local_time(text, zone) if name in TIME_COLUMNS else _as_text(text, delimiter)
    return [cells.get(name, "") for name in COLUMNS]


@lru_cache(maxsize=1024)  # most cells repeat those of a row nearby
def _local_time(utc: str, zone: ZoneInfo) -> str:
    return datetime.fromisoformat(utc).astimezone(zone).isoformat()


@lru_cache(maxsize=1024)
def _as_text(text: str, delimiter: str) -> str:
    # A spreadsheet of another region starts a cell at each of the other delimiter.
    other = ";" if delimiter == "," else ","
    return other.join(map(defused, text.split(other)))
