"""Conductor sensors, through the real intake and tick."""

from pathlib import Path

import numpy as np
import pytest

from dlr.base.errors import InputError
from dlr.io.mqtt.ratings import rating_messages
from dlr.io.mqtt.retained import RetainedReader
from dlr.rating.state import State
from dlr.rating.tick import ticks
from dlr.settings import settings_from
from dlr.thermal.methods import method_names
from tests.support.grids import BREEZE, STEADY_WIND_IS_REAL, Bench, grid, line, section

TOPIC = "conductor/L1/s1"
RATINGS = ["admissible_current_a", "emergency_current_a", "rating_15min_a", "overload_time_s"]
RATINGS += ["firm_admissible_current_a", "firm_rating_15min_a", "firm_overload_time_s"]


def lines(sensor=True, **first):
    sections = [section(sensor=sensor, **first), section(id="s2"), section(id="s3")]
    return [line(sections=sections)]


def sensed(sensor=True, **keys):
    return Bench(lines=lines(sensor), **STEADY_WIND_IS_REAL | keys)


def run(bench, from_s, to_s, reading, weather=BREEZE, current_a=700, step_s=60):
    """Returns the first section's fields. `reading` may be None, or a function of the time."""
    for at_s in range(from_s, to_s + 1, step_s):
        if reading is not None:
            value = reading(at_s) if callable(reading) else reading
            bench.send(at_s, TOPIC, {"measured_temperature_c": value})
        bench.tick(at_s, weather, current_a(at_s) if callable(current_a) else current_a)
    return bench.sections[0]


@pytest.mark.parametrize(
    ("wind", "reading_c", "residual_k", "factor", "wind_ms", "admissible_a"),
    [
        ((5, 90), 46, 7.96, 0.701, 2.62, 1034.1),
        ((2, 45), 65, 13.58, 0.718, 1.02, 754.7),
        ((2, 45), 52, 0.58, 1, 2, 890.7),
    ],
)
def test_a_steady_span_has_the_worked_values(
    wind, reading_c, residual_k, factor, wind_ms, admissible_a
):
    weather = BREEZE | dict(zip(["wind_speed_ms", "wind_direction_deg"], wind, strict=True))
    result = run(sensed(), 0, 900, reading_c, weather)
    assert (result["sensor_state"], result["measured_temperature_c"]) == ("observing", reading_c)
    assert result["temperature_residual_k"] == pytest.approx(residual_k, abs=0.01)
    assert result["sensor_factor"] == pytest.approx(factor, abs=0.001)
    assert result["effective_wind_ms"] == pytest.approx(wind_ms, abs=0.01)
    assert result["admissible_current_a"] == pytest.approx(admissible_a, abs=0.1)


def test_heat_counts_at_once_and_cooling_after_ten_minutes():
    bench = sensed()
    result = run(bench, 0, 0, 65)
    assert result["conductor_temperature_c"] == 63
    assert result["rating_15min_a"] < bench.sections[1]["rating_15min_a"]
    assert run(bench, 60, 540, 65)["sensor_factor"] == 1
    assert run(bench, 600, 600, 65)["sensor_factor"] < 0.72


def test_it_corrects_the_sections_that_it_speaks_for_and_no_others():
    bench = sensed({"speaks_for": ["s3"]})
    own = run(bench, 0, 2700, 65)
    _, other, spoken_for = bench.sections
    assert spoken_for["admissible_current_a"] == own["admissible_current_a"]
    assert spoken_for["conductor_temperature_c"] == pytest.approx(63, abs=0.3)
    assert "sensor_state" not in spoken_for
    assert other["admissible_current_a"] == pytest.approx(890.7, abs=0.05)
    weather_only_c = bench.ratings.sections.weather_only_temperature_c
    assert weather_only_c == pytest.approx([other["conductor_temperature_c"]] * 3, abs=1e-3)


def test_of_two_sensors_the_lower_factor_counts():
    sections = [
        section(sensor={"speaks_for": ["s2"]}),
        section(id="s2", sensor={"speaks_for": ["s1"]}),
    ]
    bench = Bench(lines=[line(sections=sections)])
    for at_s in range(0, 901, 60):
        bench.send(at_s, "conductor/L1/s2", {"measured_temperature_c": 65})
        run(bench, at_s, at_s, 58)
    assert [each["sensor_factor"] for each in bench.sections] == [0.718, 0.718]


