"""Forecast messages, and each station's forecast weather hour by hour."""

import math
import threading
import zlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dlr.base.quantities import WEATHER_QUANTITIES
from dlr.base.times import HOUR_S
from dlr.rating.fleet import Fleet
from dlr.rating.readings import AIR, DIRECTION, SPEED, StationReadings
from dlr.settings.operation import Forecast
from dlr.telemetry.forecast_services import as_entries
from dlr.telemetry.payload import epoch_s
from dlr.telemetry.status import Cause, RefusalError, quoted
from dlr.thermal.arrays import Floats, Indices, floats

MAX_LEAD_HOURS = 384
"""How far ahead a forecast's entry may be; later ones are passed over. The longest common weather
models run for 16 days."""

MAX_GAP_HOURS = 6
"""The hours between two entries up to this far apart take the worse of them."""

Checks = Mapping[str, Callable[[Any], float]]
"""By quantity, what gives a value as a plausible number, or raises `RefusalError`."""
REMEMBERED_MESSAGES = 64
"""A station's last messages are known by checksum, as the broker may repeat any of them."""


class HourWeather(NamedTuple):
    air_temperature_c: float
    wind_speed_ms: float
    wind_direction_deg: float


class ForecastMessage(NamedTuple):
    hours: dict[int, HourWeather]
    """By hours since the epoch."""
    earliest_s: float
    refusals: list[RefusalError]


class ForecastHours(NamedTuple):
    """By hour and station; NaN where there is no forecast, or it has expired."""

    air_c: Floats
    wind_ms: Floats
    direction_deg: Floats
    known_air_c: Floats
    """Expired or not."""

    def or_worse(self, other: "ForecastHours") -> "ForecastHours":
        """Where both have a forecast, the warmer air and the slower wind, as in `worse`."""
        mine, theirs = np.array(self[:3]), np.array(other[:3])
        both = np.where(np.isnan(other.air_c), mine, _worse_arrays(mine, theirs))
        air_c, wind_ms, direction_deg = np.where(np.isnan(self.air_c), theirs, both)
        known_air_c = np.fmax(self.known_air_c, other.known_air_c)
        return ForecastHours(air_c, wind_ms, direction_deg, known_air_c)


