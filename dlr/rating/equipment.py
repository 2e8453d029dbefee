"""Substation equipment as arrays: ratings by air temperature."""

from collections.abc import Mapping, Sequence

import numpy as np

from dlr.settings.grid import Equipment, Line
from dlr.settings.wires import equipment_labels
from dlr.thermal.arrays import Floats, floats
from dlr.thermal.limits import RIGID_BUS_EMERGENCY_FACTOR


class RatingCurves:
    """Currents by air temperature, a curve for each piece of equipment.

    A curve is linear between its points. Colder air than its first point gains nothing, while in
    hotter air than its last it goes on falling, because holding the last value would rate too high.
    """

    def __init__(self, ratings: Sequence[float | Mapping[float, float]]) -> None:
        curves = [
            sorted(rating.items()) if isinstance(rating, Mapping) else [(0.0, rating)]
            for rating in ratings
        ]
        # A curve is its first value plus a ramp for each stretch; unused stretches stay flat.
        shape = (len(curves), max(map(len, curves), default=1) - 1)
        self._first_a = floats([curve[0][1] for curve in curves])
        self._from_c, self._width_k, self._slope_a_k = np.zeros((3, *shape))
        for row, curve in enumerate(curves):
            if last := len(curve) - 1:
                air_c, current_a = floats(curve).T
                self._from_c[row, :last] = air_c[:-1]
                self._width_k[row, :last] = np.diff(air_c)
                self._slope_a_k[row, :last] = np.diff(current_a) / np.diff(air_c)
                if current_a[-1] < current_a[-2]:
                    self._width_k[row, last - 1] = np.inf

    def __call__(self, air_temperature_c: Floats) -> Floats:
        along_k = np.clip(air_temperature_c[..., np.newaxis] - self._from_c, 0.0, self._width_k)
        return floats(np.maximum(self._first_a + (along_k * self._slope_a_k).sum(axis=-1), 0.0))


class FleetEquipment:
    """The equipment that is rated in amperes, as arrays, line after line.

    Bus work that is rated from its conductor is among the sections.
    """

    def __init__(self, lines: Sequence[Line]) -> None:
        rated = [
            (row, piece, label)
            for row, line in enumerate(lines)
            for piece, label in zip(line.equipment, equipment_labels(line), strict=True)
            if not piece.conductor
        ]
        self.configured = pieces = [piece for _, piece, _ in rated]
        self.line = np.array([row for row, _, _ in rated], dtype=np.intp)
        self.equipped_lines, self.first_piece = np.unique(self.line, return_index=True)
        self.labels = [label for _, _, label in rated]
        self.emergency_duration_s = floats([piece.emergency_duration_s for piece in pieces])
        self._admissible_a = RatingCurves([piece.admissible_a or 0.0 for piece in pieces])
        self._emergency_a = RatingCurves([p.emergency_a or p.admissible_a or 0.0 for p in pieces])
        self._emergency_factor = floats([_emergency_factor(piece) for piece in pieces])

    def rows_of(self, line: int) -> slice:
        return slice(*np.searchsorted(self.line, [line, line + 1]).tolist())

    def ratings_a(self, air_temperature_c: Floats) -> tuple[Floats, Floats]:
        """The admissible and the emergency current, in each piece's own air."""
        emergency_a = self._emergency_a(air_temperature_c) * self._emergency_factor
        return np.minimum(self._admissible_a(air_temperature_c), emergency_a), emergency_a


def _emergency_factor(piece: Equipment) -> float:
    unrated_bus = piece.kind == "bus" and piece.emergency_a is None
    return RIGID_BUS_EMERGENCY_FACTOR if unrated_bus else 1.0
