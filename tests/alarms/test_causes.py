"""Which alarms a lost station is blamed for, and which it must not hide."""

from tests.support.alarms import ServiceWatch, states
from tests.support.grids import BREEZE, line, section

NORTH = "Weather station north has lost readings."
STATIONS = [{"id": "north", "max_age_s": 15}, {"id": "south", "max_age_s": 15}]


def on(line_id, *stations):
    return line(id=line_id, max_age_s=15, sections=[section(stations=list(stations))])


def watch_of(folder, *lines):
    return ServiceWatch(folder, stations=STATIONS, lines=list(lines or [on("L1", "north")]))


def run(watch, seconds, current_a, *alive):
    changes = []
    for _ in range(seconds // 10):
        for station in alive:
            watch.bench.send(watch.at_s, f"weather/{station}", BREEZE)
        changes += watch.run(10, current_a, None)
    return changes


def causes(watch):
    return {alarm.key: alarm.cause for alarm in watch.alarms.active()}


def test_a_dead_station_is_named_alike_on_all_its_lines_and_no_other(tmp_path):
    lines = on("A", "north"), on("B", "south", "north"), on("C", "south")
    with watch_of(tmp_path, *lines) as watch:
        run(watch, 20, 100, "north", "south")
        run(watch, 60, 100, "south")
        assert causes(watch) == {("A", "telemetry_lost"): NORTH, ("B", "telemetry_lost"): NORTH}
        assert [each["cause"] for each in watch.published] == [NORTH, NORTH]
        assert b"".join(watch.points).count(f'cause="{NORTH}"'.encode()) == 2

        run(watch, 60, 100)
        both = "Weather stations north, south have lost readings."
        assert causes(watch)["B", "telemetry_lost"] == both
        run(watch, 60, 100, "north")
        assert set(causes(watch).values()) == {"Weather station south has lost readings."}


def test_of_two_stations_that_always_serve_together_only_the_dead_one_is_named(tmp_path):
    with watch_of(tmp_path, on("L1", "south", "north")) as watch:
        assert [alarm.cause for alarm in run(watch, 60, 100, "south")] == [NORTH]


def test_an_overload_that_only_the_fallback_makes_has_the_cause_until_it_is_real(tmp_path):
    """The line is rated 890 A in the breeze, and 612 A without it."""
    with watch_of(tmp_path) as watch:
        run(watch, 20, 790, "north")
        run(watch, 60, 790)
        assert causes(watch) == {
            ("L1", kind): NORTH
            for kind in ("emergency", "overload", "approaching", "telemetry_lost")
        }
        watch.alarms.close()
        watch.open_service()
        assert run(watch, 20, 790) == []
        (approaching,) = (each for each in run(watch, 10, 850) if each.kind == "approaching")
        assert approaching.event == "raised"
        assert (approaching.cause, causes(watch)["L1", "overload"]) == (None, NORTH)
        run(watch, 10, 900)
        assert causes(watch)["L1", "overload"] is None


def test_a_load_that_the_measured_weather_would_not_allow_is_never_the_stations(tmp_path):
    with watch_of(tmp_path) as watch:
        run(watch, 20, 500, "north")
        run(watch, 60, 500)
        raised = run(watch, 60, 1100)
        assert "emergency active" in states(raised)
        assert {alarm.cause for alarm in raised} == {None}


def test_a_lost_current_is_a_failure_of_its_own(tmp_path):
    with watch_of(tmp_path) as watch:
        run(watch, 60, 100)
        (lost,) = run(watch, 60, None)
        assert (lost.event, lost.cause) == ("raised", None)
        (back,) = run(watch, 60, 100)
        assert (back.event, back.cause) == ("updated", NORTH)
