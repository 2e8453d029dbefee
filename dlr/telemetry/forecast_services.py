"""Turns the answers of Open-Meteo and of MET Norway's Locationforecast into our list of entries."""

from collections.abc import Mapping
from datetime import timedelta, timezone
from typing import Any

from dlr.tables.units import Unit, unit_spelt
from dlr.telemetry.payload import epoch_s, number
from dlr.telemetry.status import Cause, RefusalError, quoted

# For each quantity, the service's names for it, and its unit where the answer states none.
OPEN_METEO = {
    "air_temperature_c": (("temperature_2m",), "°C"),
    "wind_speed_ms": (("wind_speed_10m", "windspeed_10m"), "km/h"),
    "wind_direction_deg": (("wind_direction_10m", "winddirection_10m"), "°"),
}
MET_NORWAY = {
    "air_temperature_c": ("air_temperature", "celsius"),
    "wind_speed_ms": ("wind_speed", "m/s"),
    "wind_direction_deg": ("wind_from_direction", "degrees"),
}
MAX_OFFSET_S = 14 * 3600


def as_entries(message: Any) -> Any:
    """The entries of a service's answer. Any other message is returned as it is."""
    if isinstance(message, list) and message and "hourly" in _object(message[0]):
        if len(message) > 1:
            detail = f"got forecasts for {len(message)} places, expected the station's alone"
            raise RefusalError(Cause.MALFORMED, detail)
        return _open_meteo(message[0])
    if "hourly" in _object(message):
        return _open_meteo(message)
    if "timeseries" in _object(message, "properties"):
        return _met_norway(message["properties"])
    return message


def _open_meteo(answer: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Its times are local, at one offset throughout, unless they are epoch seconds."""
    hourly, units = _object(answer, "hourly"), _object(answer, "hourly_units")
    offset_s = number("utc_offset_seconds", answer.get("utc_offset_seconds", 0))
    if abs(offset_s) > MAX_OFFSET_S:
        detail = f"utc_offset_seconds is {offset_s:g}, expected {MAX_OFFSET_S} at most either way"
        raise RefusalError(Cause.BAD_TIME, detail)
    zone, times = timezone(timedelta(seconds=offset_s)), _list(hourly, "time")
    entries: list[dict[str, Any]] = [{"time": _time(each, zone)} for each in times]
    for quantity, (names, default_unit) in OPEN_METEO.items():
        name = next((each for each in names if each in hourly), names[0])
        if name not in hourly and quantity != "air_temperature_c":
            continue
        values, unit = _list(hourly, name), _unit(quantity, name, units.get(name, default_unit))
        if len(values) != len(times):
            detail = f"{name} has {len(values)} values, expected {len(times)} as time has"
            raise RefusalError(Cause.MALFORMED, detail)
        for entry, value in zip(entries, values, strict=True):
            entry[quantity] = _converted(value, unit)
    # Hours beyond a model's horizon are null, which is no fault.
    return [entry for entry in entries if entry["air_temperature_c"] is not None]


def _met_norway(properties: Mapping[str, Any]) -> list[dict[str, Any]]:
    steps = _list(properties, "timeseries")
    entries = [{"time": _object(step).get("time")} for step in steps]
    for quantity, (name, default_unit) in MET_NORWAY.items():
        unit = _unit(quantity, name, _object(properties, "meta", "units").get(name, default_unit))
        for entry, step in zip(entries, steps, strict=True):
            entry[quantity] = _converted(
                _object(step, "data", "instant", "details").get(name), unit
            )
    return entries


def _object(value: Any, *path: str) -> Mapping[str, Any]:
    """The object at the end of the path, or an empty one."""
    for key in path:
        value = _object(value).get(key)
    return value if isinstance(value, dict) else {}


def _list(holder: Mapping[str, Any], key: str) -> list[Any]:
    if not isinstance(value := holder.get(key), list):
        raise RefusalError(Cause.MALFORMED, f"{key} is {quoted(value)}, expected a list")
    return value


def _unit(quantity: str, name: str, written: Any) -> Unit:
    if not (unit := unit_spelt(quantity, str(written)[:40])):
        detail = f"{name} is in {quoted(written)}, expected a unit of {quantity}"
        raise RefusalError(Cause.MALFORMED, detail)
    return unit


# A faulty time or value is passed on as it is, so that it costs its own entry alone.


def _time(value: Any, zone: timezone) -> Any:
    try:
        return epoch_s(value, zone)
    except RefusalError:
        return value


def _converted(value: Any, unit: Unit) -> Any:
    try:
        return (number("value", value) + unit.offset) * unit.factor
    except RefusalError:
        return value
