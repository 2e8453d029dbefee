"""The real service, set up for the demonstration."""

import secrets
from importlib.resources import files
from pathlib import Path

import yaml

from dlr.service.daemon import Service
from dlr.settings import Settings, settings_from


def demo_settings(folder: Path, broker_port: int, http_port: int, token: str) -> Settings:
    grid = yaml.safe_load((files("dlr.demo") / "grid.yaml").read_text(encoding="utf-8"))
    addresses = {
        "mqtt": {"url": f"mqtt://127.0.0.1:{broker_port}"},
        "http": {"listen": f"127.0.0.1:{http_port}", "token": token},
    }
    return settings_from(grid | addresses, folder)


class DemoService(Service):
    """Makes a token of its own. That marks it as a `DemoView` to the page."""

    def __init__(self, folder: Path, broker_port: int, http_port: int) -> None:
        self.demo_token = secrets.token_hex(12)
        super().__init__(demo_settings(folder, broker_port, http_port, self.demo_token))
