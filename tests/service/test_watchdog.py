"""Reports to systemd, read from a socket such as it would offer."""

import socket
import sys
import uuid

import pytest

from dlr.service import watchdog
from dlr.service.daemon import Service
from dlr.service.watchdog import systemd_watchdog
from dlr.settings import settings_from
from tests.support.grids import grid
from tests.support.servers import free_port
from tests.support.waiting import wait_until


@pytest.fixture(autouse=True)
def quick_reports(monkeypatch):
    monkeypatch.setattr(watchdog, "REPORT_INTERVAL_S", 0.01)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has abstract sockets")
def test_it_reports_only_while_ticks_succeed(monkeypatch):
    name, answers = uuid.uuid4().hex, [False, True, False, False, True, False]
    monkeypatch.setenv("NOTIFY_SOCKET", f"@{name}")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0{name}")
        systemd.setblocking(False)
        with systemd_watchdog(lambda: bool(answers) and answers.pop(0)):
            wait_until(lambda: not answers)
        assert [systemd.recv(100), systemd.recv(100)] == [b"READY=1\nWATCHDOG=1", b"WATCHDOG=1"]
        with pytest.raises(BlockingIOError):
            systemd.recv(100)


def test_the_service_reports_once_it_has_started(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)  # a socket's path must be short
    monkeypatch.setenv("NOTIFY_SOCKET", "notify")
    keys = grid(mqtt={"enabled": False}, http={"listen": f"127.0.0.1:{free_port()}"})
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("notify")
        systemd.settimeout(60)
        with Service(settings_from(keys, tmp_path)):
            assert systemd.recv(100) == b"READY=1\nWATCHDOG=1"


def test_a_socket_that_is_gone_is_logged_once(monkeypatch, tmp_path, caplog):
    monkeypatch.setenv("NOTIFY_SOCKET", str(tmp_path / "gone"))
    asked = []
    with systemd_watchdog(lambda: not asked.append(1)):
        wait_until(lambda: len(asked) > 2)
    assert caplog.text.count("Cannot report to systemd") == 1
