"""The order in which a dispatcher should look at the lines."""

from collections.abc import Sequence

import numpy as np

from dlr.alarms import Alarm
from dlr.rating.snapshot import Snapshot
from dlr.thermal.arrays import Indices, known_or
from dlr.thermal.limits import Regime
from dlr.web.api.records import of_lines

RANKS = {"warning": 1, "major": 2, "critical": 3}


def most_urgent_first(snapshot: Snapshot, alarms: Sequence[Alarm]) -> Indices:
    """By the worst of alarms, regime and quality; then by time left; then by loading."""
    lines, row_of = snapshot.ratings.lines, snapshot.fleet.lines.row_of
    regime = lines.regime
    # Trouble counts at once, although its alarm may wait out a delay.
    ranks: list[int] = np.select(
        [regime == Regime.EMERGENCY, regime == Regime.OVERLOAD, ~lines.good],
        [RANKS["critical"], RANKS["major"], RANKS["warning"]],
    ).tolist()
    for alarm in of_lines(alarms):
        if (row := row_of.get(alarm.line)) is not None:
            ranks[row] = max(ranks[row], RANKS[alarm.severity])
    rank = np.array(ranks)
    running_out = (regime > Regime.NORMAL) | np.isfinite(lines.time_to_limit_s)
    left_s = np.where(running_out, lines.overload_time_s, np.inf)
    # A line that lost its current while overloaded may have no time left at all.
    left_s[(regime == Regime.UNKNOWN) & (rank > RANKS["warning"])] = 0.0
    # In whole percent, so that calm rows do not swap places at every tick.
    loading_pct = known_or(lines.loading_pct, 0.0).round()
    return np.lexsort((-loading_pct, left_s, -rank))
