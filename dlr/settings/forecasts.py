"""Checks that each station's forecasts and modelled weather have a way to come."""

from collections.abc import Iterator

from dlr.settings.problems import Problem
from dlr.settings.root import Settings


def forecast_problems(settings: Settings) -> Iterator[Problem]:
    """In settings whose single values are sound."""
    modelled = [row for row, station in enumerate(settings.stations) if station.modelled]
    if modelled and not settings.weather_model:
        expected = "expected a `weather_model` with its `url`, to give this station's weather"
        yield Problem(("stations", modelled[0], "modelled"), f"got true, {expected}")
    for row, station in enumerate(settings.stations):
        if station.forecast_sources and not settings.mqtt.enabled:
            text = "got some, expected none, as `mqtt.enabled` is false"
            yield Problem(("stations", row, "forecast_sources"), text)
