"""Why a reading was refused, and what an operator is shown of each sensor."""

import reprlib
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, NamedTuple


class Cause(StrEnum):
    UNKNOWN_TOPIC = "unknown_topic"
    """A topic whose station, line or sensor is not configured."""
    TOO_LARGE = "too_large"
    """A payload over a limit of size or nesting."""
    MALFORMED = "malformed"
    """A payload that is not JSON, or not of the expected shape."""
    UNKNOWN_FIELD = "unknown_field"
    """A payload with none of the expected fields."""
    NOT_A_NUMBER = "not_a_number"
    """`null`, `NaN`, `true`, or text that is no number."""
    IMPLAUSIBLE = "implausible"
    """A value outside its range in `telemetry.plausible`."""
    SENTINEL = "sentinel"
    """An error code: one of `telemetry.current_sentinels_a`, or of a source's `sentinels`."""
    SPIKE = "spike"
    """A leap for the better that the next reading took back, or an impossible one."""
    FROZEN = "frozen"
    """A reading of a stuck anemometer, vane or pyranometer."""
    TOO_FREQUENT = "too_frequent"
    """More than a limit of rate allows, or a message that was shed in a backlog."""
    BAD_TIME = "bad_time"
    """A time that cannot be read, is before 2000, or is over `telemetry.clock_lead_s` ahead."""
    TOO_OLD = "too_old"
    """A reading older than `max_age_s` on arrival."""
    OUT_OF_ORDER = "out_of_order"
    """A reading older than the sensor's last."""
    RETAINED_WITHOUT_TIME = "retained_without_time"
    """A retained message with no time, which may be of any age."""
    BAD_QUALITY = "bad_quality"
    """A value that an outstation marks invalid, not topical, blocked, substituted or overflow."""
    UNCONFIRMED = "unconfirmed"
    """A value that an outstation's interrogations no longer bring."""


class RefusalError(Exception):
    def __init__(self, cause: Cause, detail: str) -> None:
        super().__init__(detail)
        self.cause = cause


class SurplusError(RefusalError):
    """A sound reading that is not needed, since a worse or equal one has just been taken."""


class Unusable(NamedTuple):
    """In place of a value that its protocol marks as bad, or no longer vouches for."""

    cause: Cause
    detail: str


def quoted(value: object) -> str:
    """A sender's value, short and on one line, for a log."""
    return reprlib.repr(value)[:120]


Kind = Literal["station", "line", "section"]


class Refusal(NamedTuple):
    time_s: float
    cause: Cause
    detail: str


@dataclass(frozen=True, slots=True)
class SensorStatus:
    """One quantity of a station, the current of a line, or the temperature of a section."""

    kind: Kind
    id: str
    quantity: str
    value: float | None
    """The last that was taken, however old."""
    time_s: float | None
    expected: bool
    """It is a current, its station's `measures` lists it, or it was sent within `hold_s`."""
    lost: bool
    """Ratings do not use it: it is too old, frozen, refused time and again, or was never heard."""
    refusal: Refusal | None
    """The last one, even if good readings have come since."""
    lag_s: float | None = None
    """How old the last reading was when it arrived, by its own time."""
    warning: str | None = None
    """A doubt about readings that are used all the same, as a sentence."""
    modelled: bool = False
    """The value is a weather model's, and the time that of its answer."""
