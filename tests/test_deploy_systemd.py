"""The systemd units, by systemd-analyze, and their commands run as systemd would run them."""

import os
import re
import shlex
import subprocess
import sys
import time
from pathlib import Path

import pytest
import yaml

from tests.support.daemon import Daemon
from tests.support.grids import BREEZE, line
from tests.support.paths import ROOT
from tests.support.servers import free_port, require_program
from tests.support.waiting import wait_until

FILES = ROOT / "deploy/systemd"
UNIT = (FILES / "dlr.service").read_text()
SHARD = (FILES / "dlr@.service.d/shard.conf").read_text()
PROGRAM, CONFIG = "/opt/dlr/bin/dlr", "/etc/dlr/dlr.yaml"


def values(key, text=UNIT):
    return re.findall(rf"^{key}=(.+)$", text, re.MULTILINE)


def analyze(*arguments):
    command = [require_program("systemd-analyze"), *arguments]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return done.returncode, done.stdout


def install(folder, unit=UNIT, shard=SHARD):
    """As the manual says, but with a program that exists here."""
    files = {"dlr.service": unit, "dlr@.service": unit, "dlr@.service.d/shard.conf": shard}
    (folder / "dlr@.service.d").mkdir()
    for name, text in files.items():
        (folder / name).write_text(text.replace(PROGRAM, sys.executable))
    return [folder / "dlr.service", folder / "dlr@1.service"]


def verify(units):
    return analyze("verify", "--recursive-errors=no", *units)


def command_of(setting, config, **variables):
    for name, value in variables.items():
        setting = setting.replace(f"${{{name}}}", str(value))
    words = shlex.split(setting)
    replaced = {PROGRAM: [sys.executable, "-m", "dlr"], CONFIG: [str(config)]}
    return [each for word in words for each in replaced.get(word, [word])]


def reload(config, pid, tracer=()):
    """The exit status. systemd stops at the first command that fails."""
    for setting in values("ExecReload"):
        command = command_of(setting, config, MAINPID=pid)
        if status := subprocess.run([*tracer, *command]).returncode:
            return status
    return 0


def test_systemd_accepts_the_units_with_no_warning(tmp_path):
    assert verify(install(tmp_path)) == (0, "")


@pytest.mark.parametrize(
    ("mistakes", "complaint"),
    [
        ({"unit": UNIT.replace("ProtectHome", "ProtectHouse")}, "ProtectHouse"),
        ({"unit": UNIT.replace(PROGRAM, "/bin/none")}, "/bin/none is not executable"),
        ({"shard": SHARD.replace("ExecStart=\n", "")}, "more than one ExecStart"),
    ],
)
def test_a_mistake_in_a_unit_would_be_noticed(tmp_path, mistakes, complaint):
    assert complaint in verify(install(tmp_path, **mistakes))[1]


def test_systemd_rates_the_exposure_at_2_of_10_or_less(tmp_path):
    unit, _shard = install(tmp_path)
    status, report = analyze("security", "--offline=yes", "--threshold=20", unit)
    assert status == 0, report


def test_a_shard_has_its_number_and_port():
    *_, flag, share = command_of(values("ExecStart", SHARD)[0].replace("%i", "1"), "", SHARDS=3)
    assert (flag, share) == ("--shard", "1/3")
    assert values("ExecStart", SHARD)[0].startswith(values("ExecStart")[0])
    assert values("Environment", SHARD) == ["DLR_HTTP__LISTEN=127.0.0.1:808%i"]


@pytest.mark.on_demand
def test_a_reload_takes_only_a_good_configuration(tmp_path):
    with Daemon(tmp_path, None, mqtt={"enabled": False}) as daemon:
        daemon.wait_ready()
        daemon.config.write_text("lines: 5")
        (no_restart,) = values("RestartPreventExitStatus")
        assert reload(daemon.config, daemon.process.pid) == int(no_restart)
        daemon.config.write_text(yaml.safe_dump(daemon.keys))
        assert reload(daemon.config, daemon.process.pid) == 0
        wait_until(lambda: "Reloaded the configuration" in daemon.log)
        assert " ERROR " not in daemon.log


