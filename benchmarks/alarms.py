"""How long the routes take in a flood of alarms, with a full journal. No servers are needed.

python -m benchmarks.alarms [--lines 5000] [--alarms 1000]
"""

import argparse
import logging
import statistics
import tempfile
import time
from contextlib import closing
from pathlib import Path

from dlr.alarms import Alarm
from dlr.io.storage.journal import MAX_ENTRIES, AlarmStore
from dlr.service.alarms import JOURNAL_FILE
from tests.support.grids import line, section
from tests.web.rig import DARK_BREEZE, TOKEN, Rig

NAME = "ВЛ 110 кВ Северная — Промышленная II цепь с отпайками"
REPEATS = 5
ROUTES = [
    "status",
    "alarms",
    "alarms?state=open",
    "alarms?state=unacknowledged&search=северная+ii",
    "alarms/journal?limit=1000",
    "alarms/journal?line=L7",
    "alarms/journal?kind=clearance",
    "alarms/journal?since=2020-01-01&until=2020-01-02",
    "lines?order=urgency&limit=50",
    "lines",
    "lines/L7",
    "sensors",
]


def flooded_rig(folder, lines, alarms):
    """The station of the first so many lines never reports."""
    configured = [
        line(id=f"L{n}", name=f"{NAME} {n}", sections=[section(stations=[station])])
        for n, station in enumerate(["dead"] * alarms + ["north"] * (lines - alarms))
    ]
    return Rig(folder, stations=[{"id": "north"}, {"id": "dead"}], lines=configured)


def fill_journal(rig):
    rig.alarms.close()
    began_s = time.time() - MAX_ENTRIES
    old = [
        Alarm(began_s + n, f"L{n % 999}", "overload", "cleared", "major", 3 * NAME, began_s)
        for n in range(MAX_ENTRIES)
    ]
    with closing(AlarmStore(rig.settings.state_dir / JOURNAL_FILE)) as store:
        store.append(old)
        store.mark_delivered(dict.fromkeys(("mqtt", "points", "webhook"), MAX_ENTRIES))
    rig.open_alarms()


def report(label, action, repeats=REPEATS):
    times_ms, began_cpu_s = [], time.process_time()
    for _ in range(repeats):
        began_s = time.perf_counter()
        action()
        times_ms.append(1000 * (time.perf_counter() - began_s))
    cpu_ms = 1000 * (time.process_time() - began_cpu_s) / repeats
    waited = f"median {statistics.median(times_ms):5.0f} ms, most {max(times_ms):5.0f} ms"
    print(f"{label:52} {waited}, processor {cpu_ms:5.0f} ms")


def measure(rig):
    def tick():
        rig.send("weather/north", DARK_BREEZE)
        rig.tick(dict.fromkeys((each.id for each in rig.settings.lines), 100), None, after_s=10)

    def get(route):
        rig.http.get(route).raise_for_status()

    def post(route, **body):
        headers = {"Authorization": f"Bearer {TOKEN}"}
        rig.http.post(route, json=body, headers=headers).raise_for_status()

    for _ in range(2):
        tick()
    chosen = [{"line": each.line, "kind": each.kind} for each in rig.alarms.active()]
    print(f"{len(rig.settings.lines)} lines, {len(chosen)} standing alarms")
    report("the alarms' part of a tick", lambda: rig.alarms.evaluate(rig.latest.ratings, True))
    for route in ROUTES:
        report(f"GET {route}", lambda route=route: get(route))
    report("GET alarms/journal?format=csv, all", lambda: get("alarms/journal?format=csv"), 1)
    shelf = {"minutes": 60, "reason": "Repair"}
    report("POST shelve, one", lambda: post("alarms/L7/telemetry_lost/shelve", **shelf))
    report("POST shelve, all", lambda: post("alarms/shelve", alarms=chosen, **shelf))
    report("POST ack, all", lambda: post("alarms/ack", alarms=chosen, comment="Seen"), 1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=5000)
    parser.add_argument("--alarms", type=int, default=1000)
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(flooded_rig(Path(folder), arguments.lines, arguments.alarms)) as rig,
    ):
        fill_journal(rig)
        measure(rig)


if __name__ == "__main__":
    main()
