"""The web application over the real tick, alarms and forecasts, ticked by the test."""

import json
import time

import httpx

from dlr.io.influxdb.sink import SinkStatus
from dlr.service.alarms import AlarmService
from dlr.service.forecaster import Forecaster
from dlr.service.grid import Grid
from dlr.settings import settings_from
from dlr.web.app import WebApp
from dlr.web.health import Health
from dlr.web.server import HttpServer
from tests.support.grids import BREEZE, grid
from tests.support.servers import free_port

TOKEN = "open-sesame"
DARK_BREEZE = BREEZE | {"irradiance_wm2": 0}
"""Rates the usual line 890.7 and 1044.3 A at any hour."""


class Rig:
    def __init__(self, folder, token=TOKEN, users=(), **keys):
        http = {"listen": f"127.0.0.1:{free_port()}", "token": token, "users": users}
        keys = grid(interval_s=1, http=http, alarms={"delay_s": 0}) | keys
        self.settings = settings = settings_from(keys, folder)
        settings.state_dir.mkdir()
        self.time_s, self.latest = int(time.time()), None
        self.ticking = self.broker_connected = True
        self.sink = SinkStatus()
        self._grid = Grid(settings, sharded=False)
        self.open_alarms()
        self._forecaster = Forecaster(self._grid, None, sharded=False)
        self.forecast = self._forecaster.forecast
        self._web = WebApp(self)
        self.serve()
        self.http = httpx.Client(base_url=f"{self.url}/api/v1", trust_env=False, timeout=60)

    def open_alarms(self):
        self.alarms = AlarmService(
            self.settings, self._grid.fleet, publish=lambda *_: True, submit_points=lambda _: None
        )

    def serve(self):
        self.server = HttpServer(self.settings.http, self._web.app)
        self.server.start()
        self.url = self.server.url

    def close(self):
        self.http.close()
        self.server.close()
        self.alarms.close()

    def send(self, topic, payload):
        receiver = self._forecaster if topic.startswith("forecast/") else self._grid.intake
        receiver.receive(f"dlr/{topic}", json.dumps(payload).encode(), self.time_s, False)
        self._forecaster.read_waiting()

    def tick(self, currents_a, weather=DARK_BREEZE, after_s=1):
        """With currents by line, and one weather at every station."""
        self.time_s = max(self.time_s + after_s, int(time.time()))
        for station in self.settings.stations if weather else ():
            self.send(f"weather/{station.id}", weather)
        for line_id, current_a in currents_a.items():
            self.send(f"current/{line_id}", current_a)
        snapshot = self._grid.tick(self.time_s)
        self.alarms.evaluate(snapshot.ratings, self.broker_connected)
        self._web.record(snapshot, 0.02)
        self.latest = snapshot

    def get(self, path, **query):
        response = self.http.get(path, params=query)
        assert response.is_success, response.text
        return response.json()

    def health(self):
        intake = self._grid.intake
        return Health(
            ticking=self.ticking,
            last_tick=None,
            broker_connected=self.broker_connected,
            messages_taken=intake.messages_taken,
            refusals={str(cause): count for cause, count in intake.refusals.items()},
            points_waiting=self.sink.waiting_points,
            problems=[self.sink.problem] if self.sink.problem else [],
        )

    def sink_status(self):
        return self.sink

    def sensors(self, line_id=None):
        return self._grid.intake.sensors(self.time_s, line_id)

    def stale_sensors(self):
        return self._grid.intake.stale_sensors(self.time_s)
