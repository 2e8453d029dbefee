"""The alert rules, by promtool, and against the metrics that the service exports."""

import json
import re
import subprocess
import time

import httpx
import yaml

from dlr.service.daemon import Service
from dlr.service.shard import Shard
from dlr.settings import settings_from
from tests.support.grids import grid, line
from tests.support.iec104 import require_package
from tests.support.paths import ROOT
from tests.support.servers import free_port, require_program

FILE = ROOT / "deploy/prometheus/alerts.yaml"
RULES = [rule for group in yaml.safe_load(FILE.read_text())["groups"] for rule in group["rules"]]
MINUTES = 30
FAULT_AT = 10

HEALTHY = {
    "up": 1,
    "process_start_time_seconds": 0,
    "dlr_ticking": 1,
    "dlr_broker_connected": 1,
    'dlr_iec104_link_reading{link="rtu"}': 1,
    'dlr_lines_by_quality{quality="good"}': 40,
    'dlr_lines_by_quality{quality="fallback"}': 0,
    "dlr_outbox_points": 100_000,
    "dlr_outbox_bytes": 30e6,
    "dlr_outbox_limit_bytes": 1e9,
    "dlr_points_written_total": lambda minute: 600_000 * minute,
    "dlr_points_dropped_total": 7,
    "dlr_points_refused_total": 7,
}
"""A busy service, which lost a few points long ago."""


def target(index=0, count=1, *, job="dlr", name=None, later=None, for_minutes=MINUTES):
    """The series of one service, a sample a minute. From `FAULT_AT` on, `later` overrides them."""
    healthy = HEALTHY | {"dlr_shard_index": index, "dlr_shard_count": count}

    def sample(series, minute):
        is_faulty = FAULT_AT <= minute < FAULT_AT + for_minutes
        value = (healthy | (later or {}) if is_faulty else healthy)[series]
        return str(value(minute) if callable(value) else value)

    def labelled(series):
        metric, _, labels = series.rstrip("}").partition("{")
        return f'{metric}{{job="{job}",instance="{name or f"dlr-{index}"}",{labels}}}'

    return [
        {
            "series": labelled(series),
            "values": " ".join(sample(series, minute) for minute in range(MINUTES + 1)),
        }
        for series in healthy
    ]


UNDISCOVERED = dict.fromkeys([*HEALTHY, "dlr_shard_index", "dlr_shard_count"], "stale")
DEAD = UNDISCOVERED | {"up": 0}
TWO_OF_THREE = target(0, 3) + target(1, 3)

CASES = {
    "one service": (target(), []),
    "three shards": (TWO_OF_THREE + target(2, 3), []),
    "two fleets": (target(job="dlr-south") + target(0, 2) + target(1, 2), []),
    "a short restart": (TWO_OF_THREE + target(2, 3, later=DEAD, for_minutes=1), []),
    "dead": (target(later=DEAD), ["DlrDown"]),
    "another program answers": (target(later=DEAD | {"up": 1}), ["DlrDown"]),
    "stalled": (target(later={"dlr_ticking": 0}), ["DlrStalled"]),
    "crashing": (target(later={"process_start_time_seconds": lambda m: 60 * m}), ["DlrRestarting"]),
    "a shard never started": (TWO_OF_THREE, ["DlrShardMissing"]),
    "a shard died": (TWO_OF_THREE + target(2, 3, later=DEAD), ["DlrDown", "DlrShardMissing"]),
    "a shard left discovery": (
        TWO_OF_THREE + target(2, 3, later=UNDISCOVERED),
        ["DlrShardMissing"],
    ),
    "a shard runs twice": (TWO_OF_THREE + target(1, 3, name="twin"), ["DlrShardMissing"]),
    "another fleet has that shard": (
        target(0, 2, job="dlr-south") + target(0, 2) + target(1, 2),
        ["DlrShardMissing"],
    ),
    "all shards died": (target(0, 2, later=DEAD) + target(1, 2, later=DEAD), ["DlrDown"] * 2),
    "all shards left discovery": (
        target(0, 2, later=UNDISCOVERED) + target(1, 2, later=UNDISCOVERED),
        ["DlrNotScraped"],
    ),
    "one fleet left discovery": (
        target() + target(job="dlr-south", later=UNDISCOVERED),
        ["DlrNotScraped"],
    ),
    "nothing ever started": ([], ["DlrNotScraped"]),
    "mixed counts": (target(0, 2) + target(1, 3) + target(2, 3), ["DlrShardCountsDiffer"]),
    "shards beside a whole service": (
        target(name="whole") + target(0, 2) + target(1, 2),
        ["DlrShardCountsDiffer"],
    ),
    "no broker": (target(later={"dlr_broker_connected": 0}), ["DlrBrokerLost"]),
    "no link": (target(later={'dlr_iec104_link_reading{link="rtu"}': 0}), ["DlrLinkLost"]),
    "a lost sensor": (
        target(later={'dlr_lines_by_quality{quality="fallback"}': 1}),
        ["DlrLinesOnFallback"],
    ),
    "a short gap in readings": (
        target(later={'dlr_lines_by_quality{quality="fallback"}': 1}, for_minutes=5),
        [],
    ),
    "no database": (target(later={"dlr_points_written_total": 6e6}), ["DlrOutboxBacklog"]),
    "a slow database": (target(later={"dlr_outbox_points": 4e6}), ["DlrOutboxBacklog"]),
    "little room": (target(later={"dlr_outbox_bytes": 0.9e9}), ["DlrOutboxNearlyFull"]),
    "dropped points": (target(later={"dlr_points_dropped_total": 8}), ["DlrPointsDropped"]),
    "refused points": (target(later={"dlr_points_refused_total": 8}), ["DlrPointsRefused"]),
}
"""The series, and every alert that they fire."""


