"""The real `dlr run` process."""

import json
import os
import signal
import ssl
import subprocess
import sys

import httpx
import yaml

from tests.support.grids import grid
from tests.support.servers import free_port
from tests.support.waiting import wait_until

NO_AUTHORITIES = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
"""Plain HTTP needs none, and loading the usual ones costs more than a request."""


class Daemon:
    """Runs a configuration, by default `grid()` ticking every second, within a `with` block."""

    max_descriptors = None
    """Set before the start, it is the process's `ulimit -n`."""

    def __init__(self, folder, broker_url, influxdb=None, environment=None, flags=(), **keys):
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        self.folder, self.config = folder, folder / "dlr.yaml"
        self.keys = grid(
            interval_s=1, mqtt={"url": broker_url}, http={"listen": f"127.0.0.1:{port}"}
        )
        self.keys |= keys | ({"influxdb": influxdb} if influxdb else {})
        self.config.write_text(yaml.safe_dump(self.keys))
        self._environment = os.environ | (environment or {})
        self._flags = flags
        self._log = folder / "dlr.log"

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, failure, *_):
        self.process.kill()
        self.process.wait()
        if failure:
            print(self.log)

    @property
    def log(self):
        return self._log.read_text()

    def start(self):
        with self._log.open("a") as log:
            command = [sys.executable, "-m", "dlr", "run", "-c", self.config, *self._flags]
            if self.max_descriptors:
                limited = f'ulimit -n {self.max_descriptors} && exec "$@"'
                command = ["sh", "-c", limited, "sh", *command]
            self.process = subprocess.Popen(command, stderr=log, env=self._environment)

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        return self.process.wait(30)

    def get(self, path):
        """The response, once the service answers at all."""

        def attempt():
            assert self.process.poll() is None, self.log
            try:
                return httpx.get(
                    self.url + path, trust_env=False, timeout=30, verify=NO_AUTHORITIES
                )
            except httpx.TransportError:
                return None

        return wait_until(attempt, 60, what=path)

    def wait_ready(self):
        wait_until(lambda: self.get("/readyz").is_success, 60, what="the broker connection")


def wait_for_message(subscription, condition, what="a message"):
    """The first JSON payload, past or future, that meets the condition."""

    def found():
        payloads = (
            json.loads(each.payload) for each in list(subscription.messages) if each.payload
        )
        return next(filter(condition, payloads), None)

    return wait_until(found, 60, what=what)
