"""The phases of a line's current, each a sensor of its own, as one sender reports them."""

import math
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from dlr.settings.operation import Telemetry
from dlr.telemetry.sensor import REFUSALS_TO_LOSE, Stream
from dlr.telemetry.status import Refusal

FAILED, ABSENT = math.nan, -1.0
"""In place of a phase's magnitude: it was refused, or the message does not speak of it."""
BURST_GAP_S, MAX_BURST_S = 0.4, 1.0
"""Single readings that follow each other this closely, for this long at most, may be the phases,
so the largest of them counts. The gap is that of their stamps or of their arrivals."""
BURSTS_TO_LEARN = 2
"""After so many bursts of three in a row, a shorter one lacks a phase."""
JUST_HEARD_S = 1.0


FeedKey: TypeAlias = tuple[str, str, str]
"""The name of the line's source, empty for its own topic; the topic; and the phase's label, where
the payload has one."""


class Phase:
    SAVED = ("value_a", "refusals", "missing", "has_gap")
    SAVED_TIMES = ("time_s", "fresh_until_s", "held_until_s")

    def __init__(self) -> None:
        self.value_a, self.time_s = math.nan, -math.inf
        self.fresh_until_s = self.held_until_s = -math.inf
        self.refusals = 0.0
        """Since its last reading."""
        self.missing = False
        """The last message should have had it, and did not."""
        self.has_gap = False
        """Readings may have gone unheard since its last."""


