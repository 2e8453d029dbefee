"""The latest accepted readings, kept and aged field by field."""

import math
import threading
from collections.abc import Sequence

import numpy as np

from dlr.rating.fleet import WEATHER_QUANTITIES
from dlr.rating.readings import LineReadings, Readings, StationReadings
from dlr.settings.lines import Line
from dlr.settings.stations import Station
from dlr.telemetry.refusal import Cause, RefusalError
from dlr.telemetry.wind_window import WindWindow
from dlr.thermal.arrays import Floats, floats


class Series:
    """The latest value of one quantity, for each station or each line."""

    def __init__(self, quantity: str, max_age_s: Sequence[float]) -> None:
        self.quantity = quantity
        self.max_age_s = max_age_s
        # Lists, since a message touches one entry, and that is slow in an array.
        self.values = [math.nan] * len(max_age_s)
        self.times_s = [-math.inf] * len(max_age_s)

    def put(self, row: int, time_s: float, value: float) -> bool:
        """Keep a reading, and say whether it is news rather than a repeat."""
        latest_s = self.times_s[row]
        if time_s < latest_s:
            detail = f"{self.quantity} is {latest_s - time_s:.3g} s older than the last reading"
            raise RefusalError(Cause.OUT_OF_ORDER, detail)
        if time_s == latest_s and value == self.values[row]:
            return False
        self.times_s[row], self.values[row] = time_s, value
        return True

    def fresh(self, time_s: float, values: Floats | None = None) -> Floats:
        """The latest values, or those given, with NaN where the latest reading is lost."""
        lost = time_s - floats(self.times_s) > floats(self.max_age_s)
        return np.where(lost, np.nan, self.values if values is None else values)


class ReadingStore:
    """Written by the thread that receives messages, and read by the tick."""

    def __init__(self, stations: Sequence[Station], lines: Sequence[Line]) -> None:
        station_ages_s = [station.max_age_s for station in stations]
        self.weather: dict[str, Series] = {
            quantity: Series(quantity, station_ages_s) for quantity in WEATHER_QUANTITIES
        }
        self.current = Series("current_a", [line.max_age_s for line in lines])
        self._winds = [WindWindow(station.wind_average_s) for station in stations]
        self._heating_a2s, self._measured_s = np.zeros((2, len(lines)))
        self._integrated_to_s = np.full(len(lines), np.nan)
        self._lock = threading.Lock()

    def add_weather(self, station: int, time_s: float, quantity: str, value: float) -> None:
        with self._lock:
            if not self.weather[quantity].put(station, time_s, value):
                return
            if quantity == "wind_speed_ms":
                self._winds[station].add_speed(time_s, value)
            elif quantity == "wind_direction_deg":
                self._winds[station].add_direction(time_s, value)

    def add_current(self, line: int, time_s: float, current_a: float) -> None:
        with self._lock:
            previous_s, previous_a = self.current.times_s[line], self.current.values[line]
            self.current.put(line, time_s, current_a)
            if math.isnan(previous_a):
                self._integrated_to_s[line] = time_s
            elif (held_s := time_s - self._integrated_to_s[line]) > 0:
                # A reading holds until the next; across a gap, the larger of the two does.
                gap = time_s - previous_s > self.current.max_age_s[line]
                held_a = max(previous_a, current_a) if gap else previous_a
                self._heating_a2s[line] += held_a**2 * held_s
                self._measured_s[line] += held_s
                self._integrated_to_s[line] = time_s

    def take_readings(self, time_s: float) -> Readings:
        """The readings for a tick. It starts anew the integral of each current that is not lost."""
        with self._lock:
            return Readings(self._station_readings(time_s), self._take_line_readings(time_s))

    def _station_readings(self, time_s: float) -> StationReadings:
        weather = self.weather
        speed_ms, east, north = floats([wind.means(time_s) for wind in self._winds]).T
        direction_deg = np.degrees(np.arctan2(east, north)) % 360
        return StationReadings(
            air_temperature_c=weather["air_temperature_c"].fresh(time_s),
            wind_speed_ms=weather["wind_speed_ms"].fresh(time_s, speed_ms),
            wind_direction_deg=weather["wind_direction_deg"].fresh(time_s, direction_deg),
            irradiance_wm2=weather["irradiance_wm2"].fresh(time_s),
            pressure_hpa=weather["pressure_hpa"].fresh(time_s),
            last_air_temperature_c=floats(weather["air_temperature_c"].values),
            wind_steadiness=np.hypot(east, north),
        )

    def _take_line_readings(self, time_s: float) -> LineReadings:
        current_a = self.current.fresh(time_s)
        known = ~np.isnan(current_a)
        held_s = np.maximum(time_s - self._integrated_to_s, 0.0)
        readings = LineReadings(
            current_a, self._heating_a2s + current_a**2 * held_s, self._measured_s + held_s
        )
        self._heating_a2s[known] = self._measured_s[known] = 0.0
        self._integrated_to_s[known] += held_s[known]
        return readings
