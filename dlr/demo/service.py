"""The servers of `dlr demo`, on loopback: an embedded MQTT broker and the real service."""

import secrets
import socket
import time
from contextlib import AbstractContextManager
from pathlib import Path

import orjson
import yaml

from dlr.base.errors import Fault, InputError
from dlr.demo.scenario import Scenario
from dlr.io.storage.ratings import StateFile
from dlr.service.daemon import Service
from dlr.service.grid import Grid
from dlr.settings import Settings, settings_from

FOLDER = Path(__file__).parent
LOOPBACK = "127.0.0.1"
PAST_S, PAST_STEP_S = 2700, 60
"""Short enough that the steady wind of the overloaded line does not count as frozen."""


def free_port(preferred: int = 0) -> int:
    try:
        probe = socket.create_server((LOOPBACK, preferred))
    except OSError:
        probe = socket.create_server((LOOPBACK, 0))
    with probe:
        return int(probe.getsockname()[1])


def embedded_broker(port: int) -> AbstractContextManager[object]:
    try:
        from iotcore import Broker
    except ImportError:
        problem = (
            "the demo needs its embedded broker. Install the extra `demo` (in a checkout: "
            "pip install '.[demo]'), or just the broker: pip install iotcore"
        )
        raise InputError(Fault("", problem)) from None
    broker: AbstractContextManager[object] = Broker(
        port=port, listen=LOOPBACK, max_payload_size=1 << 20
    )
    return broker


def demo_settings(folder: Path, broker_port: int, http_port: int, token: str) -> Settings:
    grid = yaml.safe_load((FOLDER / "grid.yaml").read_text(encoding="utf-8"))
    for line in grid["lines"]:
        line["route"] = FOLDER / line["route"]
    addresses = {
        "mqtt": {"url": f"mqtt://127.0.0.1:{broker_port}"},
        "http": {"listen": f"127.0.0.1:{http_port}", "token": token},
    }
    return settings_from(grid | addresses, folder)


def write_a_past(settings: Settings, now_s: float) -> None:
    """Leave the state of a service that has run a while: firm ratings and sensors need time."""
    grid, scenario = Grid(settings), Scenario(settings, now_s)
    for ago_s in range(PAST_S, -1, -PAST_STEP_S):
        for topic, payload in scenario.messages(now_s - ago_s):
            grid.intake.receive(topic, orjson.dumps(payload), now_s - ago_s)
        grid.tick(now_s - ago_s)
    settings.state_dir.mkdir(parents=True, exist_ok=True)
    StateFile(settings.state_dir).write(grid.saved())


class DemoService(Service):
    """The service with a random API token, `demo_token`, by which the page knows a demo."""

    def __init__(self, folder: Path, broker_port: int, http_port: int) -> None:
        self.demo_token = secrets.token_hex(12)
        settings = demo_settings(folder, broker_port, http_port, self.demo_token)
        write_a_past(settings, int(time.time()) - 1)
        super().__init__(settings)
