import re
import subprocess
import sys
from itertools import pairwise

import pytest
import yaml

from dlr.alarms import AlarmEngine
from dlr.demo.scenario import OVERLOADED_LINE, SHELTERED_LINE, Scenario
from dlr.demo.service import demo_settings, write_a_past
from dlr.demo.simulator import Simulator
from tests.support.browser import chromium, expect, open_page
from tests.support.daemon import Daemon, wait_for_message
from tests.support.grids import NIGHT_S, Bench
from tests.support.servers import free_port
from tests.support.waiting import wait_until


def play(bench, messages, times_s):
    for at_s in times_s:
        for topic, payload in messages(bench.start_s + at_s):
            bench.send(at_s, topic.removeprefix("dlr/"), payload)
        bench.tick(at_s)
        yield dict(zip(bench.fleet.lines.ids, bench.lines, strict=True))


@pytest.fixture
def demo_grid(tmp_path):
    settings = demo_settings(tmp_path, 1883, 8080, "token")
    return yaml.safe_load(
        settings.model_dump_json(include={"stations", "lines", "alarms"}, exclude_none=True)
    )


@pytest.mark.parametrize("hour", [0, 6, 12, 4400])
def test_at_any_hour_one_line_is_overloaded_within_a_minute(demo_grid, hour):
    bench = Bench(NIGHT_S + 3600 * hour, **demo_grid)
    ticks = list(play(bench, Scenario(bench.settings, bench.start_s).messages, range(61)))
    troubled = [each.pop(OVERLOADED_LINE) for each in ticks]
    regimes = list(dict.fromkeys(each["regime"] for each in troubled))
    assert regimes == ["normal", "overload", "emergency"]
    assert all(a["overload_time_s"] > b["overload_time_s"] > 0 for a, b in pairwise(troubled[20:]))
    assert {other["regime"] for each in ticks for other in each.values()} == {"normal"}


@pytest.mark.parametrize("hour", [0, 12, 4400])
def test_the_alarms_come_within_the_first_minute(demo_grid, hour):
    bench = Bench(NIGHT_S + 3600 * hour, **demo_grid)
    engine = AlarmEngine(bench.settings, bench.fleet, [])
    raised = [
        alarm.key
        for _ in play(bench, Scenario(bench.settings, bench.start_s).messages, range(60))
        for alarm in engine.evaluate(bench.ratings, True)
    ]
    kinds = [kind for line, kind in raised if line == OVERLOADED_LINE]
    assert kinds == ["approaching", "overload", "emergency", "time_low"]
    assert ("forest-110", "telemetry_lost") in raised


@pytest.mark.parametrize("hour", [0, 12, 4400])
def test_only_its_sensor_reveals_the_sheltered_span_and_from_the_start(demo_grid, hour, tmp_path):
    bench = Bench(NIGHT_S + 3600 * hour, **demo_grid)
    write_a_past(bench.settings.model_copy(update={"state_dir": tmp_path}), bench.start_s - 1)
    bench.start_from(0, tmp_path)
    (lines,) = play(bench, Scenario(bench.settings, bench.start_s).messages, [0])
    meadow, ravine = bench.sections[-2:]
    assert (ravine["sensor_state"], lines[SHELTERED_LINE]["regime"]) == ("observing", "normal")
    assert ravine["conductor_temperature_c"] > meadow["conductor_temperature_c"] + 8
    assert ravine["admissible_current_a"] < 0.85 * meadow["admissible_current_a"]


def test_the_simulators_readings_are_all_taken(demo_grid):
    bench = Bench(**demo_grid)
    ticks = play(bench, Simulator(bench.settings).messages, range(0, 86_400, 600))
    assert {line["quality"] for each in ticks for line in each.values()} == {"good"}
    assert bench.refusals == {}


def test_the_demo_runs_and_says_that_its_data_is_simulated():
    command = [sys.executable, "-m", "dlr", "demo", "--duration", "8", "--port", str(free_port())]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (result.returncode, result.stderr) == (0, "")
    assert "SIMULATED DATA" in result.stdout
    assert f"\n{OVERLOADED_LINE} " in result.stdout


def test_simulate_feeds_a_running_service(mosquitto, tmp_path):
    with Daemon(tmp_path, mosquitto.url) as daemon:
        daemon.wait_ready()
        ratings = mosquitto.subscribe("dlr/rating/L1")
        command = [sys.executable, "-m", "dlr", "simulate", "-c", daemon.config, "--duration", "3"]
        subprocess.run(command, check=True, timeout=120)
        assert (
            wait_for_message(ratings, lambda rating: rating["quality"] == "good")["current_a"] > 0
        )

        def covered_hours():
            hours = daemon.get("/api/v1/lines/L1/forecast").json()["hours"]
            return sum(not hour["fallback"] for hour in hours)

        assert wait_until(covered_hours) in (167, 168)  # a week, unless the hour has just turned
    assert "Lost" not in daemon.log


def test_the_demos_page_says_simulated_shows_a_forecast_and_acknowledges():
    command = [sys.executable, "-m", "dlr", "demo", "--duration", "170", "--port", str(free_port())]
    with (
        chromium() as browser,
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo,
    ):
        try:
            address = next(line for line in demo.stdout if "Open the page" in line).split()[-1]
            with open_page(browser, f"{address}#/line?id={OVERLOADED_LINE}") as page:
                expect(page.get_by_text("Simulated data")).to_be_visible()
                expect(page.locator(".forecast")).to_contain_text(re.compile("covers 7[34] of 241"))
                alarm = page.locator("tr[data-kind=overload]")
                alarm.get_by_role("button", name="Acknowledge").click()
                page.get_by_role("dialog").get_by_role("button", name="Acknowledge").click()
                expect(alarm).to_contain_text("Acknowledged")
        finally:
            demo.terminate()


def test_the_scenario_can_run_for_hours(demo_grid):
    bench = Bench(**demo_grid)
    ticks = play(bench, Scenario(bench.settings, bench.start_s).messages, range(0, 7200, 30))
    assert {each[OVERLOADED_LINE]["quality"] for each in ticks} == {"good"}
