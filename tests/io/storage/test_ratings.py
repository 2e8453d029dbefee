"""State across a restart, a changed configuration, damage and other versions."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from dlr.base.errors import InputError
from dlr.io.storage.ratings import StateFile
from tests.support.grids import BREEZE, Bench, line, section

TRANSFORMER = {"name": "CT-1", "admissible_a": 900, "emergency_a": 1500}
STRAINED = {"lines": [line(equipment=[TRANSFORMER])]}


def strained_bench():
    """Five minutes into the worked step to 1200 A."""
    bench = Bench(**STRAINED)
    bench.tick(-1, BREEZE, 0)
    for at_s in range(0, 301, 100):
        bench.tick(at_s, BREEZE, 1200)
    return bench


def save(bench, folder):
    StateFile(folder).write(bench.grid.saved())


def restarted(folder, at_s=330, **keys):
    bench = Bench(**keys)
    bench.start_from(at_s, folder)
    return bench


def test_a_restart_changes_no_result(tmp_path):
    unbroken = strained_bench()
    save(unbroken, tmp_path)
    bench = restarted(tmp_path, **STRAINED)
    assert bench.tick(330, BREEZE, 1200) == unbroken.tick(330, BREEZE, 1200)
    assert bench.ratings.equipment.overload_time_s == 1200 - 331


def test_a_file_of_format_1_opens_whole(tmp_path):
    shutil.copy(Path(__file__).with_name("ratings_format_1.npz"), tmp_path / "ratings.npz")
    expected = strained_bench().tick(330, BREEZE, 1200)
    bench = restarted(tmp_path, **STRAINED)
    result = bench.tick(310)
    assert (bench.sections[0]["air_temperature_c"], bench.sections[0]["wind_speed_ms"]) == (25, 2)
    assert result["assumed"] == "irradiance_wm2,current_a"
    assert bench.sections[0]["attack_angle_deg"] == 45
    bench = restarted(tmp_path, **STRAINED)
    found = bench.tick(330, BREEZE, 1200)
    for key in ("conductor_temperature_c", "time_to_limit_s"):
        assert found[key] == pytest.approx(expected[key], abs=0.1)
    assert bench.ratings.equipment.overload_time_s == 1200 - 331


def test_a_file_of_format_2_opens_whole(tmp_path):
    """Commit 470c69b wrote it, of `strained_bench`. It has no wind level, which starts anew."""
    shutil.copy(Path(__file__).with_name("ratings_format_2.npz"), tmp_path / "ratings.npz")
    expected = strained_bench().tick(330)
    bench = restarted(
        tmp_path, lines=[line(sections=[section(sensor=True)], equipment=[TRANSFORMER])]
    )
    assert bench.tick(330) == pytest.approx(expected)
    assert bench.ratings.equipment.overload_time_s == 1200 - 331
    assert bench.sections[0]["sensor_factor"] == 1


def test_a_hold_outlives_a_restart(tmp_path):
    before = Bench(fallback={"air_temperature_c": 25})
    before.tick(0, {"air_temperature_c": 25, "wind_speed_ms": 0.6})
    save(before, tmp_path)
    result = restarted(tmp_path, 1000, fallback={"air_temperature_c": 25}).tick(1000)
    assert result["admissible_current_a"] == pytest.approx(585.2, abs=0.05)


def test_state_follows_ids_and_a_new_conductor_is_at_least_at_its_steady_temperature(tmp_path):
    before = Bench(lines=[line(sections=[section(id="kept"), section(id="rewired")])])
    before.tick(0, BREEZE, 0)
    save(before, tmp_path)
    sections = [section(id="new"), section(id="rewired", subconductors=2), section(id="kept")]
    bench = restarted(tmp_path, 0, lines=[line(id="L0"), line(sections=sections)])
    bench.tick(0, BREEZE, 1400)
    _, new, rewired, kept = (each.get("conductor_temperature_c") for each in bench.sections)
    assert (kept, rewired) == pytest.approx((25, 51.42), abs=0.005)
    assert new > 140


@pytest.mark.parametrize("step_s", [-7200, 7200])
def test_a_step_of_the_clock_cools_no_conductor_and_refills_no_allowance(step_s):
    unstepped, bench = strained_bench(), strained_bench()
    for each in (unstepped, bench):
        each.tick(300.5, current_a=0)
    bench.grid.shift_clock(step_s, bench.start_s + 301 + step_s)
    dark = BREEZE | {"irradiance_wm2": 0}
    expected, found = unstepped.tick(310, dark, 0), bench.tick(310 + step_s, dark, 0)
    assert found["conductor_temperature_c"] == expected["conductor_temperature_c"]
    assert bench.state.equipment.used_s == unstepped.state.equipment.used_s


def test_damage_anywhere_is_set_aside_or_harmless(tmp_path, caplog):
    bench, path = strained_bench(), tmp_path / "ratings.npz"
    save(bench, tmp_path)
    whole, random = path.read_bytes(), np.random.default_rng(5)
    for place in random.integers(0, len(whole), 100).tolist():
        for damaged in (whole[:place], whole[:place] + b"\xa5" + whole[place + 1 :]):
            path.write_bytes(damaged)
            if (saved := StateFile(tmp_path).read()) is None:
                assert not path.exists()
            else:
                assert saved.state.sections.temperature_c == bench.state.sections.temperature_c
    assert "is damaged" in caplog.text
    assert list(tmp_path.glob("ratings.npz.damaged-*"))


def test_damage_stays_among_the_problems_after_a_new_file_is_written(tmp_path):
    (tmp_path / "ratings.npz").write_bytes(b"noise")
    bench, file = Bench(), StateFile(tmp_path)
    assert file.read() is None
    file.write(bench.grid.saved())
    assert "starting without conductor temperatures, overload allowances" in file.problem


def test_a_newer_format_is_refused_and_left_alone(tmp_path):
    np.savez(tmp_path / "ratings.npz", version=4)
    with pytest.raises(InputError, match=r"ratings.npz: has format version 4"):
        StateFile(tmp_path).read()
    assert (tmp_path / "ratings.npz").exists()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs Linux's always full device")
def test_a_full_disk_keeps_the_older_file_and_is_reported(tmp_path):
    bench, file = strained_bench(), StateFile(tmp_path)
    save(bench, tmp_path)
    (tmp_path / "ratings.npz.new").symlink_to("/dev/full")
    file.write(Bench(**STRAINED).grid.saved())
    assert "No space left" in file.problem
    assert [each.name for each in tmp_path.iterdir()] == ["ratings.npz"]
    assert file.read().state.sections.temperature_c == bench.state.sections.temperature_c
