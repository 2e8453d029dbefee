"""The Dockerfile and the compose stack, as far as they can be checked without Docker."""

import http.server
import json
import os
import re
import shlex
import shutil
import stat
import subprocess
import sys
import threading
from urllib.parse import urlsplit

import pytest
import yaml
from dotenv import dotenv_values

from dlr.settings import load_settings
from tests.support.daemon import Daemon
from tests.support.paths import ROOT
from tests.support.servers import require_program
from tests.support.waiting import wait_until

DEPLOY = ROOT / "deploy"
COMPOSE_TEXT = (DEPLOY / "compose.yaml").read_text()
COMPOSE = yaml.safe_load(COMPOSE_TEXT)
SERVICES = COMPOSE["services"]
REQUIRED_VARIABLE = re.compile(r"\$\{(\w+):\?[^}]+\}")
(RELOAD,) = re.findall(r"docker compose exec dlr (.*)", COMPOSE_TEXT)
DOCKERFILE = (ROOT / "Dockerfile").read_text().replace("\\\n", "")
FINAL_STAGE = DOCKERFILE.rpartition("\nFROM ")[2]

each_service = pytest.mark.parametrize("service", SERVICES.values(), ids=SERVICES)


def instructions(keyword, text=FINAL_STAGE):
    return re.findall(rf"^{keyword} +(.*)$", text, re.MULTILINE)


def mounts(service):
    """Each path in the container, and the volume or the folder that is mounted there."""
    volumes = [volume.split(":") for volume in service["volumes"]]
    return {target: source for source, target, *_ in volumes}


def container_settings(name, monkeypatch):
    """The settings that dlr finds in that container, where each secret's value is its name."""
    service = SERVICES[name]
    image_environment = dict(pair.split("=", 1) for pair in instructions("ENV"))
    for key, value in (image_environment | service["environment"]).items():
        if key.startswith("DLR_"):
            monkeypatch.setenv(key, REQUIRED_VARIABLE.sub(r"\1", value))
    command = service.get("command") or json.loads(instructions("CMD")[0])
    folder, file_name = command[command.index("-c") + 1].rsplit("/", 1)
    return load_settings(DEPLOY / mounts(service)[folder] / file_name)


def assert_reaches(url, name):
    assert urlsplit(url).hostname == name
    assert SERVICES[name]["ports"][0].endswith(f":{urlsplit(url).port}")


def make_env(folder):
    subprocess.run([shutil.copy(DEPLOY / "make-env.sh", folder)], check=True)
    return dotenv_values(folder / ".env")


