"""Tells a reading from a sensor's error code or an unset clock."""

from typing import Any

from dlr.telemetry.payload import epoch_s, number
from dlr.telemetry.refusal import Cause, RefusalError, quoted

PLAUSIBLE_RANGES = {
    "air_temperature_c": (-70.0, 60.0),
    "wind_speed_ms": (0.0, 60.0),
    "wind_direction_deg": (0.0, 360.0),
    "irradiance_wm2": (-50.0, 1800.0),
    "pressure_hpa": (400.0, 1100.0),
    "current_a": (-20_000.0, 20_000.0),
}
EARLIEST_TIME_S = 946_684_800.0  # 2000-01-01: anything before it is a clock that was never set
LARGEST_CLOCK_LEAD_S = 300.0


def checked_value(quantity: str, value: Any) -> float:
    result = number(quantity, value)
    lowest, highest = PLAUSIBLE_RANGES[quantity]
    if not lowest <= result <= highest:
        detail = f"{quantity} is {result:g}, expected {lowest:g} to {highest:g}"
        raise RefusalError(Cause.IMPLAUSIBLE, detail)
    return result


def checked_current_a(value: Any) -> float:
    """The largest magnitude among the phases. One bad phase spoils all: it may be the largest."""
    phases = value if isinstance(value, list) and value else [value]
    return max(abs(checked_value("current_a", phase)) for phase in phases)


def checked_time_s(value: Any, arrival_s: float, retained: bool) -> float:
    """The time of a reading, which is never later than its arrival."""
    if value is None:
        if retained:
            detail = "a retained message with no time may be of any age"
            raise RefusalError(Cause.RETAINED_WITHOUT_TIME, detail)
        return arrival_s
    time_s = epoch_s(value)
    if time_s < EARLIEST_TIME_S:
        raise RefusalError(Cause.BAD_TIME, f"time is {quoted(value)}, which is before 2000")
    if time_s > arrival_s + LARGEST_CLOCK_LEAD_S:
        detail = f"time is {quoted(value)}, {time_s - arrival_s:.0f} s in the future"
        raise RefusalError(Cause.BAD_TIME, detail)
    return min(time_s, arrival_s)
