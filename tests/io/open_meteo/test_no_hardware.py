"""`dlr run` with no broker and no instruments: SCADA's currents in, and ratings back to it."""

from pathlib import Path

import pytest

from tests.support.daemon import Daemon
from tests.support.grids import line
from tests.support.iec104 import require_package
from tests.support.iec104.c104_peers import C104Master, C104Outstation
from tests.support.iec104.scripted import SUBSTITUTED
from tests.support.open_meteo import MockOpenMeteo, error
from tests.support.servers import free_port
from tests.support.waiting import wait_until

KEY = "k3y-of-ours"
RATINGS = {
    "current_a": 1001,
    "admissible_current_a": 1002,
    "emergency_current_a": 1003,
    "firm_admissible_current_a": 1004,
}
FALLBACK = 2001


def test_the_master_reads_the_same_modelled_ratings_as_the_api(tmp_path, stack):
    require_package("hat")
    mock, port = stack.enter_context(MockOpenMeteo(api_key=KEY)), free_port()
    outstation = stack.enter_context(C104Outstation(free_port(), {101: ("M_ME_TF_1", 420)}))
    sources = [{"link": "rtu", "fields": {"current_a": {"ioa": 101}}}]
    daemon = Daemon(
        tmp_path,
        None,
        mqtt={"enabled": False},
        weather_model=mock.settings | {"refresh_s": 1, "max_age_s": 3},
        iec104={
            "links": [{"id": "rtu", "addresses": [f"127.0.0.1:{outstation.port}"]}],
            "server": {"listen": f"127.0.0.1:{port}"},
        },
        stations=[{"id": "north", "latitude": 55.7, "longitude": 37.6, "modelled": True}],
        lines=[line(sources=sources, points=RATINGS | {"fallback": FALLBACK})],
    )
    stack.enter_context(daemon).wait_ready()
    master = stack.enter_context(C104Master(port))

    def agreed(quality):
        fields, points = daemon.get("/api/v1/lines/L1").json(), master.points
        seen = {name: points.get(ioa, {}).get("value") for name, ioa in RATINGS.items()}
        return (
            fields.get("quality") == quality
            and points.get(FALLBACK, {}).get("value") is (quality == "fallback")
            and seen == pytest.approx({name: fields.get(name) for name in RATINGS}, abs=0.01)
            and fields
        )

    modelled = wait_until(lambda: agreed("modelled"), 60)
    assert (modelled["current_a"], modelled["sections"][0]["air_temperature_c"]) == (420, 25)
    assert {master.points[ioa]["quality"] for ioa in RATINGS.values()} == {SUBSTITUTED}
    hours = daemon.get("/api/v1/lines/L1/forecast").json()["hours"]
    assert [hour["fallback"] for hour in hours] == [False] * 241
    status = daemon.get("/api/v1/status").json()
    assert (status["modelled_lines"], status["fallback_lines"], status["problems"]) == (1, 0, [])
    assert not any(status["alarms"].values())
    metrics = daemon.get("/metrics").text
    assert 'dlr_lines_by_quality{quality="modelled"} 1.0' in metrics
    assert "dlr_weather_model_fresh_places 1.0" in metrics
    assert '["good","modelled","fallback"]' in daemon.get("/openapi.json").text

    mock.answer = lambda _: error(503, "overloaded")
    expired = wait_until(lambda: agreed("fallback"), 60)
    assert expired["admissible_current_a"] < modelled["admissible_current_a"]
    health = daemon.get("/healthz").json()
    assert health["weather_model"]["fresh_places"] == 0
    assert health["problems"] == ["The weather model answers HTTP 503; retrying"]

    assert daemon.stop() == 0
    assert b'quality="modelled"' in b"".join(map(Path.read_bytes, tmp_path.rglob("*.lp")))
    for text in (KEY, mock.url, "Traceback"):
        assert text not in daemon.log
