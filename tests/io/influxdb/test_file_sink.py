from dlr.io.influxdb import SinkStatus


def test_the_files_keep_the_newest_points_within_the_limit(open_sink, drain, tick, tmp_path):
    ticks = [tick(time_s, 7) for time_s in range(50)] + [tick(50, 60)]
    assert drain(open_sink(None, limit_bytes=8000), *ticks) == SinkStatus(written_points=410)
    names = ["points.lp.3", "points.lp.2", "points.lp.1", "points.lp"]
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(names)
    kept = b"".join((tmp_path / name).read_bytes() for name in names)
    assert 4000 < len(kept) <= 8000
    assert b"".join(ticks).endswith(b"\n" + kept)


def test_the_blocks_of_a_tick_are_written_all_or_none(open_sink, tick, tmp_path, full_disk):
    sink = open_sink(None)
    with full_disk(len(tick(1)) + 10):
        sink.submit(tick(1), tick(2))
    assert (tmp_path / "points.lp").read_bytes() == b""
    sink.submit(tick(3), b"", tick(4))
    assert (tmp_path / "points.lp").read_bytes() == b"".join(map(tick, range(1, 5)))


def test_half_a_line_left_by_a_crash_is_removed(open_sink, drain, tick, tmp_path):
    (tmp_path / "points.lp").write_bytes(tick(1) + tick(2)[:-4])
    drain(open_sink(None), tick(3))
    assert (tmp_path / "points.lp").read_bytes() == tick(1) + tick(3)


def test_a_full_disk_is_bridged_in_memory(open_sink, tick, tmp_path, full_disk):
    sink = open_sink(None)
    with full_disk(len(tick(1)) + 10):
        sink.submit(tick(1))
        sink.submit(tick(2))
    assert sink.status().waiting_points == 1
    assert "cannot be written" in sink.status().problem
    sink.submit(tick(3))
    assert sink.status() == SinkStatus(written_points=3, failed_writes=1)
    assert (tmp_path / "points.lp").read_bytes() == tick(1) + tick(2) + tick(3)