def promtool(*arguments):
    command = [require_program("promtool"), *arguments]
    return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def run_cases(cases, rule_file, folder):
    ever_fired = f'count by (alertname) (last_over_time(ALERTS{{alertstate="firing"}}[{MINUTES}m]))'
    tests = []
    for name, (series, alerts) in cases.items():
        counts = [
            {"labels": f'{{alertname="{alert}"}}', "value": alerts.count(alert)}
            for alert in set(alerts)
        ]
        check = {"expr": ever_fired, "eval_time": f"{MINUTES}m", "exp_samples": counts}
        tests.append(
            {"name": name, "interval": "1m", "input_series": series, "promql_expr_test": [check]}
        )
    document = {"rule_files": [str(rule_file)], "evaluation_interval": "1m", "tests": tests}
    (folder / "cases.json").write_text(json.dumps(document))
    return promtool("test", "rules", folder / "cases.json")


def test_promtool_accepts_the_rules():
    done = promtool("check", "rules", "--lint-fatal", FILE)
    assert (done.returncode, f"{len(RULES)} rules found" in done.stdout) == (0, True), done.stdout


def test_each_fault_fires_its_alerts_and_no_others(tmp_path):
    done = run_cases(CASES, FILE, tmp_path)
    assert done.returncode == 0, done.stdout
    tried = {alert for _series, alerts in CASES.values() for alert in alerts}
    assert tried == {rule["alert"] for rule in RULES}


def test_promtool_would_notice_a_broken_rule_or_a_silent_one(tmp_path):
    changed = tmp_path / "alerts.yaml"
    changed.write_text(FILE.read_text().replace("dlr_ticking == 0", "dlr_ticking = 0"))
    assert "could not parse expression" in promtool("check", "rules", changed).stdout
    changed.write_text(FILE.read_text().replace("dlr_ticking == 0", "dlr_ticking == 2"))
    done = run_cases({"stalled": CASES["stalled"]}, changed, tmp_path)
    assert (done.returncode, "DlrStalled" in done.stdout) == (1, True)


def test_a_shard_exports_every_series_that_the_rules_read(mosquitto, tmp_path):
    named = re.findall(r"\b(?:dlr|process)_\w+", " ".join(rule["expr"] for rule in RULES))
    expected = {*HEALTHY, "dlr_shard_index", "dlr_shard_count"} - {"up"}  # Prometheus adds that
    assert set(named) == {series.partition("{")[0] for series in expected}

    require_package("hat")
    sources = [{"link": "rtu", "fields": {"current_a": {"ioa": 101}}}]
    keys = {
        "mqtt": {"url": mosquitto.url},
        "http": {"listen": f"127.0.0.1:{free_port()}"},
        "iec104": {"links": [{"id": "rtu", "addresses": [f"127.0.0.1:{free_port()}"]}]},
        "lines": [line(id=f"L{number}", sources=sources) for number in range(8)],
    }
    settings = settings_from(grid(**keys), tmp_path)
    with Service(settings, Shard(1, 2), scheduled=False) as service:
        service.run_tick(int(time.time()))
        lines = httpx.get(f"{service.url}/metrics", trust_env=False, timeout=60).text.splitlines()
    exported = dict(each.rsplit(" ", 1) for each in lines if not each.startswith("#"))
    assert expected - exported.keys() == set()
    values = ("dlr_ticking", "dlr_shard_index", "dlr_shard_count", "dlr_outbox_limit_bytes")
    assert [float(exported[name]) for name in values] == [1, 1, 2, 2**30]
