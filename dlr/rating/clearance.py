"""The surveyed spans of a fleet, and how far each section's wire hangs above its least altitude."""

from collections.abc import Sequence

import numpy as np

from dlr.survey import Survey
from dlr.thermal import sag
from dlr.thermal.arrays import Floats, floats


class FleetSurveys:
    def __init__(self, surveys: Sequence[Survey | None]) -> None:
        """A survey, or None, for each section."""
        given = [survey for survey in surveys if survey]
        self._rows = np.flatnonzero([survey is not None for survey in surveys])
        self._points = sag.ClearancePoints.concatenate([survey.points for survey in given])
        counts = np.array([survey.points.x_m.size for survey in given], dtype=np.intp)
        self._first_point = np.cumsum(counts) - counts
        self._section_of_point = np.repeat(self._rows, counts)
        self.clearance_temperature_c = np.full(len(surveys), np.nan)
        self.clearance_temperature_c[self._rows] = floats(
            [survey.clearance_temperature_c for survey in given]
        )

    def margin_m(self, temperature_c: Floats) -> Floats:
        """The least of each section's points; NaN where it has no survey."""
        result_m = np.full_like(temperature_c, np.nan)
        if self._rows.size:
            of_points_m = sag.margin_m(self._points, temperature_c[..., self._section_of_point])
            result_m[..., self._rows] = np.minimum.reduceat(of_points_m, self._first_point, axis=-1)
        return result_m
