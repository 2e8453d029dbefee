"""Kills the service, the broker and the database at random, then accounts for every tick.

    python -m benchmarks.soak [--kills 300] [--seed 1]

A tick counts as computed if the log, a rating on MQTT or an alarm on MQTT named it. InfluxDB must
then hold all its points, with the values that MQTT gave. 300 kills take about half an hour.
"""

import argparse
import json
import logging
import math
import random
import re
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from pathlib import Path

from dlr.io.mqtt.link import MqttLink
from dlr.settings.connections import Mqtt
from tests.support.daemon import Daemon
from tests.support.grids import line, section
from tests.support.servers import InfluxDb, Mosquitto
from tests.support.waiting import wait_until

LINES = [
    line(id=f"L{number}", sections=[section(id=f"s{each}") for each in range(4)])
    for number in range(5)
]
# Overloaded from first to last, so that its allowance must count every second of the run.
LINES[0]["equipment"] = [
    {"name": "CT", "admissible_a": 100, "emergency_a": 2000, "emergency_duration_s": 80_000}
]
LINES[0]["alarms"] = {"delay_s": 0}  # a delay starts again at each restart
# Overloaded now and then, so that kills meet alarms that are being raised and cleared.
LINES[1]["alarms"] = {"delay_s": 0}
SWING_S = 6
POINTS_PER_TICK = {"line": 5, "section": 20}
COMPARED_FIELDS = ("admissible_current_a", "current_a", "conductor_temperature_c")
TICK_WORK_S = 0.05
PATIENCE_S = 600
STORED = "Stored the tick of"


@contextmanager
def sensors(url):
    link, done = MqttLink(Mqtt(url=url, client_id="soak")), threading.Event()

    def publish():
        while not done.wait(0.3):
            weather = {"air_temperature_c": 20, "wind_speed_ms": random.uniform(1, 3)}
            link.publish("dlr/weather/north", json.dumps(weather).encode())
            for each in LINES:
                is_high = each is LINES[1] and time.time() % SWING_S < SWING_S / 3
                current_a = random.uniform(300, 400) + (900 if is_high else 0)
                link.publish(f"dlr/current/{each['id']}", b"%f" % current_a)

    link.start()
    threading.Thread(target=publish, daemon=True).start()
    try:
        yield
    finally:
        done.set()
        link.close()


def wreak_havoc(victims, kills, chance):
    """Outages overlap: a victim stays down until it is drawn again, or for three draws."""
    down, killed = {}, Counter()
    while killed.total() < kills:
        time.sleep(chance.uniform(0.5, 4))
        drawn = chance.choice(list(victims))
        down = {name: draws + 1 for name, draws in down.items()}
        if drawn not in down:
            # Left to chance, hardly a kill would fall within a tick's few milliseconds of work.
            if chance.random() < 0.5:
                time.sleep(-time.time() % 1 + chance.uniform(0, TICK_WORK_S))
            victims[drawn][0]()
            killed[drawn] += 1
            if killed.total() % 50 == 0:
                print(f"{killed.total()} kills", file=sys.stderr)
            down[drawn] = chance.choice([0, 2, 3])
        for name in [name for name, draws in down.items() if draws >= 3]:
            victims[name][1]()
            del down[name]
    for name in down:
        victims[name][1]()
    return killed


def kill(daemon):
    assert daemon.stop(signal.SIGKILL) == -signal.SIGKILL, "the service had ended by itself"


def revive(daemon):
    """Were it killed again while still starting, there would be no tick to account for."""
    ticks = daemon.log.count(STORED)
    daemon.start()
    wait_for_a_tick(daemon, ticks)


def wait_for_a_tick(daemon, ticks_before=0):
    def has_ticked():
        assert daemon.process.poll() is None, "the service has ended by itself"
        return daemon.log.count(STORED) > ticks_before

    wait_until(has_ticked, PATIENCE_S, what="a tick")


def epoch_s(text):
    return int(datetime.fromisoformat(text).timestamp())


@dataclass
class Seen:
    """What was told outside the database."""

    logged_s: set
    ratings: dict
    """By line and time."""
    alarms: list

    @classmethod
    def so_far(cls, daemon, ratings, alarms):
        rated = [
            (each.topic.split("/")[-1], json.loads(each.payload)) for each in [*ratings.messages]
        ]
        return cls(
            {epoch_s(each) for each in re.findall(rf"{STORED} (\S+Z)", daemon.log)},
            {(line_id, epoch_s(rating["time"])): rating for line_id, rating in rated},
            [json.loads(each.payload) for each in [*alarms.messages]],
        )

    @property
    def published_s(self):
        of_alarms = {epoch_s(alarm["time"]) for alarm in self.alarms}
        return of_alarms | {time_s for _, time_s in self.ratings}

    @property
    def computed_s(self):
        return self.logged_s | self.published_s


