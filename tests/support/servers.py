"""A real Mosquitto and a real InfluxDB on loopback, each for one test.

`python -m tests.support.servers` fetches them where they are needed.
"""

import getpass
import json
import os
import random
import shlex
import shutil
import socket
import threading

import httpx
import paho.mqtt.client as mqtt
import pytest

from tests.support import debian
from tests.support.runners import Container, Process, docker_runs
from tests.support.waiting import wait_until

HOST = "127.0.0.1"
MOSQUITTO_IMAGE = "eclipse-mosquitto:2.0.22"
INFLUXDB_IMAGE = "influxdb:1.8.10"
TIMEOUT_S = 60

# Below the kernel's own range, so no outgoing connection takes the port of a stopped server.
_untried_ports = random.SystemRandom().sample(range(10_000, 32_768), k=5_000)


def free_port():
    while True:
        port = _untried_ports.pop()
        with socket.socket() as probe:
            try:
                probe.bind((HOST, port))
            except OSError:
                continue
        return port


class Server:
    """Starts on entering a `with` block, and is gone after it."""

    host = HOST

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *_exception):
        self.close()

    @property
    def pid(self):
        return self._runner.pid

    def start(self):
        self._runner.start()
        wait_until(self._is_up, TIMEOUT_S, what=self.url)

    def stop(self):
        self._runner.stop()

    def kill(self):
        """Like `stop`, but with no chance to tidy up."""
        self._runner.kill()
        self.stop()

    def close(self):
        self._runner.remove()

    def _is_up(self):
        self._runner.check_alive()
        return self._answers()


class Subscription:
    """Gathers a topic's messages, and subscribes again after the broker restarts."""

    def __init__(self, port, topic):
        self.messages = []
        self.subscribed = threading.Event()
        self._client = client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        client.on_connect = lambda *_: client.subscribe(topic, qos=1)
        client.on_subscribe = lambda *_: self.subscribed.set()
        client.on_message = lambda _client, _userdata, message: self.messages.append(message)
        client.reconnect_delay_set(0.1, 0.2)
        client.connect(HOST, port)
        client.loop_start()

    def wait(self):
        assert self.subscribed.wait(TIMEOUT_S), "the broker did not confirm the subscription"

    def add(self, topic):
        """With QoS 0, and only for this connection."""
        self.subscribed.clear()
        self._client.subscribe(topic)
        self.wait()

    def close(self):
        self._client.disconnect()
        self._client.loop_stop()


class Mosquitto(Server):
    """Keeps no state across a restart."""

    program = "mosquitto"

    def __init__(self, folder):
        self.port = free_port()
        self.url = f"mqtt://{HOST}:{self.port}"
        self._publisher = None
        self._subscriptions = []
        options = "allow_anonymous true\nmax_queued_messages 1000000\nset_tcp_nodelay true\n"
        if docker_runs():
            text = shlex.quote(f"listener 1883\n{options}")
            script = f"echo {text} >/tmp/test.conf && exec mosquitto -c /tmp/test.conf"
            self._runner = Container(MOSQUITTO_IMAGE, 1883, self.port, ["sh", "-c", script])
        else:
            text = f"listener {self.port} {HOST}\nuser {getpass.getuser()}\n{options}"
            (folder / "test.conf").write_text(text)
            self._runner = Process(self.program, ["-c", "test.conf"], folder)

    def publish(self, topic, payload, retain=False):
        """Returns once the broker has the message. A dict or a list goes as JSON."""
        if isinstance(payload, dict | list):
            payload = json.dumps(payload)
        if self._publisher is None:
            self._publisher = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
            self._publisher.connect(HOST, self.port)
            self._publisher.loop_start()
        receipt = self._publisher.publish(topic, payload, qos=1, retain=retain)
        receipt.wait_for_publish(TIMEOUT_S)
        assert receipt.is_published(), f"the broker did not take a message on {topic}"

    def subscribe(self, topic):
        subscription = Subscription(self.port, topic)
        self._subscriptions.append(subscription)
        subscription.wait()
        return subscription

    def start(self):
        super().start()
        for subscription in self._subscriptions:
            subscription.wait()

    def stop(self):
        self._close_publisher()
        super().stop()
        for subscription in self._subscriptions:
            subscription.subscribed.clear()

    def close(self):
        self._close_publisher()
        for subscription in self._subscriptions:
            subscription.close()
        super().close()

    def _close_publisher(self):
        if self._publisher is not None:
            self._publisher.disconnect()
            self._publisher.loop_stop()
            self._publisher = None

    def _answers(self):
        # An open port proves little: Docker's proxy accepts before the broker listens.
        client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        try:
            client.connect(HOST, self.port)
        except OSError:
            return False
        client.loop(timeout=1)
        connected = client.is_connected()
        client.disconnect()
        return connected


