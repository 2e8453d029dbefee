"""The geometry and colours of the report's charts, which its template draws."""

import math
from dataclasses import dataclass

import numpy as np

from dlr.studies.replay.comparison import SectionErrors
from dlr.studies.replay.statistics import Distribution
from dlr.thermal.arrays import Floats

PLOT_WIDTH, PLOT_HEIGHT = 400, 200
WIDE_PLOT_WIDTH, ERRORS_HEIGHT = 800, 80
MAX_GRID_LINES = 6
SHADES = 7
# A duration curve has more points among the lowest ratings, where the risk lies.
CURVE_SHARES = np.concatenate([np.linspace(0, 0.9, 73)[:-1], np.linspace(0.9, 1, 41)])


class Axis:
    """A vertical axis between round numbers, in a plot's coordinates, whose y runs downward."""

    def __init__(self, low: float, high: float, height: int = PLOT_HEIGHT) -> None:
        step = round_step(max((high - low) * PLOT_HEIGHT / height / MAX_GRID_LINES, 1.0))
        first = math.floor(low / step)
        marks = [step * each for each in range(first, max(math.ceil(high / step), first + 1) + 1)]
        self._lowest, self._highest, self._height = marks[0], marks[-1], height
        self.grid = [(self.y(each), each) for each in marks]
        """The y coordinate and the value of each grid line."""

    def y(self, value: float) -> float:
        return round(self._height * (self._highest - value) / (self._highest - self._lowest), 1)

    def points(self, across: Floats, values: Floats) -> str:
        down = self._height * (self._highest - values) / (self._highest - self._lowest)
        pairs = np.column_stack([across, down.round(1)])
        return " ".join(["%g,%g"] * len(pairs)) % tuple(pairs.ravel().tolist())


class DurationCurves:
    """The duration curves of values times `scale`, on an axis that spans 0 and `reference`."""

    def __init__(self, scale: float, reference: float, *distributions: Distribution) -> None:
        values = scale * np.array([each.held_for(CURVE_SHARES) for each in distributions])
        self.axis = Axis(min(values.min(), 0.0), max(values.max(), 1.1 * reference, 1.0))
        across = (PLOT_WIDTH * CURVE_SHARES).round()
        self.points = [self.axis.points(across, each) for each in values]


class ErrorPlot:
    """A section's measured and computed temperatures over time, above the range of its errors."""

    def __init__(self, errors: SectionErrors) -> None:
        means_c, (least_k, most_k) = errors.means_c, errors.range_k
        steps = np.flatnonzero(~np.isnan(least_k))
        across = (steps + 0.5) * WIDE_PLOT_WIDTH / least_k.size
        self.axis = Axis(np.nanmin(means_c), np.nanmax(means_c))
        self.error_axis = Axis(min(np.nanmin(least_k), 0), max(np.nanmax(most_k), 0), ERRORS_HEIGHT)
        # A curve breaks where readings are well further apart than usual.
        apart = np.diff(steps)
        usual = np.median(apart) if apart.size else 0
        runs = np.split(np.arange(steps.size), np.flatnonzero(apart > 2 * usual) + 1)
        self.measured, self.computed = (
            "".join(f"M{self.axis.points(across[run], each[steps[run]])}h0" for run in runs)
            for each in means_c
        )
        y = self.error_axis.y
        self.errors = "".join(
            f"M{x:g} {y(least_k[step]):g}V{y(most_k[step]):g}"
            for x, step in zip(across.tolist(), steps.tolist(), strict=True)
        )


@dataclass(frozen=True)
class HeatMap:
    rows: list[tuple[int, list[tuple[str, str]]]]
    """Each month that has data, with a CSS class and a label for each hour of the day."""
    legend: list[tuple[str, float]]
    """Each shade's CSS class, and the gain in percent at which it starts."""


def heat_map(ratios: Floats, too_high_s: Floats) -> HeatMap:
    gains_pct = np.floor((100 * (ratios - 1)).round(6))
    least, most = max(float(np.nanmin(gains_pct)), 0.0), max(float(np.nanmax(gains_pct)), 0.0)
    step = round_step(max((most - least + 1) / (SHADES - 1), 1.0))
    first = step * math.floor(least / step)

    def cell(gain_pct: float, marked: bool) -> tuple[str, str]:
        if math.isnan(gain_pct):
            return "", ""
        shade = "loss" if gain_pct < 0 else f"s{int((gain_pct - first) // step)}"
        return shade + " hot" * marked, f"{gain_pct:z.0f}".replace("-", "−")

    rows = [
        (month, list(map(cell, gains, (too_high_s[month] > 0).tolist())))
        for month, gains in enumerate(gains_pct.tolist())
        if not all(map(math.isnan, gains))
    ]
    used = range(int((most - first) // step) + 1)
    return HeatMap(rows, [(f"s{shade}", first + shade * step) for shade in used])


def round_step(least: float) -> float:
    """The smallest round number that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(each * power for each in (1, 2, 3, 4, 5, 10) if each * power >= least)
