"""A line's current, and the integral of its square between ticks."""

import math
from collections.abc import Hashable, Sequence
from typing import Self

import numpy as np

from dlr.rating.readings import LineReadings
from dlr.settings.telemetry import Telemetry
from dlr.telemetry.refusal import Cause, RefusalError
from dlr.telemetry.sensor import Board, Column, Retimed, Sensor

MOST_FEEDS = 64


class CurrentBoard(Board):
    def __init__(self, max_ages_s: Sequence[float]) -> None:
        super().__init__(max_ages_s)
        self.heating_a2s = Column(len(max_ages_s), 0.0)
        self.measured_s = Column(len(max_ages_s), 0.0)
        self.integrated_to_s = Column(len(max_ages_s), math.nan)

    def take_readings(self, time_s: float) -> LineReadings:
        """It starts anew the integral of each current that is not lost."""
        heating_a2s, measured_s = self.heating_a2s.all, self.measured_s.all
        integrated_to_s = self.integrated_to_s.all
        current_a = self.fresh(time_s)
        known = np.isfinite(current_a)
        held_s = np.maximum(time_s - integrated_to_s, 0.0)
        readings = LineReadings(
            current_a, heating_a2s + current_a * current_a * held_s, measured_s + held_s
        )
        heating_a2s[known] = measured_s[known] = 0.0
        np.add(integrated_to_s, held_s, out=integrated_to_s, where=known)
        return readings


class Ammeter(Sensor):
    WORSE = 1

    def __init__(self, board: CurrentBoard, slot: int, telemetry: Telemetry) -> None:
        super().__init__("current_a", board, slot, telemetry)
        self._heating_a2s, self._measured_s = board.heating_a2s.each, board.measured_s.each
        self._integrated_to_s = board.integrated_to_s.each
        self._feeds: dict[Hashable, tuple[float, float]] = {}

    def take_from(self, feed: Hashable, value: float, stamp_s: float, arrival_s: float) -> None:
        """Several feeds may be the phases, or the line's two ends: the largest fresh one counts."""
        time_s = min(stamp_s, arrival_s)
        own_s, _ = self._feeds.get(feed, (-math.inf, 0.0))
        others = {
            key: reading
            for key, reading in self._feeds.items()
            if key != feed and arrival_s - reading[0] <= self.max_age_s
        }
        if time_s < own_s or arrival_s - time_s > self.max_age_s:
            self.take(value, stamp_s, arrival_s)  # which says what is wrong with it
            return
        if len(others) >= MOST_FEEDS:
            del others[min(others, key=lambda key: others[key][1])]
        silent = len(self._feeds.keys() - {feed}) > len(others)
        self._feeds = others | {feed: (time_s, value)}
        if others:  # their clocks need not agree
            value = max(each for _, each in self._feeds.values())
            stamp_s = max(stamp_s, self._heard_s)
        self.take(value, stamp_s, arrival_s)
        if silent:
            detail = "another of this line's current topics has fallen silent, and no longer counts"
            raise RefusalError(Cause.TOO_OLD, detail)

    def raise_to(self, least_a: float, time_s: float) -> None:
        """The current is at least this. That is no full reading, and keeps nothing fresh."""
        if least_a > self.value and time_s >= self.time_s and not self.is_lost(time_s):
            self._integrate(self.value, time_s)
            self.value = self._values[self.slot] = least_a

    def forget_order(self) -> None:
        super().forget_order()
        self._feeds.clear()

    def copy_from(self, other: Self, retimed: Retimed) -> None:
        super().copy_from(other, retimed)
        self._heating_a2s[self.slot] = other._heating_a2s[other.slot]
        self._measured_s[self.slot] = other._measured_s[other.slot]
        self._integrated_to_s[self.slot] = retimed(other._integrated_to_s[other.slot])
        self._feeds = {key: (retimed(at_s), value) for key, (at_s, value) in other._feeds.items()}

    def _use(self, value: float, time_s: float) -> None:
        if math.isnan(self.value):
            self._integrated_to_s[self.slot] = time_s
        else:
            # A reading holds until the next; across a gap, the larger of the two does.
            gap = time_s - self.time_s > self.max_age_s
            self._integrate(max(self.value, value) if gap else self.value, time_s)
        self.value = self._values[self.slot] = value
        self.time_s = self._times_s[self.slot] = time_s

    def _integrate(self, held_a: float, time_s: float) -> None:
        slot = self.slot
        if (held_s := time_s - self._integrated_to_s[slot]) > 0:
            self._heating_a2s[slot] += held_a * held_a * held_s
            self._measured_s[slot] += held_s
            self._integrated_to_s[slot] = time_s
