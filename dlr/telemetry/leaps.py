"""Makes a sudden change for the better prove itself before it lifts a rating."""

import math
from typing import NamedTuple

from dlr.base.times import HOUR_S
from dlr.telemetry.status import Cause, RefusalError

# Weather may change more between readings that are further apart: as the root of the time, like a
# random walk, from five minutes on and up to five times the limit.
STEADY_FOR_S = 300.0
MAX_GROWTH = 5.0
# Radio sensors send each reading several times at once, and an echo confirms nothing.
CONFIRM_AFTER_S = 2.0
REACH_GROWTH_PER_S = 0.04 / HOUR_S
"""What is impossible within minutes is twice as far away after a day."""
STUCK_BAND = 0.2
"""Of the impossible leap: a sensor this near to where it leapt is still stuck there."""
VARIED_SHARE, SUSPECT_SHARE = 0.04, 0.85
"""Of the same: readings that range over the first are weather, which the end of a scale is not,
and a jump beyond the second is confirmed only by a reading that differs."""
FLICKER = 0.11
SQUALL_REACH, SQUALL_READINGS = 1.5, 3
"""A squall may leap half as far again, if so many readings vary."""


class LeapLimits(NamedTuple):
    better: int
    """1 where a higher value lifts a rating, and -1 where a lower one does."""
    jump: float
    """A larger gain on the last reading waits for a second one."""
    impossible: float
    """A larger gain on the level of the last hour is refused, however often it comes."""
    first: float = math.nan
    """What a sensor's very first reading is compared with."""
    gusty: bool = False


class LeapGuard:
    """Checks one sensor's jumps. Values are kept times `better`, so higher lifts a rating."""

    SAVED = ("last", "level", "waiting", "stuck", "stuck_low", "stuck_high", "stuck_count")
    SAVED_TIMES = ("last_s", "level_s", "waiting_s")

    def __init__(self, quantity: str, limits: LeapLimits) -> None:
        self._quantity, self._limits = quantity, limits
        self._better, self._jump, self._impossible = limits[:3]
        self.last, self.last_s = limits.better * limits.first, -math.inf
        """The last reading that was believed."""
        self.level, self.level_s = self.last + limits.impossible / 2, math.nan
        """Follows the readings slowly, so that a sensor cannot run away in small steps."""
        self.waiting, self.waiting_s = math.nan, math.nan
        """A jump that waits for a second reading."""
        self.stuck = self.stuck_low = self.stuck_high = math.nan
        self.stuck_count = 0.0
        """An impossible leap, and the readings since."""
        self.spike = math.nan
        """The jump that the last reading disproved, as it was sent."""

    def believed(self, value: float, time_s: float) -> float | None:
        """The value to use, or None while a jump waits. Raises `RefusalError`."""
        signed = self._better * value
        if self.stuck_count or signed - self.level > self._impossible:
            self._refuse_if_impossible(signed, time_s)
        if signed - self.last > self._jump and self._is_jump(signed, time_s):
            if (confirmed := self._confirmed(signed, time_s)) is None:
                return None
            signed = confirmed
        elif not math.isnan(self.waiting):
            if self.waiting - signed > self._jump:
                self.spike = self._better * self.waiting
            self.waiting = math.nan
        self._follow(signed, time_s)
        return self._better * signed

    def start_from(self, value: float, time_s: float) -> None:
        self._follow(self._better * value, time_s)

    def has_waited_under(self, duration_s: float, time_s: float) -> bool:
        """False if no jump waits."""
        return not math.isnan(self.waiting) and time_s - self.waiting_s < duration_s

    def pending(self) -> str | None:
        """Why the sensor's value does not move, while a jump waits."""
        if math.isnan(self.waiting):
            return None
        leap = f"{self._quantity} leapt to {self._better * self.waiting:g}"
        return f"{leap}, which waits for a second reading"

    def _follow(self, signed: float, time_s: float) -> None:
        self.last, self.last_s = signed, time_s
        change, step = signed - self.level, self._impossible * (time_s - self.level_s) / HOUR_S
        if -step <= change <= step or math.isnan(step):
            self.level, self.level_s = signed, time_s
        # A wild reading on the bad side is used, but the way back from it must stay possible.
        elif step > 0 and change >= -self._reach(time_s):
            self.level, self.level_s = self.level + math.copysign(step, change), time_s

    def _reach(self, time_s: float) -> float:
        elapsed_s = time_s - self.level_s if time_s > self.level_s else 0.0
        return self._impossible * (1 + REACH_GROWTH_PER_S * elapsed_s)

    def _refuse_if_impossible(self, signed: float, time_s: float) -> None:
        gain, reach = signed - self.level, self._reach(time_s)
        still_stuck = abs(signed - self.stuck) <= STUCK_BAND * self._impossible
        still_stuck &= not self._has_varied()
        if not (gain > reach or (still_stuck and gain > self._jump)):
            if (
                self.stuck_count
                and self._has_varied()
                and self.stuck_low <= signed <= self.stuck_high
            ):
                self.level = self.last = signed  # it has come within reach, and proved itself
            self.stuck, self.stuck_count = math.nan, 0.0
            return
        if not self.stuck_count:
            self.stuck = self.stuck_low = self.stuck_high = signed
        self.stuck_low, self.stuck_high = min(self.stuck_low, signed), max(self.stuck_high, signed)
        self.stuck_count += 1
        if self._is_squall(reach):
            self.level, self.last, self.last_s = self.stuck_low, self.stuck_low, time_s
            self.stuck, self.stuck_count = math.nan, 0.0
            return
        raise self._refusal(signed)

    def _refusal(self, signed: float) -> RefusalError:
        leap = f"from about {self._better * self.last:.4g} to {self._better * signed:g}"
        return RefusalError(Cause.SPIKE, f"{self._quantity} leapt {leap}, which weather does not")

    def _has_varied(self) -> bool:
        return self.stuck_high - self.stuck_low >= VARIED_SHARE * self._impossible

    def _is_squall(self, reach: float) -> bool:
        return (
            self._limits.gusty
            and self.stuck_count >= SQUALL_READINGS
            and self.stuck_low - self.level <= SQUALL_REACH * reach
            and self._has_varied()
        )

    def _is_jump(self, signed: float, time_s: float) -> bool:
        growth = math.sqrt(max((time_s - self.last_s) / STEADY_FOR_S, 1.0))
        return signed - self.last > self._jump * min(growth, MAX_GROWTH) or self._is_suspect(signed)

    def _is_suspect(self, signed: float) -> bool:
        return signed - self.level > SUSPECT_SHARE * self._impossible

    def _confirmed(self, signed: float, time_s: float) -> float | None:
        """The level that this jump and the one before both reach, or None while it waits."""
        if math.isnan(self.waiting):
            self.waiting, self.waiting_s = signed, time_s
            return None
        if 0 <= time_s - self.waiting_s < CONFIRM_AFTER_S:
            return None
        if self._is_suspect(signed) and abs(signed - self.waiting) <= FLICKER:
            self.stuck = self.stuck_low = self.stuck_high = signed
            self.stuck_count, self.waiting = 1.0, math.nan
            raise self._refusal(signed)
        both = min(signed, self.waiting)
        self.waiting, self.waiting_s = signed if signed - both > self._jump else math.nan, time_s
        return both
