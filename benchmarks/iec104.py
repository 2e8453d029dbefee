"""The real daemon over IEC 104 on loopback, with no broker: values in, and points out (Linux).

python -m benchmarks.iec104 [--lines 2000] [--rate 5000] [--seconds 20]
"""

import argparse
import random
import tempfile
import time
from itertools import count, cycle, islice
from pathlib import Path

from benchmarks.daemon import processor_s
from tests.support.daemon import Daemon
from tests.support.grids import line
from tests.support.iec104.scripted import Master, Outstation, floats, interrogation
from tests.support.servers import free_port
from tests.support.waiting import wait_until

INTERVAL_S = 5
POINTS = ["admissible_current_a", "emergency_current_a", "current_a", "loading_pct", "fallback"]
VALUES_PER_FRAME = 30


def keys(lines, outstation, port):
    ioas = count(10)
    return {
        "interval_s": INTERVAL_S,
        "mqtt": {"enabled": False},
        "iec104": {
            "links": [{"id": "rtu", "addresses": [outstation.address], "interrogate_s": 3600}],
            "server": {"listen": f"127.0.0.1:{port}"},
        },
        "lines": [
            line(
                id=f"L{n}",
                sources=[{"link": "rtu", "fields": {"current_a": {"ioa": n + 1}}}],
                points={name: next(ioas) for name in POINTS},
            )
            for n in range(lines)
        ],
    }


def received(daemon):
    return daemon.get("/healthz").json()["links"][0]["values_received"]


def values_in(daemon, outstation, rate, seconds):
    """Each value is another line's, so each is a reading of its own: the costliest case."""
    ioas, chance = cycle(outstation.values), random.Random(1)
    frames, before = rate * seconds // VALUES_PER_FRAME, received(daemon)
    before_s, began_s = processor_s(daemon.process.pid), time.monotonic()
    for frame in range(frames):
        time.sleep(max(0, began_s + frame * VALUES_PER_FRAME / rate - time.monotonic()))
        own = islice(ioas, VALUES_PER_FRAME)
        outstation.send(floats([(ioa, chance.uniform(100, 300)) for ioa in own]))
    sent_s, total = time.monotonic() - began_s, frames * VALUES_PER_FRAME
    wait_until(lambda: received(daemon) - before >= total, 120)
    took_s = time.monotonic() - began_s
    cores = (processor_s(daemon.process.pid) - before_s) / took_s
    print(f"in: all {total} values, {total / took_s:.0f} a second, on {cores:.2f} cores", end="")
    print(f"; the last {took_s - sent_s:.2f} s after it was sent")


def points_out(daemon, port, points):
    with Master(port) as master:
        began_s = time.monotonic()
        master.wire.send(interrogation())
        wait_until(lambda: (100, 10) in master.replies, 60)
        took_s = time.monotonic() - began_s
        print(f"out: {len(master.points)} points interrogated in {took_s:.2f} s")

        # At a stop every point changes at once, to invalid: the most that a tick can send.
        master.points.clear()
        began_s = time.monotonic()
        daemon.process.terminate()
        wait_until(lambda: len(master.points) == points, 60)
        print(f"out: {points} time-tagged changes in {time.monotonic() - began_s:.2f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=2000)
    parser.add_argument("--rate", type=int, default=5000, help="values a second")
    parser.add_argument("--seconds", type=int, default=20)
    arguments, port = parser.parse_args(), free_port()
    with (
        tempfile.TemporaryDirectory() as folder,
        Outstation(dict.fromkeys(range(1, arguments.lines + 1), 200)) as outstation,
        Daemon(Path(folder), None, **keys(arguments.lines, outstation, port)) as daemon,
    ):
        wait_until(lambda: received(daemon) >= arguments.lines, 120)
        values_in(daemon, outstation, arguments.rate, arguments.seconds)
        points_out(daemon, port, arguments.lines * len(POINTS))


if __name__ == "__main__":
    main()
