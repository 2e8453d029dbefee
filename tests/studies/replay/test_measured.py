"""`--measured`: conductor temperatures to compare with, and for sensors."""

import math

import pytest

from dlr.base.times import iso_time
from dlr.studies.replay import measured
from tests.support.grids import BREEZE, NIGHT_S, STEADY_WIND_IS_REAL, Bench, line, section
from tests.support.replays import every
from tests.support.sto_reference import Reference

DARK = BREEZE | {"irradiance_wm2": 0}
WEATHER, CURRENTS = every(60, 40, **DARK), every(60, 40, current_a=700)
STEADY_C = Reference(25, 2, 45, 0).steady(700)
HEADER = "time,line,section,measured_temperature_c\n"


def reading(time_s, value, section_id="s1", line_id="L1"):
    return {"time": time_s, "line": line_id, "section": section_id, "measured_temperature_c": value}


def run(replay, readings, *flags, weather=WEATHER, currents=CURRENTS, **keys):
    path = replay.table("measured.csv", readings)
    assert (
        replay.run(weather, currents, "--measured", path, *flags, **STEADY_WIND_IS_REAL, **keys)
        == 0
    )
    return [each for of_line in replay.summary()["lines"] for each in of_line["measured"]]


def test_bias_rmse_and_worst_error_of_a_section_with_no_sensor(replay):
    """The readings are out of order, and some fall between the other files' rows."""
    errors_k = {630: 3, 60: 1, 1215: -5, 300: 5 - 1e-3}
    lines = [line(sections=[section(id="s0", azimuth_deg=45), section()])]
    (found,) = run(replay, [reading(at, STEADY_C + k) for at, k in errors_k.items()], lines=lines)
    assert found == {
        "section": "s1",
        "readings": 4,
        "left_out": 0,
        "bias_k": pytest.approx(1, abs=0.002),
        "rmse_k": pytest.approx(math.sqrt(15), abs=0.002),
        "worst_error_k": pytest.approx(-5, abs=0.002),
        "worst_time": iso_time(NIGHT_S + 1215),
    }
    assert "L1 s1 4 +1.0 K 3.9 K −5.0 K" in replay.report()
    assert len(set(replay.column("admissible_current_a"))) == 1


def test_a_sensor_is_fed_as_it_would_be_live_and_the_errors_stay_uncorrected(replay):
    """The second line has the sensor, which speaks for another section too."""
    sections = [section(sensor={"speaks_for": ["s2"]}), section(id="s2")]
    lines = [line(id="L0"), line(sections=sections)]
    hot_c = [round(STEADY_C + 15 + 0.2 * (minute % 2), 3) for minute in range(40)]
    readings = [reading(60 * minute, each) for minute, each in enumerate(hot_c)]
    readings.append(reading(2340, STEADY_C, "s2"))
    currents = [row | {"line": "L1"} for row in CURRENTS]
    with_sensor, spoken_for = run(replay, readings, lines=lines, currents=currents)
    assert with_sensor["bias_k"] == pytest.approx(15.1, abs=0.002)
    assert spoken_for["bias_k"] == pytest.approx(0, abs=0.002)

    live = Bench(lines=lines, **STEADY_WIND_IS_REAL)
    for minute, each in enumerate(hot_c):
        live.send(60 * minute, "conductor/L1/s1", {"measured_temperature_c": each})
        live.tick(60 * minute, DARK, 700)
    assert live.sections[2]["sensor_factor"] < 0.8
    for row, expected in zip(replay.rows("sections.csv")[-2:], live.sections[1:], strict=True):
        assert {key: row.get(key, "") for key in expected} == pytest.approx(expected, abs=0.002)


def test_a_silent_sensor_counts_as_an_alarm_only_if_a_file_should_have_fed_it(replay):
    lines = [line(sections=[section(sensor={"max_age_s": 60})])]
    run(replay, [reading(0, STEADY_C)], lines=lines)
    assert replay.findings.lines[0].operation.alarms["sensor_fault"] == 1
    replay.run(WEATHER, CURRENTS, lines=lines)
    assert "sensor_fault" not in replay.findings.lines[0].operation.alarms


def test_readings_find_their_own_wire_among_catenaries_and_bus_work(replay):
    sections = [
        section(id="first", conductor="MF 100 + M 120"),
        section(id="named", conductor="MF 100 + M 120", sensor={"wire": "M 120"}),
    ]
    jumper = {"name": "jumper", "kind": "bus_work", "conductor": "AC 120/19"}
    lines = [line(id="L0", sections=sections, equipment=[jumper]), line()]
    currents = [row | {"line": each["id"]} for row in CURRENTS for each in lines]
    readings = [reading(0, 30, "first", "L0"), reading(0, 30, "named", "L0"), reading(0, 30)]
    found = run(replay, readings, lines=lines, currents=currents)
    of_wires = replay.rows("sections.csv")[:6]
    computed_c = {row["section"]: row["conductor_temperature_c"] for row in of_wires}
    expected_c = {"first": computed_c["first/MF 100"], "named": computed_c["named/M 120"]}
    compared_c = {each["section"]: 30 - each["bias_k"] for each in found}
    assert compared_c == pytest.approx(expected_c | {"s1": STEADY_C}, abs=0.003)


