"""Compares measured conductor temperatures with those that weather and current alone give."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dlr.base.quantities import CONDUCTOR_TEMPERATURE
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import RatingsBlock
from dlr.rating.sensors import SensorState
from dlr.settings import Settings
from dlr.settings.wires import Wire
from dlr.thermal.arrays import Floats

PLOT_STEPS = 400


@dataclass
class SectionErrors:
    """An error is the measured temperature less the computed one: above 0, the wire is hotter."""

    line: str
    section: str
    count: int = 0
    left_out: Counter[str] = field(default_factory=Counter)
    """Readings that were `implausible`, or `uncomputed` as weather or current was lost."""
    sensor_trouble: Counter[str] = field(default_factory=Counter)
    """Readings that the section's sensor got `late`, after it was lost, or held to be `faulty`."""
    last_s: float = math.inf
    worst_k: float = 0.0
    """The error furthest from 0, with its sign."""
    worst_s: float = math.nan
    _sum_k: float = 0.0
    _sum_k2: float = 0.0
    # For each step of the plot: a count and two sums, and the least and the greatest error.
    _sums: Floats = field(default_factory=lambda: np.zeros((3, PLOT_STEPS)))
    range_k: Floats = field(default_factory=lambda: np.full((2, PLOT_STEPS), np.nan))

    def add(self, time_s: float, step: int, measured_c: float, computed_c: float) -> None:
        error_k = measured_c - computed_c
        if not self.count or abs(error_k) > abs(self.worst_k):
            self.worst_k, self.worst_s = error_k, time_s
        self.count += 1
        self._sum_k += error_k
        self._sum_k2 += error_k**2
        self._sums[:, step] += 1, measured_c, computed_c
        least_k, most_k = self.range_k[:, step]
        self.range_k[:, step] = min(error_k, least_k), max(error_k, most_k)  # NaN never wins

    @property
    def bias_k(self) -> float:
        return self._sum_k / self.count

    @property
    def rmse_k(self) -> float:
        return math.sqrt(self._sum_k2 / self.count)

    @property
    def means_c(self) -> Floats:
        """The measured and the computed temperature in each step; NaN where it has no reading."""
        means_c: Floats = self._sums[1:] / np.where(self._sums[0] > 0, self._sums[0], np.nan)
        return means_c


class Place(NamedTuple):
    """Where a configured section is in a fleet, whose rows are wires."""

    line: int
    section_id: str
    row: int


class Comparison:
    def __init__(
        self, settings: Settings, fleet: Fleet, first_section: int, span_s: tuple[float, float]
    ) -> None:
        """`first_section` is the number, among all lines, of this fleet's first."""
        self._fleet, self._first_section, self._span_s = fleet, first_section, span_s
        self._lowest_c, self._highest_c = getattr(
            settings.telemetry.plausible, CONDUCTOR_TEMPERATURE.name
        )
        self._errors: dict[int, SectionErrors] = {}

    def add(self, block: RatingsBlock, measured: Sequence[Iterable[tuple[int, float]]]) -> None:
        """`measured` has, for each tick, pairs of a section's number and its reading."""
        sections, (start_s, end_s) = block.sections, self._span_s
        is_measured = ~sections.missing.astype(bool)
        computed_c = np.where(is_measured, sections.weather_only_temperature_c, np.nan)
        for tick, time_s in enumerate(block.times_s.tolist()):
            step = int(PLOT_STEPS * (time_s - start_s) / (end_s - start_s))
            for number, measured_c in measured[tick]:
                if number not in self._places:  # it is another worker's
                    continue
                errors, row = self._of_section(number), self._places[number].row
                if sensor := self._fleet.sections.configured[row].sensor:
                    if time_s - errors.last_s > sensor.max_age_s:
                        errors.sensor_trouble["late"] += 1
                    if sections.sensor_state[tick, row] == SensorState.FAULT:
                        errors.sensor_trouble["faulty"] += 1
                    errors.last_s = time_s
                if not self._lowest_c <= measured_c <= self._highest_c:
                    errors.left_out["implausible"] += 1
                elif math.isnan(computed_c[tick, row]):
                    errors.left_out["uncomputed"] += 1
                else:
                    errors.add(time_s, step, measured_c, float(computed_c[tick, row]))

    def by_line(self) -> list[list[SectionErrors]]:
        result: list[list[SectionErrors]] = [[] for _ in self._fleet.lines.ids]
        for number in sorted(self._errors):
            result[self._places[number].line].append(self._errors[number])
        return result

    @cached_property
    def _places(self) -> dict[int, Place]:
        """By each section's number. Of several wires, that with the sensor counts, or the first."""
        places = []
        for number, line in enumerate(self._fleet.lines.configured):
            rows, row_of = self._fleet.lines.section_rows(number), {}
            for row, wire in enumerate(self._fleet.sections.configured[rows], rows.start):
                section_id = wire.part_of if isinstance(wire, Wire) else wire.id
                if section_id not in row_of or wire.sensor:
                    row_of[section_id] = row
            places += [Place(number, each.id, row_of[each.id]) for each in line.sections]
        return dict(enumerate(places, self._first_section))

    def _of_section(self, number: int) -> SectionErrors:
        if number not in self._errors:
            line, section_id, _ = self._places[number]
            self._errors[number] = SectionErrors(self._fleet.lines.ids[line], section_id)
        return self._errors[number]
