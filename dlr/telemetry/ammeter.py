"""A line's current from all its phases, and the integral of its square between ticks."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from dlr.rating.readings import LineReadings
from dlr.settings import Settings
from dlr.settings.sources import feed_names
from dlr.telemetry.phases import Feed, FeedKey, Phase
from dlr.telemetry.sensor import Column
from dlr.telemetry.status import Refusal, RefusalError
from dlr.texts import Language
from dlr.thermal.arrays import Floats, Indices

MAX_FEEDS = 64
"""Topics or labels that bring one line's current. Past that, the one heard longest ago is
forgotten."""
INHERITED: FeedKey = ("", "", "")
"""Stands for a phase that was missing when the line's state was lost."""


class CurrentArrays:
    """The currents for the tick: a slot for each line. `LineReadings` explains most columns."""

    def __init__(self, lines: int) -> None:
        self.current_a, self.load_a = Column(lines, math.nan), Column(lines, math.nan)
        """The load stays as it was while the whole current is lost."""
        self.held_until_s, self.complete = Column(lines, math.nan), Column(lines, 0.0)
        self.due_s = Column(lines, math.inf)
        """When these four must be worked out anew, since a reading or its hold runs out."""
        self.peak_a = Column(lines, math.nan)
        self.heating_a2s, self.measured_s = Column(lines, 0.0), Column(lines, 0.0)
        self.overlooked_a2s, self.overlooked_s = Column(lines, 0.0), Column(lines, 0.0)
        self.integrated_to_s = Column(lines, math.nan)

    def by_line(self) -> dict[str, Floats]:
        """All that must outlive a restart, as writable arrays."""
        names = ("load_a", "peak_a", "heating_a2s", "measured_s", "overlooked_a2s", "overlooked_s")
        return {name: getattr(self, name).all for name in (*names, "integrated_to_s")}

    def bring_up_to_date(self, ammeters: Sequence["Ammeter"], time_s: float) -> None:
        for slot in (self.due_s.all < time_s).nonzero()[0].tolist():
            ammeters[slot].combine_phases(time_s, time_s)

    def take_complete(
        self,
        slots: Indices,
        current_a: Floats,
        time_s: float,
        *,
        fresh_until_s: Floats,
        gap_from_s: Floats,
    ) -> None:
        """A reading of all phases, for each of many lines that lacked none before.

        This is `Ammeter._step_to` on arrays, for replay. A test holds the two to the same results.
        """
        before_a, from_s = self.load_a.all[slots], self.integrated_to_s.all[slots]
        step_s = np.where(current_a > before_a, np.minimum(gap_from_s, time_s), time_s)
        ahead_s = np.maximum(step_s - from_s, 0.0)
        behind_s = np.maximum(from_s - step_s, 0.0) * (current_a != before_a)
        self.heating_a2s.all[slots] += before_a * before_a * ahead_s
        self.measured_s.all[slots] += ahead_s
        self.integrated_to_s.all[slots] = np.maximum(from_s, step_s)
        self.overlooked_a2s.all[slots] += (current_a * current_a - before_a * before_a) * behind_s
        self.overlooked_s.all[slots] = np.maximum(self.overlooked_s.all[slots], behind_s)
        self.current_a.all[slots] = self.load_a.all[slots] = current_a
        self.peak_a.all[slots] = np.fmax(self.peak_a.all[slots], current_a)
        self.due_s.all[slots] = fresh_until_s

    def take_readings(self, time_s: float) -> LineReadings:
        """The readings for a tick. The peak starts anew, as does each known current's integral."""
        heating_a2s, measured_s = self.heating_a2s.all, self.measured_s.all
        integrated_to_s, known = self.integrated_to_s.all, ~np.isnan(self.current_a.all)
        load_a = np.where(known, self.load_a.all, np.nan)
        since_s = np.maximum(time_s - integrated_to_s, 0.0)
        readings = LineReadings(
            current_a=self.current_a.all.copy(),
            load_a=load_a,
            hold_remaining_s=self.held_until_s.all - time_s,
            complete=self.complete.all > 0,
            peak_a=self.peak_a.all.copy(),
            heating_a2s=heating_a2s + load_a * load_a * since_s,
            measured_s=measured_s + since_s,
            overlooked_a2s=self.overlooked_a2s.all * known,
            overlooked_s=self.overlooked_s.all * known,
        )
        for column in (self.heating_a2s, self.measured_s, self.overlooked_a2s, self.overlooked_s):
            column.all[known] = 0.0
        self.peak_a.all[:] = np.nan
        np.add(integrated_to_s, since_s, out=integrated_to_s, where=known)
        return readings


