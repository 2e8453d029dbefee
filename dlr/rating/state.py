"""All that one tick hands to the next."""

from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Protocol, Self

import numpy as np

from dlr.rating.fleet import Fleet
from dlr.thermal.arrays import Bools, Floats, Rows

REFILL_AFTER_S = 3600.0


class Intervals(Protocol):
    @property
    def elapsed_s(self) -> Floats: ...

    @property
    def skipped_s(self) -> Floats:
        """Time that may or may not have passed: it is spent in an overload, and gives no rest."""


@dataclass(frozen=True)
class Allowance(Rows):
    """Each element's time in overload, and its rest since."""

    used_s: Floats
    rested_s: Floats
    """Without a break at or under the admissible current."""

    @classmethod
    def full(cls, elements: int) -> Self:
        return cls(np.zeros(elements), np.zeros(elements))

    @property
    def refilled(self) -> Bools:
        return self.rested_s >= REFILL_AFTER_S

    def through(self, intervals: Intervals, overloaded: Bools) -> Self:
        """The same record after each of a series of intervals."""
        elapsed_s, used, rested = intervals.elapsed_s, self.used_s, self.rested_s
        used_s, rested_s = np.empty((2, *elapsed_s.shape))
        spent_s = (elapsed_s + intervals.skipped_s) * overloaded
        for step in range(len(elapsed_s)):
            rested = rested_s[step] = np.where(overloaded[step], 0.0, rested + elapsed_s[step])
            used = used_s[step] = (used + spent_s[step]) * (rested < REFILL_AFTER_S)
        return type(self)(used_s, rested_s)

    def remaining_s(self, allowed_s: Floats | float) -> Floats:
        return np.maximum(allowed_s - self.used_s, 0.0)


class Past(IntEnum):
    """What is known of a line's overloads before it was first seen."""

    KNOWN = 0
    """Or of no account, since the line was found at rest."""
    UNSEEN = 1
    UNKNOWN = 2
    """It was found overloaded, and its allowances have not refilled since."""


@dataclass(frozen=True)
class LineState(Rows):
    time_s: Floats
    """Of the latest tick with a current; NaN before the first."""
    load_a: Floats
    tick_s: Floats
    """Of the latest tick."""
    skipped_s: Floats
    """By how much the clock was stepped forward since `time_s`."""
    past: Floats
    """A `Past`."""
    record_lost: Floats
    """1 where the line was rated before and that record is gone, as opposed to a first start."""


@dataclass(frozen=True)
class SectionState(Rows):
    temperature_c: Floats
    """As of the line's `tick_s`."""
    borrowed: Floats
    """1 where that is another wire's temperature, so that the steady one counts if it is higher."""
    allowance: Allowance
    wind_level_ms: Floats
    """What the firm rating has come to rely on."""
    weather_only_c: Floats
    """The temperature that it would have with no conductor sensor."""

    @classmethod
    def of(cls, temperature_c: Floats, allowance: Allowance, *, borrowed: bool) -> Self:
        """For sections with no past of their own."""
        none = np.zeros_like(temperature_c)
        return cls(temperature_c, none + borrowed, allowance, none, temperature_c.copy())


@dataclass(frozen=True)
class SensorRecord(Rows):
    """What each conductor sensor has shown."""

    factor: Floats
    """The span's cooling over that which its weather would give."""
    believed_c: Floats
    """The last reading that was believed, less the sensor's error."""
    residual_k: Floats
    """That reading less the weather-only temperature then."""
    unheard_s: Floats
    heating_a2s: Floats
    """Both since that reading; the integral of I² is NaN if anything was assumed meanwhile."""
    shed_j_m: Floats
    """The heat that the wire was seen to lose, with the older part fading."""
    expected_j_m: Floats
    """The same by the weather."""
    observed_s: Floats
    """For how long those two sums have run; NaN while they do not."""
    unmoved_c: Floats
    unmoved_s: Floats
    """The reading at its last move, and the time since."""
    lowest_c: Floats
    highest_c: Floats
    """Of the weather-only temperature in that time."""

    @classmethod
    def of(cls, factor: Floats) -> Self:
        """For sensors that have not been heard."""
        unknown = {each.name: np.full_like(factor, np.nan) for each in fields(cls)}
        return cls(**unknown | {"factor": factor, "unheard_s": factor + np.inf})


@dataclass(frozen=True)
class State(Rows):
    lines: LineState
    sections: SectionState
    equipment: Allowance
    sensors: SensorRecord

    @classmethod
    def initial(cls, fleet: Fleet, *, record_lost: bool = False) -> Self:
        sections = len(fleet.sections.ids)
        of_lines = (np.nan, np.nan, np.nan, 0.0, Past.UNSEEN, record_lost)
        return cls(
            LineState(*(np.full(len(fleet.lines.ids), each, dtype=float) for each in of_lines)),
            SectionState.of(np.full(sections, np.nan), Allowance.full(sections), borrowed=False),
            Allowance.full(len(fleet.equipment.labels)),
            SensorRecord.of(np.ones(fleet.sensors.section.size)),
        )


def past_through(
    before: Floats, overloaded: Bools, complete: Bools, refilled: Bools
) -> tuple[Floats, Bools]:
    """By time and line: the `Past`, and whether the overload time is in doubt.

    A line is judged once its readings are `complete`: assumed weather overloads many a line.
    """
    past, now = np.zeros(overloaded.shape), before
    for step in range(len(past)):
        if not now.any():
            break
        found = np.where(overloaded[step], Past.UNKNOWN, Past.KNOWN)
        now = np.where((now == Past.UNSEEN) & complete[step], found, now)
        now = past[step] = np.where(refilled[step], Past.KNOWN, now)
    return past, (past == Past.UNKNOWN) | ((past == Past.UNSEEN) & overloaded)
