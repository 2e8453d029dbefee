"""All that the sensors know, as arrays: for a restart, a reload and a step of the clock."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dlr.telemetry.phases import Phase
from dlr.telemetry.store import SENSOR_TYPES, ReadingStore
from dlr.telemetry.wind_sensors import Window, WindSensor

BY_QUANTITY = ("values", "fresh_until_s", "held_until_s")
TIME_ARRAYS = ("fresh_until_s", "held_until_s", "earlier_until_s", "taken_s", "integrated_to_s")
CLOCK_TOLERANCE_S = 1.0
SENSORS = (*SENSOR_TYPES, "thermometers")
"""The tables of sensors that have one value each."""


@dataclass(frozen=True)
class SensorMemory:
    stations: list[str]
    lines: list[str]
    feeds: Sequence[Sequence[str]]
    """For each feed its line, and then its `FeedKey`."""
    arrays: Mapping[str, NDArray[Any]]
    """Named `<table>.<attribute>`. A table has a row for each station, line, feed or phase,
    or for each of `thermometers`."""
    thermometers: Sequence[str] = ()


def memory_of(store: ReadingStore) -> SensorMemory:
    with store.lock:
        keys = [
            (line_id, *key)
            for line_id, ammeter in zip(store.line_rows, store.ammeters, strict=True)
            for key in ammeter.feeds
        ]
        arrays: dict[str, NDArray[Any]] = {
            name: each.copy() for name, each in _shared_arrays(store)
        }
        tables = _tables(store)
        for table, objects in tables.items():
            if names := _saved_names(objects):
                values = chain.from_iterable(map(attrgetter(*names), objects))
                rows = np.fromiter(values, float, len(objects) * len(names)).reshape(-1, len(names))
                arrays |= zip((f"{table}.{name}" for name in names), rows.T, strict=True)
        for name in ("parts", "phases"):
            arrays[f"feeds.{name}"] = _lengths(map(attrgetter(name), tables["feeds"]))
        windows = [sensor.window.buckets for sensor in _wind_sensors(store.weather)]
        arrays["windows.lengths"] = _lengths(windows) // Window.BUCKET_SIZE
        arrays["windows.buckets"] = np.frombuffer(b"".join(windows)).reshape(-1, Window.BUCKET_SIZE)
    stations, lines = list(store.station_rows), list(store.line_rows)
    return SensorMemory(stations, lines, keys, arrays, list(store.thermometers))


def recall_into(store: ReadingStore, memory: SensorMemory, now_s: float) -> None:
    """Fills a new store with what the memory holds of its stations and lines."""
    columns = {name: each.tolist() for name, each in memory.arrays.items()}
    stations = _kept(memory.stations, store.station_rows)
    with store.lock:
        for name, array in _shared_arrays(store):
            kept = _kept(memory.lines, store.line_rows) if name.startswith("lines.") else stations
            if name in memory.arrays:  # else it is of a quantity that is newer than the memory
                array[list(kept.values())] = memory.arrays[name][list(kept)]
        for table, objects in _station_tables(store).items():
            for old_row, row in stations.items():
                _restore(objects[row], table, old_row, columns)
        for old_row, name in enumerate(memory.thermometers):
            if name in store.thermometers:
                _restore(store.thermometers[name], "thermometers", old_row, columns)
        _recall_windows(store, stations, columns)
        _recall_feeds(store, memory.feeds, columns)
        for sensor in (each for sensors in store.weather for each in sensors.values()):
            if not sensor.is_lost(sensor.time_s):  # `max_age_s` may have changed
                fresh_until_s = store.weather_arrays.fresh_until_s.each
                if fresh_until_s[sensor.slot] >= now_s:
                    fresh_until_s[sensor.slot] = sensor.time_s + sensor.max_age_s
        _combine_currents(store, now_s)


def hand_over(old: ReadingStore, new: ReadingStore, now_s: float) -> None:
    """Move the sensors to a reloaded store. Phases lost beyond their hold are dropped."""
    with old.lock:
        for ammeter in old.ammeters:
            ammeter.forget_lost_phases(now_s)
    recall_into(new, memory_of(old), now_s)
    for old_row, row in _kept(list(old.line_rows), new.line_rows).items():
        new.ammeters[row].refusal = old.ammeters[old_row].refusal
    for old_row, row in _kept(list(old.station_rows), new.station_rows).items():
        for quantity, sensor in new.weather[row].items():
            sensor.refusal = old.weather[old_row][quantity].refusal
    for name in old.thermometers.keys() & new.thermometers.keys():
        new.thermometers[name].refusal = old.thermometers[name].refusal


def mark_restart(store: ReadingStore, now_s: float) -> None:
    """Messages went unheard meanwhile, and on an earlier clock no reading's age is known."""
    with store.lock:
        tables = _tables(store)
        heard_s = (each.heard_s for table in (*SENSORS, "feeds") for each in tables[table])
        ahead_s = max(heard_s, default=now_s) - now_s
        for phase in tables["phases"]:
            phase.has_gap = True
    if ahead_s > CLOCK_TOLERANCE_S:
        shift_clock(store, -ahead_s, now_s)
        with store.lock:
            for sensor in (each for table in SENSORS for each in tables[table]):
                sensor.lose(now_s)
            for phase in tables["phases"]:
                phase.fresh_until_s = -math.inf
            _combine_currents(store, now_s)