class Ammeter:
    """The current of one line. Its callers hold the store's lock."""

    quantity = "current_a"

    def __init__(self, arrays: CurrentArrays, slot: int, settings: Settings) -> None:
        line = settings.lines[slot]
        self.slot, self.max_age_s = slot, line.max_age_s
        self.feeds: dict[FeedKey, Feed] = {}
        self.refusal: Refusal | None = None
        self._settings = settings
        self._current_a, self._load_a = arrays.current_a.each, arrays.load_a.each
        self._held_until_s, self._due_s = arrays.held_until_s.each, arrays.due_s.each
        self._complete, self._peak_a = arrays.complete.each, arrays.peak_a.each
        self._heating_a2s, self._measured_s = arrays.heating_a2s.each, arrays.measured_s.each
        self._overlooked_a2s, self._overlooked_s = (
            arrays.overlooked_a2s.each,
            arrays.overlooked_s.each,
        )
        self._integrated_to_s = arrays.integrated_to_s.each
        self._sources = feed_names(line.sources)
        self._unheard_topics: list[str] = []

    @property
    def plausible_a(self) -> float:
        return float(max(map(abs, getattr(self._settings.telemetry.plausible, self.quantity))))

    def feed(self, key: FeedKey) -> Feed:
        if (feed := self.feeds.get(key)) is None:
            if len(self.feeds) >= MAX_FEEDS:
                del self.feeds[min(self.feeds, key=lambda each: self.feeds[each].heard_s)]
            hold_s, telemetry = self._settings.fallback.hold_s, self._settings.telemetry
            feed = self.feeds[key] = Feed(self.max_age_s, hold_s, telemetry)
            # Once any of the line's sources speaks, each of the others is a phase that should.
            heard = {source for source, _, _ in self.feeds} & self._sources.keys()
            self._unheard_topics = [
                topic for name, topic in self._sources.items() if heard and name not in heard
            ]
        return feed

    def combine_phases(self, now_s: float, changed_s: float, gap_from_s: float = math.inf) -> None:
        """Put the phases together, as they stand now. The last change was at `changed_s`."""
        current_a = held_a = -1.0
        due_s, held_until_s, complete, phases = math.inf, math.nan, not self._unheard_topics, 0
        if self._sources or len(self.feeds) > 1:
            self._forget_strays(now_s)
        missing = False
        for feed in self.feeds.values():
            for phase in feed.phases:
                phases += 1
                if now_s <= phase.fresh_until_s:
                    missing |= phase.missing
                    if phase.value_a > current_a:
                        current_a = phase.value_a
                    if phase.fresh_until_s < due_s:
                        due_s = phase.fresh_until_s
                    continue
                complete = False
                if now_s < phase.held_until_s:
                    due_s = min(due_s, phase.held_until_s)
                    if phase.value_a > held_a:
                        held_a, held_until_s = phase.value_a, phase.held_until_s

        slot, known = self.slot, current_a >= 0
        self._due_s[slot] = due_s
        self._current_a[slot] = current_a if known else math.nan
        # A single current outlasts a refusal or two; it is all of the line, not a part.
        self._complete[slot] = known and complete and not (missing and phases > 1)
        self._held_until_s[slot] = held_until_s if 0 <= current_a < held_a else math.nan
        if known:
            self._step_to(current_a if current_a > held_a else held_a, changed_s, gap_from_s)

    def refuse(self, source: str, topic: str, error: RefusalError, arrival_s: float) -> None:
        """Count a refused message against each phase that it would have brought."""
        self.refusal = Refusal(arrival_s, error.cause, str(error))
        for key, feed in self.feeds.items():
            if key[:2] == (source, topic):
                feed.refuse(error, arrival_s)
        self.combine_phases(arrival_s, arrival_s)

    def expire_by(self, key: FeedKey, time_s: float, now_s: float) -> None:
        """Let a feed's readings be fresh until this time at the latest."""
        for phase in self.feeds[key].phases:
            if phase.fresh_until_s > time_s:
                phase.held_until_s -= phase.fresh_until_s - time_s
                phase.fresh_until_s = time_s
        self.combine_phases(now_s, now_s)

    def inherit_missing_phase(self, load_a: float, since_s: float) -> None:
        """Hold a phase that was lost before a restart, until three are heard or its hold ends."""
        phase = Phase()
        phase.value_a, phase.held_until_s = load_a, since_s + self._settings.fallback.hold_s
        self.feed(INHERITED).arrange([], phase)
        self.combine_phases(since_s, math.nan)

    def note_peak(self, value_a: float) -> None:
        if not value_a <= self._peak_a[self.slot]:
            self._peak_a[self.slot] = value_a

    def forget_lost_phases(self, now_s: float) -> None:
        """Expect no longer what has been silent for longer than its hold."""
        for key, feed in list(self.feeds.items()):
            if all(phase.held_until_s <= now_s and not phase.refusals for phase in feed.parts):
                if feed.parts:
                    feed.arrange([], feed.whole)
                    feed.named, feed.full_bursts = False, 0.0
                if all(phase.held_until_s <= now_s for phase in feed.phases):
                    del self.feeds[key]

    def last_reading(self) -> tuple[float, float]:
        """The current, or the last one however old, and the time of its latest reading."""
        heard = [
            (phase.time_s, phase.value_a)
            for feed in self.feeds.values()
            for phase in feed.phases
            if not math.isnan(phase.value_a)
        ] or [(feed.heard_s, feed.heard_value) for feed in self.feeds.values() if not feed.parts]
        time_s, last_a = max(heard, default=(-math.inf, math.nan))
        current_a = self._current_a[self.slot]
        return last_a if math.isnan(current_a) else current_a, time_s

    def missing_phases(self, now_s: float, say: Language) -> Iterator[str]:
        """Their names, for an operator."""
        yield from self._unheard_topics
        for (_, topic, label), feed in self.feeds.items():
            name = (
                say("sensors.phase", phase=label, topic=topic)
                if label
                else topic or say("sensors.inherited")
            )
            for number, phase in enumerate(feed.phases, 1):
                if phase.missing or now_s > phase.fresh_until_s:
                    is_part = len(feed.parts) >= number and not feed.whole
                    yield say("sensors.phase", phase=number, topic=name) if is_part else name

    def _forget_strays(self, now_s: float) -> None:
        """A source that a reload removed is not missed, nor for long the line's own topic."""
        for key in [key for key in self.feeds if key[0] not in self._sources]:
            is_removed, phases = bool(key[0]), self.feeds[key].phases
            ends_s = (each.fresh_until_s if is_removed else each.held_until_s for each in phases)
            is_stray = is_removed or self._sources or key == INHERITED
            if is_stray and now_s > max(ends_s, default=now_s):
                del self.feeds[key]
        if INHERITED in self.feeds:
            others = (each for feed in self.feeds.values() for each in feed.phases)
            if sum(now_s <= each.fresh_until_s and not each.missing for each in others) >= 3:
                del self.feeds[INHERITED]

    def _step_to(self, load_a: float, time_s: float, gap_from_s: float) -> None:
        """A load holds until the next; across a gap, the larger of the two does."""
        slot = self.slot
        before_a, self._load_a[slot] = self._load_a[slot], load_a
        if math.isnan(before_a):
            self._integrated_to_s[slot] = time_s
            return
        if load_a > before_a and gap_from_s < time_s:
            time_s = gap_from_s
        if (since_s := time_s - self._integrated_to_s[slot]) > 0:
            self._heating_a2s[slot] += before_a * before_a * since_s
            self._measured_s[slot] += since_s
            self._integrated_to_s[slot] = time_s
        elif since_s < 0 and load_a != before_a:
            self._overlooked_a2s[slot] -= (load_a * load_a - before_a * before_a) * since_s
            self._overlooked_s[slot] = max(self._overlooked_s[slot], -since_s)