class Feed(Stream):
    """What one source sends on one topic: a single current, or several phases.

    Phases are told apart by their place in a message. Where that cannot be done, as in a list that
    has grown shorter, the largest reading goes to `whole`, and the phases keep their last values.
    """

    SAVED = (*Stream.SAVED, "named", "full_bursts")

    def __init__(self, max_age_s: float, hold_s: float, telemetry: Telemetry) -> None:
        super().__init__("current_a", max_age_s, telemetry)
        self._hold_s = hold_s
        self.whole: Phase | None = None
        self.parts: list[Phase] = []
        self.phases: list[Phase] = []
        """The parts, and the whole if there is one."""
        self.named = False
        """It sends `current_b` or `current_c`, so `current_a` alone is one phase."""
        self.full_bursts = 0.0
        self.gap_from_s = math.inf
        """Where the last message ended a gap or joined a burst: the time at which that began."""
        self._burst: list[float] = []
        self._burst_s = self._last_stamp_s = self._last_arrival_s = -math.inf

    def take_one(self, value_a: float, stamp_s: float, arrival_s: float) -> bool:
        """Whether the reading is new. Raises `RefusalError`."""
        if self.named:
            self.take_phases([value_a], value_a, stamp_s, arrival_s)
            return True
        gap_s, arrival_gap_s = abs(stamp_s - self._last_stamp_s), arrival_s - self._last_arrival_s
        self._last_stamp_s, self._last_arrival_s = stamp_s, arrival_s
        is_close = gap_s <= BURST_GAP_S or 0 < arrival_gap_s <= BURST_GAP_S
        if is_close and abs(stamp_s - self._burst_s) <= MAX_BURST_S:
            return self._take_in_burst(value_a, stamp_s, arrival_s)
        if not self._admit(value_a, stamp_s, arrival_s):
            return False
        if len(self._burst) > 1 or self.full_bursts:
            self._end_burst(pause_s=gap_s)
        self._burst, self._burst_s = [value_a], stamp_s
        if self.whole is None:
            self.arrange(self.parts if self.full_bursts >= BURSTS_TO_LEARN else [], Phase())
        self._read(self.phases[-1], value_a)
        return True

    def take_phases(
        self, values_a: Sequence[float], largest_a: float, stamp_s: float, arrival_s: float
    ) -> None:
        """Take a list of phases, or raise `RefusalError`. In a repeat, a lesser one may differ."""
        if -MAX_BURST_S <= stamp_s - self.heard_stamp_s < 0:
            stamp_s = self.heard_stamp_s
        self._admit(largest_a if largest_a >= 0 else self.heard_value, stamp_s, arrival_s)
        self._read_parts(values_a)

    def is_settled_at(self, time_s: float) -> bool:
        """Whether every phase was read at this time, and no fault or burst is remembered."""
        if self.whole:
            is_regular = not (self.parts or self.named or self.full_bursts or len(self._burst) > 1)
        else:
            is_regular = self.named and bool(self.parts)
        return is_regular and all(
            each.fresh_until_s == time_s + self.max_age_s and not (each.missing or each.has_gap)
            for each in self.phases
        )

    def fail(self, time_s: float) -> None:
        """A single reading was refused, though its message was sound."""
        if not self.phases:
            self.arrange([], Phase())
        for phase in [self.whole] if self.whole else self.parts:
            phase.missing = time_s - phase.time_s > JUST_HEARD_S

    def lose(self, places: Iterable[int], time_s: float) -> None:
        """These phases are known to have failed, so they wait for no further refusal."""
        for place in places:
            for phase in self.phases[place : place + 1]:
                phase.refusals = max(phase.refusals, REFUSALS_TO_LOSE - 1)
                self._count_against(phase, time_s)

    def arrange(self, parts: list[Phase], whole: Phase | None) -> None:
        # A new phase takes over the time of the old ones, so that a gap is still seen as one.
        last_s = max((each.time_s for each in self.phases), default=-math.inf)
        self.parts, self.whole = parts, whole
        self.phases = [*parts, whole] if whole else parts
        for phase in self.phases:
            if math.isnan(phase.value_a):
                phase.time_s = last_s

    def _admit(self, value_a: float, stamp_s: float, arrival_s: float) -> bool:
        self.gap_from_s = math.inf
        is_new = self.admit(value_a, stamp_s, arrival_s)
        if is_new and self.lag_s > self.max_age_s:
            raise self.too_old()
        return is_new

    def _take_in_burst(self, value_a: float, stamp_s: float, arrival_s: float) -> bool:
        burst = self._burst
        if len(burst) > 3:
            burst[3] = max(burst[3], value_a)
        else:
            burst.append(value_a)
        is_new = self._admit(max(burst), max(stamp_s, self.heard_stamp_s), arrival_s)
        if len(burst) <= 3:  # this phase flowed too while the lesser ones before it were sent
            self.gap_from_s = self.heard_s - max(stamp_s - self._burst_s, 0.0)
        if len(burst) == 3 and self.full_bursts >= BURSTS_TO_LEARN:
            self._read_parts(burst)
            return True
        if is_new:
            self.arrange(self.parts, self.whole or Phase())
            self._read(self.phases[-1], max(burst))
        return is_new

    def _end_burst(self, pause_s: float) -> None:
        burst = self._burst
        if self.full_bursts >= BURSTS_TO_LEARN:
            if 0 < len(burst) < 3:
                for phase in self.parts:
                    phase.missing = True
            return
        # A fast meter leaves no pause, and a radio's echoes are all alike.
        is_full = len(burst) == 3 and pause_s > 2 * BURST_GAP_S and len(set(burst)) > 1
        self.full_bursts = self.full_bursts + 1 if is_full else 0.0

    def _read_parts(self, values_a: Sequence[float]) -> None:
        parts = self.parts
        if len(values_a) < len(parts) and not self.named:
            for phase in parts:
                phase.missing = True
            if known_a := [each for each in values_a if each >= 0]:
                self.arrange(parts, self.whole or Phase())
                self._read(self.phases[-1], max(known_a))
            return
        if self.whole or len(values_a) > len(parts):
            # A single current is kept as the first phase, lest that phase fail just now.
            parts = parts or self.phases[:]
            self.arrange(parts + [Phase() for _ in values_a[len(parts) :]], None)
        for phase, value_a in zip(self.parts, values_a, strict=False):
            if value_a >= 0:
                self._read(phase, value_a)
            elif value_a != ABSENT:
                phase.missing = self.heard_s - phase.time_s > JUST_HEARD_S
                self._count_against(phase, self.heard_s)
                if phase.time_s == -math.inf:  # its gap is at least this long
                    phase.time_s = self.heard_s - 2 * JUST_HEARD_S

    def _read(self, phase: Phase, value_a: float) -> None:
        time_s = self.heard_s
        if phase.has_gap or time_s - phase.time_s > self.max_age_s:
            if phase.time_s > -math.inf:
                self.gap_from_s = min(self.gap_from_s, phase.time_s)
            phase.has_gap, phase.refusals = False, 0.0
        phase.value_a, phase.time_s, phase.missing = value_a, time_s, False
        phase.fresh_until_s = fresh_until_s = time_s + self.max_age_s
        phase.held_until_s = fresh_until_s + self._hold_s

    def _count_refusal(self, refusal: Refusal) -> None:
        for phase in self.phases:
            self._count_against(phase, refusal.time_s)

    def _count_against(self, phase: Phase, time_s: float) -> None:
        phase.refusals, phase.has_gap = phase.refusals + 1, True
        if phase.refusals >= REFUSALS_TO_LOSE and phase.fresh_until_s >= time_s:
            phase.fresh_until_s, phase.held_until_s = -math.inf, time_s + self._hold_s
