"""Takes values that are reported by exception, and so stand until they change.

No further message will repeat a bad one, so it loses its sensor at once, where a message would at
the third refusal. The caller holds the store's lock.
"""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from dlr.telemetry.ammeter import Ammeter
from dlr.telemetry.conductor_sensors import ConductorThermometer
from dlr.telemetry.currents import take_current
from dlr.telemetry.power import take_power
from dlr.telemetry.sensor import REFUSALS_TO_LOSE
from dlr.telemetry.sources import Route, SourceReader
from dlr.telemetry.status import Refusal, RefusalError
from dlr.telemetry.weather_sensors import WeatherSensor

JUMP_STANDS_S = 60.0
"""Our own repeats confirm a jump only after so long: the outstation may not have read it again."""

Check = Callable[[Any], float]


def take_held(
    route: Route,
    checks: Mapping[str, Check],
    values: Mapping[str, Any],
    news: Collection[str],
    now_s: float,
) -> tuple[bool, list[RefusalError]]:
    """Whether any value was used, and the faults. A current is a list of its phases."""
    reader, ammeter = route.reader, route.ammeter
    assert reader
    if not ammeter:
        faults = []
        for quantity, raw in values.items():
            try:
                sensor, is_news = route.sensors[quantity], quantity in news
                _take_value(sensor, reader, checks[quantity], raw, is_news, now_s)
            except RefusalError as fault:
                faults += [fault] if quantity in news else []
        return len(faults) < len(values), faults
    if meter := route.power:
        taken, error = take_power(meter, ammeter, values, reader.converted, now_s, now_s)
        if error:
            feed = ammeter.feed((meter.source, meter.origin, ""))
            feed.fail(now_s)  # so that it is missed, even if it has never read
            feed.lose([0], now_s)
            ammeter.combine_phases(now_s, now_s)
    else:
        phases = values[ammeter.quantity]
        taken, error = _take_phases(route.source, ammeter, reader, checks, phases, now_s)
    return taken, [error] if error else []


def _take_phases(
    source: str,
    ammeter: Ammeter,
    reader: SourceReader,
    checks: Mapping[str, Check],
    phases: list[Any],
    now_s: float,
) -> tuple[bool, RefusalError | None]:
    failed = []

    def checked(raw: Any) -> float:
        try:
            return checks[ammeter.quantity](reader.converted(ammeter.quantity, raw))
        except RefusalError:
            failed.append(raw)
            raise

    key = source, reader.origin, ""
    taken, fault = take_current(ammeter, key, phases, checked, now_s, now_s, named=True)
    if fault:
        ammeter.refusal = Refusal(now_s, fault.cause, str(fault))
        ammeter.feed(key).lose((place for place, raw in enumerate(phases) if raw in failed), now_s)
        ammeter.combine_phases(now_s, now_s)
    return taken, fault


def _take_value(
    sensor: WeatherSensor | ConductorThermometer,
    reader: SourceReader,
    checked: Check,
    raw: Any,
    is_news: bool,
    now_s: float,
) -> None:
    """Raises `RefusalError`."""
    try:
        value = checked(reader.converted(sensor.quantity, raw))
    except RefusalError as fault:
        # Only once, so that another source of the same quantity can stand in.
        for _ in range(REFUSALS_TO_LOSE if is_news else 0):
            sensor.refuse(fault, now_s)
        raise
    try:
        if is_news:
            sensor.take(value, now_s, now_s)
        elif isinstance(sensor, ConductorThermometer):
            sensor.renew(value, now_s)
        elif not (sensor.guard and sensor.guard.has_waited_under(JUMP_STANDS_S, now_s)):
            sensor.take(value, now_s, now_s)
    except RefusalError as fault:
        sensor.refuse(fault, now_s)
        raise
