"""Every sensor of the fleet, kept and aged one by one."""

import math
import threading
from collections.abc import Sequence
from typing import cast

import numpy as np

from dlr.base.quantities import WEATHER_QUANTITIES
from dlr.rating.readings import AIR, Readings
from dlr.settings import Settings
from dlr.settings.wires import phases_of
from dlr.telemetry import conductor_sensors
from dlr.telemetry.ammeter import Ammeter, CurrentArrays
from dlr.telemetry.modelled import ModelWeather
from dlr.telemetry.status import SensorStatus
from dlr.telemetry.weather_sensors import (
    Barometer,
    Pyranometer,
    Thermometer,
    WeatherArrays,
    WeatherSensor,
)
from dlr.telemetry.wind_sensors import Anemometer, Vane
from dlr.texts import language
from dlr.thermal.arrays import Floats

SENSOR_TYPES: dict[str, type[WeatherSensor]] = dict.fromkeys(WEATHER_QUANTITIES, WeatherSensor) | {
    "air_temperature_c": Thermometer,
    "wind_speed_ms": Anemometer,
    "wind_direction_deg": Vane,
    "irradiance_wm2": Pyranometer,
    "pressure_hpa": Barometer,
}
"""Any quantity has the plain checks. These have faults of their own."""
NOTABLE_LAG_S, NOTABLE_LAG_SHARE = 120.0, 0.25
"""A lag is warned of from this many seconds, or this share of `max_age_s`."""
MAX_PHASES_NAMED = 3


