"""Takes the recorded currents of many lines at once, where nothing is odd about them.

A line is plain while each reading is sound, has the phases of the one before, and comes too late to
join its burst, and no tick has found it expired. Such a reading leaves nothing of the last in the
line's feed. So the feed is passed by, and gets only the latest reading once the line is released.
"""

import numpy as np

from dlr.settings.operation import Telemetry
from dlr.telemetry.currents import MAX_PHASES
from dlr.telemetry.intake import Intake
from dlr.telemetry.payload import are_sound_currents
from dlr.telemetry.phases import MAX_BURST_S
from dlr.thermal.arrays import Bools, Floats, Indices, floats

NOT_PLAIN = -1


class PlainCurrents:
    """A line must be released before anything else reads or feeds its ammeter."""

    def __init__(self, intake: Intake, telemetry: Telemetry) -> None:
        self._intake, self._telemetry = intake, telemetry
        self._ammeters, self._arrays = intake.store.ammeters, intake.store.current_arrays
        lines = len(self._ammeters)
        self._max_age_s = floats([each.max_age_s for each in self._ammeters])
        self._phases = np.full(lines, NOT_PLAIN)
        """How many a plain line's readings list; 0 for a single current."""
        self._time_s, self._values_a = np.zeros(lines), np.zeros((lines, MAX_PHASES))
        """Its latest reading."""

    def take(self, time_s: float, lines: Indices, phases: Indices, values_a: Floats) -> Bools:
        """Takes the plain ones of a time's readings, and tells which. Unused values are NaN."""
        counts = np.maximum(phases, 1)
        width = min(int(counts.max()), MAX_PHASES)
        by_phase_a, last_s = values_a[:, :width].T.copy(), self._time_s[lines]
        is_plain: Bools = (
            (phases == self._phases[lines])
            & (are_sound_currents(by_phase_a, self._telemetry).sum(axis=0) == counts)
            & (time_s >= last_s + MAX_BURST_S)
            & (np.bincount(lines)[lines] == 1)
        )
        lines, last_s = lines[is_plain], last_s[is_plain]
        magnitudes_a, max_age_s = np.abs(by_phase_a[:, is_plain]), self._max_age_s[lines]
        self._arrays.take_complete(
            lines,
            np.fmax.reduce(magnitudes_a),
            time_s,
            fresh_until_s=time_s + max_age_s,
            gap_from_s=np.where(time_s - last_s > max_age_s, last_s, np.inf),
        )
        self._time_s[lines], self._values_a[lines, :width] = time_s, magnitudes_a.T
        self._intake.messages_taken += lines.size
        return is_plain

    def adopt(self, lines: Indices, time_s: float) -> None:
        """Makes plain those lines whose ammeters have just had a reading with no fault."""
        for line in lines.tolist():
            feeds = list(self._ammeters[line].feeds.values())
            if len(feeds) == 1 and feeds[0].is_settled_at(time_s):
                values_a = [phase.value_a for phase in feeds[0].phases]
                self._phases[line], self._time_s[line] = len(feeds[0].parts), time_s
                self._values_a[line, : len(values_a)] = values_a

    def release(self, lines: Indices) -> None:
        for line in lines.tolist():
            if (phases := self._phases[line]) == NOT_PLAIN:
                continue
            self._phases[line] = NOT_PLAIN
            (feed,), time_s = self._ammeters[line].feeds.values(), float(self._time_s[line])
            if time_s > feed.heard_s:
                values_a = self._values_a[line, : max(phases, 1)].tolist()
                if phases:
                    feed.take_phases(values_a, max(values_a), time_s, time_s)
                else:
                    feed.take_one(values_a[0], time_s, time_s)

    def release_expired(self, time_s: float) -> None:
        """Before a tick, which has the ammeters of such lines work out their hold."""
        self.release(np.flatnonzero(self._arrays.due_s.all < time_s))
