"""The rating state on disk, so that a restart carries on where the last tick ended."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dlr.adapters.array_file import ArrayFile, Arrays
from dlr.rating.allowance import Allowance
from dlr.rating.carry import Roster
from dlr.rating.hold import LastGood
from dlr.rating.state import LineState, SectionState, State
from dlr.thermal.arrays import Floats, floats
from dlr.thermal.method import Weather

FORMAT_VERSION = 1
# Spelt out, so that renaming a field in the code cannot change the stored format.
WEATHER_NAMES = ("air_c", "wind_ms", "attack_deg", "flux_wm2", "pressure_hpa")


@dataclass(frozen=True)
class SavedState:
    roster: Roster
    state: State
    sensors: Any
    """What the intake must remember."""


class StateFile:
    def __init__(self, state_dir: Path) -> None:
        holds = "conductor temperatures, overload allowances and rating holds"
        self._file = ArrayFile(state_dir / "ratings.npz", FORMAT_VERSION, holds)

    @property
    def problem(self) -> str | None:
        return self._file.problem

    def read(self) -> SavedState | None:
        return self._file.read(_saved_state)

    def write(self, saved: SavedState) -> None:
        roster, state = saved.roster, saved.state
        sections, last_good = state.sections, state.sections.last_good
        header = {
            "lines": roster.lines,
            "sections": roster.sections,
            "wires": roster.wires,
            "equipment": roster.equipment,
            "sensors": saved.sensors,
        }
        weather = zip(WEATHER_NAMES, vars(last_good.weather).values(), strict=True)
        arrays = {
            "lines.time_s": state.lines.time_s,
            "lines.current_a": state.lines.current_a,
            "sections.temperature_c": sections.temperature_c,
            "sections.used_s": sections.allowance.used_s,
            "sections.rested_s": sections.allowance.rested_s,
            "sections.good_time_s": last_good.time_s,
            "sections.good_lost": last_good.lost,
            **{f"sections.good_{name}": values for name, values in weather},
            "equipment.used_s": state.equipment.used_s,
            "equipment.rested_s": state.equipment.rested_s,
        }
        self._file.write(header, arrays)


def _saved_state(header: Any, arrays: Arrays) -> SavedState:
    def column(group: str, name: str) -> Floats:
        return floats(arrays[f"{group}.{name}"]).reshape(len(header[group]))

    weather = Weather(*(column("sections", f"good_{name}") for name in WEATHER_NAMES))
    state = State(
        LineState(column("lines", "time_s"), column("lines", "current_a")),
        SectionState(
            column("sections", "temperature_c"),
            Allowance(column("sections", "used_s"), column("sections", "rested_s")),
            LastGood(column("sections", "good_time_s"), column("sections", "good_lost"), weather),
        ),
        Allowance(column("equipment", "used_s"), column("equipment", "rested_s")),
    )
    roster = Roster(header["lines"], header["sections"], header["wires"], header["equipment"])
    return SavedState(roster, state, header["sensors"])
