"""The journal: its bound, its format, and trouble with the disk."""

import resource
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from dlr.alarms import Alarm
from dlr.base.errors import InputError
from dlr.io.storage.journal import AlarmStore, Selection


def change(time_s, state="active", line="L1"):
    return Alarm(time_s, line, "overload", state, "major", "Ток 950 A.", raised_s=time_s)


def times(store, limit=100, **selection):
    return [entry.alarm.time_s for entry in store.newest(Selection(**selection), limit)]


def execute(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.execute(statement)


@pytest.fixture
def path(tmp_path):
    """A journal with one entry."""
    with closing(AlarmStore(tmp_path / "alarms.sqlite")) as store:
        store.append([change(1)])
    return tmp_path / "alarms.sqlite"


def test_a_file_of_format_1_opens_whole(tmp_path):
    sample = Path(__file__).with_name("alarms_format_1.sqlite")
    noted = replace(change(1), state="acknowledged", acknowledged_by="desk 1", acknowledged_s=1)
    with closing(AlarmStore(shutil.copy(sample, tmp_path / "alarms.sqlite"))) as store:
        assert store.latest() == [(2, 2, noted), (3, 5, change(5, "cleared", "L2"))]
        waiting = [len(store.undelivered(outlet)) for outlet in ("mqtt", "points", "webhook")]
        assert waiting == [0, 1, 2]
        assert store.append([change(6)])[0].id == 4
        assert (times(store), store.problems) == ([6, 5, 1, 1], [None, None])


def test_pages_run_from_the_newest_back(path):
    with closing(AlarmStore(path)) as store:
        store.append([change(2, line="it's"), change(3), change(4)])
        assert times(store, limit=2) == [4, 3]
        assert times(store, before_id=3) == [2, 1]
        assert times(store, line="it's", before_id=10**30) == [2]


def test_old_entries_go_but_a_standing_alarm_stays(path):
    with closing(AlarmStore(path, max_entries=3)) as store:
        store.append([change(2, "cleared", "L2")])
        for time_s in range(3, 10):
            store.append([change(time_s, line="L3")])
        assert times(store) == [9, 8, 7, 1]
    with closing(AlarmStore(path)) as store:
        assert [entry.alarm for entry in store.latest()] == [change(1), change(9, line="L3")]


def test_changes_never_share_a_stamp_even_across_a_restart(path):
    with closing(AlarmStore(path)) as store:
        entries = store.append([change(1.5), change(1.6), change(5000), change(10)])
    assert [entry.stamp_s for entry in entries] == [2, 3, 5000, 10]


def test_a_newer_format_is_refused_and_left_alone(path):
    execute(path, "PRAGMA user_version = 3")
    before = path.read_bytes()
    with pytest.raises(InputError, match="alarm journal has format 3"):
        AlarmStore(path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_bytes(b"not a database" * 100),
        lambda path: path.write_bytes(path.read_bytes()[:5000]),
        lambda path: execute(path, "DROP TABLE delivered"),
        lambda path: execute(path, "UPDATE journal SET alarm = '{}'"),
    ],
)
def test_a_damaged_file_is_set_aside(path, damage):
    damage(path)
    with closing(AlarmStore(path)) as store:
        (kept,) = path.parent.glob("*.damaged-*")
        assert f"set aside as {kept.name}" in store.problems[1]
        store.append([change(2)])
    with closing(AlarmStore(path)) as store:
        assert (times(store), store.problems) == ([2], [None, None])


def test_a_file_that_could_not_be_read_is_never_overwritten(path):
    with closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.execute("BEGIN EXCLUSIVE")
        store = AlarmStore(path)
    with closing(store):
        store.append([change(2)])
    with closing(AlarmStore(next(path.parent.glob("*.damaged-*")))) as kept:
        assert times(kept) == [1]


def test_standing_alarms_outlive_the_removal_of_the_file(path):
    with closing(AlarmStore(path)) as store:
        path.unlink()
        store.append([change(2, line="L2")])
    with closing(AlarmStore(path)) as store:
        assert times(store) == [2, 1]


def test_entries_wait_in_memory_while_the_disk_is_full(path):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with closing(AlarmStore(path)) as store:
        resource.setrlimit(resource.RLIMIT_FSIZE, (1, limits[1]))
        try:
            store.append([change(2)])
            seen, problem = times(store), store.problems[0]
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert seen == [2, 1]
        assert "cannot be written" in problem
        store.append([])
        assert store.problems == [None, None]
        with closing(AlarmStore(path)) as reader:
            assert times(reader) == [2, 1]