class ReadingStore:
    """Written by the thread that receives messages, and read by the tick and the page."""

    def __init__(self, settings: Settings) -> None:
        self.lock = threading.Lock()
        """Held by whoever touches a sensor."""
        self.stations, self.lines = stations, lines = settings.stations, settings.lines
        self.phases = {line.id: phases_of(settings, line) for line in lines}
        self._say = language(settings.language)
        self.line_rows = {line.id: row for row, line in enumerate(lines)}
        self.station_rows = {station.id: row for row, station in enumerate(stations)}
        self.weather_arrays = arrays = WeatherArrays(stations, settings.fallback.hold_s)
        self.weather = [
            {name: kind(name, arrays, row, settings) for name, kind in SENSOR_TYPES.items()}
            for row in range(len(stations))
        ]
        """Each station's sensors, by quantity."""
        places = {
            station_id: (section.latitude, section.longitude)
            for line in lines
            for section in line.sections
            for station_id in section.stations
        }
        for station, sensors in zip(stations, self.weather, strict=True):
            anemometer = cast(Anemometer, sensors["wind_speed_ms"])
            cast(Vane, sensors["wind_direction_deg"]).anemometer = anemometer
            cast(Pyranometer, sensors["irradiance_wm2"]).place = places.get(station.id)
        self.model = ModelWeather(settings)
        self.is_recorded = False
        """The weather comes from a replay's files, and so does that of modelled stations."""
        self.current_arrays = CurrentArrays(len(lines))
        self.ammeters = [Ammeter(self.current_arrays, row, settings) for row in range(len(lines))]
        self.thermometers = conductor_sensors.conductor_thermometers(settings)
        """Those on conductors, by `<line>/<section>`."""

    def take_readings(self, time_s: float) -> Readings:
        """The readings for a tick. What is gathered between ticks starts anew."""
        with self.lock:
            self.current_arrays.bring_up_to_date(self.ammeters, time_s)
            stations = self.weather_arrays.take_readings(time_s)
            conductors = conductor_sensors.take_readings(list(self.thermometers.values()), time_s)
            lines = self.current_arrays.take_readings(time_s)
        if self.is_recorded:
            return Readings(self.model.as_modelled(stations), lines, conductors)
        return Readings(self.model.completed(stations, time_s), lines, conductors)

    def air_temperatures_c(self, time_s: float) -> Floats:
        """Each station's air temperature, fresh or held; else NaN."""
        with self.lock:
            values, _, _ = self.weather_arrays.values_at(time_s)
        return np.array(values[AIR])

    def statuses(self, time_s: float, line_id: str | None) -> list[SensorStatus]:
        station_rows: Sequence[int] = range(len(self.stations))
        line_rows: Sequence[int] = range(len(self.lines))
        if line_id is not None:
            line_rows = [self.line_rows[line_id]] if line_id in self.line_rows else []
            sections = [section for row in line_rows for section in self.lines[row].sections]
            ids = {each for section in sections for each in section.stations}
            station_rows = sorted(self.station_rows[each] for each in ids)
        missing = self._missing_weather(time_s)
        of_lines = [self._line_status(row, time_s) for row in line_rows] + [
            self._section_status(name, time_s)
            for name, thermometer in self.thermometers.items()
            if thermometer.line_row in line_rows
        ]
        modelled = self.model.statuses(time_s)
        of_model = [modelled[row] for row in station_rows if row in modelled]
        of_stations = [
            self._station_status(sensor, sensor.slot in missing, time_s)
            for row in station_rows
            if row not in modelled
            for quantity, sensor in self.weather[row].items()
            if quantity in self.stations[row].measures
            or sensor.refusal
            or not math.isnan(sensor.value)
        ]
        return of_lines + of_stations + of_model

    def lost_count(self, time_s: float) -> int:
        currents = np.count_nonzero(self.current_arrays.complete.all == 0)
        overdue = (self.current_arrays.due_s.all < time_s) & (self.current_arrays.complete.all > 0)
        sections = sum(each.is_lost(time_s) for each in self.thermometers.values())
        weather = len(self._missing_weather(time_s))
        weather += sum(each.lost for each in self.model.statuses(time_s).values())
        return weather + int(currents + np.count_nonzero(overdue)) + sections

    def _missing_weather(self, time_s: float) -> set[int]:
        """The slots of the sensors that are expected and lost."""
        with self.lock:
            _, _, missing = self.weather_arrays.values_at(time_s)
        return set(np.flatnonzero(missing).tolist())

    def _line_status(self, row: int, time_s: float) -> SensorStatus:
        ammeter = self.ammeters[row]
        with self.lock:  # for one at a time, so that a long list delays no message and no tick
            value, at_s = ammeter.last_reading()
            phases = [phase for feed in ammeter.feeds.values() for phase in feed.phases]
            missing = list(dict.fromkeys(ammeter.missing_phases(time_s, self._say)))
            lags_s = [feed.lag_s for feed in ammeter.feeds.values() if feed.lag_s >= 0]
        lost = all(time_s > phase.fresh_until_s for phase in phases)
        lag_s = max(lags_s, default=math.nan)
        warning = self._lag_warning(lag_s, ammeter.max_age_s)
        if missing and not lost and (len(phases) > 1 or not phases[0].missing):
            names = ", ".join(missing[:MAX_PHASES_NAMED])
            warning = self._say("sensors.phases_missing", phases=names)
        reading = _known(value, at_s)
        return SensorStatus(
            *("line", self.lines[row].id, ammeter.quantity, *reading, True, lost),
            *(ammeter.refusal, lag_s if lag_s > 0 else None, warning),
        )

    def _section_status(self, name: str, time_s: float) -> SensorStatus:
        sensor = self.thermometers[name]
        with self.lock:
            reading, lag_s = _known(sensor.value, sensor.time_s), sensor.lag_s
            lost, refusal = sensor.is_lost(time_s), sensor.refusal
        return SensorStatus(
            *("section", name, sensor.quantity, *reading, True, lost),
            *(refusal, lag_s if lag_s > 0 else None, self._lag_warning(lag_s, sensor.max_age_s)),
        )

    def _station_status(self, sensor: WeatherSensor, missing: bool, time_s: float) -> SensorStatus:
        station = self.stations[sensor.row]
        with self.lock:
            reading = _known(sensor.value, sensor.time_s)
            lost, refusal, lag_s = sensor.is_lost(time_s), sensor.shown_refusal(), sensor.lag_s
            warning = sensor.warning(self._say) or self._lag_warning(lag_s, sensor.max_age_s)
        expected = missing or not lost
        return SensorStatus(
            *("station", station.id, sensor.quantity, *reading, expected, lost),
            *(refusal, lag_s if lag_s > 0 else None, warning),
        )

    def _lag_warning(self, lag_s: float, max_age_s: float) -> str | None:
        is_notable = lag_s >= min(NOTABLE_LAG_S, max(NOTABLE_LAG_SHARE * max_age_s, 2.0))
        return self._say("sensors.lag", seconds=round(lag_s)) if is_notable else None


def _known(value: float, time_s: float) -> tuple[float | None, float | None]:
    return (None, None) if math.isnan(value) or math.isinf(time_s) else (value, time_s)
