from datetime import datetime

import pytest

from dlr.settings.operation import Telemetry
from dlr.telemetry.forecasts import read_forecast
from dlr.telemetry.payload import value_checks
from dlr.telemetry.status import RefusalError

NOW_S = datetime.fromisoformat("2025-01-10T17:00Z").timestamp()
HOUR = int(NOW_S // 3600)
UNITS = {"temperature_2m": "°F", "wind_speed_10m": "mp/h", "wind_direction_10m": "°"}
HOURLY = {
    "time": ["2025-01-10T12:00", "2025-01-10T13:00"],
    "temperature_2m": [50, None],
    "wind_speed_10m": [10, None],
    "wind_direction_10m": [80, None],
}
OPEN_METEO = {"utc_offset_seconds": -18_000, "hourly_units": UNITS, "hourly": HOURLY}


def read(message):
    return read_forecast(message, NOW_S, value_checks(Telemetry()))


def met_norway(*details):
    steps = [{"time": "2025-01-10T17:00:00Z", "data": {"instant": {"details": d}}} for d in details]
    return {"type": "Feature", "properties": {"timeseries": steps}}


@pytest.mark.parametrize(
    "message",
    [
        OPEN_METEO,
        [OPEN_METEO],
        OPEN_METEO | {"hourly": HOURLY | {"time": [NOW_S, NOW_S + 3600]}},
        {
            "hourly": {
                "time": ["2025-01-10T17:00"],
                "temperature_2m": [10],
                "windspeed_10m": [16.09344],
                "winddirection_10m": [80],
            }
        },
        met_norway({"air_temperature": 10, "wind_speed": 4.4704, "wind_from_direction": 80}),
    ],
    ids=["own units and offset", "in a list", "epoch times", "default units", "MET Norway"],
)
def test_a_services_answer_is_read_as_it_comes(message):
    forecast = read(message)
    assert forecast.hours == {HOUR: pytest.approx((10, 4.4704, 80))}
    assert forecast.refusals == []


def test_a_bad_step_costs_only_itself():
    forecast = read(met_norway({"air_temperature": "warm"}, None, {"air_temperature": 3}))
    assert (forecast.hours[HOUR].air_temperature_c, len(forecast.refusals)) == (3, 2)


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        ([OPEN_METEO] * 2, "for 2 places"),
        (OPEN_METEO | {"hourly_units": {"wind_speed_10m": "bft"}}, "wind_speed_10m is in"),
        (OPEN_METEO | {"hourly": HOURLY | {"wind_speed_10m": [1]}}, "has 1 values, expected 2"),
        (OPEN_METEO | {"hourly": {"time": []}}, "temperature_2m is"),
        (OPEN_METEO | {"utc_offset_seconds": 1e9}, "utc_offset_seconds is"),
        ({"properties": {"timeseries": 5}}, "timeseries is 5"),
    ],
)
def test_an_answer_that_cannot_be_trusted_is_refused(message, cause):
    with pytest.raises(RefusalError, match=cause):
        read(message)
