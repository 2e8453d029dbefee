"""How fast a backlog drains into a server that, like InfluxDB 3, acknowledges once a second.

    python -m benchmarks.influxdb [--sections 10000] [--ticks 30]

The server is the tests' stand-in, which does no work on the points. A real one may be slower.
"""

import argparse
import logging
import random
import tempfile
import time
from contextlib import closing
from pathlib import Path

from benchmarks.fleets import fleet_keys, messages
from dlr.io.influxdb import DEFAULT_LIMIT_BYTES, InfluxWriter
from dlr.io.influxdb.influx_sink import InfluxSink
from dlr.io.influxdb.pacing import MAX_IN_FLIGHT
from dlr.io.influxdb.points import RatingPoints
from dlr.io.influxdb.sink import count_points, split_lines
from dlr.service.grid import Grid
from dlr.settings import settings_from
from dlr.settings.connections import InfluxDb
from tests.support.mock_http import MockInfluxDb
from tests.support.waiting import wait_until

INTERVAL_S = 10


def encoded_ticks(folder, sections, ticks):
    settings = settings_from(fleet_keys(folder, sections), folder)
    grid, chance = Grid(settings), random.Random(1)
    points, now_s = RatingPoints(grid.fleet, settings.output), int(time.time())
    for time_s in range(now_s - ticks * INTERVAL_S, now_s, INTERVAL_S):
        for topic, payload in messages(sections, time_s - 1, chance):
            grid.intake.receive(topic, payload, time_s - 1, False)
        yield points.encode(grid.tick(time_s).ratings)


def points_per_s(folder, ticks, max_in_flight):
    with MockInfluxDb(version=3) as server:
        server.flush_interval_s = 1
        writer = InfluxWriter(InfluxDb(**server.settings))
        with closing(InfluxSink(writer, folder, DEFAULT_LIMIT_BYTES, max_in_flight)) as sink:
            for points in ticks:
                sink.submit(points)
            began_s = time.monotonic()
            sink.start()
            wait_until(lambda: sink.status().waiting_points == 0, 3600, what="an empty outbox")
            elapsed_s = time.monotonic() - began_s
    assert sorted(server.stored) == sorted(split_lines(b"".join(ticks))), "points went astray"
    return len(server.stored) / elapsed_s


def main():
    logging.disable(logging.WARNING)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sections", type=int, default=10_000)
    parser.add_argument("--ticks", type=int, default=30)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        ticks = list(encoded_ticks(Path(name), arguments.sections, arguments.ticks))
        count = sum(map(count_points, ticks))
        print(f"a backlog of {count:,} points of {sum(map(len, ticks)) / count:.0f} bytes")
        rates = {each: points_per_s(Path(name), ticks, each) for each in (1, MAX_IN_FLIGHT)}
    for in_flight, rate in rates.items():
        print(f"{in_flight} in flight: {rate:,.0f} points a second")
    print(f"ratio: {rates[MAX_IN_FLIGHT] / rates[1]:.1f}")


if __name__ == "__main__":
    main()
