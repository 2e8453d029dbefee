import signal
from pathlib import Path

import pytest
import yaml

import dlr
from dlr.cli.main import main
from dlr.demo.service import demo_settings
from dlr.settings import load_settings, settings_from
from dlr.settings.warnings import settings_warnings
from dlr.thermal.methods import method_named, method_names
from tests.support.daemon import Daemon
from tests.support.grids import BREEZE, grid, line, section
from tests.support.paths import ROOT
from tests.support.replays import Replay, every
from tests.support.servers import free_port
from tests.support.waiting import wait_until

SHORT_TOKEN = "hunter2-hunter2"
HIGH_LINES = [line(sections=[section(elevation_m=2317)])]


def warnings_of(folder=Path(), **keys):
    return settings_warnings(settings_from(grid(**keys), folder))


@pytest.mark.parametrize(("token", "count"), [(None, 0), ("x" * 15, 1), ("x" * 16, 0)])
def test_a_token_is_short_under_16_characters(token, count):
    assert len(warnings_of(http={"token": token})) == count
    assert len(warnings_of(http={"users": [{"name": "desk", "token": token or "y" * 20}]})) == count


@pytest.mark.parametrize("source", ["token", "token_file", "environment"])
def test_check_warns_of_a_short_token_without_showing_it(
    tmp_path, monkeypatch, capsys, caplog, source
):
    (tmp_path / "secret").write_text(f"{SHORT_TOKEN}\n")
    http = {"token": {"token": SHORT_TOKEN}, "token_file": {"token_file": "secret"}}.get(source, {})
    if source == "environment":
        monkeypatch.setenv("DLR_HTTP__TOKEN", SHORT_TOKEN)
    (tmp_path / "dlr.yaml").write_text(yaml.safe_dump(grid(http=http)))
    assert main(["check", "-c", str(tmp_path / "dlr.yaml")]) == 0
    assert "http.token has fewer than 16 characters" in caplog.text
    assert "hunter2" not in caplog.text + "".join(capsys.readouterr())


@pytest.mark.parametrize("method", method_names())
def test_a_method_declares_thin_air_exactly_if_it_rates_lower_in_it_in_calm_and_wind(method):
    at_sea_level_a, high_a = dlr.HeatBalance(
        dlr.conductor("AC 240/32"),
        method=method,
        air_temperature_c=25,
        wind_speed_ms=[0, 2],
        solar_flux_wm2=0,
        elevation_m=[[0], [2317]],
    ).ampacity([[70, 70], [70, 70]])
    assert method_named(method).allows_for_thin_air == all(high_a < 0.98 * at_sea_level_a)


@pytest.mark.parametrize(
    ("line_method", "keys", "count"),
    [
        (None, {"elevation_m": 999}, 0),
        (None, {"elevation_m": 1000}, 1),
        (None, {"elevation_m": 1000, "method": "ieee738"}, 0),
        ("cigre601", {"elevation_m": 1000}, 0),
        ("cigre601", {"elevation_m": 1000, "method": "perimeter"}, 1),
    ],
)
def test_thin_air_is_judged_from_1000_m_by_the_sections_own_method(line_method, keys, count):
    assert len(warnings_of(lines=[line(method=line_method, sections=[section(**keys)])])) == count


def test_many_high_sections_make_one_short_warning_that_names_the_highest_and_a_method():
    sections = [section(id=f"s{index}", elevation_m=900 + index) for index in range(1300)]
    [warning] = warnings_of(lines=[line(sections=sections)])
    assert warning.startswith("1,200 sections from 1000 m up")
    assert "lines[L1].sections[s1299] at 2199 m" in warning
    assert "(sto)" in warning
    assert "ieee738" in warning
    assert len(warning) < 250


def test_replay_warns_of_thin_air_and_not_of_the_token(tmp_path, caplog):
    keys = {"lines": HIGH_LINES, "http": {"token": SHORT_TOKEN}}
    assert Replay(tmp_path).run(every(60, 3, **BREEZE), **keys) == 0
    assert caplog.text.count("thin air") == 1
    assert "http.token" not in caplog.text


def test_the_service_warns_at_its_start_and_at_a_reload(tmp_path):
    no_broker, environment = f"mqtt://127.0.0.1:{free_port()}", {"DLR_HTTP__TOKEN": SHORT_TOKEN}
    with Daemon(tmp_path, no_broker, environment=environment) as daemon:
        daemon.get("/healthz")
        assert (daemon.log.count("WARNING http.token"), daemon.log.count("thin air")) == (1, 0)
        daemon.config.write_text(yaml.safe_dump(daemon.keys | {"lines": HIGH_LINES}))
        daemon.process.send_signal(signal.SIGHUP)
        wait_until(lambda: "Reloaded" in daemon.log)
        assert (daemon.log.count("WARNING http.token"), daemon.log.count("thin air")) == (2, 1)
        assert daemon.stop() == 0
    assert "hunter2" not in daemon.log


@pytest.mark.parametrize("file", ["config/dlr.yaml", "config/full.yaml", "examples/annex-i.yaml"])
def test_the_examples_bring_no_warning(file):
    assert settings_warnings(load_settings(ROOT / file)) == []


def test_the_demo_brings_no_warning(tmp_path):
    assert settings_warnings(demo_settings(tmp_path, 1883, 8080, "x" * 24)) == []
