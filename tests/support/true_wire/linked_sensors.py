"""The same sensors and faults behind IEC 104 outstations, which report only what changes."""

from dlr.io.iec104.image import ProcessImage
from dlr.settings.links import linked_sources
from dlr.telemetry.status import Cause, Unusable
from tests.support.true_wire.scenario import CURRENT, QUANTITIES, STEP_S
from tests.support.true_wire.sensors import PERIOD_S, SILENT, Sensors, _failed

INTERROGATE_S = 60
INVALID = Unusable(Cause.BAD_QUALITY, "marked invalid")


class Outstation:
    """With the image that our link keeps of it."""

    def __init__(self, owner):
        self._owner, self._image, self._grid, self._sent = owner, ProcessImage(), None, {}

    def deliver(self, grid, values, time_s, clock_s):
        """`values` is None while the link is down."""
        if grid is not self._grid:  # a reload or a restart
            own = [each for each in linked_sources(grid.settings) if each.owner == self._owner]
            self._image.configure(own, 1)
            self._grid, self._sent = grid, {}
        if values is None:
            self._image.lose("the link is down", grid.intake, clock_s)
        else:
            sent = self._sent if time_s % INTERROGATE_S else {}
            marked = (INVALID if each in (None, SILENT) else each for each in values)
            values = dict(enumerate(marked, 1))
            changes = [(ioa, value) for ioa, value in values.items() if sent.get(ioa) != value]
            self._image.take(1, changes, grid.intake, clock_s, time_s)
            for held in self._image.sources:
                held.hand_over(grid.intake, clock_s)
        self._sent = values or {}


class LinkedSensors(Sensors):
    def __init__(self, name, sequence, faults):
        super().__init__(name, sequence, faults)
        self._outstations = {owner: Outstation(owner) for owner in (name, *self.stations)}

    def station_keys(self):
        fields = {quantity: {"ioa": ioa} for ioa, quantity in enumerate(QUANTITIES, 1)}
        sources = [{"link": "rtu", "fields": fields}]
        return [keys | {"sources": sources} for keys in super().station_keys()]

    def line_keys(self, suffix):
        fields = {CURRENT: {"ioa": list(range(1, len(self._phases_a[0]) + 1))}}
        return super().line_keys(suffix) | {"sources": [{"link": "rtu", "fields": fields}]}

    def deliver(self, grid, time_s, clock_s):
        step = time_s // STEP_S
        fault = next((each for each in self._faults if each.at(time_s)), None)
        of_meter = fault and fault.quantity == CURRENT
        for number, station in enumerate(self.stations):
            own = fault if fault and not of_meter and fault.sensor == number else None
            scanned = (time_s - time_s % PERIOD_S) // STEP_S
            [(_, payload)] = self._station("", number, scanned, clock_s, own)
            values = None if own and own.is_whole else [payload.get(each) for each in QUANTITIES]
            self._outstations[station].deliver(grid, values, time_s, clock_s)
        phases_a = [*self._phases_a[step]]
        if of_meter and fault.is_whole:
            phases_a = None
        elif of_meter:
            phases_a[fault.sensor] = _failed(fault, 32_767)
        self._outstations[self.name].deliver(grid, phases_a, time_s, clock_s)
