"""Each station's forecast weather, hour by hour."""

import threading
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dlr.forecast.payload import HOUR_S, LONGEST_LEAD_HOURS, ForecastMessage, HourWeather
from dlr.rating.readings import StationReadings
from dlr.thermal.arrays import Floats, Indices, floats

COLUMNS = ("hour", "issued_s", *HourWeather._fields)
REMEMBERED_MESSAGES = 64
"""A station's last messages are known by checksum, as the broker may repeat any of them."""


class ForecastStore:
    """A ring of hours for each station. Any thread may use it."""

    def __init__(self, station_ids: Sequence[str]) -> None:
        self.station_ids = list(station_ids)
        self.row_of = {station_id: row for row, station_id in enumerate(station_ids)}
        self.revision = 0
        """Rises with every change; 0 while no forecast has ever come."""
        self._slots = np.full((len(COLUMNS), len(station_ids), LONGEST_LEAD_HOURS), np.nan)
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
        hours = np.array(list(forecast.hours))
        news = np.column_stack(
            [hours, np.full(hours.size, issued_s), list(forecast.hours.values())]
        )
        with self._lock:
            seen = self._checksums[station]
            if retained and checksum in seen:
                return  # the broker repeats it at every reconnection, which makes it no younger
            slots = hours % LONGEST_LEAD_HOURS
            held_hour, held_issued_s = self._slots[:2, station, slots]
            newer = (held_hour != hours) | (held_issued_s <= issued_s) | (not retained)
            self._slots[:, station, slots[newer]] = news[newer].T
            if checksum not in seen:
                self._checksums[station] = np.append(checksum, seen[:-1])
            self.revision += 1

    def readings(
        self, times_s: Floats, stations: Indices, issued_since_s: float, wind_share: float
    ) -> StationReadings:
        """An entry for each hour and station; NaN where there is no forecast, or it expired."""
        hours = (times_s // HOUR_S).astype(np.intp)[:, np.newaxis]
        with self._lock:
            hour, issued_s, *weather = self._slots[:, stations, hours % LONGEST_LEAD_HOURS]
        covered = (hour == hours) & (issued_s >= issued_since_s)
        air_c, wind_ms, direction_deg = np.where(covered, weather, np.nan)
        unknown = np.full_like(air_c, np.nan)
        return StationReadings(
            air_temperature_c=air_c,
            wind_speed_ms=wind_ms * wind_share if wind_share else unknown,
            wind_direction_deg=direction_deg,
            irradiance_wm2=unknown,
            pressure_hpa=unknown,
            # As with a lost sensor: an expired forecast still counts if it is the hotter.
            last_air_temperature_c=np.where(hour == hours, weather[0], np.nan),
            wind_steadiness=np.ones_like(air_c),
        )

    def expired_entries(self, issued_since_s: float) -> int:
        with self._lock:
            return int(np.count_nonzero(self._slots[1] < issued_since_s))

    def shift_clock(self, step_s: float) -> None:
        with self._lock:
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
        with self._lock:
            self._slots[:, rows] = floats([arrays[column][kept] for column in COLUMNS])
            self._checksums[rows] = arrays["checksums"][kept]
            self.revision += bool(kept)