def test_the_factor_recovers_over_hours():
    bench = sensed()
    run(bench, 0, 900, 65)
    result = run(bench, 1000, 1000 + 6 * 3600, lambda at_s: 50 + at_s % 400 / 400, step_s=100)
    assert result["sensor_factor"] == pytest.approx(1 - (1 - 0.718) / np.e, abs=0.01)


def test_a_cool_wire_tells_nothing_and_the_factor_is_held():
    bench = sensed()
    run(bench, 0, 900, 65)
    result = run(bench, 960, 3000, 30, current_a=200)
    assert (result["sensor_state"], result["sensor_factor"]) == ("unobservable", 0.718)
    assert "effective_wind_ms" not in result


@pytest.mark.parametrize(
    ("reading", "state"),
    [(None, "lost"), (-40, "fault"), (17.9, "fault"), (850, "fault"), ("n/a", "fault")],
)
def test_a_failed_sensor_lifts_nothing(reading, state):
    bench = sensed()
    before = run(bench, 0, 1800, 65)
    after = run(bench, 1860, 5400, reading)
    assert after["sensor_state"] == state
    assert bench.ratings.lines.sensor_fault[0]
    assert after["conductor_temperature_c"] >= before["conductor_temperature_c"] - 0.01
    assert [key for key in RATINGS[:4] if after[key] > before[key] + 0.01] == []
    assert run(bench, 5460, 5460, 65.5)["sensor_state"] == "observing"


def test_an_excess_that_no_factor_explains_is_held_and_then_let_go():
    bench = sensed()
    run(bench, 0, 600, 34, current_a=100)
    assert run(bench, 660, 5100, None, current_a=100)["conductor_temperature_c"] == 32
    assert run(bench, 5160, 7200, None, current_a=100)["conductor_temperature_c"] < 26


