"""A million sections as ten shards on one broker, all on this machine (Linux).

python -m benchmarks.million [--interval 20] [--influxdb] [--sections 1000000] [--shards 10]

Every station and line reports once an interval, and one line in fifty is overloaded. Each
line's point and its limiting section's go to a file, or to an InfluxDB on the same cores. The exit
status is 1 unless each tick is on MQTT and stored before the next, with no reading lost.
"""

import argparse
import math
import os
import signal
import statistics
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import yaml

from benchmarks.daemon import metrics, peak_memory_mb, processor_s, rating_delays_s, start_sender
from benchmarks.fleets import SECTIONS_PER_LINE, SECTIONS_PER_STATION, fleet_keys, stations_near
from dlr.service.shard import Shard
from tests.support.daemon import Daemon
from tests.support.servers import InfluxDb, Mosquitto

POLL_S = 0.25
START_TIMEOUT_S = 600
MAX_INTERVAL_S = 50
"""A line may miss a round between the two senders, and its current is too old after 120 s."""


class ShardProcess(Daemon):
    """All read one configuration, as they would in earnest."""

    def __init__(self, config, shard, sections):
        folder = config.parent / f"log-{shard.index}"
        folder.mkdir()
        super().__init__(folder, None, flags=["--shard", f"{shard.index}/{shard.count}"])
        self.config = config
        self._environment["DLR_HTTP__LISTEN"] = self.url.removeprefix("http://")
        lines = [n for n in range(sections // SECTIONS_PER_LINE) if shard.owns(f"L{n}")]
        near = (stations_near(n, s, sections) for n in lines for s in range(SECTIONS_PER_LINE))
        self.topics = len(lines) + len(set().union(*near))
        self.last_rating_topic = f"dlr/rating/L{lines[-1]}"

    def wait_for_log(self, text, count=1):
        def has_logged():
            assert self.process.poll() is None, "the shard has ended"
            return self.log.count(text) >= count

        if not poll(has_logged, time.time() + START_TIMEOUT_S):
            raise TimeoutError(text)

    def health(self):
        return self.get("/healthz").json()


def poll(condition, until_s):
    """Seldom, so as to leave the processor to what is measured."""
    while not (met := condition()) and time.time() < until_s:
        time.sleep(POLL_S)
    return met


class Run:
    def __init__(self, arguments, folder, mosquitto, influxdb=None):
        self.sections, self.interval_s = arguments.sections, arguments.interval
        self.lines = self.sections // SECTIONS_PER_LINE
        self.mosquitto, self.influxdb = mosquitto, influxdb
        self.state_dir, self.failures = folder / "state", []
        keys = fleet_keys(folder, self.sections) | {
            "interval_s": self.interval_s,
            "mqtt": {"url": mosquitto.url},
            "influxdb": influxdb and influxdb.settings,
            "output": {"sections": "limiting"},
        }
        (config := folder / "dlr.yaml").write_text(yaml.safe_dump(keys))
        shards = (Shard(index, arguments.shards) for index in range(arguments.shards))
        self.shards = [ShardProcess(config, shard, self.sections) for shard in shards]
        self.ratings = [mosquitto.subscribe(each.last_rating_topic) for each in self.shards]

    def report(self, text, holds=True):
        print(text if holds else f"{text}  <- FAILS", flush=True)
        if not holds:
            self.failures.append(text)

    def send(self, rounds, loaded=True):
        """With QoS 0, which costs the sender least: real devices have processors of their own."""
        count = self.lines + self.sections // SECTIONS_PER_STATION
        rate = count / self.interval_s
        port = self.mosquitto.port
        return start_sender(port, self.sections, rate, rounds * count, qos=0, loaded=loaded)

    def start(self, stack):
        """Until a first tick is stored, whose new series cost InfluxDB more than later ones."""
        # A line that a new shard finds overloaded has an unknown past, and so is not good.
        sender = self.send(math.inf, loaded=False)
        for name, group in (("one shard", self.shards[:1]), ("the others", self.shards[1:])):
            began_s = time.time()
            for shard in group:
                stack.enter_context(shard)
            for shard in group:
                shard.wait_for_log("Connected to the MQTT broker")
            self.report(f"start of {name}: {time.time() - began_s:.1f} s")
        time.sleep(self.interval_s)  # for every sensor to be heard
        self.delay_into_database_s(0, time.time() + 3 * self.interval_s)
        sender.terminate()
        sender.join()

    def messages_taken(self):
        """Once none is still on its way."""
        before, now = None, 0
        while now != before:
            time.sleep(1)
            before, now = now, sum(shard.health()["messages_taken"] for shard in self.shards)
        return now

    def delay_into_database_s(self, tick_s, until_s):
        """A shard puts a tick into its outbox before it publishes the ratings."""
        for shard, ratings in zip(self.shards, self.ratings, strict=True):

            def is_stored(shard=shard, ratings=ratings):
                is_rated = max(rating_delays_s(ratings), default=-1) >= tick_s
                return is_rated and not shard.health()["points_waiting"]

            if not poll(is_stored, until_s):
                return math.inf
        return time.time() - tick_s

    def used_s(self):
        return {
            "shards": sum(processor_s(shard.process.pid) for shard in self.shards),
            "Mosquitto": processor_s(self.mosquitto.pid),
            "InfluxDB": processor_s(self.influxdb.pid) if self.influxdb else 0.0,
            "sender": os.times().children_user + os.times().children_system,
        }

    def measure(self, ticks):
        """Gives the times of the ticks, each of which has readings until the next."""
        interval_s, rounds, taken = self.interval_s, ticks + 1, self.messages_taken()
        sender = self.send(rounds)
        before_s, began_s = self.used_s(), time.time()
        before_s["sender"] += processor_s(sender.pid)  # its imports
        first_s = math.ceil(began_s / interval_s) * interval_s
        ticks_s = [first_s + number * interval_s for number in range(ticks)]
        stored_s = [self.delay_into_database_s(each, each + interval_s) for each in ticks_s]
        sender.join()
        took_s = time.time() - began_s

        cores = {name: (each - before_s[name]) / took_s for name, each in self.used_s().items()}
        parts = ", ".join(f"{name} {each:.2f}" for name, each in cores.items())
        self.report(f"cores: {sum(cores.values()):.2f} ({parts})")
        behind_s = took_s - rounds * interval_s
        self.report(f"the sender ended {behind_s:.1f} s late", behind_s < interval_s / 2)
        due = rounds * sum(shard.topics for shard in self.shards)
        lost = due - (self.messages_taken() - taken)
        self.report(f"messages to shards: {due / took_s:.0f} a second, {lost} lost", not lost)
        by_shard = list(map(rating_delays_s, self.ratings))
        delays_s = [own[each] for own in by_shard for each in ticks_s if each in own]
        skipped = ticks * len(self.shards) - len(delays_s)
        self.report(f"ticks of shards: {len(delays_s)}, {skipped} skipped", not skipped)
        for place, late_s in (("on MQTT", delays_s or [math.inf]), ("stored", stored_s)):
            after = f"{max(late_s):.1f} s at most" if max(late_s) < math.inf else "over an interval"
            self.report(f"a tick is {place} after {after}", max(late_s) < interval_s)
        return ticks_s

    def report_shards(self):
        samples = list(map(metrics, self.shards))
        sections = sum(each["dlr_sections"] for each in samples)
        self.report(f"sections rated: {sections:.0f}", sections == self.lines * SECTIONS_PER_LINE)
        self.report(f"alarms standing: {sum(each['dlr_alarms'] for each in samples):.0f}")
        peaks_mb = [peak_memory_mb(shard.process.pid) for shard in self.shards]
        mean_mb = statistics.mean(peaks_mb)
        self.report(f"peak memory of a shard: {max(peaks_mb):.0f} MB, {mean_mb:.0f} on average")

    def report_reload(self):
        """Of one shard, with the others stopped. Twice, to show what the first leaves behind."""
        shard, *others = self.shards
        for each in others:
            each.process.kill()
        for number in (1, 2):
            began_s = time.time()
            shard.process.send_signal(signal.SIGHUP)
            shard.wait_for_log("Reloaded the configuration", number)
            took_s, peak_mb = time.time() - began_s, peak_memory_mb(shard.process.pid)
            self.report(f"reload {number} of one shard: {took_s:.1f} s, peak {peak_mb:.0f} MB")

    def report_stored(self, ticks_s):
        stored, good = (self.in_influxdb if self.influxdb else self.in_files)(ticks_s)
        due = self.lines * len(ticks_s)
        self.report(f"points stored: {stored} of {2 * due}", stored == 2 * due)
        self.report(f"lines that are good: {good / due:.2%}", good == due)

    def in_influxdb(self, ticks_s):
        """The points of these ticks, and the lines' that are good."""

        def count(measurement, condition="true"):
            span = f"time >= {ticks_s[0]}s AND time <= {ticks_s[-1]}s"
            query = f"SELECT count(quality) FROM {measurement} WHERE {span} AND {condition}"
            return sum(row["count"] for row in self.influxdb.query(query))

        return count("line") + count("section"), count("line", "quality = 'good'")

    def in_files(self, ticks_s):
        stamps, stored, good = tuple(b" %d" % each for each in ticks_s), 0, 0
        for file in self.state_dir.glob("*/points.lp*"):
            for point in file.read_bytes().splitlines():
                if point.startswith((b"line,", b"section,")) and point.endswith(stamps):
                    stored += 1
                    good += point.startswith(b"line,") and b'quality="good"' in point
        return stored, good


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--interval", type=int, default=20, help="seconds between ticks")
    parser.add_argument("--ticks", type=int, default=4, help="how many are measured")
    parser.add_argument("--influxdb", action="store_true", help="write to it, and not to files")
    parser.add_argument("--sections", type=int, default=1_000_000)
    parser.add_argument("--shards", type=int, default=10)
    arguments = parser.parse_args()
    if not 1 <= arguments.interval <= MAX_INTERVAL_S:
        parser.error(f"--interval: expected 1 to {MAX_INTERVAL_S}")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        servers = [Mosquitto, InfluxDb] if arguments.influxdb else [Mosquitto]
        run = Run(arguments, folder, *(stack.enter_context(kind(folder)) for kind in servers))
        run.start(stack)
        ticks_s = run.measure(arguments.ticks)
        run.report_shards()
        run.report_reload()
        run.report_stored(ticks_s)
    print(f"an interval of {arguments.interval} s is {'NOT ' if run.failures else ''}held")
    return 1 if run.failures else 0


if __name__ == "__main__":
    sys.exit(main())