def system_calls(name):
    """Those of a group such as @system-service, whose members may be groups."""
    if not name.startswith("@"):
        return {name}
    _name, *members = analyze("syscall-filter", name)[1].splitlines()
    members = [each.strip() for each in members if each.strip() and "#" not in each]
    return {call for member in members for call in system_calls(member)}


def writable_code(trace):
    """The calls that MemoryDenyWriteExecute refuses."""
    return re.findall(r"^(?:mmap\(.*PROT_WRITE\||\w*mprotect\(.*)PROT_EXEC.*", trace, re.MULTILINE)


@pytest.mark.on_demand
def test_writable_code_would_be_noticed():
    program = "import mmap; mmap.mmap(-1, 1, prot=mmap.PROT_WRITE | mmap.PROT_EXEC)"
    command = [require_program("strace"), sys.executable, "-c", program]
    assert len(writable_code(subprocess.run(command, capture_output=True, text=True).stderr)) == 1


def traced_run(folder, mosquitto, influxdb):
    """What strace sees of a start, ticks, a forecast, the API, a reload and a stop."""
    tracer = [require_program("strace"), "-ff", "-y", "-o", folder / "trace"]
    by_name = mosquitto.url.replace("127.0.0.1", "localhost")
    iec104 = {"server": {"listen": f"127.0.0.1:{free_port()}"}}
    daemon = Daemon(folder, by_name, influxdb.settings, iec104=iec104)
    command = command_of(values("ExecStart")[0], daemon.config)
    with (folder / "dlr.log").open("w") as log:
        # With --daemonize the child is dlr itself, and so takes our signals.
        daemon.process = subprocess.Popen([*tracer, "--daemonize", *command], stderr=log)
    try:
        daemon.wait_ready()
        mosquitto.publish("dlr/weather/north", BREEZE)
        mosquitto.publish("dlr/current/L1", "1200")
        mosquitto.publish("dlr/forecast/north", [{"time": time.time(), "air_temperature_c": 5}])
        wait_until(lambda: influxdb.query("SELECT * FROM line WHERE current_a = 1200"))
        for path in ("/", "/metrics", "/api/v1/lines/L1", "/api/v1/lines/L1/forecast"):
            assert daemon.get(path).is_success
        daemon.config.write_text(yaml.safe_dump(daemon.keys | {"lines": [line(id="L2")]}))
        assert reload(daemon.config, daemon.process.pid, tracer) == 0
        wait_until(lambda: influxdb.query("SELECT * FROM line WHERE line = 'L2'"))
        assert daemon.stop() == 0
    finally:
        daemon.process.kill()
    return "".join(file.read_text() for file in folder.glob("trace.*"))


@pytest.mark.on_demand
def test_the_hardening_forbids_nothing_that_dlr_does(tmp_path, mosquitto, influxdb, monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")  # Python goes on if it may not write that
    trace = traced_run(tmp_path, mosquitto, influxdb)

    calls = set(re.findall(r"^(\w+)\(", trace, re.MULTILINE))
    assert "fsync" in calls
    assert calls - system_calls(*values("SystemCallFilter")) == set()
    families = set(re.findall(r"^socket(?:pair)?\((\w+)", trace, re.MULTILINE))
    assert {"AF_INET"} <= families <= set(values("RestrictAddressFamilies")[0].split())
    assert writable_code(trace) == []

    opened = re.findall(r'^open.*?"(.*?)", O_(?:WRONLY|RDWR)', trace, re.MULTILINE)
    changed = re.findall(r'^(?:mkdir|rename|unlink).*?"(.*?)"', trace, re.MULTILINE)
    written = {Path(path) for path in opened + changed} - {Path(os.devnull)}
    state = tmp_path / "state"
    assert state / "outbox.sqlite" in written
    assert {path for path in written if not path.is_relative_to(state)} == set()
