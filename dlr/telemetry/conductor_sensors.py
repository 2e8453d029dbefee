"""The thermometers on the conductors."""

import math
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from dlr.base.quantities import CONDUCTOR_TEMPERATURE
from dlr.rating.readings import ConductorReadings
from dlr.settings import Settings
from dlr.settings.grid import Sensor
from dlr.telemetry.sensor import REFUSALS_TO_LOSE, Stream
from dlr.telemetry.status import Refusal
from dlr.thermal.arrays import floats


class ConductorThermometer(Stream):
    """Checks what a reading shows by itself. The tick judges it against air and load."""

    SAVED: ClassVar[tuple[str, ...]] = (*Stream.SAVED, "value", "refusals", "is_new")
    SAVED_TIMES: ClassVar[tuple[str, ...]] = (*Stream.SAVED_TIMES, "time_s")

    def __init__(self, configured: Sensor, line_row: int, settings: Settings) -> None:
        super().__init__(CONDUCTOR_TEMPERATURE.name, configured.max_age_s, settings.telemetry)
        self.configured, self.line_row = configured, line_row
        self.value, self.time_s = math.nan, -math.inf
        """The last reading that was taken."""
        self.refusals = 0.0
        """Since then."""
        self.is_new = False
        """No tick has seen it yet."""

    def take(self, value: float, stamp_s: float, arrival_s: float) -> None:
        """Use a plausible reading, or raise `RefusalError`. A repeat changes nothing."""
        if not self.admit(value, stamp_s, arrival_s):
            return
        if self.lag_s > self.max_age_s:
            raise self.too_old()
        self.value, self.time_s, self.refusals, self.is_new = value, self.heard_s, 0.0, True

    def renew(self, value: float, time_s: float) -> None:
        """The same reading still holds. It stays fresh, but is no new evidence of the cooling."""
        was_new = self.is_new
        self.take(value, time_s, time_s)
        self.is_new = was_new

    @property
    def is_refused(self) -> bool:
        return self.refusals >= REFUSALS_TO_LOSE

    def is_lost(self, time_s: float) -> bool:
        return self.is_refused or time_s > self.time_s + self.max_age_s

    def lose(self, time_s: float) -> None:
        self.time_s = -math.inf

    def _count_refusal(self, refusal: Refusal) -> None:
        self.refusals += 1


def conductor_thermometers(settings: Settings) -> dict[str, ConductorThermometer]:
    """By `<line>/<section>`, in the order of the sections."""
    return {
        f"{line.id}/{section.id}": ConductorThermometer(section.sensor, row, settings)
        for row, line in enumerate(settings.lines)
        for section in line.sections
        if section.sensor
    }


def take_readings(thermometers: Sequence[ConductorThermometer], time_s: float) -> ConductorReadings:
    measured_c = floats([math.nan if each.is_lost(time_s) else each.value for each in thermometers])
    readings = ConductorReadings(
        line=np.array([each.line_row for each in thermometers], dtype=np.intp),
        measured_c=measured_c,
        is_new=np.array([each.is_new for each in thermometers], dtype=bool) & ~np.isnan(measured_c),
        is_refused=np.array([each.is_refused for each in thermometers], dtype=bool),
    )
    for each in thermometers:
        each.is_new = False
    return readings
