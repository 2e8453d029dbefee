"""The processor time that the map costs the service and Chromium, with many invented lines.

python -m benchmarks.map [--lines 5000]
"""

import argparse
import logging
import math
import random
import tempfile
import time
from contextlib import closing
from pathlib import Path

from dlr.settings.routes import Routes
from tests.support.browser import WALL, chromium, open_page
from tests.support.grids import line, section
from tests.support.routes import write_routes
from tests.web.region import names
from tests.web.rig import Rig

POINTS, REQUESTS, MOVES, ZOOMS = 10, 10, 20, 6
NEXT_PAINT = "() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def scattered(folder, count):
    """Lines of 23 km with three sections each, over 20° by 8° with 200 stations."""
    chance, routes, lines = random.Random(1), {}, []
    for number, name in zip(range(count), names(), strict=False):
        east, north, heading = chance.uniform(30, 50), chance.uniform(52, 60), chance.uniform(0, 7)
        station = f"{int(east)}-{int((north - 52) / 0.8)}"
        routes[f"L{number}"] = points = []
        for _ in range(POINTS):
            points.append([east, north])
            heading += chance.uniform(-0.4, 0.4)
            east, north = east + 0.04 * math.sin(heading), north + 0.023 * math.cos(heading)
        sections = [
            section(id=f"s{n}", stations=[station], longitude=points[n][0], latitude=points[n][1])
            for n in (1, 4, 8)
        ]
        lines.append(line(id=f"L{number}", name=name, sections=sections))
    file = write_routes(folder, routes)
    stations = [{"id": f"{east}-{row}"} for east in range(30, 50) for row in range(10)]
    return {"stations": stations, "lines": [each | {"route": file} for each in lines]}


def report(action, work, clock_s=time.process_time, repeats=1):
    began_s = clock_s()
    for _ in range(repeats):
        work()
    print(f"{action}: {1000 * (clock_s() - began_s) / repeats:.0f} ms")


def use_the_map(page):
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def main_thread_s():
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(each["value"] for each in metrics if each["name"] == "TaskDuration")

    def open_map():
        page.get_by_role("link", name="Map").click()
        page.wait_for_selector(".entry")
        page.evaluate(NEXT_PAINT)

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)
            page.evaluate(NEXT_PAINT)

    def move():
        press(next(directions))

    directions = iter(["ArrowLeft", "ArrowRight"] * MOVES)
    page.wait_for_selector(".lines td")
    report("browser, open the map", open_map, main_thread_s)
    page.locator(".sheet").focus()
    report("browser, move with all in view", move, main_thread_s, MOVES)
    press(*"+" * ZOOMS)
    report("browser, move when zoomed in", move, main_thread_s, MOVES)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=5000)
    count = parser.parse_args().lines
    logging.disable()
    with (
        tempfile.TemporaryDirectory() as name,
        closing(Rig(Path(name), **scattered(Path(name), count))) as rig,
    ):
        rig.tick({f"L{number}": 300 if number % 100 else 1300 for number in range(count)})
        report("service, read the routes", lambda: Routes(rig.settings.lines))
        report("service, first layout", lambda: rig.http.get("map/layout"))
        report("service, state", lambda: rig.http.get("map"), repeats=REQUESTS)
        for path in ("map/layout", "map"):
            print(f"{path}: {len(rig.http.get(path).content) / 1e6:.1f} MB")
        with chromium() as browser, open_page(browser, rig.url, WALL) as page:
            use_the_map(page)


if __name__ == "__main__":
    main()
