"""Readings through a real Mosquitto to the real process, and results from a real InfluxDB."""

import csv
import math
import time
from itertools import pairwise

import numpy as np
import pytest

import dlr
from tests.support.daemon import Daemon, wait_for_message
from tests.support.grids import BREEZE, line, section
from tests.support.sto_reference import Reference
from tests.support.waiting import wait_out_burst, wait_until

ALAMOSA = {"latitude": 37.70, "longitude": -105.92, "elevation_m": 2317, "azimuth_deg": 20}


def points(influxdb, measurement, where):
    query = f"SELECT * FROM {measurement} WHERE {where}"
    return wait_until(lambda: influxdb.query(query), 60, what=query)


def test_the_alamosa_day(mosquitto, influxdb, shared_weather, tmp_path):
    """Six lines each live through four hours of the day, a reading a tick."""
    with (shared_weather / "alamosa_surfrad_1min.csv").open() as file:
        day = [
            {key: float(value) for key, value in row.items() if key != "time"}
            for row in csv.DictReader(file)
        ]
    names = [f"h{hour}" for hour in range(0, 24, 4)]
    stations = [{"id": name, "wind_average_s": 0} for name in names]
    lines = [line(id=name, sections=[section(stations=[name], **ALAMOSA)]) for name in names]

    sent = {}
    with Daemon(
        tmp_path, mosquitto.url, influxdb.settings, stations=stations, lines=lines
    ) as daemon:
        daemon.wait_ready()
        for step in range(8):
            wait_out_burst()
            for part, name in enumerate(names):
                minute = 240 * part + 30 * step
                current_a = round(800 - 500 * math.cos(2 * math.pi * minute / 1440) + step / 10, 1)
                sent[name, current_a] = day[minute]
                mosquitto.publish(f"dlr/weather/{name}", day[minute] | {"time": time.time()})
                mosquitto.publish(
                    f"dlr/current/{name}", {"time": time.time(), "current_a": current_a}
                )
            points(influxdb, "line", f"line = '{name}' AND current_a = {current_a}")
        assert not any(daemon.get("/healthz").json()["refusals"].values())
        assert daemon.stop() == 0

    # A tick may fall between a line's weather and its current; the first with the current has both.
    found = {}
    for point in influxdb.query("SELECT * FROM section WHERE current_a > 0"):
        found.setdefault((point["line"], point["current_a"]), point)
    assert found.keys() == sent.keys()
    by_line = {(each["line"], each["time"]): each for each in influxdb.query("SELECT * FROM line")}
    for (name, current_a), point in found.items():
        weather = sent[name, current_a]
        angle_deg = 90 - abs((weather["wind_direction_deg"] - 20) % 180 - 90)
        flux_wm2 = dlr.solar_flux(
            **ALAMOSA, time=point["time"], irradiance_wm2=weather["irradiance_wm2"]
        )
        reference = Reference(
            weather["air_temperature_c"], weather["wind_speed_ms"], angle_deg, flux_wm2
        )
        limits_a = [reference.ampacity(70), reference.ampacity(90)]
        regime = ("normal", "overload", "emergency")[np.searchsorted(limits_a, current_a)]
        for result in (point, by_line[name, point["time"]]):
            ratings_a = [result["admissible_current_a"], result["emergency_current_a"]]
            assert ratings_a == pytest.approx(limits_a, abs=0.01)
            assert (result["regime"], result["quality"]) == (regime, "good")
        now_c = point["conductor_temperature_c"]
        if point is next(first for key, first in found.items() if key[0] == name):
            assert now_c == pytest.approx(reference.steady(current_a), abs=0.01)
        assert reference.after(now_c, point["rating_15min_a"], 900) == pytest.approx(90, abs=0.1)
    assert {point["regime"] for point in found.values()} == {"normal", "overload", "emergency"}


def test_a_step_in_current(mosquitto, influxdb, tmp_path):
    """From 40 °C, 1200 A takes 361.8 s to reach 90 °C."""
    reference = Reference(25, 2, 45, 0)
    with Daemon(tmp_path, mosquitto.url, influxdb.settings) as daemon:
        daemon.wait_ready()
        ratings = mosquitto.subscribe("dlr/rating/L1")
        mosquitto.publish("dlr/weather/north", BREEZE | {"irradiance_wm2": 0})
        mosquitto.publish("dlr/current/L1", {"current_a": reference.ampacity(40)})
        before = points(influxdb, "line", "current_a > 0")[0]
        step_s = time.time()
        mosquitto.publish("dlr/current/L1", {"time": step_s, "current_a": 1200})
        points(influxdb, "line", f"current_a = 1200 AND time > {int(step_s) + 8}s")
        after = points(influxdb, "line", "current_a = 1200")
        message = wait_for_message(ratings, lambda rating: rating.get("current_a") == 1200)

    assert before["conductor_temperature_c"] == pytest.approx(40, abs=0.01)
    assert (before["regime"], before["overload_time_s"]) == ("normal", 86_400)
    assert before["rating_15min_a"] == pytest.approx(1065.7, abs=0.1)
    for earlier, later in pairwise(after):
        assert later["conductor_temperature_c"] > earlier["conductor_temperature_c"]
        elapsed_s = later["time"] - earlier["time"]
        fall_s = earlier["overload_time_s"] - later["overload_time_s"]
        assert fall_s == pytest.approx(elapsed_s, abs=0.5)
    # A step that arrives just after a tick is counted from that tick, up to a second late.
    heated_s = after[-1]["time"] - step_s
    assert after[-1]["overload_time_s"] == pytest.approx(361.8 - heated_s, abs=1.5)
    expected_c = reference.after(40, 1200, heated_s)
    assert after[-1]["conductor_temperature_c"] == pytest.approx(expected_c, abs=0.3)

    stored = {key: value for key, value in after[0].items() if key not in ("time", "line")}
    assert message.items() >= stored.items()
    assert message["time"] == time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(after[0]["time"]))
    types = {row["fieldType"] for row in influxdb.query("SHOW FIELD KEYS")}
    assert types == {"float", "string"}
