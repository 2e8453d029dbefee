"""A stand-in for a running service that has every optional part. It opens no connection."""

from functools import cache
from types import SimpleNamespace
from typing import Any

from dlr.io import LinkStatus, ModelStatus
from dlr.io.influxdb.sink import SinkStatus
from dlr.service.grid import Grid
from dlr.settings import Settings
from dlr.web.app import WebApp
from dlr.web.health import Health
from dlr.web.metrics import Metrics

TIME = "2025-06-21T12:00:00Z"


def openapi() -> dict[str, Any]:
    return WebApp(_view()).app.openapi()


def metrics_text() -> str:
    (route,) = Metrics(_view()).routes().routes
    return route.endpoint().body.decode()


@cache
def _view() -> Any:
    section = {"id": "s", "conductor": "A 120", "stations": ["n"], "latitude": 55, "longitude": 37}
    grid = {"stations": [{"id": "n"}], "lines": [{"id": "L", "sections": [section]}]}
    settings = Settings.model_validate(grid)
    health = Health(
        ticking=True,
        last_tick=TIME,
        broker_connected=True,
        messages_taken=0,
        refusals={"spike": 1},
        points_waiting=0,
        problems=[],
        links=[LinkStatus("rtu", True, True, None, 0, 0)],
        weather_model=ModelStatus(1, 1, TIME, 0, 0),
    )
    return SimpleNamespace(
        settings=settings,
        latest=Grid(settings).tick(1_750_507_200),
        alarms=SimpleNamespace(active=list),
        health=lambda: health,
        sink_status=SinkStatus,
        stale_sensors=int,
    )
