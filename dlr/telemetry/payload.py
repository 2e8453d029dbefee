"""Decodes a payload, and tells a reading from a sensor's error code or an unset clock."""

import json
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from typing import Any

import numpy as np
import orjson

from dlr.base.quantities import CURRENT
from dlr.settings.operation import Telemetry
from dlr.telemetry.status import Cause, RefusalError, quoted
from dlr.thermal.arrays import Bools, Floats

MAX_PAYLOAD_BYTES = 1024 * 1024
"""One payload. A larger one is refused unread, as `too_large`."""
MAX_NESTING = 32
"""Levels of a payload's JSON. A deeper one is refused as `too_large`, or as `malformed` if it is
too deep to parse."""
MAX_LIST_ENTRIES = 50_000
"""Entries in all the lists of one payload, as each takes time to read. More are refused as
`too_large`."""
# As seconds this would be the year 5138, and as milliseconds it is 1973.
MILLISECONDS_FROM = 1e11
# A whole string is matched first, so that a word inside one is left alone.
_STRING_OR_NOT_FINITE = re.compile(
    r'("(?:[^"\\]|\\.)*+"?)|[-+]?\b(?:nan|inf(?:inity)?)\b', re.IGNORECASE | re.DOTALL
)
# As `printf` writes a bare number, and JSON does not: +412.5, 0412.5 or 412.
_PRINTED_NUMBER = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)")
EARLIEST_TIME_S = 946_684_800.0  # 2000-01-01: anything before it is a clock that was never set
HOTTEST_AIR_F = 140.0


def decode(payload: bytes) -> Any:
    if len(payload) > MAX_PAYLOAD_BYTES:
        detail = f"{len(payload)} bytes, expected {MAX_PAYLOAD_BYTES} at most"
        raise RefusalError(Cause.TOO_LARGE, detail)
    message = _parsed(payload)
    may_be_long, may_be_deep = len(payload) > MAX_LIST_ENTRIES, len(payload) > 2 * MAX_NESTING
    if may_be_long or (may_be_deep and payload.count(b"[") + payload.count(b"{") > MAX_NESTING):
        _check_shape(message)
    return message


def _check_shape(message: Any) -> None:
    level, entries = [message], 0
    for _ in range(MAX_NESTING + 1):
        containers = [each for each in level if type(each) in (dict, list)]
        if not containers:
            return
        entries += sum(len(each) for each in containers if type(each) is list)
        if entries > MAX_LIST_ENTRIES:
            raise RefusalError(Cause.TOO_LARGE, f"its lists have over {MAX_LIST_ENTRIES} entries")
        level = [
            inner
            for each in containers
            for inner in (each.values() if type(each) is dict else each)
        ]
    raise RefusalError(Cause.TOO_LARGE, f"nested deeper than {MAX_NESTING} levels")


def _parsed(payload: bytes) -> Any:
    try:
        return orjson.loads(payload)
    except orjson.JSONDecodeError:
        pass
    # C firmware prints a failed sensor as `nan`. That must not cost the payload's other fields.
    try:
        text = payload.decode("utf-8-sig").rstrip("\0")
        if _PRINTED_NUMBER.fullmatch(text.strip()):
            return float(text)
        return json.loads(_STRING_OR_NOT_FINITE.sub(lambda found: found[1] or "NaN", text))
    except (ValueError, RecursionError):
        raise RefusalError(Cause.MALFORMED, f"got {quoted(payload)}, expected JSON") from None


def number(key: str, value: Any) -> float:
    """A finite number, which may have been sent as text."""
    if type(value) is not bool and isinstance(value, (int, float, str)):
        try:
            if math.isfinite(result := float(value)):
                return result
        except (ValueError, OverflowError):
            pass
    raise RefusalError(Cause.NOT_A_NUMBER, f"{key} is {quoted(value)}, expected a number")