@pytest.mark.parametrize("flicker_k", [0, 0.1])
def test_a_stuck_sensor_is_a_fault_and_does_not_lift_the_factor(flicker_k):
    bench = sensed()
    run(bench, 0, 900, 65)
    stuck = run(bench, 960, 3660, lambda at_s: 65 + flicker_k * (at_s // 60 % 2), current_a=900)
    assert (stuck["sensor_state"], stuck["sensor_factor"]) == ("fault", 0.718)


def test_a_spike_heats_the_wire_but_costs_no_rating():
    bench = sensed()
    assert (
        run(bench, 0, 1200, lambda at_s: 120 if at_s == 1200 else 52)["conductor_temperature_c"]
        == 118
    )
    assert run(bench, 1260, 2400, 52)["sensor_factor"] == 1


@pytest.mark.parametrize("lost", ["weather", "current"])
def test_nothing_is_learnt_from_assumed_inputs(lost):
    bench = sensed()
    run(bench, 0, 900, 65)
    inputs = {"weather": None} if lost == "weather" else {"current_a": None}
    result = run(bench, 960, 7200, lambda at_s: 65 + at_s % 120 / 300, step_s=60, **inputs)
    assert result["sensor_state"] == "unobservable"
    assert result["sensor_factor"] <= 0.718


def test_a_restart_and_a_reload_change_nothing(tmp_path):
    steady, restarted = sensed(), sensed()
    for bench in (steady, restarted):
        run(bench, 0, 420, 65)
        bench.send(430, TOPIC, {"measured_temperature_c": 66})
    restarted.restart(440, tmp_path)
    restarted.reload(450)
    for bench in (steady, restarted):
        run(bench, 480, 480, None)
    assert restarted.sections == steady.sections
    assert run(restarted, 540, 660, 66) == run(steady, 540, 660, 66)
    assert steady.sections[0]["sensor_factor"] < 0.7


def test_the_factor_outlives_a_new_name_and_a_lost_state():
    bench = sensed()
    run(bench, 0, 900, 65)
    ((topic, payload),) = rating_messages("dlr", bench.snapshot, 30)
    bench.reload(910, lines=lines(id="renamed"))
    assert run(bench, 920, 920, None)["sensor_factor"] == 0.718

    reader, fresh = RetainedReader("dlr", sharded=False), sensed()
    reader.open({"L1"}, fresh.start_s + 910, are_all=True)
    reader.receive(topic, payload, True)
    snapshot = fresh.grid.tick(fresh.start_s + 920, reader.take()[0])
    assert snapshot.ratings.sections.sensor_factor[0] == 0.718


def test_a_device_is_read_through_its_own_mapping():
    field = {"path": "wire.t", "unit": "degF"}
    bench = sensed({"sources": [{"topic": "span/41", "fields": {"measured_temperature_c": field}}]})
    assert {"span/41", "dlr/conductor/#"} <= set(bench.intake.topic_filters)
    bench.intake.receive("span/41", b'{"wire": {"t": 149}}', bench.start_s)
    bench.send(0, "conductor/L1/s2", {"measured_temperature_c": 50})
    assert run(bench, 0, 0, None)["measured_temperature_c"] == 65
    assert bench.refusals == {"unknown_topic": 1}
    (status,) = [
        each for each in bench.intake.sensors(bench.start_s, "L1") if each.kind == "section"
    ]
    assert (status.id, status.value, status.lost) == ("L1/s1", pytest.approx(65), False)


@pytest.mark.parametrize("method", method_names())
def test_whatever_a_sensor_sends_nothing_looks_safer(method):
    random = np.random.default_rng(12)
    sections = [
        section(sensor={"speaks_for": ["s3"]}),
        section(id="s2", method="ieee738"),
        section(id="s3"),
    ]
    plain = [each | {"sensor": None} for each in sections]
    benches = [Bench(method=method, lines=[line(sections=each)]) for each in (sections, plain)]
    lowest_factor = 1
    for at_s in range(0, 6000, 200):
        inputs = BREEZE | {"wind_speed_ms": random.uniform(0, 5)}, random.uniform(400, 700)
        computed_c = run(benches[1], at_s, at_s, None, *inputs)["conductor_temperature_c"]
        sent = [computed_c + random.normal(10, 5), -20, 20, 140]
        run(benches[0], at_s, at_s, random.choice(sent, p=[0.85, 0.05, 0.05, 0.05]), *inputs)
        for own, without in zip(benches[0].sections, benches[1].sections, strict=True):
            assert own["conductor_temperature_c"] >= without["conductor_temperature_c"]
            assert [key for key in RATINGS if own[key] > without[key] + 0.05] == []
        lowest_factor = min(lowest_factor, benches[0].sections[0]["sensor_factor"])
    assert lowest_factor < 1


def test_a_block_of_ticks_gives_what_single_ticks_do():
    single, fed, readings, expected = sensed(), sensed(), [], []
    for at_s in range(0, 3000, 60):
        reading = 60 + at_s / 300 if at_s % 180 == 0 else None
        run(single, at_s, at_s, reading)
        expected.append(single.ratings.sections)
        fed.send(at_s, "weather/north", BREEZE)
        fed.send(at_s, "current/L1", 700)
        if reading:
            fed.intake.take_recorded_conductor("L1", "s1", fed.start_s + at_s, reading)
        readings.append(fed.intake.store.take_readings(fed.start_s + at_s))
    times_s = fed.start_s + np.arange(0, 3000, 60)
    block, _ = ticks(fed.fleet, times_s, readings, State.initial(fed.fleet))
    for key in ("conductor_temperature_c", "sensor_factor", "firm_admissible_current_a"):
        np.testing.assert_allclose(
            getattr(block.sections, key), [getattr(e, key) for e in expected]
        )


@pytest.mark.parametrize(
    ("first", "fault"),
    [
        ({"sensor": {"speaks_for": ["s22"]}}, r"speaks_for.*of this line; did you mean 's2'"),
        ({"sensor": {"error_k": -1}}, r"sensor\.error_k: got -1, expected a number from 0 to 20"),
        ({"sensor": {"eror_k": 1}}, r"did you mean 'error_k'"),
        ({"id": "a+b"}, r"without '\+' or '#'"),
        (
            {
                "sensor": {
                    "sources": [{"topic": "dlr/#", "fields": {"measured_temperature_c": "t"}}]
                }
            },
            r"does not match dlr's own",
        ),
    ],
)
def test_a_bad_setting_is_named(first, fault):
    with pytest.raises(InputError, match=fault):
        settings_from(grid(lines=lines(**first)), Path())


def test_a_table_can_give_sensors(tmp_path):
    rows = ["line;section;conductor;stations;latitude;longitude;sensor"]
    cells = {"a": "yes", "b": "", "c": "no", "d": "error_k=1 speaks_for=b,c"}
    rows += [f"L1;{id_};AC 240/32;north;55;37;{cell}" for id_, cell in cells.items()]
    (tmp_path / "sections.csv").write_text("\n".join(rows))
    settings = settings_from(grid(lines=[], sections_file="sections.csv"), tmp_path)
    a, b, c, d = (each.sensor for each in settings.lines[0].sections)
    assert (a.error_k, b, c, d.error_k, d.speaks_for) == (2, None, None, 1, ("b", "c"))
