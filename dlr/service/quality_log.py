"""Tells the operator when lines lose their readings and get them back."""

import logging

import numpy as np

from dlr.rating.fleet import Fleet
from dlr.rating.ratings import Ratings
from dlr.thermal.arrays import Bools

logger = logging.getLogger(__name__)

MOST_LINES_NAMED = 5


class QualityLog:
    def __init__(self, fleet: Fleet) -> None:
        self._line_ids = fleet.lines.ids
        self._was_good = np.ones(len(self._line_ids), dtype=bool)

    def note(self, ratings: Ratings) -> None:
        good = ratings.lines.good
        if (lost := self._was_good & ~good).any():
            logger.warning("Readings are missing, so quality is fallback, on %s", self._names(lost))
        if (back := good & ~self._was_good).any():
            logger.info("All readings are fresh on %s", self._names(back))
        self._was_good = good

    def _names(self, lines: Bools) -> str:
        rows = np.flatnonzero(lines)
        named = ", ".join(self._line_ids[row] for row in rows[:MOST_LINES_NAMED])
        more = rows.size - MOST_LINES_NAMED
        return f"{named} and {more} more lines" if more > 0 else named