def epoch_s(value: Any, zone: tzinfo = UTC, latest_s: float = -math.inf) -> float:
    """A time from epoch seconds or milliseconds, or ISO 8601, in `zone` unless it has an offset.

    In the hour that autumn repeats, the second pass is meant only if it is by `latest_s`.
    """
    try:
        if not (isinstance(value, str) and ("-" in value or "T" in value)):
            count = number("time", value)
            return count / 1000 if count >= MILLISECONDS_FROM else count
        moment = datetime.fromisoformat(value)
        if moment.tzinfo:
            return moment.timestamp()
        passes_s = [moment.replace(tzinfo=zone, fold=fold).timestamp() for fold in (0, 1)]
        return max(passes_s) if max(passes_s) <= latest_s else min(passes_s)
    except (RefusalError, ValueError, OverflowError):
        detail = f"time is {quoted(value)}, expected ISO 8601 or epoch seconds or milliseconds"
        raise RefusalError(Cause.BAD_TIME, detail) from None


@dataclass(slots=True)
class Arrival:
    topic: str
    time_s: float
    retained: bool = False
    sent_s: float | None = None
    """For a message that waited: the earliest time at which the broker can have got it."""


def value_check(quantity: str, telemetry: Telemetry) -> Callable[[Any], float]:
    """A function that gives a value as a plausible number, or raises `RefusalError`."""
    lowest, highest = getattr(telemetry.plausible, quantity)
    sentinels = telemetry.current_sentinels_a if quantity == "current_a" else ()
    nearest_sentinel = min(map(abs, sentinels), default=math.inf) - 1

    def checked(value: Any) -> float:
        result = value if type(value) is float else number(quantity, value)
        if not lowest <= result <= highest:
            detail = (
                f"{quantity} is {number(quantity, result):g}, expected {lowest:g} to {highest:g}"
            )
            raise RefusalError(Cause.IMPLAUSIBLE, detail + _unit_hint(quantity, result))
        # Rounded, since a 32-bit float makes 999.900024 of 999.9.
        if abs(result) > nearest_sentinel and round(result * 1000) / 1000 in sentinels:
            detail = f"current_a is {result:g}, an error code by telemetry.current_sentinels_a"
            raise RefusalError(Cause.SENTINEL, detail)
        return result

    return checked


def are_sound_currents(values_a: Floats, telemetry: Telemetry) -> Bools:
    """Which of many currents `value_check` lets pass."""
    lowest_a, highest_a = getattr(telemetry.plausible, CURRENT.name)
    are_sound: Bools = (lowest_a <= values_a) & (values_a <= highest_a)
    rounded_a = np.where(are_sound, values_a, 0.0).round(3)
    return are_sound & ~np.isin(rounded_a, telemetry.current_sentinels_a)


def value_checks(telemetry: Telemetry) -> dict[str, Callable[[Any], float]]:
    """A `value_check` for each quantity."""
    return {quantity: value_check(quantity, telemetry) for quantity, _ in telemetry.plausible}


def _unit_hint(quantity: str, value: float) -> str:
    if quantity == "air_temperature_c" and 60 < value <= HOTTEST_AIR_F:
        return "; is it in Fahrenheit? A source takes `unit: degF`"
    if quantity == "air_temperature_c" and 200 <= value <= 335:
        return "; is it in kelvin? A source takes `unit: K`"
    if quantity == "measured_temperature_c" and 300 < value <= 450:
        return "; is it in kelvin? A source takes `unit: K`"
    if quantity == "pressure_hpa" and value > 0:
        return "; is it in another unit? A source takes `unit: kPa`, `Pa` or `inHg`"
    return ""


def checked_stamp_s(value: Any, arrival: Arrival, clock_lead_s: float, zone: tzinfo = UTC) -> float:
    """The time that a reading claims, which may be a little after its arrival."""
    arrival_s, retained = arrival.time_s, arrival.retained
    if value is None:
        if retained:
            detail = "a retained or long delayed message with no time may be of any age"
            raise RefusalError(Cause.RETAINED_WITHOUT_TIME, detail)
        return arrival_s if arrival.sent_s is None else arrival.sent_s
    latest_s = arrival_s + clock_lead_s
    if type(value) is float and EARLIEST_TIME_S <= value <= latest_s:
        return value
    stamp_s = epoch_s(value, zone, -math.inf if retained else latest_s)
    if stamp_s < EARLIEST_TIME_S:
        raise RefusalError(Cause.BAD_TIME, f"time is {quoted(value)}, which is before 2000")
    if stamp_s > latest_s:
        detail = f"time is {quoted(value)}, {stamp_s - arrival_s:.6g} s in the future"
        raise RefusalError(Cause.BAD_TIME, detail)
    return stamp_s
