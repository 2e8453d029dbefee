"""The sensors of a weather station, each with the faults of its own kind."""

import math
from collections.abc import Sequence
from typing import Self

from dlr.settings.telemetry import Telemetry
from dlr.telemetry.jumps import JumpGuard
from dlr.telemetry.refusal import Cause, RefusalError
from dlr.telemetry.sensor import Board, Column, Retimed, Sensor
from dlr.telemetry.status import Refusal
from dlr.telemetry.wind_window import MeanWindow


class WeatherBoard(Board):
    def __init__(self, max_ages_s: Sequence[float]) -> None:
        super().__init__(max_ages_s)
        self.extras = Column(len(max_ages_s), math.nan)
        """A thermometer's last value, however old, and a vane's steadiness."""
        self.due_s = Column(len(max_ages_s), math.inf)
        """When a mean must be taken anew, since a sample leaves its window."""


class WeatherSensor(Sensor):
    def __init__(
        self, quantity: str, board: WeatherBoard, slot: int, telemetry: Telemetry, average_s: float
    ) -> None:
        super().__init__(quantity, board, slot, telemetry)
        self._extras, self._due_s = board.extras.each, board.due_s.each
        self._prepare(average_s)

    def post_mean(self, time_s: float) -> None:
        """Only the wind is averaged."""

    def _prepare(self, average_s: float) -> None:
        """Set up what this kind of sensor keeps besides."""


class Pyranometer(WeatherSensor):
    WORSE = 1


class Barometer(WeatherSensor):
    WORSE = -1


class GuardedSensor(WeatherSensor):
    """A sensor of which one wild reading could lift a rating."""

    UNKNOWN = math.nan
    """What a first reading is compared with."""
    _guard: JumpGuard

    def recall(self, value: float, time_s: float) -> None:
        """Know a reading from before a restart, without taking it for fresh."""
        self.value, self.time_s, self._heard_s = value, time_s, time_s

    def shown_refusal(self) -> Refusal | None:
        """A leap that waits is no fault yet, but it explains why the value does not move."""
        if not self._guard.held:
            return self.refusal
        value, time_s = self._guard.held
        detail = f"{self.quantity} leapt to {value:g}, which waits for a second reading"
        return Refusal(time_s, Cause.SPIKE, detail)

    def copy_from(self, other: Self, retimed: Retimed) -> None:
        super().copy_from(other, retimed)
        held = other._guard.held
        self._guard.held = (held[0], retimed(held[1])) if held else None

    def _use(self, value: float, time_s: float) -> None:
        guard = self._guard
        last = self.UNKNOWN if math.isnan(self.value) else self.value
        if guard.is_jump(value, last, time_s - self.time_s):
            # While it waits, the reading before it goes on ageing.
            if (level := guard.confirmed(value, time_s)) is not None:
                self._believe(level, time_s)
            return
        spike = guard.disproved(value) if guard.held else None
        self._believe(value, time_s)
        if spike is not None:
            detail = f"{self.quantity} leapt to {spike:g}, and the next reading was {value:g}"
            raise RefusalError(Cause.SPIKE, detail)

    def _believe(self, value: float, time_s: float) -> None:
        raise NotImplementedError


class Thermometer(GuardedSensor):
    WORSE = 1

    def recall(self, value: float, time_s: float) -> None:
        super().recall(value, time_s)
        self._extras[self.slot] = value

    def copy_from(self, other: Self, retimed: Retimed) -> None:
        super().copy_from(other, retimed)
        self._extras[self.slot] = self.value

    def _prepare(self, average_s: float) -> None:
        self._guard = JumpGuard(self._telemetry.air_jump_k, better=-1)

    def _believe(self, value: float, time_s: float) -> None:
        slot = self.slot
        self.value = self._values[slot] = self._extras[slot] = value
        self.time_s = self._times_s[slot] = time_s


class Anemometer(GuardedSensor):
    WORSE = -1
    UNKNOWN = 0.0
    unchanged_s: float
    unchanged_count: int
    """The run of equal speeds that the last one ends."""
    _window: MeanWindow

    def post_mean(self, time_s: float) -> None:
        self._values[self.slot], _, self._due_s[self.slot] = self._window.mean(time_s)

    def copy_from(self, other: Self, retimed: Retimed) -> None:
        super().copy_from(other, retimed)
        self.unchanged_s, self.unchanged_count = other.unchanged_s, other.unchanged_count
        self._window.copy_from(other._window, retimed)
        self.post_mean(self.time_s)

    def _prepare(self, average_s: float) -> None:
        self.unchanged_s, self.unchanged_count = 0.0, 0
        self._guard = JumpGuard(self._telemetry.wind_jump_ms, better=1)
        self._window = MeanWindow(average_s)

    def _empty_mean(self) -> None:
        self._window.clear()
        self.post_mean(self.time_s)

    def _believe(self, value: float, time_s: float) -> None:
        if value == self.value and value > 0:
            self.unchanged_s += max(time_s - self.time_s, 0.0)
            self.unchanged_count += 1
        else:
            self.unchanged_s, self.unchanged_count = 0.0, 1
        self.value = value
        self.time_s = self._times_s[self.slot] = time_s
        if (
            self.unchanged_s >= self._telemetry.frozen_after_s
            and self.unchanged_count >= self._telemetry.frozen_after_readings
        ):
            self._empty_mean()
            detail = f"wind_speed_ms has been {value:g} for {self.unchanged_s / 60:.0f} min"
            raise RefusalError(Cause.FROZEN, detail)
        self._window.add(time_s, value)
        self.post_mean(time_s)


class Vane(WeatherSensor):
    """Directions are averaged as unit vectors, so that 355° and 5° give north."""

    _window: MeanWindow

    def post_mean(self, time_s: float) -> None:
        east, north, self._due_s[self.slot] = self._window.mean(time_s)
        self._values[self.slot] = math.degrees(math.atan2(east, north)) % 360
        self._extras[self.slot] = math.hypot(east, north)

    def copy_from(self, other: Self, retimed: Retimed) -> None:
        super().copy_from(other, retimed)
        self._window.copy_from(other._window, retimed)
        self.post_mean(self.time_s)

    def _prepare(self, average_s: float) -> None:
        self._window = MeanWindow(average_s)

    def _empty_mean(self) -> None:
        self._window.clear()
        self.post_mean(self.time_s)

    def _use(self, value: float, time_s: float) -> None:
        self.value = value
        self.time_s = self._times_s[self.slot] = time_s
        angle = math.radians(value)
        self._window.add(time_s, math.sin(angle), math.cos(angle))
        self.post_mean(time_s)


SENSOR_TYPES: dict[str, type[WeatherSensor]] = {
    "air_temperature_c": Thermometer,
    "wind_speed_ms": Anemometer,
    "wind_direction_deg": Vane,
    "irradiance_wm2": Pyranometer,
    "pressure_hpa": Barometer,
}
