"""The points that the server offers, and what each says after a tick."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, cast

import numpy as np

from dlr.alarms import Alarm
from dlr.alarms.rules import LOAD_KINDS, RULE_OF
from dlr.base.errors import Fault, InputError, suggestion
from dlr.io.iec104.frames import Quality, Reading
from dlr.rating.fields import DECIMALS, FIELDS, Level, Texts, line_fields
from dlr.rating.ratings import Snapshot
from dlr.settings import Settings

FALLBACK, HEARTBEAT = "fallback", "heartbeat"
HEARTBEAT_WRAPS_AT = 2**24
"""A 32-bit float counts exactly up to here."""
LARGEST_FLOAT = float(np.finfo(np.float32).max)
UNKNOWN = {is_flag: Reading(is_flag, 0.0, int(Quality.INVALID)) for is_flag in (False, True)}

Readings = Mapping[int, Reading]
"""By address."""


class OfferedPoint(NamedTuple):
    ioa: int
    line: str
    """Empty for the heartbeat."""
    name: str
    is_flag: bool
    meaning: str


def offered_points(settings: Settings) -> list[OfferedPoint]:
    """In the order of their addresses. Raises `InputError` for a name that we do not publish."""
    numbers = dict(_numbers(settings))
    flags = {kind: f"The alarm stands ({rule.severity})" for kind, rule in RULE_OF.items()}
    flags[FALLBACK] = "A reading is missing, so quality is fallback"
    meanings, points, faults = numbers | flags, [], []
    for line in settings.lines:
        for name, ioa in line.points.items():
            if name in meanings:
                points.append(OfferedPoint(ioa, line.id, name, name in flags, meanings[name]))
                continue
            hint = suggestion(name, meanings) or f": {', '.join(meanings)}"
            expected = f"expected a line's number, a kind of alarm or {FALLBACK}{hint}"
            faults.append(Fault(f"lines[{line.id}].points", f"got {name[:80]!r}, {expected}"))
    if faults:
        raise InputError(*faults)
    if (server := settings.iec104.server) and server.heartbeat_ioa:
        points.append(OfferedPoint(server.heartbeat_ioa, "", HEARTBEAT, False, "Counts ticks"))
    return sorted(points)


def _numbers(settings: Settings) -> Iterator[tuple[str, str]]:
    """The name and meaning of each numeric field of a line."""
    for field in FIELDS:
        if Level.LINE not in field.levels or field.choices is not None:
            continue
        if not field.name.endswith("short_term_a"):
            yield field.name, field.meaning
            continue
        for minutes in settings.short_term_minutes:
            yield field.name.replace("short_term_a", f"rating_{minutes}min_a"), field.meaning


def readings_after(
    snapshot: Snapshot, alarms: Sequence[Alarm], points: Sequence[OfferedPoint], ticks: int
) -> Readings:
    fields, row_of = (
        line_fields(snapshot.fleet, snapshot.ratings.lines),
        snapshot.fleet.lines.row_of,
    )
    quality = cast(Texts, fields["quality"])
    qualities = [quality.labels[code] for code in quality.codes.tolist()]
    has_current = np.isfinite(snapshot.ratings.lines.current_a).tolist()
    columns = {
        name: column.round(DECIMALS).tolist()
        for name in {point.name for point in points} & fields.keys()
        if not isinstance(column := fields[name], Texts)
    }
    standing = {alarm.key for alarm in alarms}
    broker_is_lost = any(alarm.kind == "broker_lost" for alarm in alarms)

    def flag(line: str, name: str) -> Reading:
        is_fallback = qualities[row_of[line]] == FALLBACK
        is_on = {
            FALLBACK: is_fallback,
            "broker_lost": broker_is_lost,
            # While the broker's alarm stands, the list leaves out those that it explains.
            "telemetry_lost": broker_is_lost and is_fallback,
        }.get(name) or (line, name) in standing
        is_unknown = name in LOAD_KINDS and not has_current[row_of[line]]
        if not is_on and (is_unknown or (name == "sensor_fault" and broker_is_lost)):
            return UNKNOWN[True]
        return Reading(True, float(is_on), 0)

    def number(line: str, name: str) -> Reading:
        value = columns[name][row_of[line]]
        if not abs(value) <= LARGEST_FLOAT:
            return UNKNOWN[False]
        is_measured = qualities[row_of[line]] == "good"
        return Reading(False, value, 0 if is_measured else int(Quality.SUBSTITUTED))

    heartbeat = Reading(False, float(ticks % HEARTBEAT_WRAPS_AT), 0)
    return {
        ioa: (flag if is_flag else number)(line, name) if line else heartbeat
        for ioa, line, name, is_flag, _ in points
    }