def incomplete_ticks(seen, influxdb):
    incomplete = set()
    for measurement, expected in POINTS_PER_TICK.items():
        rows = influxdb.query(f"SELECT quality FROM {measurement}")
        stored = Counter(row["time"] for row in rows)
        incomplete |= {tick for tick in seen.computed_s if stored[tick] != expected}
    return incomplete


def differing_ratings(seen, influxdb):
    stored = {(row["line"], row["time"]): row for row in influxdb.query("SELECT * FROM line")}

    def agrees(rating, row):
        # Each side rounds to its last decimal.
        return rating["quality"] == row.get("quality") and all(
            math.isclose(rating.get(name, -1), row.get(name, -1), abs_tol=0.0015)
            for name in COMPARED_FIELDS
        )

    return [key for key, rating in seen.ratings.items() if not agrees(rating, stored.get(key, {}))]


def missing_alarms(changes, influxdb):
    rows = influxdb.query("SELECT * FROM alarm")
    return changes - {(row["line"], row["kind"], row["time"]) for row in rows}


def allowance_slips(influxdb):
    left = influxdb.query("SELECT overload_time_s FROM line WHERE line = 'L0'")
    assert len(left) > 10, "too few ticks to judge by"
    return [
        later["time"]
        for earlier, later in pairwise(left)
        if earlier["overload_time_s"] - later["overload_time_s"] != later["time"] - earlier["time"]
    ]


def account(seen, influxdb, log):
    changes = {(each["line"], each["kind"], epoch_s(each["time"])) for each in seen.alarms}
    overloads = sorted(time_s for *key, time_s in changes if key == ["L0", "overload"])
    assert all((seen.logged_s, seen.ratings, overloads)), "a witness saw nothing"
    computed_s = seen.computed_s
    print(
        f"ticks computed: {len(computed_s)} over {max(computed_s) - min(computed_s)} s"
        f" ({len(seen.logged_s)} in the log, {len(seen.published_s)} on MQTT);"
        f" on MQTT also {len(seen.ratings)} ratings and {len(changes)} alarm changes"
    )
    faults = {
        "ticks missing or incomplete in InfluxDB": incomplete_ticks(seen, influxdb),
        "ratings that differ between MQTT and InfluxDB": differing_ratings(seen, influxdb),
        "alarm changes missing in InfluxDB": missing_alarms(changes, influxdb),
        "slips in a lasting overload's allowance": allowance_slips(influxdb),
        "changes of its alarm after the first": overloads[1:],
        "tracebacks in the log": re.findall(".*\nTraceback", log),
    }
    for name, found in faults.items():
        print(f"{name}: {len(found)}", *sorted(found)[:5])
    return not any(faults.values())


def notices_a_loss(seen, influxdb):
    """The control: deletes one point, which the account must then miss."""
    time_s = min(seen.computed_s)
    influxdb.query(f"DELETE FROM section WHERE line = 'L3' AND section = 's2' AND time = {time_s}s")
    noticed = incomplete_ticks(seen, influxdb) == {time_s}
    print(f"control, one point deleted: {'noticed' if noticed else 'NOT NOTICED'}")
    return noticed


def soak(folder, kills, seed):
    keys = {"lines": LINES, "alarms": {"max_raises_per_hour": 0}}
    with (
        Mosquitto(folder) as mosquitto,
        InfluxDb(folder) as influxdb,
        sensors(mosquitto.url),
        Daemon(
            folder, mosquitto.url, influxdb.settings, flags=["--log-level=debug"], **keys
        ) as daemon,
    ):
        ratings, alarms = mosquitto.subscribe("dlr/rating/+"), mosquitto.subscribe("dlr/alarm/#")
        wait_for_a_tick(daemon)
        daemon.wait_ready()
        victims = {
            "service": (lambda: kill(daemon), lambda: revive(daemon)),
            "broker": (mosquitto.kill, mosquitto.start),
            "database": (influxdb.kill, influxdb.start),
        }
        killed = wreak_havoc(victims, kills, random.Random(seed))
        print("kill -9:", ", ".join(f"{name} {count}" for name, count in killed.items()))
        daemon.wait_ready()
        # Ticks go on, so the account is of those before the outbox is seen empty.
        seen = Seen.so_far(daemon, ratings, alarms)
        wait_until(lambda: daemon.get("/healthz").json()["points_waiting"] == 0, PATIENCE_S)
        daemon.stop()
        return account(seen, influxdb, daemon.log) and notices_a_loss(seen, influxdb)


def main():
    logging.disable(logging.WARNING)  # the sensors would report every outage
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="dlr-soak-"))
    print(f"logs and data are in {folder}, and stay there if the run fails", flush=True)
    if not soak(folder, arguments.kills, arguments.seed):
        return 1
    shutil.rmtree(folder)
    return 0


if __name__ == "__main__":
    sys.exit(main())
