"""The walk-through of docs/start.md, run as it is printed but for the install and the ports."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import pytest
import yaml

from dlr.cli.main import main
from tests.support.servers import free_port
from tests.support.waiting import wait_until

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "start.md").read_text(encoding="utf-8")


def test_the_steps_are_numbered_and_at_most_eight():
    numbers = re.findall(r"^## (\d+)\. ", PAGE, re.MULTILINE)
    assert numbers == list("12345678")[: len(numbers)] != []


@pytest.fixture
def service(mosquitto):
    """Starts `dlr run` on the test's own ports, and gives the address of its page."""
    processes, listen = [], f"127.0.0.1:{free_port()}"
    overrides = {"DLR_MQTT__URL": mosquitto.url, "DLR_HTTP__LISTEN": listen, "DLR_INTERVAL_S": "1"}

    def is_ready():
        assert processes[0].poll() is None
        try:
            return httpx.get(f"http://{listen}/readyz").is_success
        except httpx.TransportError:
            return False

    def start(words):
        environment = os.environ | overrides | {"PYTHONPATH": str(ROOT)}
        processes.append(subprocess.Popen([sys.executable, "-m", *words], env=environment))
        wait_until(is_ready, timeout_s=90)
        return f"http://{listen}"

    yield start
    for process in processes:
        process.kill()
        process.wait()


def test_its_commands_lead_to_an_alarm_that_the_new_token_acknowledges(
    tmp_path, monkeypatch, capsys, mosquitto, service
):
    monkeypatch.chdir(tmp_path)
    install, *commands = "".join(re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL)).splitlines()
    assert install.endswith("pip install .")
    for words in map(shlex.split, commands):
        match words:
            case ["cd", folder]:
                monkeypatch.chdir(folder)
                shutil.copy(ROOT / "examples" / "week.csv", "weather.csv")
            case ["dlr", "run", *_]:
                url = service(words)
            case ["mosquitto_pub", "-t", topic, "-m", payload]:
                mosquitto.publish(topic, payload)
            case _:
                assert (words[0], main(words[1:])) == ("dlr", 0)

    assert re.search(r"```text\n(.*?)```", PAGE, re.DOTALL)[1] in capsys.readouterr().out
    assert "North – South" in Path("study/report.html").read_text(encoding="utf-8")
    wait_until(lambda: '"emergency"' in httpx.get(f"{url}/api/v1/alarms").text)
    token = yaml.safe_load(Path("dlr.yaml").read_text())["http"]["token"]
    answer = httpx.post(
        f"{url}/api/v1/alarms/L1/emergency/ack", headers={"Authorization": f"Bearer {token}"}
    )
    assert answer.json()["state"] == "acknowledged"
