"""Every sensor of the fleet, kept and aged one by one."""

import math
import threading
from collections.abc import Iterator, Sequence

import numpy as np

from dlr.rating.readings import Readings, StationReadings
from dlr.settings.lines import Line
from dlr.settings.stations import Station
from dlr.settings.telemetry import Telemetry
from dlr.telemetry.ammeter import Ammeter, CurrentBoard
from dlr.telemetry.sensor import Sensor
from dlr.telemetry.status import Kind, SensorStatus
from dlr.telemetry.weather_sensors import SENSOR_TYPES, WeatherBoard

STEP_TOLERANCE_S = 1.0
"""How exactly a step of the clock is known."""


class ReadingStore:
    """Written by the thread that receives messages, and read by the tick and the page."""

    def __init__(
        self, stations: Sequence[Station], lines: Sequence[Line], telemetry: Telemetry
    ) -> None:
        self.lock = threading.Lock()
        """Held by whoever touches a sensor."""
        self.stations, self.lines = stations, lines
        self._line_rows = {line.id: row for row, line in enumerate(lines)}
        self._station_rows = {station.id: row for row, station in enumerate(stations)}
        slots = [(quantity, station) for quantity in SENSOR_TYPES for station in stations]
        self._weather = WeatherBoard([station.max_age_s for _, station in slots])
        self._expected = np.array([each in station.measures for each, station in slots], dtype=bool)
        self._by_slot = [
            SENSOR_TYPES[quantity](quantity, self._weather, slot, telemetry, station.wind_average_s)
            for slot, (quantity, station) in enumerate(slots)
        ]
        self.weather = [
            {sensor.quantity: sensor for sensor in self._by_slot[row :: len(stations)]}
            for row in range(len(stations))
        ]
        """Each station's sensors, by quantity."""
        self._currents = CurrentBoard([line.max_age_s for line in lines])
        self.ammeters = [Ammeter(self._currents, row, telemetry) for row in range(len(lines))]

    def take_readings(self, time_s: float) -> Readings:
        """The readings for a tick. It starts anew the integral of each current that is not lost."""
        with self.lock:
            return Readings(self._station_readings(time_s), self._currents.take_readings(time_s))

    def statuses(self, time_s: float, line_id: str | None) -> list[SensorStatus]:
        station_rows: Sequence[int] = range(len(self.stations))
        line_rows: Sequence[int] = range(len(self.lines))
        if line_id is not None:
            line_rows = [self._line_rows[line_id]] if line_id in self._line_rows else []
            sections = [section for row in line_rows for section in self.lines[row].sections]
            ids = {each for section in sections for each in section.stations}
            station_rows = sorted(self._station_rows[each] for each in ids)
        statuses = [
            self._status("line", self.lines[row].id, self.ammeters[row], True, time_s)
            for row in line_rows
        ]
        for row in station_rows:
            station = self.stations[row]
            statuses += [
                self._status("station", station.id, sensor, quantity in station.measures, time_s)
                for quantity, sensor in self.weather[row].items()
                if quantity in station.measures or sensor.refusal or not math.isnan(sensor.value)
            ]
        return statuses

    def lost_count(self, time_s: float) -> int:
        with self.lock:
            weather, currents = self._weather.fresh(time_s), self._currents.fresh(time_s)
        return int(np.isnan(weather[self._expected]).sum() + np.isnan(currents).sum())

    def inherit(self, old: "ReadingStore") -> None:
        earlier = dict(old._named_sensors())
        with old.lock, self.lock:
            for name, sensor in self._named_sensors():
                if name in earlier:
                    sensor.copy_from(earlier[name], lambda time_s: time_s)

    def shift_clock(self, step_s: float, now_s: float) -> None:
        def retimed(time_s: float) -> float:
            # What came between the step and this call is on the new clock already.
            is_later = time_s + step_s > now_s + STEP_TOLERANCE_S
            return time_s if is_later and step_s > 0 else time_s + step_s

        with self.lock:
            for _, sensor in self._named_sensors():
                sensor.copy_from(sensor, retimed)
        self.forget_order()

    def forget_order(self) -> None:
        with self.lock:
            for _, sensor in self._named_sensors():
                sensor.forget_order()

    def _named_sensors(self) -> Iterator[tuple[tuple[str, str], Sensor]]:
        for line, ammeter in zip(self.lines, self.ammeters, strict=True):
            yield (line.id, ammeter.quantity), ammeter
        for station, sensors in zip(self.stations, self.weather, strict=True):
            yield from (((station.id, quantity), each) for quantity, each in sensors.items())

    def _status(
        self, kind: Kind, owner_id: str, sensor: Sensor, expected: bool, time_s: float
    ) -> SensorStatus:
        with self.lock:  # for one at a time, so that a long list delays no message and no tick
            value, at_s = (
                (None, None) if math.isnan(sensor.value) else (sensor.value, sensor.time_s)
            )
            lost, refusal = sensor.is_lost(time_s), sensor.shown_refusal()
        return SensorStatus(kind, owner_id, sensor.quantity, value, at_s, expected, lost, refusal)

    def _station_readings(self, time_s: float) -> StationReadings:
        board = self._weather
        for slot in (board.due_s.all <= time_s).nonzero()[0].tolist():
            self._by_slot[slot].post_mean(time_s)
        shape = len(SENSOR_TYPES), len(self.stations)
        fresh, extras = board.fresh(time_s).reshape(shape), board.extras.all.reshape(shape).copy()
        return StationReadings(  # the rows are in the order of SENSOR_TYPES
            air_temperature_c=fresh[0],
            wind_speed_ms=fresh[1],
            wind_direction_deg=fresh[2],
            irradiance_wm2=fresh[3],
            pressure_hpa=fresh[4],
            last_air_temperature_c=extras[0],
            wind_steadiness=extras[2],
        )
