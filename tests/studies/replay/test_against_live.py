"""A replay and the real `dlr run` give the same values from the same readings."""

import pytest

from dlr.times import iso_time
from tests.support.daemon import Daemon
from tests.support.grids import NIGHT_S, line, section
from tests.support.waiting import wait_until

SECTIONS = [section(length_km=4), section(id="s2", azimuth_deg=60, length_km=2)]
EQUIPMENT = [{"name": "CT", "kind": "current_transformer", "admissible_a": 900}]
KEYS = {
    "stations": [{"id": "north", "max_age_s": 3600, "wind_average_s": 3600}],
    "lines": [line(voltage_kv=110, max_age_s=3600, sections=SECTIONS, equipment=EQUIPMENT)],
}
# The first value of each shows in the points. Wind and current come late, and 999 is no wind.
READINGS = [
    {"air_temperature_c": 25},
    {"air_temperature_c": 26, "wind_speed_ms": 2, "wind_direction_deg": 45},
    {"current_a": 400},
    {"current_a": 1500},
    {"air_temperature_c": 31, "wind_speed_ms": 999, "irradiance_wm2": 700},
    {"air_temperature_c": 28, "wind_speed_ms": 5, "wind_direction_deg": 100},
    {"current_a": 850},
]
JUST_AFTER_S = 1e-4


def as_written(value):
    """To the last of three decimals, or to what the 0.1 ms of `JUST_AFTER_S` can change."""
    return value if isinstance(value, str) else pytest.approx(value, rel=1e-5, abs=0.002)


def test_replay_equals_the_live_service(replay, mosquitto, influxdb, tmp_path):
    def points(measurement, where="admissible_current_a > 0"):
        query = f"SELECT * FROM {measurement} WHERE {where}"
        return wait_until(lambda: influxdb.query(query), 60, what=query)

    # Live, a reading counts from the last tick before its arrival. The points tell which that was,
    # so the history can be stamped accordingly however slow the machine is.
    first_seen_s = []
    (tmp_path / "live").mkdir()
    with Daemon(tmp_path / "live", mosquitto.url, influxdb.settings, **KEYS) as daemon:
        daemon.wait_ready()
        last_tick_s = points("line")[-1]["time"]
        for reading in READINGS:
            key, value = next(iter(reading.items()))
            topic = "dlr/current/L1" if key == "current_a" else "dlr/weather/north"
            mosquitto.publish(topic, reading | {"time": last_tick_s + JUST_AFTER_S})
            last_tick_s = points("section", f"{key} = {value}")[0]["time"]
            first_seen_s.append(last_tick_s)
        points("line", f"time > {int(last_tick_s) + 1}s")
        assert daemon.stop() == 0

    ticks_s = [point["time"] for point in points("line")]
    weather, currents = [{"time": tick_s - NIGHT_S} for tick_s in ticks_s], []
    for reading, seen_s in zip(READINGS, first_seen_s, strict=True):
        stamp_s = ticks_s[ticks_s.index(seen_s) - 1] + JUST_AFTER_S
        history = currents if "current_a" in reading else weather
        history.append({"time": stamp_s - NIGHT_S} | reading)
    assert replay.run(weather, currents, **KEYS) == 0

    for measurement in ("line", "section"):
        live = sorted(points(measurement), key=lambda each: (each["time"], each.get("section")))
        replayed = [row for row in replay.rows(f"{measurement}s.csv") if "." not in row["time"]]
        assert {point.get("regime") for point in live} >= {None, "normal", "emergency"}
        for point, row in zip(live, replayed, strict=True):
            known = {key: value for key, value in point.items() if value not in (None, "")}
            assert row == {key: as_written(value) for key, value in known.items()} | {
                "time": iso_time(point["time"])
            }
