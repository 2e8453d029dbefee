import random
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from dlr.base.errors import InputError
from dlr.io.storage.trend import NUMBER, TREND_FILE, Frame, Layout, TrendStore

OLD = Layout(["A", "Б"], ["current_a"])
NEW = Layout(["Б"], ["current_a", "wind_speed_ms"])
TRACKS = {
    "ticks": [
        Frame(10, 10, OLD, np.array([[1], [2]], NUMBER)),
        Frame(20, 10, NEW, np.array([[3, 4.5]], NUMBER)),
    ]
}


def plain(tracks):
    return [
        (name, each.time_s, each.duration_s, each.layout.json, each.values.tolist())
        for name, frames in tracks.items()
        for each in frames
    ]


def written(folder, *versions):
    with closing(TrendStore(folder)) as store:
        for tracks in versions:
            store.write(tracks)
        assert store.problem is None
    return folder / TREND_FILE


def read(folder):
    with closing(TrendStore(folder)) as store:
        return plain(store.read()), store.problem


def test_a_file_of_format_1_opens_whole(tmp_path):
    shutil.copy(Path(__file__).with_name("trend_format_1.sqlite"), tmp_path / TREND_FILE)
    assert read(tmp_path) == (plain(TRACKS), None)


def test_frames_and_layouts_that_are_no_longer_wanted_leave_the_file(tmp_path):
    later = {"ticks": [Frame(20, 10, NEW, np.array([[5, 6]], NUMBER))]}
    path = written(tmp_path, TRACKS, later)
    assert read(tmp_path) == (plain(later), None)
    with closing(sqlite3.connect(path)) as db:
        assert db.execute("SELECT json FROM layout").fetchall() == [(NEW.json,)]


def test_a_changed_number_is_noticed_and_the_frames_before_it_are_kept(tmp_path):
    path = written(tmp_path, TRACKS)
    path.write_bytes(path.read_bytes().replace(np.float32([3, 4.5]).tobytes(), bytes(8)))
    frames, problem = read(tmp_path)
    assert frames == plain(TRACKS)[:1]
    assert "is damaged" in problem
    assert len(list(tmp_path.glob("*.damaged-*"))) == 1


def test_no_damage_gives_a_wrong_value_or_stops_the_writing(tmp_path):
    whole, chance = written(tmp_path, TRACKS).read_bytes(), random.Random(1)
    # Past SQLite's header, where a higher version cannot be told from damage.
    used = [at for at in range(100, len(whole)) if whole[at]]
    for trial in range(60):
        (folder := tmp_path / str(trial)).mkdir()
        damaged = bytearray(whole)
        damaged[chance.choice(used)] = chance.randrange(256)
        (folder / TREND_FILE).write_bytes(damaged)
        with closing(TrendStore(folder)) as store:
            assert all(each in plain(TRACKS) for each in plain(store.read()))
            store.write(TRACKS)
            store.write(TRACKS)
        assert read(folder)[0] == plain(TRACKS), trial


def test_a_file_that_is_removed_while_in_use_is_written_anew(tmp_path):
    with closing(TrendStore(tmp_path)) as store:
        store.write({"ticks": TRACKS["ticks"][:1]})
        (tmp_path / TREND_FILE).unlink()
        store.write(TRACKS)
        assert "was removed while in use" in store.problem
        store.write(TRACKS)
    assert read(tmp_path) == (plain(TRACKS), None)


def test_a_file_that_cannot_be_written_is_a_problem_until_it_can(tmp_path):
    (tmp_path / TREND_FILE).mkdir()
    with closing(TrendStore(tmp_path)) as store:
        assert store.read() == {}
        store.write(TRACKS)
        assert "cannot be written" in store.problem
        (tmp_path / TREND_FILE).rmdir()
        store.write(TRACKS)
        assert store.problem is None


def test_a_newer_format_is_refused_and_left_alone(tmp_path):
    path = written(tmp_path, TRACKS)
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 2")
    before = path.read_bytes()
    with pytest.raises(InputError, match="has format 2"):
        read(tmp_path)
    assert path.read_bytes() == before
