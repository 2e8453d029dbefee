"""Compares measured conductor temperatures with those that weather and current alone give."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from dlr.base.quantities import CONDUCTOR_TEMPERATURE
from dlr.rating.fleet import Fleet
from dlr.rating.ratings import RatingsBlock
from dlr.settings import Settings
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
                if not 0 <= (row := number - self._first_section) < computed_c.shape[1]:
                    continue
                errors = self._of_section(row)
                if not self._lowest_c <= measured_c <= self._highest_c:
                    errors.left_out["implausible"] += 1
                elif math.isnan(computed_c[tick, row]):
                    errors.left_out["uncomputed"] += 1
                else:
                    errors.add(time_s, step, measured_c, float(computed_c[tick, row]))

    def by_line(self) -> list[list[SectionErrors]]:
        result: list[list[SectionErrors]] = [[] for _ in self._fleet.lines.ids]
        for row in sorted(self._errors):
            result[self._fleet.sections.line[row]].append(self._errors[row])
        return result

    def _of_section(self, row: int) -> SectionErrors:
        if row not in self._errors:
            line_id = self._fleet.lines.ids[self._fleet.sections.line[row]]
            self._errors[row] = SectionErrors(line_id, self._fleet.sections.ids[row])
        return self._errors[row]
