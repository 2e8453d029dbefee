"""The real daemon at size, between a real broker and a real database on this machine (Linux).

python -m benchmarks.daemon [--sections 100000] [--rate 5000] [--seconds 60] [--write limiting]
"""

import argparse
import json
import multiprocessing
import os
import random
import re
import socket
import statistics
import tempfile
import time
from collections import Counter
from datetime import datetime
from itertools import pairwise, takewhile
from pathlib import Path

import httpx
from paho.mqtt.client import CallbackAPIVersion, Client
from prometheus_client.parser import text_string_to_metric_families

from benchmarks.fleets import SECTIONS_PER_LINE, fleet_keys, messages
from tests.support.daemon import Daemon
from tests.support.servers import InfluxDb, Mosquitto
from tests.support.waiting import wait_until

INTERVAL_S = 10
ROUTES = [
    "/",
    "/api/v1/lines?order=urgency&limit=50",
    "/api/v1/status",
    "/api/v1/lines",
    "/api/v1/lines/L7",
    "/api/v1/lines/L7/history",
    "/api/v1/alarms",
]
ROUTES += ["/api/v1/lines/L7/what-if?current_a=1100", "/api/v1/lines/L7/forecast", "/metrics"]


def start_sender(port, sections, rate, count, *, qos=1, loaded=True):
    """A process that has begun to send so many readings, evenly."""
    context = multiprocessing.get_context("spawn")
    began = context.Event()
    job = (port, sections, rate, count, qos, loaded, began)
    sender = context.Process(target=publish, args=job, daemon=True)
    sender.start()
    began.wait()
    return sender


def publish(port, sections, rate, count, qos, loaded, began):
    client = Client(CallbackAPIVersion.VERSION2)
    client.max_inflight_messages_set(0)
    client.connect("127.0.0.1", port, keepalive=0)
    client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each batch waits
    began.set()
    chance, began_s, sent = random.Random(1), time.monotonic(), 0
    while sent < count:
        for topic, payload in messages(sections, None, chance, loaded):
            sent += 1
            ends_batch = sent % 100 == 0 or sent == count
            receipt = client.publish(topic, payload, qos=1 if ends_batch else qos)
            while ends_batch and not receipt.is_published():
                client.loop(1)
            if sent == count:
                break
            if ends_batch:
                time.sleep(max(0, began_s + sent / rate - time.monotonic()))


def processor_s(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def peak_memory_mb(pid):
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024


def metrics(daemon):
    """By name, summed over their labels."""
    totals = Counter()
    for family in text_string_to_metric_families(daemon.get("/metrics").text):
        for sample in family.samples:
            totals[sample.name] += sample.value
    return dict(totals)


def rating_delays_s(subscription):
    """For each tick's time, how long after it the line's rating came."""
    wall_offset_s, delays_s = time.time() - time.monotonic(), {}
    for message in list(subscription.messages):
        tick_s = datetime.fromisoformat(json.loads(message.payload)["time"]).timestamp()
        delays_s[tick_s] = message.timestamp + wall_offset_s - tick_s
    return delays_s


def answer_times_ms(url, while_running):
    times_ms = {route: [] for route in ROUTES}
    with httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
        while while_running():
            for route in takewhile(lambda _: while_running(), ROUTES):
                began_s = time.perf_counter()
                client.get(route)
                times_ms[route].append(1000 * (time.perf_counter() - began_s))
                time.sleep(0.1)
    return times_ms


def load(daemon, mosquitto, influxdb, arguments):
    count = arguments.rate * arguments.seconds
    last_line = f"L{arguments.sections // SECTIONS_PER_LINE - 1}"
    ratings = mosquitto.subscribe(f"dlr/rating/{last_line}")
    pids = {"dlr": daemon.process.pid, "InfluxDB": influxdb.pid}
    sender = start_sender(mosquitto.port, arguments.sections, arguments.rate, count)
    before_s, began_s = {name: processor_s(pid) for name, pid in pids.items()}, time.monotonic()
    times_ms = answer_times_ms(daemon.url, sender.is_alive)
    sent_s = time.monotonic() - began_s
    wait_until(lambda: daemon.get("/healthz").json()["messages_taken"] >= count, 60)
    took_s = time.monotonic() - began_s
    print(f"messages: all {count} taken, {count / took_s:.0f} a second", end="")
    print(f", the last {took_s - sent_s:.1f} s after it was sent")
    for name, pid in pids.items():
        print(f"{name}: {(processor_s(pid) - before_s[name]) / took_s:.2f} cores")
    for route, each in times_ms.items():
        print(f"GET {route}: median {statistics.median(each):.0f} ms, slowest {max(each):.0f} ms")

    delays_s = rating_delays_s(ratings)
    skipped = sum((later - earlier) / INTERVAL_S - 1 for earlier, later in pairwise(delays_s))
    print(f"ticks: {len(delays_s)}, {skipped:.0f} skipped", end="")
    print(f"; on MQTT after {max(delays_s.values()):.2f} s at most")
    samples = metrics(daemon)
    mean_s = samples["dlr_tick_seconds_sum"] / samples["dlr_tick_seconds_count"]
    print(f"dlr_tick_seconds: {mean_s:.3f} on average")
    written = samples["dlr_points_written_total"]
    print(f"InfluxDB took {written / processor_s(influxdb.pid):.0f} points a processor-second")


def way_into_database(daemon, influxdb):
    """Follows one tick from its time to its last point."""

    def health():
        time.sleep(0.1)
        return daemon.get("/healthz").json()

    old = health()["last_tick"]
    stamp = wait_until(lambda: (new := health()["last_tick"]) != old and new, 60)
    tick_s = datetime.fromisoformat(stamp).timestamp()
    while (waiting := health()["points_waiting"]) and time.time() - tick_s < INTERVAL_S - 0.5:
        pass
    delay_s = time.time() - tick_s
    if waiting:
        print(f"InfluxDB does not keep up: {waiting} points wait {delay_s:.1f} s after a tick")
        return
    stored = influxdb.query(f"SELECT count(quality) FROM line, section WHERE time = '{stamp}'")
    print(f"a tick's {sum(row['count'] for row in stored)} points stored {delay_s:.1f} s after it")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sections", type=int, default=100_000)
    parser.add_argument("--rate", type=int, default=5000, help="messages a second")
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--write", default="limiting", help="the key output.sections")
    arguments = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as name,
        Mosquitto(Path(name)) as mosquitto,
        InfluxDb(Path(name)) as influxdb,
    ):
        keys = fleet_keys(Path(name), arguments.sections)
        keys |= {"interval_s": INTERVAL_S, "output": {"sections": arguments.write}}
        daemon = Daemon(Path(name), mosquitto.url, influxdb.settings, **keys)
        began_s = time.monotonic()
        with daemon:
            wait_until(lambda: "Connected to the MQTT broker" in daemon.log, 120)
            print(f"{arguments.sections} sections: ready in {time.monotonic() - began_s:.1f} s")
            load(daemon, mosquitto, influxdb, arguments)
            way_into_database(daemon, influxdb)
            print(f"peak memory: {peak_memory_mb(daemon.process.pid):.0f} MB")


if __name__ == "__main__":
    main()
