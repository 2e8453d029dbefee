import logging
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from dlr.base.errors import InputError
from dlr.io.influxdb import outbox
from dlr.io.influxdb.backlog import Backlog

MIB = 2**20


@pytest.fixture
def path(tmp_path):
    return tmp_path / "outbox.sqlite"


def problems(backlog):
    return " ".join(filter(None, backlog.problems))


def emptied(backlog):
    """All that waited, oldest first."""
    points = b""
    while batch := backlog.lend(MIB):
        points = batch.points + points
        backlog.settle(batch, b"")
        backlog.purge()
    assert backlog.waiting_points == backlog.waiting_bytes == 0
    return points


def test_a_file_of_format_1_opens_whole(path):
    shutil.copy(Path(__file__).with_name("outbox_format_1.sqlite"), path)
    backlog = Backlog(path, MIB)
    assert backlog.waiting_points == 3
    backlog.add(b"line v=4 4\n")
    assert emptied(backlog) == b"line v=1 1\nline v=2 2\nline v=3 3\nline v=4 4\n"
    assert not problems(backlog)


def test_a_newer_format_is_refused_and_left_alone(path):
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 2")
    before = path.read_bytes()
    with pytest.raises(InputError, match=r"outbox\.sqlite: this outbox has format 2"):
        Backlog(path, MIB)
    assert path.read_bytes() == before


def test_the_limit_warns_and_then_drops_the_oldest(path, tick):
    backlog = Backlog(path, limit_bytes=10 * len(tick(0)))
    for time_s in range(9):
        backlog.add(tick(time_s))
    assert "over 80%" in problems(backlog)
    assert backlog.dropped_points == 0
    for time_s in range(9, 13):
        backlog.add(tick(time_s))
    assert "no room" in problems(backlog)
    assert backlog.dropped_points == 3
    assert emptied(backlog) == b"".join(map(tick, range(3, 13)))


def test_one_tick_beyond_the_limit_keeps_its_end(path, tick):
    backlog = Backlog(path, limit_bytes=10 * len(tick(0)))
    backlog.add(tick(1, 25))
    assert (backlog.waiting_points, backlog.dropped_points) == (10, 15)
    assert tick(1, 25).endswith(emptied(backlog))


def test_what_remains_of_a_batch_keeps_its_place(path, tick):
    backlog = Backlog(path, MIB)
    backlog.add(tick(1) + tick(2))
    batch = backlog.lend(MIB)
    backlog.add(tick(3))
    backlog.settle(batch, remaining=tick(1))
    assert emptied(backlog) == tick(1) + tick(3)


@pytest.mark.parametrize("in_use", [False, True])
@pytest.mark.parametrize(
    "spoil",
    [lambda data: b"junk" * 2000, lambda data: data[: len(data) // 2]],
    ids=["overwritten", "truncated"],
)
def test_a_damaged_file_is_set_aside(path, tick, spoil, in_use):
    backlog = Backlog(path, MIB)
    backlog.add(tick(1, 5000))
    spoilt = spoil(path.read_bytes())
    path.write_bytes(spoilt)
    if not in_use:
        backlog.close()
        backlog = Backlog(path, MIB)
    backlog.add(tick(2))
    emptied_now = emptied(backlog)
    (kept,) = path.parent.glob("outbox.sqlite.damaged-*")
    assert f"set aside as {kept.name}" in problems(backlog)
    assert emptied_now == tick(2)
    assert backlog.dropped_points == (5000 if in_use else 0)


def test_a_removed_file_is_made_anew(path, tick):
    backlog = Backlog(path, MIB)
    backlog.add(tick(1))
    path.unlink()
    backlog.add(tick(2))
    assert "removed" in problems(backlog)
    assert emptied(Backlog(path, MIB)) == tick(2)


def test_a_changed_digit_is_never_sent(path, tick):
    backlog = Backlog(path, MIB)
    backlog.add(tick(1, fields="rating_a=100"))
    backlog.add(tick(2))
    backlog.close()
    path.write_bytes(path.read_bytes().replace(b"rating_a=100", b"rating_a=900"))
    backlog = Backlog(path, MIB)
    assert emptied(backlog) == tick(2)
    assert backlog.dropped_points == 1
    assert "checksum" in problems(backlog)


def test_a_full_disk_is_bridged_in_memory(path, tick, full_disk, caplog):
    caplog.set_level(logging.INFO)
    backlog = Backlog(path, 100 * MIB)
    ticks = [tick(time_s, 10_000) for time_s in range(6)]
    with full_disk(MIB):
        for points in ticks[:5]:
            backlog.add(points)
    assert "wait in memory" in problems(backlog)
    assert backlog.waiting_points == 50_000
    backlog.add(ticks[5])
    assert problems(backlog) == ""
    assert [record.levelname for record in caplog.records] == ["ERROR", "INFO"]
    assert emptied(Backlog(path, 100 * MIB)) == b"".join(ticks)


def test_a_disk_that_takes_no_byte_still_drains(path, tick, full_disk):
    backlog = Backlog(path, 100 * MIB)
    backlog.add(tick(1, 50_000))
    with full_disk(0):
        backlog.add(tick(2))
        points = emptied(backlog)
    assert points == tick(1, 50_000) + tick(2)
    backlog.add(tick(3))
    assert emptied(Backlog(path, MIB)) == tick(3)


def test_memory_is_bounded_and_saved_on_closing(path, tick, full_disk, monkeypatch):
    monkeypatch.setattr(outbox, "MEMORY_LIMIT_BYTES", 2 * len(tick(0)))
    with full_disk(0):
        backlog = Backlog(path, MIB)
        for time_s in range(5):
            backlog.add(tick(time_s))
    assert backlog.dropped_points == 3
    backlog.close()
    assert emptied(Backlog(path, MIB)) == tick(3) + tick(4)
