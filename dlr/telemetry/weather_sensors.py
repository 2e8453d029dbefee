"""A station's sensors, and the arrays from which the tick reads them."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import ClassVar

import numpy as np

from dlr.base.quantities import WEATHER_QUANTITIES
from dlr.rating.readings import (
    AIR,
    DIRECTION,
    EARLIER,
    MEAN,
    RECENT,
    SPEED,
    SUDDEN,
    WIND_VIEWS,
    StationReadings,
)
from dlr.settings import Settings
from dlr.settings.grid import Station
from dlr.telemetry.leaps import LeapGuard, LeapLimits
from dlr.telemetry.sensor import REFUSALS_TO_LOSE, Column, Stream
from dlr.telemetry.status import Cause, Refusal, RefusalError
from dlr.texts import Language
from dlr.thermal.arrays import Bools, Floats, floats
from dlr.thermal.sun import Site

PRESSURE_LIMITS = LeapLimits(better=1, jump=15.0, impossible=40.0)
# Even under thick cloud, a sun this high gives a horizontal sensor more than this.
HIGH_SUN_DEG, DARK_WM2 = 15.0, 5.0
DARK_AFTER_S = 7200.0
SUN_CHECK_S = 600.0
BRIEF_SHARE = 0.05


class WeatherArrays:
    """The weather for the tick: a slot for each quantity and station, quantity after quantity."""

    def __init__(self, stations: Sequence[Station], hold_s: float) -> None:
        self.hold_s, self.shape = hold_s, (len(WEATHER_QUANTITIES), len(stations))
        slots = math.prod(self.shape)
        self.values = Column(slots, math.nan)
        self.fresh_until_s = Column(slots, -math.inf)
        self.held_until_s = Column(slots, -math.inf)
        """Only where that is not `hold_s` after the reading grew too old."""
        self.wind_ms = Column(len(stations) * WIND_VIEWS, math.nan)
        self.wind_harmonics = Column(len(stations) * WIND_VIEWS * 4, math.nan)
        self.listed = np.array(
            [[each in station.measures for station in stations] for each in WEATHER_QUANTITIES],
            dtype=bool,
        )
        self.listed[:, [row for row, each in enumerate(stations) if each.modelled]] = False
        self._average_s = floats([each.wind_average_s for each in stations])
        self._max_age_s = floats([each.max_age_s for each in stations])
        self._earlier_until_s = np.full((2, len(stations)), -math.inf)
        self._taken_s = np.full(len(stations), math.nan)

    def by_station(self) -> dict[str, Floats]:
        """All that must outlive a restart, as writable arrays whose first axis is the station."""
        stations = self.shape[1]
        return {
            "values": self.values.all.reshape(self.shape).T,
            "fresh_until_s": self.fresh_until_s.all.reshape(self.shape).T,
            "held_until_s": self.held_until_s.all.reshape(self.shape).T,
            "wind_ms": self.wind_ms.all.reshape(stations, WIND_VIEWS),
            "wind_harmonics": self.wind_harmonics.all.reshape(stations, WIND_VIEWS, 4),
            "earlier_until_s": self._earlier_until_s.T,
            "taken_s": self._taken_s,
        }

    def hold_ends_s(self) -> Floats:
        """For each slot, the time at which its last value stops being held."""
        return np.maximum(self.held_until_s.all, self.fresh_until_s.all + self.hold_s)

    def values_at(self, time_s: float) -> tuple[Floats, Floats, Bools]:
        """`values`, `hold_remaining_s` and `missing` of `StationReadings`."""
        lost = (self.fresh_until_s.all < time_s).reshape(self.shape)
        remaining_s = (self.hold_ends_s() - time_s).reshape(self.shape)
        held = lost & (remaining_s > 0)
        values = np.where(lost & ~held, np.nan, self.values.all.reshape(self.shape))
        # What a station has been sending is expected too, but many send no direction in a calm.
        missed = held.copy()
        missed[DIRECTION] &= self.wind_ms.all[RECENT::WIND_VIEWS] != 0
        return values, np.where(held, remaining_s, np.nan), missed | (lost & self.listed)

    def take_readings(self, time_s: float) -> StationReadings:
        """The recent wind of this tick becomes the earlier wind of the next."""
        values, remaining_s, missing = self.values_at(time_s)
        stored = self.by_station()
        fresh_until_s = stored["fresh_until_s"].T
        ends_s = self.hold_ends_s().reshape(self.shape)
        # A held wind keeps its direction, unless that was lost first.
        with_speed = (remaining_s[SPEED] > 0) & (ends_s[DIRECTION] >= ends_s[SPEED])
        usable = (~np.isnan(values[SPEED]), (time_s <= fresh_until_s[DIRECTION]) | with_speed)
        # The earlier wind is of no account if it gave way just after its tick.
        soon_after_s = self._taken_s + BRIEF_SHARE * (time_s - self._taken_s)
        self._taken_s[:], winds = time_s, []
        for row, (quantity, name) in enumerate([(SPEED, "wind_ms"), (DIRECTION, "wind_harmonics")]):
            views = stored[name].swapaxes(0, 1)
            wind = views.copy()
            read_s = fresh_until_s[quantity] - self._max_age_s
            # A mean that no reading has renewed for its whole length may be out of date.
            overdue = time_s > read_s + self._average_s
            wind[SUDDEN, overdue] = views[RECENT, overdue]
            past = (time_s > self._earlier_until_s[row]) | (read_s < soon_after_s)
            wind[EARLIER, past] = views[RECENT, past]
            wind[:, ~usable[row]] = np.nan
            views[EARLIER], self._earlier_until_s[row] = views[RECENT], fresh_until_s[quantity]
            winds.append(wind)
        values[SPEED] = winds[0][MEAN]
        return StationReadings(
            values, remaining_s, missing, stored["values"][:, AIR].copy(), *winds
        )


class WeatherSensor(Stream):
    """One quantity of one station."""

    SAVED: ClassVar[tuple[str, ...]] = (*Stream.SAVED, "value", "refusals")
    SAVED_TIMES: ClassVar[tuple[str, ...]] = (*Stream.SAVED_TIMES, "time_s")
    guard: LeapGuard | None = None

    def __init__(self, quantity: str, arrays: WeatherArrays, row: int, settings: Settings) -> None:
        super().__init__(quantity, settings.stations[row].max_age_s, settings.telemetry)
        self.row = row
        self.slot = WEATHER_QUANTITIES.index(quantity) * arrays.shape[1] + row
        self.value, self.time_s = math.nan, -math.inf
        """The last reading that was taken."""
        self.refusals = 0.0
        """Since then."""
        self._arrays = arrays
        self._values, self._fresh_until_s = arrays.values.each, arrays.fresh_until_s.each

    def take(self, value: float, stamp_s: float, arrival_s: float) -> None:
        """Use a plausible reading, or raise `RefusalError`. A repeat changes nothing."""
        if not self.admit(value, stamp_s, arrival_s):
            return
        if self.lag_s > self.max_age_s:
            self._keep_as_last_known(value, self.heard_s)
            raise self.too_old()
        if (guard := self.guard) is None:
            self.use(value, self.heard_s)
        # While a jump waits, the reading before it goes on ageing.
        elif (believed := guard.believed(value, self.heard_s)) is not None:
            spike, guard.spike = guard.spike, math.nan
            self.use(believed, self.heard_s)
            if not math.isnan(spike):
                detail = f"{self.quantity} leapt to {spike:g}, and the next reading was {value:g}"
                raise RefusalError(Cause.SPIKE, detail)

    def use(self, value: float, time_s: float) -> None:
        """Store a reading that is believed."""
        self.value = self._values[self.slot] = value
        self.time_s, self.refusals = time_s, 0.0
        self._fresh_until_s[self.slot] = time_s + self.max_age_s

    def is_lost(self, time_s: float) -> bool:
        return time_s > self._fresh_until_s[self.slot]

    def lose(self, time_s: float) -> None:
        """Lost from now on, if it was not already; its last value is held."""
        held_until_s, slot = self._arrays.held_until_s.each, self.slot
        lost_s = min(time_s, self._fresh_until_s[slot])
        held_until_s[slot] = max(held_until_s[slot], lost_s + self._arrays.hold_s)
        self._fresh_until_s[slot] = -math.inf

    def shown_refusal(self) -> Refusal | None:
        if self.guard and (pending := self.guard.pending()):
            return Refusal(self.guard.waiting_s, Cause.SPIKE, pending)
        return self.refusal

    def warning(self, say: Language) -> str | None:
        """A doubt about readings that are believed all the same."""
        return None

    def _keep_as_last_known(self, value: float, time_s: float) -> None:
        """A reading that is too old to use may still be held, but never as good news."""
        if math.isnan(self.value) or self.worse * (value - self.value) > 0:
            with suppress(RefusalError):
                self.use(value, time_s)

    def _count_refusal(self, refusal: Refusal) -> None:
        self.refusals += 1
        if self.refusals >= REFUSALS_TO_LOSE or refusal.cause is Cause.FROZEN:
            self.lose(refusal.time_s)


class Thermometer(WeatherSensor):
    def __init__(self, quantity: str, arrays: WeatherArrays, row: int, settings: Settings) -> None:
        super().__init__(quantity, arrays, row, settings)
        limits = settings.telemetry
        self.guard = LeapGuard(quantity, LeapLimits(-1, limits.air_jump_k, limits.air_leap_k))


class Barometer(WeatherSensor):
    def __init__(self, quantity: str, arrays: WeatherArrays, row: int, settings: Settings) -> None:
        super().__init__(quantity, arrays, row, settings)
        self.guard = LeapGuard(quantity, PRESSURE_LIMITS)


class Pyranometer(WeatherSensor):
    SAVED = (*WeatherSensor.SAVED, "dark_s")
    SAVED_TIMES = (*WeatherSensor.SAVED_TIMES, "sun_checked_s")
    place: tuple[float, float] | None = None
    """The latitude and longitude of a section that uses the station."""

    def __init__(self, quantity: str, arrays: WeatherArrays, row: int, settings: Settings) -> None:
        super().__init__(quantity, arrays, row, settings)
        self.dark_s, self.sun_checked_s = 0.0, math.inf
        """How long it has read nothing under a high sun, up to the last look at the sun."""

    def use(self, value: float, time_s: float) -> None:
        if value > DARK_WM2:
            self.dark_s, self.sun_checked_s = 0.0, math.inf
        elif time_s < self.sun_checked_s:
            self.sun_checked_s = time_s
        elif self.place and time_s - self.sun_checked_s >= SUN_CHECK_S:
            altitudes_deg = Site(*self.place).sun_at([self.sun_checked_s, time_s]).altitude_deg
            if altitudes_deg.min() > HIGH_SUN_DEG:
                self.dark_s += min(time_s - self.sun_checked_s, DARK_AFTER_S / 2)
            self.sun_checked_s = time_s
        if self.dark_s >= DARK_AFTER_S:
            detail = f"has been {value:g} for {self.dark_s / 3600:.0f} h under a high sun"
            raise RefusalError(Cause.FROZEN, f"{self.quantity} {detail}")
        WeatherSensor.use(self, value, time_s)
