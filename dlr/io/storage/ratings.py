"""The rating state on disk, so that a restart carries on where the last tick ended."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dlr.io.storage.arrays import ArrayFile, Arrays
from dlr.rating.carry import ElementIds
from dlr.rating.state import Allowance, LineState, Past, SectionState, SensorRecord, State
from dlr.telemetry.format_1 import Format1Memory
from dlr.telemetry.memory import SensorMemory
from dlr.texts import Sentence
from dlr.thermal.arrays import Floats, floats
from dlr.thermal.method import Weather

FORMAT_VERSION = 3
SENSORS = "sensors."
SENSOR_RECORD = (
    *("factor", "believed_c", "residual_k", "unheard_s", "heating_a2s", "shed_j_m", "expected_j_m"),
    *("observed_s", "unmoved_c", "unmoved_s", "lowest_c", "highest_c"),
)
FORMAT_1_WEATHER = ("air_c", "wind_ms", "attack_deg", "flux_wm2", "pressure_hpa")


@dataclass(frozen=True)
class SavedState:
    element_ids: ElementIds
    state: State
    sensors: SensorMemory | Format1Memory


class StateFile:
    def __init__(self, state_dir: Path) -> None:
        holds = Sentence("problems.disk.state")
        self._file = ArrayFile(state_dir / "ratings.npz", FORMAT_VERSION, holds)

    @property
    def problem(self) -> str | None:
        return self._file.problem

    def read(self) -> SavedState | None:
        return self._file.read(_saved_state)

    def write(self, saved: SavedState) -> None:
        element_ids, state, sensors = saved.element_ids, saved.state, saved.sensors
        assert isinstance(sensors, SensorMemory)
        header = {
            "lines": element_ids.lines,
            "sections": element_ids.sections,
            "wires": element_ids.wires,
            "equipment": element_ids.equipment,
            "conductor_sensors": element_ids.sensors,
            "sensors": {
                "stations": sensors.stations,
                "feeds": sensors.feeds,
                "thermometers": sensors.thermometers,
                "arrays": list(sensors.arrays),
            },
        }
        # Spelt out, so that renaming a field in the code cannot change the stored format.
        arrays = {
            "lines.time_s": state.lines.time_s,
            "lines.current_a": state.lines.load_a,
            "lines.tick_s": state.lines.tick_s,
            "lines.skipped_s": state.lines.skipped_s,
            "lines.past": state.lines.past,
            "lines.record_lost": state.lines.record_lost,
            "sections.temperature_c": state.sections.temperature_c,
            "sections.borrowed": state.sections.borrowed,
            "sections.used_s": state.sections.allowance.used_s,
            "sections.rested_s": state.sections.allowance.rested_s,
            "sections.wind_level_ms": state.sections.wind_level_ms,
            "sections.weather_only_c": state.sections.weather_only_c,
            **{f"conductor_sensors.{name}": getattr(state.sensors, name) for name in SENSOR_RECORD},
            "equipment.used_s": state.equipment.used_s,
            "equipment.rested_s": state.equipment.rested_s,
            **{SENSORS + name: values for name, values in sensors.arrays.items()},
        }
        self._file.write(header, arrays)


def _saved_state(header: Any, arrays: Arrays) -> SavedState:
    def column(group: str, name: str) -> Floats:
        return floats(arrays[f"{group}.{name}"]).reshape(len(header[group]))

    sensors: SensorMemory | Format1Memory
    if arrays["version"] == 1:
        weather = Weather(*(column("sections", f"good_{name}") for name in FORMAT_1_WEATHER))
        good_s = column("sections", "good_time_s")
        sensors = Format1Memory(header["sensors"], header["sections"], good_s, weather)
        none = np.zeros(len(header["lines"]))
        arrays = {
            **arrays,
            "lines.tick_s": arrays["lines.time_s"],
            "lines.skipped_s": none,
            "lines.past": np.where(np.isnan(column("lines", "time_s")), Past.UNSEEN, Past.KNOWN),
            "lines.record_lost": none,
            "sections.borrowed": np.zeros(len(header["sections"])),
        }
    else:
        own = {name: arrays[SENSORS + name] for name in header["sensors"]["arrays"]}
        stations, feeds = header["sensors"]["stations"], header["sensors"]["feeds"]
        thermometers = header["sensors"].get("thermometers", [])
        sensors = SensorMemory(stations, header["lines"], feeds, own, thermometers)

    if arrays["version"] < 3:
        header = {**header, "conductor_sensors": []}
        arrays = {
            **arrays,
            "sections.wind_level_ms": np.zeros(len(header["sections"])),
            "sections.weather_only_c": arrays["sections.temperature_c"],
            **{f"conductor_sensors.{name}": np.empty(0) for name in SENSOR_RECORD},
        }

    def allowance(group: str) -> Allowance:
        return Allowance(column(group, "used_s"), column(group, "rested_s"))

    of_lines = ("time_s", "current_a", "tick_s", "skipped_s", "past", "record_lost")
    temperature_c, borrowed = column("sections", "temperature_c"), column("sections", "borrowed")
    wind_level_ms, weather_only_c = (
        column("sections", "wind_level_ms"),
        column("sections", "weather_only_c"),
    )
    state = State(
        LineState(*(column("lines", name) for name in of_lines)),
        SectionState(temperature_c, borrowed, allowance("sections"), wind_level_ms, weather_only_c),
        allowance("equipment"),
        SensorRecord(**{name: column("conductor_sensors", name) for name in SENSOR_RECORD}),
    )
    of_rows = ("lines", "sections", "wires", "equipment", "conductor_sensors")
    element_ids = ElementIds(*(header[name] for name in of_rows))
    return SavedState(element_ids, state, sensors)
