"""The page in Chromium, on the real daemon with many lines, many alarms and a whole day's trend.

python -m benchmarks.page [--lines 5000] [--alarms 1000] [--repeats 3]
"""

import argparse
import json
import signal
import statistics
import tempfile
import time
from collections import defaultdict
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from paho.mqtt.publish import multiple

from benchmarks.daemon import peak_memory_mb
from dlr.io.storage.trend import NUMBER, TREND_FILE, Frame, Layout, TrendStore
from dlr.service.trend import SAVE_EVERY_S
from dlr.web.history import LINE_SERIES, PERIOD_S, PERIODS, RECENT_TICKS, WEATHER_SERIES
from tests.support.browser import WALL, chromium
from tests.support.daemon import Daemon
from tests.support.servers import Mosquitto
from tests.support.waiting import wait_until
from tests.web.region import DESK, DESK_TOKEN, HEALTHY_STATION, region
from tests.web.rig import DARK_BREEZE

INTERVAL_S = 10
NEAR_LIMIT_A, USUAL_A = 850, 300
NEXT_PAINT = "() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def store_a_day(state_dir, line_ids):
    """Fills the trend's file, and times the save that the service makes every half minute."""
    layout = Layout(line_ids, list(LINE_SERIES | WEATHER_SERIES))
    values = np.random.default_rng(1).uniform(0, 900, (len(line_ids), len(layout.series)))
    values, now_s = values.astype(NUMBER), int(time.time())

    def frames(count, step_s):
        last_s = now_s - now_s % step_s
        return [Frame(last_s - n * step_s, step_s, layout, values) for n in range(count, 0, -1)]

    new = SAVE_EVERY_S // INTERVAL_S
    ticks, periods = frames(RECENT_TICKS + new, INTERVAL_S), frames(PERIODS + 1, PERIOD_S)
    state_dir.mkdir()
    with closing(TrendStore(state_dir)) as store:
        store.write({"lines.ticks": ticks[:-new], "lines.periods": periods[:-1]})
        began_s = time.perf_counter()
        store.write({"lines.ticks": ticks[new:], "lines.periods": periods[1:]})
        save_s = time.perf_counter() - began_s
    began_s = time.perf_counter()
    with closing(TrendStore(state_dir)) as store:
        store.read()
    read_s, size_mb = time.perf_counter() - began_s, (state_dir / TREND_FILE).stat().st_size / 1e6
    print(
        f"trend: {size_mb:.0f} MB; a save takes {1000 * save_s:.0f} ms, reading it {read_s:.2f} s"
    )


@contextmanager
def until_painted(page, times_s, action, selector):
    """Times the block, and what follows it until an element that fits the selector is painted."""
    began_s = time.perf_counter()
    yield
    page.wait_for_function("(selector) => document.querySelector(selector)", arg=selector)
    page.evaluate(NEXT_PAINT)
    times_s[action].append(time.perf_counter() - began_s)


def use_the_page(page, url, timed, line_id):
    def go_to(address):
        page.evaluate("(address) => { location.hash = address }", address)

    page.goto("about:blank")
    with timed("load the page", ".lines td"):
        page.goto(url, wait_until="commit")
    with timed("search the lines", f".lines tr[data-key={line_id}]"):
        page.get_by_role("searchbox").fill(line_id)
    with timed("open a line, with its day's trend", ".trends canvas"):
        go_to(f"#/line?id={line_id}")
    with timed("open the journal", ".journal td"):
        go_to("#/journal")
    with timed("open the sensors", ".stack .sensors td"):
        go_to("#/sensors")
    with timed("open the alarms", ".stack .alarms td"):
        go_to("#/alarms")
    with timed("list all alarms for acknowledging", "dialog[open] li"):
        page.locator("header [data-act=acknowledge]").dispatch_event("click")
    page.keyboard.press("Escape")
    with timed("filter the alarms", ".notes p"):
        page.get_by_role("searchbox").fill("тэц-2")


def acknowledge_all(page, timed):
    page.locator("[name=reset]").click()
    page.wait_for_selector(".notes p", state="detached")
    page.locator("header [data-act=acknowledge]").click()
    page.locator("[name=token]").fill(DESK_TOKEN)
    page.evaluate(NEXT_PAINT)
    with timed("sign in and acknowledge all", "header [data-act=acknowledge]:disabled"):
        page.keyboard.press("Enter")


def trend_lost_by_a_kill_s(daemon, line_id):
    def times():
        points = daemon.get(f"/api/v1/lines/{line_id}/history").json().get("points", [])
        return {point["time"] for point in points}

    before = times()
    daemon.stop(signal.SIGKILL)
    daemon.start()
    last_kept = max(before & wait_until(times, 120))
    return INTERVAL_S * sum(each > last_kept for each in before)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=5000)
    parser.add_argument("--alarms", type=int, default=1000, help="each on a line of its own")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    keys = region(arguments.lines, on_dead_station=0)
    keys["lines"] = [line | {"max_age_s": 3600} for line in keys["lines"]]
    line_ids = [line["id"] for line in keys["lines"]]
    messages = [(f"dlr/weather/{HEALTHY_STATION}", json.dumps(DARK_BREEZE))] + [
        (f"dlr/current/{line_id}", NEAR_LIMIT_A if row < arguments.alarms else USUAL_A)
        for row, line_id in enumerate(line_ids)
    ]
    with tempfile.TemporaryDirectory() as name, Mosquitto(Path(name)) as mosquitto:
        store_a_day(Path(name) / "state", line_ids)
        daemon = Daemon(Path(name), mosquitto.url, interval_s=INTERVAL_S, alarms={"delay_s": 0})
        daemon.keys["http"]["users"] = [{"name": DESK, "token": DESK_TOKEN}]
        daemon.config.write_text(json.dumps(daemon.keys | keys | {"language": "ru"}))
        with daemon, chromium() as browser:
            daemon.wait_ready()
            multiple(messages, mosquitto.host, mosquitto.port)

            def standing():
                return sum(daemon.get("/api/v1/status").json()["alarms"].values())

            wait_until(lambda: standing() == arguments.alarms, 120, what="the alarms")
            times_s = defaultdict(list)
            with browser.new_page(viewport={"width": WALL[0], "height": WALL[1]}) as page:
                timed = partial(until_painted, page, times_s)
                for _ in range(arguments.repeats):
                    use_the_page(page, daemon.url, timed, line_ids[-1])
                acknowledge_all(page, timed)
            print(f"{arguments.lines} lines, {standing()} standing alarms")
            for action, each in times_s.items():
                print(
                    f"{action}: median {statistics.median(each):.2f} s, slowest {max(each):.2f} s"
                )
            print(f"peak memory of the service: {peak_memory_mb(daemon.process.pid):.0f} MB")
            print(f"kill -9 cost the trend {trend_lost_by_a_kill_s(daemon, line_ids[0])} s")


if __name__ == "__main__":
    main()
