"""What must outlive a restart, lest the restart itself lift a rating."""

import logging
import math
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from dlr.telemetry.store import ReadingStore
from dlr.telemetry.weather_sensors import Anemometer, GuardedSensor

logger = logging.getLogger(__name__)


class _LastReading(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    value: float
    time_s: float
    unchanged_s: float = 0.0
    unchanged_count: int = 0


class _Memory(BaseModel):
    version: Literal[1]
    stations: dict[str, dict[str, _LastReading]]


def memory_of(store: ReadingStore) -> dict[str, Any]:
    stations: dict[str, dict[str, dict[str, float]]] = {}
    with store.lock:
        for station, sensors in zip(store.stations, store.weather, strict=True):
            for quantity, sensor in sensors.items():
                if isinstance(sensor, GuardedSensor) and not math.isnan(sensor.value):
                    last = {"value": sensor.value, "time_s": sensor.time_s}
                    if isinstance(sensor, Anemometer):
                        last["unchanged_s"] = sensor.unchanged_s
                        last["unchanged_count"] = sensor.unchanged_count
                    stations.setdefault(station.id, {})[quantity] = last
    return {"version": 1, "stations": stations}


def recall_into(store: ReadingStore, memory: object) -> float:
    """Returns the latest time in it. Nothing recalled is fresh, or displaces a newer reading."""
    try:
        stations = _Memory.model_validate(memory).stations if memory else {}
    except ValidationError:
        logger.warning("The stations' last readings cannot be read; starting without them")
        stations = {}
    with store.lock:
        for station, sensors in zip(store.stations, store.weather, strict=True):
            for quantity, last in stations.get(station.id, {}).items():
                sensor = sensors.get(quantity)
                if isinstance(sensor, GuardedSensor) and math.isnan(sensor.value):
                    sensor.recall(last.value, last.time_s)
                    if isinstance(sensor, Anemometer):
                        sensor.unchanged_s = last.unchanged_s
                        sensor.unchanged_count = last.unchanged_count
    times_s = (last.time_s for sensors in stations.values() for last in sensors.values())
    return max(times_s, default=-math.inf)
