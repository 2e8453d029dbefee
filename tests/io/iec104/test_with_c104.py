"""`dlr run` with no broker, between an outstation and a master on another stack."""

import time

import pytest

from tests.support.daemon import Daemon
from tests.support.grids import line
from tests.support.iec104 import require_package
from tests.support.iec104.c104_peers import C104Master, C104Outstation
from tests.support.iec104.scripted import INVALID, SUBSTITUTED
from tests.support.servers import free_port
from tests.support.waiting import wait_until

OUTSTATION = {
    101: ("M_ME_TF_1", 400),
    102: ("M_ME_TF_1", 420),
    111: ("M_ME_NB_1", 250),
    112: ("M_ME_NA_1", 0.25),
    113: ("M_ME_NC_1", 45),
}
WEATHER = {
    "air_temperature_c": {"ioa": 111, "scale": 0.1},
    "wind_speed_ms": {"ioa": 112, "scale": 28.8, "unit": "km/h"},
    "wind_direction_deg": {"ioa": 113},
}
POINTS = {"current_a": 1001, "admissible_current_a": 1002, "fallback": 2001}


def test_currents_come_from_one_and_ratings_reach_the_other(tmp_path, stack):
    require_package("hat")
    outstation = stack.enter_context(C104Outstation(free_port(), OUTSTATION))
    port, current = free_port(), {"current_a": {"ioa": [101, 102]}}
    daemon = Daemon(
        tmp_path,
        None,
        environment={"TZ": "Asia/Tokyo"},
        mqtt={"enabled": False},
        iec104={
            "links": [{"id": "rtu", "addresses": [f"127.0.0.1:{outstation.port}"]}],
            "server": {"listen": f"127.0.0.1:{port}", "heartbeat_ioa": 1},
        },
        stations=[{"id": "north", "sources": [{"link": "rtu", "fields": WEATHER}]}],
        lines=[line(sources=[{"link": "rtu", "fields": current}], points=POINTS)],
    )
    stack.enter_context(daemon).wait_ready()
    master = stack.enter_context(C104Master(port))

    def seen(ioa, key="value"):
        return master.points.get(ioa, {}).get(key)

    def agrees_with_the_api():
        fields = daemon.get("/api/v1/lines/L1").json()
        rating_a = fields.get("admissible_current_a", 0)
        return seen(1002) == pytest.approx(rating_a, abs=0.01) and fields

    wait_until(lambda: seen(1001) == 420 and seen(2001) is False and seen(1002, "quality") == 0)
    section = wait_until(agrees_with_the_api)["sections"][0]
    assert (section["air_temperature_c"], section["wind_speed_ms"]) == (25, 2)

    outstation.set(101, 650)
    wait_until(lambda: seen(1001) == 650)
    assert (seen(1001, "type"), seen(1001, "cause")) == ("M_ME_TF_1", "SPONTANEOUS")
    assert seen(1001, "time") == pytest.approx(time.time(), abs=600)

    outstation.set(102, 420, INVALID)
    wait_until(lambda: seen(2001) is True and seen(1002, "quality") == SUBSTITUTED)

    master.command(3001)
    wait_until(lambda: {"refused": "C_SC_NA_1"} in master.rows)

    assert daemon.stop() == 0
    wait_until(lambda: all(row["quality"] & INVALID for row in master.points.values()))
    assert "Traceback" not in daemon.log
    assert "broker" not in daemon.log
