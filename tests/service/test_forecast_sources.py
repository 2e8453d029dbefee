"""Providers' own payloads, through the service's routing, with no broker."""

import json

import pytest

from dlr.io.mqtt.readings import MqttInput
from dlr.service.forecaster import Forecaster
from dlr.service.grid import Grid, RunningGrid
from dlr.settings import settings_from
from dlr.telemetry.forecast_sources import ForecastReader
from dlr.telemetry.forecasts import read_forecast
from dlr.telemetry.payload import epoch_s
from tests.support.grids import NIGHT_S, grid, line, section
from tests.support.paths import SHARED

CASES = SHARED / "cases/forecast-payloads"
OPEN_METEO = {
    "timezone": "Europe/Berlin",
    "records": "hourly",
    "fields": {
        "time": "time",
        "air_temperature_c": "temperature_2m",
        "wind_speed_ms": {"path": "wind_speed_10m", "unit": "km/h"},
        "wind_direction_deg": "wind_direction_10m",
    },
}
MET_NORWAY = {
    "records": "properties.timeseries",
    "fields": {
        "time": "time",
        "air_temperature_c": "data.instant.details.air_temperature",
        "wind_speed_ms": "data.instant.details.wind_speed",
        "wind_direction_deg": "data.instant.details.wind_from_direction",
    },
}
FIELDS = {"time": "dt", "air_temperature_c": {"path": "air", "unit": "K"}, "wind_speed_ms": "wind"}
SOURCE = {"topic": "provider/+", "records": "list", "fields": FIELDS, "sentinels": [-99]}
HOUR = {"dt": NIGHT_S + 3600, "air": 300.15, "wind": 2}


class Rig:
    def __init__(self, folder, **keys):
        self.grid = Grid(settings_from(grid(state_dir=".", **keys), folder))
        self.forecaster = Forecaster(self.grid, None, sharded=False)
        self.mqtt = MqttInput(
            self.grid.settings, RunningGrid(self.grid), self.forecaster, shard=None, on_ready=None
        )

    def send(self, message, topic="provider/a"):
        """Returns the causes of the refusals so far."""
        self.mqtt.receive(topic, json.dumps(message).encode(), NIGHT_S, False)
        self.forecaster.read_waiting()
        return [str(cause) for cause in self.grid.intake.refusals.elements()]

    def air_c(self, line_id="L1"):
        return self.forecaster.forecast(line_id).air_temperature_c[1]


@pytest.fixture(autouse=True)
def _at_night(monkeypatch):
    monkeypatch.setattr("time.time", lambda: NIGHT_S)


def rig_of(folder, source=SOURCE, **station):
    return Rig(folder, stations=[{"id": "north", "forecast_sources": [source]} | station])


@pytest.mark.skipif(not CASES.exists(), reason="the providers' samples are not here")
@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("open-meteo", OPEN_METEO),
        ("met-norway", MET_NORWAY),
        ("open-meteo", {}),
        ("met-norway", {}),
    ],
)
def test_the_providers_samples(tmp_path, name, source):
    own = rig_of(tmp_path, {"topic": "a"} | source).grid
    payload, right = (json.loads((CASES / f"{each}.json").read_bytes()) for each in (name, "right"))
    entries = ForecastReader(own.settings.stations[0].forecast_sources[0]).entries(payload)
    got, expected = (
        read_forecast(each, epoch_s(right[0]["time"]), own.intake.checks)
        for each in (entries, right)
    )
    assert got.refusals == []
    assert got.hours == {hour: pytest.approx(each) for hour, each in expected.hours.items()}


@pytest.mark.parametrize(
    ("records", "air_c", "refusals"),
    [
        ([HOUR], 27, []),
        ({"dt": [NIGHT_S + 3600, NIGHT_S + 7200], "air": [300.15, None]}, 27, []),
        ([HOUR | {"wind": -99}], 27, ["sentinel"]),
        ([HOUR, HOUR | {"dt": "soon"}, HOUR | {"air": 900}], 27, ["implausible", "bad_time"]),
        ([HOUR | {"air": -99}], 40, ["sentinel"]),
        ({"dt": [NIGHT_S + 3600], "air": [300, 301]}, 40, ["malformed"]),
        ([{"dt": NIGHT_S + 3600, "temp": 300}], 40, ["unknown_field"]),
        (None, 40, ["malformed"]),
    ],
)
def test_records_and_columns_are_read_and_a_fault_costs_little(tmp_path, records, air_c, refusals):
    rig = rig_of(tmp_path)
    assert rig.send({"list": records}) == refusals
    assert rig.air_c() == pytest.approx(air_c)


def test_one_topic_serves_several_stations(tmp_path):
    stations = [
        {"id": id_, "forecast_sources": [SOURCE | {"where": f"site == '{id_}'"}]}
        for id_ in ("north", "south")
    ]
    lines = [line(), line(id="L2", sections=[section(stations=["south"])])]
    rig = Rig(tmp_path, stations=stations, lines=lines)
    assert rig.forecaster.topic_filters == ["dlr/forecast/+", "provider/+"]
    assert rig.send({"list": [HOUR | {"site": "south"}]}) == []
    assert (rig.air_c(), rig.air_c("L2")) == pytest.approx((40, 27))


def test_one_message_brings_a_reading_and_a_forecast(tmp_path):
    rig = rig_of(
        tmp_path, sources=[{"topic": "provider/a", "fields": {"air_temperature_c": "now"}}]
    )
    assert rig.send({"now": 21, "list": [HOUR]}) == []
    assert rig.grid.intake.store.air_temperatures_c(NIGHT_S).tolist() == [21]
    assert rig.air_c() == pytest.approx(27)


def test_a_mapping_on_the_stations_own_topic_replaces_the_usual_reading(tmp_path):
    rig = rig_of(tmp_path, SOURCE | {"topic": "dlr/forecast/north"})
    assert rig.send({"list": [HOUR]}, "dlr/forecast/north") == []
    assert rig.air_c() == pytest.approx(27)
