import pickle
import random
import subprocess
import sys

import pytest

from dlr.studies.replay import study
from tests.support.grids import line, section
from tests.support.replays import every

distributed = pytest.importorskip("distributed")

LINES = [
    line(
        id=f"L{number}",
        static_rating_a=700,
        sections=[
            section(id=f"s{each}", azimuth_deg=40 * each + number, length_km=3)
            for each in range(count)
        ],
    )
    for number, count in enumerate([3, 1, 2, 1, 1])
]


@pytest.fixture
def history():
    chance = random.Random(1)
    weather = [
        row
        | {"air_temperature_c": chance.randint(20, 30), "wind_speed_ms": chance.randint(0, 30) / 10}
        for row in every(600, 100, wind_direction_deg=70)
        if not 20_000 < row["time"] < 30_000
    ]
    currents = [
        row | {"line": each["id"], "current_a": chance.randint(300, 900)}
        for row in every(300, 180)
        for each in LINES
    ]
    return weather, currents


@pytest.fixture
def cluster():
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    ) as cluster:
        yield cluster


def results(replay):
    return {each.name: each.read_text() for each in replay.output.iterdir()}


def test_a_cluster_gives_the_same_files(replay, history, cluster, monkeypatch):
    monkeypatch.setattr(study, "MAX_TICKS_PER_BATCH", 50)
    lines = [*LINES[:-1], LINES[-1] | {"sections": [section(sensor={"error_k": 1})]}]
    readings = [
        row | {"line": each, "section": "s1", "measured_temperature_c": 80 + row["time"] / 3000}
        for row in every(600, 30)
        for each in ("L0", "L4")
    ]
    given = *history, "--measured", replay.table("measured.csv", readings)
    assert replay.run(*given, lines=lines) == 0
    plain, replay.output = results(replay), replay.folder / "on dask"
    assert replay.run(*given, "--scheduler", cluster.scheduler_address, lines=lines) == 0
    assert results(replay) == plain


def test_local_workers_give_the_same_files(replay, history):
    assert replay.run(*history, lines=LINES) == 0
    plain, replay.output = results(replay), replay.folder / "on dask"
    words = replay.arguments(*history, "--workers", "2", lines=LINES)
    done = subprocess.run([sys.executable, "-m", "dlr", *words], capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr
    assert results(replay) == plain


def test_a_lost_worker_fails_the_run(replay, history, cluster, monkeypatch, caplog):
    monkeypatch.setattr(study, "MAX_TICKS_PER_BATCH", 20)
    worker = next(iter(cluster.workers.values()))
    monkeypatch.setattr(study.OutputFolder, "write_rows", lambda *_: cluster.sync(worker.close))
    assert replay.run(*history, "--scheduler", cluster.scheduler_address, lines=LINES) == 1
    assert "The cluster failed" in caplog.text
    assert (worker.status.name, results(replay)) == ("closed", {})


def test_no_secret_goes_to_the_workers(replay, history):
    keys = {
        "mqtt": {"username": "dlr", "password": "hunter2"},
        "influxdb": {"url": "http://127.0.0.1:1", "org": "o", "bucket": "b", "token": "hunter2"},
        "http": {"token": "hunter2-of-sixteen-letters"},
        "alarms": {"webhook_url": "http://127.0.0.1:1/hunter2"},
    }
    assert replay.run(history[0], **keys) == 0
    assert b"hunter2" not in pickle.dumps(replay.findings.settings)
