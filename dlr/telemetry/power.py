"""A line's current from its active power, reactive power and voltage."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from dlr.base.quantities import ACTIVE_POWER, REACTIVE_POWER, VOLTAGE
from dlr.settings.grid import Line
from dlr.telemetry.ammeter import Ammeter
from dlr.telemetry.currents import take_current
from dlr.telemetry.status import Cause, Refusal, RefusalError

VOLTAGE_SHARES = (0.7, 1.3)
"""Of the nominal voltage. A voltage to earth, at 0.58, is outside."""
ANY_VOLTAGE_KV = (0.1, 2500.0)
DEAD_SHARE = 0.1
"""Of the nominal voltage. A line that is switched off picks up a little from its neighbours."""
DEAD_NOISE_A = 5.0
"""What the noise in a dead line's P and Q may amount to, at the lowest working voltage."""


def current_from_power_a(
    active_mw: float, reactive_mvar: float, voltage_kv: float, is_three_phase: bool
) -> float:
    """S = √3·U·I for three balanced phases, and U·I for a single phase or direct current."""
    factor = math.sqrt(3) if is_three_phase else 1.0
    return 1e3 * math.hypot(active_mw, reactive_mvar) / (factor * voltage_kv)


class PowerMeter:
    """The latest P, Q and U at one end of a line. They may come apart, and each ages by itself."""

    def __init__(self, line: Line, phases: int, source: str, origin: str) -> None:
        self.source, self.origin = source, origin
        """Together they name its feed in the line's ammeter."""
        self.readings: dict[str, tuple[float, float]] = {}
        """The value and its time, by quantity. The value is NaN if it was refused."""
        self.notice: Refusal | None = None
        """What the line's status shows until every part has come."""
        self._is_three_phase = phases == 3 and not line.direct_current
        self._max_age_s = line.max_age_s
        self.needed = (ACTIVE_POWER, VOLTAGE, *([] if line.direct_current else [REACTIVE_POWER]))
        self.is_supervised = False
        """A failed voltage transformer is reported, and does not just read 0 kV."""
        self._working_kv, self._dead_below_kv = ANY_VOLTAGE_KV, ANY_VOLTAGE_KV[0]
        if nominal_kv := line.voltage_kv:
            self._working_kv = VOLTAGE_SHARES[0] * nominal_kv, VOLTAGE_SHARES[1] * nominal_kv
            self._dead_below_kv = DEAD_SHARE * nominal_kv

    def take(self, quantity: str, value: float, time_s: float, arrival_s: float) -> None:
        """Raises `RefusalError`."""
        _, last_s = self.readings.get(quantity, (math.nan, -math.inf))
        if time_s < last_s <= arrival_s:
            detail = f"{quantity} is {last_s - time_s:.6g} s older than the last one"
            raise RefusalError(Cause.OUT_OF_ORDER, detail)
        lowest_kv, highest_kv = self._working_kv
        # A failed voltage transformer reads 0 kV, and so 0 MW, whatever the line carries.
        if quantity == VOLTAGE and not (lowest_kv <= value <= highest_kv or self._is_dead(value)):
            expected = f"{lowest_kv:g} to {highest_kv:g} between phases"
            if 0 <= value < self._dead_below_kv:
                expected += "; a line counts as switched off only with `voltage_supervised`"
            raise RefusalError(Cause.IMPLAUSIBLE, f"{VOLTAGE} is {value:g}, expected {expected}")
        self.readings[quantity] = value, time_s

    def fail(self, quantity: str) -> None:
        """No current is worked out until this quantity reads again."""
        self.readings[quantity] = math.nan, -math.inf

    def inherit(self, old: "PowerMeter") -> None:
        """After a reload, which may have changed the voltages that are believed."""
        self.readings = old.readings
        voltage_kv, _ = self.readings.get(VOLTAGE, (math.inf, math.nan))
        if voltage_kv < self._working_kv[0] and not self._is_dead(voltage_kv):
            self.fail(VOLTAGE)

    def unheard(self) -> list[str]:
        return [quantity for quantity in self.needed if quantity not in self.readings]

    def current(self, now_s: float) -> tuple[float, float, float]:
        """The current, its time, and when its oldest part grows too old. Raises `RefusalError`."""
        for quantity in self.needed:
            if now_s - self.readings[quantity][1] > self._max_age_s:
                raise RefusalError(Cause.TOO_OLD, f"there is no fresh {quantity} for the current")
        values = {quantity: value for quantity, (value, _) in self.readings.items()}
        times_s = [min(self.readings[quantity][1], now_s) for quantity in self.needed]
        is_dead = self._is_dead(values[VOLTAGE])
        current_a = current_from_power_a(
            values[ACTIVE_POWER],
            values.get(REACTIVE_POWER, 0.0),
            self._working_kv[0] if is_dead else values[VOLTAGE],
            self._is_three_phase,
        )
        if is_dead and current_a > DEAD_NOISE_A:
            raise RefusalError(Cause.IMPLAUSIBLE, "there is power, but no voltage")
        return 0.0 if is_dead else current_a, max(times_s), min(times_s) + self._max_age_s

    def _is_dead(self, voltage_kv: float) -> bool:
        return self.is_supervised and 0 <= voltage_kv < self._dead_below_kv


def take_power(
    meter: PowerMeter,
    ammeter: Ammeter,
    values: Mapping[str, Any],
    converted: Callable[[str, Any], float],
    stamp_s: float,
    arrival_s: float,
) -> tuple[bool, RefusalError | None]:
    """Whether the values were used, and the first fault. The caller holds the store's lock."""
    fault = None
    for quantity in filter(values.__contains__, meter.needed):
        try:
            value = converted(quantity, values[quantity])
            meter.take(quantity, value, min(stamp_s, arrival_s), arrival_s)
        except RefusalError as error:
            fault = fault or error
            if error.cause is not Cause.OUT_OF_ORDER:
                meter.fail(quantity)
    if not fault and (unheard := meter.unheard()):
        # No fault, as the parts may come one by one; but the line's status says what is awaited.
        detail = f"the current waits for {' and '.join(unheard)}"
        ammeter.refusal = Refusal(arrival_s, Cause.UNKNOWN_FIELD, detail)
        meter.notice = ammeter.refusal
        return True, None
    if ammeter.refusal is meter.notice:
        ammeter.refusal = None
    fault = fault or _pass_on_current(meter, ammeter, arrival_s)
    if fault:
        ammeter.refuse(meter.source, meter.origin, fault, arrival_s)
    return fault is None, fault


def _pass_on_current(meter: PowerMeter, ammeter: Ammeter, now_s: float) -> RefusalError | None:
    try:
        current_a, time_s, fresh_until_s = meter.current(now_s)
    except RefusalError as error:
        return error
    if current_a > ammeter.plausible_a:
        detail = f"the power and voltage give {current_a:g} A; are they in other units?"
        return RefusalError(Cause.IMPLAUSIBLE, detail)
    # As a list, lest P, Q and U that come one after another be taken for three phases.
    key = meter.source, meter.origin, ""
    _, fault = take_current(ammeter, key, [current_a], float, time_s, now_s)
    ammeter.expire_by(key, fresh_until_s, now_s)
    return fault
