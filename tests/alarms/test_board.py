"""Alarms that cleared unseen, and the shelf, through restarts."""

import json
import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from dlr.alarms import engine
from dlr.alarms.alarm import Target
from dlr.io.storage.journal import AlarmStore, Selection
from tests.support.alarms import ServiceWatch, states
from tests.support.grids import NIGHT_S, Bench, line

APPROACHING = Target("L1", "approaching")


@pytest.fixture
def watch(tmp_path):
    with ServiceWatch(tmp_path, alarms={"delay_s": 0, "max_raises_per_hour": 0}) as opened:
        yield opened


def restart(watch):
    watch.alarms.close()
    watch.open_service()


def shelve(watch, target, minutes=10):
    (alarm,) = watch.alarms.shelve([target], NIGHT_S + watch.at_s, "desk 1", minutes, "works")
    return alarm


def shelved(watch):
    return [alarm.kind for alarm in watch.alarms.listed() if alarm.shelf]


def test_an_alarm_that_cleared_unseen_is_listed_once_until_it_is_acknowledged(watch):
    for _ in range(3):
        watch.run(10, 850)
        watch.run(20, 100)
    restart(watch)
    assert (states(watch.alarms.listed()), watch.alarms.active()) == (["approaching cleared"], [])
    watch.alarms.acknowledge([APPROACHING], NIGHT_S + 100, "desk 1", "seen")
    told = watch.published[-1]
    assert (told["state"], told["event"], told["comment"]) == ("cleared", "acknowledged", "seen")
    assert told["cleared_at"] < told["acknowledged_at"]
    restart(watch)
    assert watch.alarms.listed() == []


def test_an_acknowledged_alarm_goes_when_it_clears(watch):
    watch.run(10, 850)
    watch.alarms.acknowledge([APPROACHING], NIGHT_S, "desk 1")
    (cleared,) = watch.run(20, 100)
    assert (cleared.user, cleared.acknowledged_by, watch.alarms.listed()) == (None, "desk 1", [])


def test_an_alarm_raised_anew_is_not_acknowledged_for_the_one_that_was_seen(watch):
    (seen,) = watch.run(10, 850)
    watch.run(20, 100)
    (again,) = watch.run(10, 850)
    targets = [APPROACHING._replace(raised_s=each.raised_s) for each in (seen, again, again)]
    stale, first, second = watch.alarms.acknowledge(targets, NIGHT_S + 50, "desk 1")
    assert (stale, first.state, second) == (None, "acknowledged", first)
    assert [each["event"] for each in watch.published].count("acknowledged") == 1


def test_only_so_many_alarms_of_removed_lines_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(engine, "MAX_KEPT_OF_REMOVED_LINES", 2)
    with ServiceWatch(
        tmp_path, lines=[line(id=each, name=f"ВЛ {each}") for each in "ABC"]
    ) as watch:
        watch.run(40, 850)
        watch.bench = Bench(state_dir=str(tmp_path))
        watch.alarms.reconfigure(watch.bench.settings, watch.bench.fleet)
        assert [each.event for each in watch.run(10, 100)] == ["cleared"] * 3 + ["expired"]
        restart(watch)
        assert [each.line_name for each in watch.alarms.listed()] == ["ВЛ A", "ВЛ B"]


def test_a_shelf_outlives_a_restart_and_chatter_and_ends_by_itself(watch):
    watch.run(10, 850)
    shelve(watch, APPROACHING, minutes=2)
    watch.run(20, 100)
    restart(watch)
    watch.run(100, 850)
    assert shelved(watch) == ["approaching"]
    watch.run(10, 850)
    assert [(each["event"], each.get("shelved_until")) for each in watch.published] == [
        ("raised", None),
        *((event, "2025-06-20T21:02:10Z") for event in ("shelved", "cleared", "raised")),
        ("unshelved", None),
    ]
    assert b"".join(watch.points).count(b"shelved_until=") == 3
    assert watch.alarms.listed()[0].awaits_acknowledgement


def test_a_worse_kind_is_not_shelved_with_the_lesser(watch):
    watch.run(10, 850)
    shelve(watch, APPROACHING)
    assert states(watch.run(10, 1000)) == ["overload active"]
    assert shelved(watch) == ["approaching"]


def test_a_shelved_critical_alarm_is_raised_anew_when_the_current_grows(watch):
    emergency = Target("L1", "emergency")
    watch.run(10, 1100)
    watch.alarms.acknowledge([emergency], NIGHT_S, "desk 1")
    shelve(watch, emergency)
    assert watch.run(10, 1200) == []
    (again,) = watch.run(10, 1220)
    assert (again.kind, again.state, again.shelf) == ("emergency", "active", None)
    assert "1,220 A" in again.message


@pytest.mark.parametrize("clears_between", [False, True])
def test_a_further_loss_ends_the_shelf_of_the_first(watch, clears_between):
    watch.run(20, 100, None)
    assert shelve(watch, Target("L1", "telemetry_lost"), minutes=60).shelf
    if clears_between:
        assert states(watch.run(20, 100)) == ["telemetry_lost cleared"]
    watch.run(140, None, None)
    (alarm,) = watch.alarms.active()
    assert (alarm.shelf, "lost its current" in alarm.message) == (None, True)


def test_the_journal_keeps_an_unseen_alarm_however_old(watch, tmp_path):
    (raised,), (unseen,) = watch.run(10, 850), watch.run(20, 100)
    others = [replace(raised, line="L2")] * 5
    with closing(AlarmStore(tmp_path / "small.sqlite", max_entries=2)) as store:
        for alarm in (raised, unseen, *others):
            store.append([alarm])
        assert [entry.id for entry in store.newest(Selection(), 10)] == [7, 6, 2]


def test_the_journal_of_release_470c69b_opens_whole(tmp_path):
    """The JSON is what that release gave for the journal that it wrote."""
    released = Path(__file__).with_name("journal_470c69b.sqlite")
    expected = json.loads(released.with_suffix(".json").read_text(encoding="utf-8"))
    journal = Path(shutil.copy(released, tmp_path / "alarms.sqlite"))
    with ServiceWatch(tmp_path) as watch:
        watch.at_s = 1200
        assert watch.run(20, 500, None) == []
        assert states(watch.alarms.listed()) == ["telemetry_lost active"]
        shelve(watch, Target("L1", "telemetry_lost"))
        restart(watch)
        new, *old = watch.alarms.journal(Selection(since_s=NIGHT_S), 100)
    for entry, payload in zip(old, expected, strict=True):
        assert {"id": entry.id, **entry.alarm.payload()} == payload | {"event": entry.alarm.event}
    assert (len(old), new.id, new.alarm.event) == (6, 7, "shelved")
    assert int.from_bytes(journal.read_bytes()[60:64]) == 2  # SQLite's user_version