def read_forecast(message: Any, arrival_s: float, checks: Checks) -> ForecastMessage:
    """The weather by hour. Of several entries in one hour, the worst counts."""
    message = as_entries(message)
    if not isinstance(message, list) or not message:
        raise RefusalError(Cause.MALFORMED, f"got {quoted(message)}, expected a list of forecasts")
    this_hour = int(arrival_s // HOUR_S)
    hours: dict[int, HourWeather] = {}
    refusals: list[RefusalError] = []
    earliest_s = math.inf
    for entry in message:
        try:
            if isinstance(entry, RefusalError):  # a source's reader has found it faulty
                raise entry
            if not isinstance(entry, dict):
                raise RefusalError(Cause.MALFORMED, f"got {quoted(entry)}, expected an object")
            time_s = epoch_s(entry.get("time"))
            weather = HourWeather(
                checks["air_temperature_c"](entry.get("air_temperature_c")),
                _optional("wind_speed_ms", entry, checks, refusals),
                _optional("wind_direction_deg", entry, checks, refusals),
            )
        except RefusalError as refusal:
            refusals.append(refusal)
            continue
        earliest_s, hour = min(earliest_s, time_s), int(time_s // HOUR_S)
        # An entry of the last few hours may be one side of a gap that the present lies in.
        if this_hour - MAX_GAP_HOURS < hour < this_hour + MAX_LEAD_HOURS:
            hours[hour] = worse(hours[hour], weather) if hour in hours else weather
    if max(hours, default=0) < this_hour and not refusals:
        detail = f"no entry lies between this hour and {MAX_LEAD_HOURS} hours ahead"
        raise RefusalError(Cause.BAD_TIME, detail)
    return ForecastMessage(hours, earliest_s, refusals)


def _optional(
    quantity: str, entry: dict[str, Any], checks: Checks, refusals: list[RefusalError]
) -> float:
    if entry.get(quantity) is not None:
        try:
            return checks[quantity](entry[quantity])
        except RefusalError as refusal:
            refusals.append(refusal)
    return math.nan


def worse(first: HourWeather, second: HourWeather) -> HourWeather:
    """The warmer air and the slower wind, which runs along the line unless both agree."""
    agreed = first.wind_direction_deg == second.wind_direction_deg
    return HourWeather(
        max(first.air_temperature_c, second.air_temperature_c),
        float(np.minimum(first.wind_speed_ms, second.wind_speed_ms)),
        first.wind_direction_deg if agreed else math.nan,
    )


COLUMNS = ("hour", "issued_s", *HourWeather._fields)


class ForecastStore:
    """A ring of hours for each station. Any thread may use it."""

    def __init__(self, station_ids: Sequence[str]) -> None:
        self.station_ids = list(station_ids)
        self.row_of = {station_id: row for row, station_id in enumerate(station_ids)}
        self.revision = 0
        """Rises with every change; 0 while no forecast has ever come."""
        # Read-only and of no size until a forecast comes: the slots take 15 kB a station.
        self._slots = np.broadcast_to(np.nan, (len(COLUMNS), len(station_ids), MAX_LEAD_HOURS))
        self._checksums = np.full((len(station_ids), REMEMBERED_MESSAGES), np.nan)
        self._lock = threading.Lock()

    def add(
        self,
        station: int,
        forecast: ForecastMessage,
        payload: bytes,
        arrival_s: float,
        retained: bool,
    ) -> None:
        """A forecast replaces the hours that it covers, unless they hold a newer one."""
        checksum = zlib.crc32(payload)
        # A retained forecast may be of any age, but was made no later than its first entry.
        issued_s = min(arrival_s, forecast.earliest_s) if retained else arrival_s
        hours, weather = zip(*sorted(forecast.hours.items()), strict=True)
        news = np.column_stack([hours, np.full(len(hours), issued_s), weather])
        with self._lock:
            seen = self._checksums[station]
            if retained and checksum in seen:
                return  # the broker repeats it at every reconnection, which makes it no younger
            self._allocate()
            slots = np.array(hours) % MAX_LEAD_HOURS
            held_hour, held_issued_s = self._slots[:2, station, slots]
            newer = (held_hour != hours) | (held_issued_s <= issued_s) | (not retained)
            self._slots[:, station, slots[newer]] = news[newer].T
            self._drop_cooler_between(station, news)
            if checksum not in seen:
                self._checksums[station] = np.append(checksum, seen[:-1])
            self.revision += 1

    def readings(
        self,
        settings: Forecast,
        now_s: float,
        measured_air_c: Floats,
        fleet: Fleet,
        times_s: Floats,
        model: Callable[[Indices, Floats], ForecastHours] | None = None,
    ) -> StationReadings:
        """The forecast by hour and station of the fleet; NaN where there is none.

        An expired forecast is like a lost sensor's last reading: it counts where it is the warmer.
        In the present hour, so does what each of the store's stations measures now.
        `model` gives a weather model's forecast for the store's stations; the worse counts.
        """
        stations = np.array([self.row_of[each] for each in fleet.stations.ids], dtype=np.intp)
        hours = self.hours(stations, times_s, now_s - settings.max_age_s)
        if model:
            hours = hours.or_worse(model(stations, times_s))
        air_c, wind_ms, direction_deg, expired_c = hours

        values, held_s = np.full((2, len(times_s), len(WEATHER_QUANTITIES), len(stations)), np.nan)
        measured_c = np.where(times_s[:, np.newaxis] <= now_s, measured_air_c[stations], np.nan)
        values[:, AIR] = np.fmax(np.fmax(air_c, expired_c), measured_c)
        held_s[:, AIR] = np.where(np.isnan(air_c) & ~np.isnan(values[:, AIR]), np.inf, np.nan)
        missing = np.zeros(values.shape, dtype=bool)
        missing[:, AIR] = np.isnan(air_c) & ~np.isnan(expired_c)
        if wind_share := settings.wind_share:
            # As in a tick, a modelled station with no wind has a calm.
            wind_ms = np.where(fleet.stations.modelled, np.nan_to_num(wind_ms), wind_ms)
            values[:, SPEED], values[:, DIRECTION] = wind_ms * wind_share, direction_deg
        return StationReadings.of_steady_wind(values, held_s, missing, expired_c)

    def hours(self, stations: Indices, times_s: Floats, issued_since_s: float) -> ForecastHours:
        """The hours in which these ascending times lie, with short gaps bridged."""
        first, last = (times_s[[0, -1]] // HOUR_S).astype(np.intp).tolist()
        hours = np.arange(first - MAX_GAP_HOURS, last + MAX_GAP_HOURS + 1)[:, np.newaxis]
        with self._lock:
            hour, issued_s, *weather = self._slots[:, stations, hours % MAX_LEAD_HOURS]
        entries = np.where(hour == hours, weather, np.nan)
        asked = (times_s // HOUR_S - hours[0]).astype(np.intp)
        air_c, wind_ms, direction_deg = _bridged(
            np.where(issued_s >= issued_since_s, entries, np.nan)
        )[:, asked]
        return ForecastHours(air_c, wind_ms, direction_deg, _bridged(entries)[0, asked])

    def issued_s(self, stations: Indices, times_s: Floats) -> Floats:
        """When the entries for these times were issued, by time and station; NaN for none."""
        hours = (times_s // HOUR_S).astype(np.intp)[:, np.newaxis]
        with self._lock:
            hour, issued_s = self._slots[:2, stations, hours % MAX_LEAD_HOURS]
        return np.where(hour == hours, issued_s, np.nan)

    def newest_s(self) -> Floats:
        """When each station's newest forecast was issued; NaN if it has none."""
        with self._lock:
            return floats(np.fmax.reduce(self._slots[1], axis=1))

    def _allocate(self) -> None:
        if not self._slots.flags.writeable:
            self._slots = self._slots.copy()

    def _drop_cooler_between(self, station: int, news: Floats) -> None:
        """Lest an older entry break up the hours that a newer forecast spans."""
        hour, issued_s, air_c = self._slots[:3, station]
        after = np.searchsorted(news[:, 0], hour).clip(max=len(news) - 1)
        earlier, later = news[np.maximum(after - 1, 0)].T, news[after].T
        between = (earlier[0] < hour) & (hour < later[0]) & (later[0] - earlier[0] <= MAX_GAP_HOURS)
        is_cooler = (issued_s <= later[1]) & (air_c < np.maximum(earlier[2], later[2]))
        self._slots[:, station, between & is_cooler] = np.nan

    def expired_entries(self, issued_since_s: float) -> int:
        with self._lock:
            return int(np.count_nonzero(self._slots[1] < issued_since_s))

    def shift_clock(self, step_s: float) -> None:
        with self._lock:
            if self._slots.flags.writeable:
                self._slots[1] += step_s

    def memory(self) -> tuple[list[str], dict[str, NDArray[Any]]]:
        """The stations that have a forecast, and their arrays."""
        with self._lock:
            rows = np.flatnonzero(~np.isnan(self._checksums[:, 0]))
            arrays = dict(zip(COLUMNS, self._slots[:, rows], strict=True))
            arrays["checksums"] = self._checksums[rows]
        return [self.station_ids[row] for row in rows.tolist()], arrays

    def recall(self, station_ids: Sequence[str], arrays: Mapping[str, NDArray[Any]]) -> None:
        """Take over what `memory` gave, for the stations that are still configured."""
        kept = [old for old, station_id in enumerate(station_ids) if station_id in self.row_of]
        rows = [self.row_of[station_ids[old]] for old in kept]
        if not kept:
            return
        with self._lock:
            self._allocate()
            for slots, column in zip(self._slots, COLUMNS, strict=True):
                slots[rows] = arrays[column][kept]
            self._checksums[rows] = arrays["checksums"][kept]
            self.revision += 1


def _bridged(entries: Floats) -> Floats:
    """Air, wind and direction by hour and station, with each short gap as the worse of its ends."""
    count, has_entry = entries.shape[1], ~np.isnan(entries[0])
    hours = np.arange(count)[:, np.newaxis]
    before = np.maximum.accumulate(np.where(has_entry, hours, -count), axis=0)
    after = np.minimum.accumulate(np.where(has_entry, hours, 2 * count)[::-1], axis=0)[::-1]
    earlier, later = (
        np.take_along_axis(entries, each.clip(0, count - 1)[np.newaxis], axis=1)
        for each in (before, after)
    )
    return np.where(after - before <= MAX_GAP_HOURS, _worse_arrays(earlier, later), np.nan)


def _worse_arrays(first: Floats, second: Floats) -> list[Floats]:
    """As `worse`, where the first axis is air, wind and direction."""
    return [
        np.maximum(first[0], second[0]),
        np.minimum(first[1], second[1]),
        np.where(first[2] == second[2], second[2], np.nan),
    ]