def test_what_cannot_be_compared_is_counted_and_said(replay):
    readings = [
        reading(60, STEADY_C),
        reading(120, ""),
        *(reading(180, each) for each in ("NaN", -9999, 99.9, 5000)),
        reading(2000, STEADY_C),
        reading(-60, 50),
        reading(2400, 50),
        reading(60, 50, "s9"),
    ]
    (found,) = run(replay, readings, "--missing", "99.9", currents=CURRENTS[:5])
    assert (found["readings"], found["left_out"], found["rmse_k"]) == (1, 5, 0)
    said = " ".join(replay.summary()["warnings"])
    assert "1 row left out: the configuration has no section 'L1/s9'" in said
    assert "before or after the history, left out: 2" in said
    assert "failed or implausible readings, not compared: 4" in said
    assert "the current was lost, not compared: 1" in said


def test_a_spreadsheets_own_dialect_and_zone_are_read(replay):
    path = replay.folder / "measured.csv"
    text = "time;line;section;measured_temperature_c;note\n21.06.2025 00:10;L1;пролёт;60,5;ok\n"
    path.write_bytes(text.encode("utf-16"))
    lines = [line(sections=[section(id="пролёт")])]
    replay.run(WEATHER, CURRENTS, "--measured", path, "--timezone", "Europe/Moscow", lines=lines)
    (found,) = replay.summary()["lines"][0]["measured"]
    assert found["bias_k"] == pytest.approx(60.5 - STEADY_C, abs=0.01)
    assert found["worst_time"] == iso_time(NIGHT_S + 600)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,line,measured_temperature_c\n", "section"),
        (HEADER, "has no readings below its header"),
        (f"{HEADER}{NIGHT_S},L1,s1,warm\n", "got 'warm', expected a number"),
        (f"{HEADER}soon,L1,s1,50\n", "got 'soon'"),
        (f"{HEADER}{NIGHT_S},L1,,50\n", "got nothing, expected an id"),
        (f"{HEADER}{NIGHT_S},L1,S1,50\n", "did you mean 'L1/s1'"),
        (f"{HEADER}2020-01-01T00:00Z,L1,s1,50\n", "no reading within the history, from 2025-06-20"),
        (f"{HEADER}{NIGHT_S},L1,s1,50\n{NIGHT_S},L1,s2,50\n", "has readings of over 1 sections"),
    ],
)
def test_a_bad_file_is_refused_before_anything_is_written(
    replay, capsys, monkeypatch, text, message
):
    monkeypatch.setattr(measured, "MAX_SECTIONS", 1)
    path = replay.folder / "measured.csv"
    path.write_text(text)
    lines = [line(sections=[section(), section(id="s2")])]
    assert replay.run(WEATHER, CURRENTS, "--measured", path, lines=lines) == 2
    assert message in capsys.readouterr().err
    assert not replay.output.exists()


def test_it_needs_currents_and_one_file_that_is_no_output(replay, capsys):
    path = replay.table("lines.csv", [reading(0, 50)])
    assert replay.run(WEATHER, None, "--measured", path) == 2
    assert "needs --current" in capsys.readouterr().err
    assert replay.run(WEATHER, CURRENTS, "--measured", path, "--measured", path) == 2
    assert "got several files" in capsys.readouterr().err
    replay.output = replay.folder
    assert replay.run(WEATHER, CURRENTS, "--measured", path) == 2
    assert "would be overwritten" in capsys.readouterr().err


def test_a_wire_that_is_hotter_than_computed_puts_the_back_test_in_doubt(replay):
    lines = [line(sections=[section(), section(id="s2")])]
    run(replay, [reading(60, STEADY_C + 0.9), reading(60, STEADY_C + 4, "s2")], lines=lines)
    (said,) = replay.summary()["warnings"]
    assert "section 'L1/s2' ran hotter than computed, by up to 4.0\u00a0K" in said


def test_a_sensor_that_is_too_slow_or_at_fault_is_named(replay):
    sections = [section(id=each, sensor={"max_age_s": 300}) for each in ("slow", "cold", "sound")]
    readings = [reading(at_s, STEADY_C, "slow") for at_s in (0, 360, 720)]
    readings += [reading(at_s, STEADY_C, "sound") for at_s in (0, 300, 600)]
    run(replay, [*readings, reading(900, -40, "cold")], lines=[line(sections=sections)])
    late, faulty = replay.summary()["warnings"]
    assert "section 'L1/slow' that came after the sensor was lost: 2" in late
    assert "section 'L1/cold' while the sensor was at fault: 1" in faulty
