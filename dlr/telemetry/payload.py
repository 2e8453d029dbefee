"""Decodes a payload's JSON, and its numbers and times as devices write them."""

import json
import math
import re
from datetime import UTC, datetime
from typing import Any

import orjson

from dlr.telemetry.refusal import Cause, RefusalError, quoted

LARGEST_PAYLOAD_BYTES = 256 * 1024
# As seconds this would be the year 5138, and as milliseconds it is 1973.
MILLISECONDS_FROM = 1e11
# A whole string is matched first, so that a word inside one is left alone.
_STRING_OR_NOT_FINITE = re.compile(
    r'("(?:[^"\\]|\\.)*+"?)|[-+]?\b(?:nan|inf(?:inity)?)\b', re.IGNORECASE | re.DOTALL
)


def decode(payload: bytes) -> Any:
    if len(payload) > LARGEST_PAYLOAD_BYTES:
        detail = f"{len(payload)} bytes, expected {LARGEST_PAYLOAD_BYTES} at most"
        raise RefusalError(Cause.TOO_LARGE, detail)
    try:
        return orjson.loads(payload)
    except orjson.JSONDecodeError:
        pass
    # C firmware prints a failed sensor as `nan`. That must not cost the payload's other fields.
    try:
        text = payload.decode("utf-8-sig").rstrip("\0")
        return json.loads(_STRING_OR_NOT_FINITE.sub(lambda found: found[1] or "NaN", text))
    except (ValueError, RecursionError):
        raise RefusalError(Cause.MALFORMED, f"got {quoted(payload)}, expected JSON") from None


def number(key: str, value: Any) -> float:
    """A finite number, which may have been sent as text."""
    if type(value) in (float, int, str):
        try:
            if math.isfinite(result := float(value)):
                return result
        except (ValueError, OverflowError):
            pass
    raise RefusalError(Cause.NOT_A_NUMBER, f"{key} is {quoted(value)}, expected a number")


def epoch_s(value: Any) -> float:
    """From ISO 8601 (UTC unless it says otherwise), or epoch seconds or milliseconds."""
    try:
        count = number("time", value)
        return count / 1000 if count >= MILLISECONDS_FROM else count
    except RefusalError:
        pass
    try:
        moment = datetime.fromisoformat(value)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except (TypeError, ValueError, OverflowError):
        detail = f"time is {quoted(value)}, expected ISO 8601 or epoch seconds or milliseconds"
        raise RefusalError(Cause.BAD_TIME, detail) from None