def test_compose_file_meets_its_schema():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run([*check, DEPLOY / "compose.yaml"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.on_demand
def test_compose_itself_reads_the_file_and_refuses_a_bad_one(tmp_path):
    def config(text):
        (tmp_path / "compose.yaml").write_text(text)
        command = [require_program("docker-compose"), "--profile=simulator", "config"]
        no_docker = {"HOME": str(tmp_path), "DOCKER_HOST": f"unix://{tmp_path}/none"}
        return subprocess.run(command, cwd=tmp_path, env=no_docker, capture_output=True, text=True)

    assert "run ./make-env.sh" in config(COMPOSE_TEXT).stderr
    secrets = make_env(tmp_path)
    done = config(COMPOSE_TEXT)
    assert (done.returncode, done.stderr) == (0, "")
    services = yaml.safe_load(done.stdout)["services"]
    assert services.keys() == SERVICES.keys()
    assert {service["restart"] for service in services.values()} == {"unless-stopped"}
    assert services["dlr"]["environment"]["DLR_HTTP__TOKEN"] == secrets["DLR_HTTP__TOKEN"]
    misspelt = COMPOSE_TEXT.replace("depends_on: [influxdb]", "depends_on: [influx]")
    assert 'undefined service "influx"' in config(misspelt).stderr


def test_no_advice_switches_off_the_restart_policy():
    files = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("config/*.yaml")]
    files += [*DEPLOY.rglob("*.yaml"), *ROOT.glob("dlr/cli/*.py"), *ROOT.glob("dlr/texts/*.toml")]
    docker_kill = re.compile(r"docker([ -]compose| container)? kill")
    assert [file.name for file in files if docker_kill.search(file.read_text("utf-8"))] == []


def test_the_advised_reload_signals_the_service():
    assert RELOAD in (ROOT / "docs/administrator/deployment.md").read_text()
    # With no shell or init before it, the service is process 1 of its container.
    assert json.loads(instructions("ENTRYPOINT")[0]) == ["dlr"]
    assert not SERVICES["dlr"].keys() & {"init", "pid", "entrypoint"}
    assert re.fullmatch(r"sh -c '.* kill -HUP 1'", RELOAD)


@pytest.mark.on_demand
def test_the_advised_reload_works_with_no_kill_program(mosquitto, tmp_path):
    shell, flag, script = shlex.split(RELOAD)
    script, _process_1 = script.rsplit(" ", 1)
    (tmp_path / "dlr").write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m dlr "$@"')
    (tmp_path / "dlr").chmod(0o755)
    with Daemon(tmp_path, mosquitto.url) as daemon:
        daemon.wait_ready()
        script = script.replace(json.loads(instructions("CMD")[0])[-1], str(daemon.config))
        command = [shutil.which(shell), flag, f"{script} {daemon.process.pid}"]
        subprocess.run(command, env=os.environ | {"PATH": str(tmp_path)}, check=True)
        wait_until(lambda: "Reloaded the configuration" in daemon.log)


@each_service
def test_what_a_service_refers_to_exists(service):
    for source in mounts(service).values():
        assert (
            (DEPLOY / source).is_dir() if source.startswith(".") else source in COMPOSE["volumes"]
        )
    for name in service.get("depends_on", []):
        assert "profiles" not in SERVICES[name]


@each_service
def test_image_is_ours_or_pinned(service):
    if "build" in service:
        assert (DEPLOY / service["build"] / "Dockerfile").is_file()
    else:
        assert re.fullmatch(r"[\w/-]+:\d+\.\d+\.\d+", service["image"])


def test_ports_are_distinct_and_on_loopback():
    ports = [port.split(":") for service in SERVICES.values() for port in service.get("ports", [])]
    assert {port[0] for port in ports} == {"127.0.0.1"}
    assert len({port[1] for port in ports}) == len(ports)


@each_service
def test_no_secret_has_a_fixed_value(service):
    for key, value in service["environment"].items():
        if key.endswith(("PASSWORD", "TOKEN")):
            assert REQUIRED_VARIABLE.fullmatch(value), key


def test_make_env_writes_every_variable_at_random_and_in_private(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    first, second = make_env(folder), make_env(tmp_path_factory.mktemp("second"))

    assert set(first) == set(re.findall(r"\$\{?(\w+)", COMPOSE_TEXT))
    assert all(re.fullmatch("[0-9a-f]{48}", secret) for secret in first.values())
    assert len({*first.values(), *second.values()}) == 2 * len(first)
    assert stat.S_IMODE((folder / ".env").stat().st_mode) == 0o600


def test_make_env_keeps_the_secrets_in_use(tmp_path):
    (tmp_path / ".env").write_text("INFLUXDB_TOKEN=mine")
    first = make_env(tmp_path)
    assert first["INFLUXDB_TOKEN"] == "mine"
    assert make_env(tmp_path) == first


def test_service_finds_the_broker_the_database_and_its_volume(monkeypatch):
    settings = container_settings("dlr", monkeypatch)
    setup = SERVICES["influxdb"]["environment"]

    assert_reaches(settings.mqtt.url, "mosquitto")
    assert settings.mqtt.username == "dlr"
    assert settings.mqtt.password.get_secret_value() == "MQTT_DLR_PASSWORD"
    assert_reaches(settings.influxdb.url, "influxdb")
    assert settings.influxdb.org == setup["DOCKER_INFLUXDB_INIT_ORG"]
    assert settings.influxdb.bucket == setup["DOCKER_INFLUXDB_INIT_BUCKET"]
    token_variable = REQUIRED_VARIABLE.sub(r"\1", setup["DOCKER_INFLUXDB_INIT_ADMIN_TOKEN"])
    assert settings.influxdb.token.get_secret_value() == token_variable
    assert settings.http.host == "0.0.0.0"
    assert settings.http.token.get_secret_value() == "DLR_HTTP__TOKEN"
    assert_reaches(f"http://dlr:{settings.http.port}", "dlr")
    assert mounts(SERVICES["dlr"])[str(settings.state_dir)] in COMPOSE["volumes"]


def test_simulator_is_optional_and_logs_in_as_a_sensor(monkeypatch):
    settings = container_settings("simulator", monkeypatch)

    assert SERVICES["simulator"]["profiles"] == ["simulator"]
    assert settings.mqtt.username == "sensor"
    assert settings.mqtt.password.get_secret_value() == "MQTT_SENSOR_PASSWORD"


def test_grafana_reads_the_bucket_that_the_service_writes():
    grafana, setup = SERVICES["grafana"], SERVICES["influxdb"]["environment"]
    folder = DEPLOY / mounts(grafana)["/etc/grafana/provisioning/datasources"]
    (source,) = yaml.safe_load((folder / "influxdb.yaml").read_text())["datasources"]

    assert_reaches(source["url"], "influxdb")
    assert source["jsonData"]["dbName"] == setup["DOCKER_INFLUXDB_INIT_BUCKET"]
    variable = source["secureJsonData"]["httpHeaderValue1"].removeprefix("Token $")
    assert grafana["environment"][variable] == setup["DOCKER_INFLUXDB_INIT_ADMIN_TOKEN"]


def test_grafana_is_given_the_dashboards_and_the_alert_rule():
    mounted = mounts(SERVICES["grafana"])
    folder = DEPLOY / mounted["/etc/grafana/provisioning/dashboards"]
    (provider,) = yaml.safe_load((folder / "provider.yaml").read_text())["providers"]

    assert len(list((DEPLOY / mounted[provider["options"]["path"]]).glob("*.json"))) == 3
    assert (DEPLOY / mounted["/etc/grafana/provisioning/alerting"] / "silence.yaml").is_file()


def test_image_copies_only_what_exists_and_is_let_into_the_build():
    copies = [copy.split() for copy in instructions("COPY", DOCKERFILE) if "--from" not in copy]
    sources = {source for *copied, _target in copies for source in copied}
    let_in = re.findall(r"^!(.+)$", (ROOT / ".dockerignore").read_text(), re.MULTILINE)

    assert sources == set(let_in)
    assert all((ROOT / source).exists() for source in sources)


def test_image_does_not_run_as_root():
    assert int(instructions("USER")[-1]) > 0


@pytest.mark.parametrize(("http_status", "exit_status"), [(200, 0), (503, 1)])
def test_health_check_follows_healthz(http_status, exit_status):
    asked = []

    class Service(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(http_status)
            self.end_headers()

    _python, *arguments = json.loads(instructions("HEALTHCHECK")[0].partition(" CMD ")[2])
    with http.server.HTTPServer(("127.0.0.1", 0), Service) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        environment = os.environ | {"DLR_HTTP__LISTEN": f"0.0.0.0:{server.server_port}"}
        done = subprocess.run([sys.executable, *arguments], env=environment)

    assert (asked, done.returncode) == (["/healthz"], exit_status)