def shift_clock(store: ReadingStore, step_s: float, now_s: float) -> None:
    """After a step back, readings keep their ages. A step forward may make up for a frozen
    machine, so there they do grow old; but no hold runs down by it.
    """
    with store.lock:
        tables, arrays = _tables(store), store.weather_arrays
        if step_s > 0:
            held_until_s = arrays.hold_ends_s() + step_s
            # What came between the step and this call is on the new clock already.
            arrays.held_until_s.all[:] = np.minimum(
                held_until_s, np.maximum(arrays.fresh_until_s.all, now_s) + arrays.hold_s
            )
            for phase in tables["phases"]:
                longest_s = max(phase.fresh_until_s, now_s) + arrays.hold_s
                phase.held_until_s = min(phase.held_until_s + step_s, longest_s)
        else:
            _move_times(store, tables, step_s)
        for stream in (each for table in (*SENSORS, "feeds") for each in tables[table]):
            stream.forget_order()
        _combine_currents(store, now_s)


def _move_times(store: ReadingStore, tables: Mapping[str, list[Any]], step_s: float) -> None:
    for name, array in _shared_arrays(store):
        if name.endswith(TIME_ARRAYS):
            array += step_s
    for each in chain.from_iterable(tables.values()):
        for name in each.SAVED_TIMES:
            setattr(each, name, getattr(each, name) + step_s)
    for sensor in _wind_sensors(store.weather):
        for index in range(0, len(sensor.window.buckets), Window.BUCKET_SIZE):
            sensor.window.buckets[index] += step_s


def _shared_arrays(store: ReadingStore) -> Iterator[tuple[str, NDArray[Any]]]:
    for name, array in store.weather_arrays.by_station().items():
        if name in BY_QUANTITY:
            for column, quantity in enumerate(SENSOR_TYPES):
                yield f"stations.{quantity}.{name}", array[:, column]
        else:
            yield f"stations.{name}", array
    for name, array in store.current_arrays.by_line().items():
        yield f"lines.{name}", array


def _station_tables(store: ReadingStore) -> dict[str, list[Any]]:
    tables: dict[str, list[Any]] = {}
    for quantity in SENSOR_TYPES:
        tables[quantity] = sensors = [each[quantity] for each in store.weather]
        if sensors and sensors[0].guard:
            tables[f"{quantity}.guard"] = [sensor.guard for sensor in sensors]
    return tables


def _tables(store: ReadingStore) -> dict[str, list[Any]]:
    feeds = [feed for ammeter in store.ammeters for feed in ammeter.feeds.values()]
    phases = [phase for feed in feeds for phase in feed.phases]
    thermometers = list(store.thermometers.values())
    return _station_tables(store) | {"feeds": feeds, "phases": phases, "thermometers": thermometers}


def _saved_names(objects: Sequence[Any]) -> tuple[str, ...]:
    return (*objects[0].SAVED, *objects[0].SAVED_TIMES) if objects else ()


def _restore(target: Any, table: str, row: int, columns: Mapping[str, list[Any]]) -> None:
    for name in _saved_names([target]):
        if column := columns.get(f"{table}.{name}"):
            setattr(target, name, type(getattr(target, name))(column[row]))


def _lengths(lists: Iterable[Sized]) -> NDArray[np.intp]:
    return np.fromiter(map(len, lists), np.intp)


def _kept(old_ids: Sequence[str], rows: Mapping[str, int]) -> dict[int, int]:
    """The new row of each old one that remains."""
    return {old_row: rows[id_] for old_row, id_ in enumerate(old_ids) if id_ in rows}


def _wind_sensors(stations: Iterable[Mapping[str, Any]]) -> Iterator[WindSensor]:
    for sensors in stations:
        yield sensors["wind_speed_ms"]
        yield sensors["wind_direction_deg"]


def _recall_windows(
    store: ReadingStore, stations: Mapping[int, int], columns: Mapping[str, list[Any]]
) -> None:
    ends = np.cumsum([0, *columns["windows.lengths"]]).tolist()
    for old_row, row in stations.items():
        for number, sensor in enumerate(_wind_sensors([store.weather[row]]), 2 * old_row):
            buckets = columns["windows.buckets"][ends[number] : ends[number + 1]]
            for start_s, *sums in buckets:
                sensor.window.add(start_s, tuple(sums))


def _recall_feeds(
    store: ReadingStore, keys: Sequence[Sequence[str]], columns: Mapping[str, list[Any]]
) -> None:
    ends = np.cumsum([0, *columns["feeds.phases"]]).tolist()
    for row, (line_id, source, topic, label) in enumerate(keys):
        if line_id not in store.line_rows:
            continue
        feed = store.ammeters[store.line_rows[line_id]].feed((source, topic, label))
        _restore(feed, "feeds", row, columns)
        phases, parts = [Phase() for _ in range(*ends[row : row + 2])], columns["feeds.parts"][row]
        feed.arrange(phases[:parts], phases[parts] if len(phases) > parts else None)
        for phase_row, phase in enumerate(phases, ends[row]):
            _restore(phase, "phases", phase_row, columns)
            phase.fresh_until_s = min(phase.fresh_until_s, phase.time_s + feed.max_age_s)


def _combine_currents(store: ReadingStore, now_s: float) -> None:
    for ammeter in store.ammeters:
        # At no time at all, so that nothing is integrated until a reading or a tick says how.
        ammeter.combine_phases(now_s, math.nan)