class InfluxDb(Server):
    """InfluxDB 1.x with one empty database. Keeps its data across a restart."""

    program = "influxd"
    database = "dlr"

    def __init__(self, folder):
        self.port = free_port()
        self.url = f"http://{HOST}:{self.port}"
        self.settings = {"url": self.url, "database": self.database}
        self._http = httpx.Client(base_url=self.url, timeout=TIMEOUT_S, trust_env=False)
        quiet = {"INFLUXDB_REPORTING_DISABLED": "true", "INFLUXDB_MONITOR_STORE_ENABLED": "false"}
        if docker_runs():
            self._runner = Container(INFLUXDB_IMAGE, 8086, self.port, environment=quiet)
        else:
            environment = quiet | {
                "INFLUXDB_REPORTING_ENABLED": "false",  # Debian's name for the switch
                "INFLUXDB_META_DIR": "meta",
                "INFLUXDB_DATA_DIR": "data",
                "INFLUXDB_DATA_WAL_DIR": "wal",
                "INFLUXDB_BIND_ADDRESS": f"{HOST}:{free_port()}",
                "INFLUXDB_HTTP_BIND_ADDRESS": f"{HOST}:{self.port}",
            }
            self._runner = Process(self.program, ["-config", "/dev/null"], folder, environment)

    def query(self, influxql):
        """Rows as dicts of tags and fields, `time` in epoch seconds; absent fields are left out."""
        response = self._http.post(
            "/query", data={"q": influxql, "db": self.database, "epoch": "s"}
        )
        assert response.is_success, response.text
        rows = []
        for result in response.json()["results"]:
            assert "error" not in result, result["error"]
            for series in result.get("series", []):
                for values in series.get("values", []):
                    cells = zip(series["columns"], values, strict=True)
                    known = {column: value for column, value in cells if value is not None}
                    rows.append(series.get("tags", {}) | known)
        return rows

    def start(self):
        super().start()
        self.query(f"CREATE DATABASE {self.database}")

    def close(self):
        self._http.close()
        super().close()

    def _answers(self):
        try:
            return self._http.get("/ping").is_success
        except httpx.TransportError:
            return False


def require_program(name):
    """The program's path. Without it the test is skipped, or fails if this is a CI run."""
    path = debian.find_program(name)
    if path is None:
        in_ci = os.environ.get("CI", "").lower() in ("true", "1")
        give_up = pytest.fail if in_ci else pytest.skip
        give_up(f"needs {name} on PATH; on Debian, `make test` fetches it")
    return path


def fetch():
    # The test of deploy/mosquitto runs the broker as a process even where Docker runs.
    programs = [Mosquitto.program] if docker_runs() else [Mosquitto.program, InfluxDb.program]
    missing = debian.missing_packages([*programs, "promtool"])
    if missing and shutil.which("apt-get"):
        print(f"Unpacking {' and '.join(missing)} into .servers")
        debian.unpack(missing)
    elif missing:
        print(
            f"Some tests need {' and '.join(missing)} on PATH; there is no apt-get to fetch with."
        )


if __name__ == "__main__":
    fetch()
