"""The laws on values that are reported by exception, on a clock that the test sets."""

from dlr.io.iec104.image import ProcessImage
from dlr.settings.links import linked_sources
from tests.support.grids import Bench, line

AIR, WIND, CURRENT = 111, 112, 101


class Linked(Bench):
    def __init__(self):
        weather = {"air_temperature_c": {"ioa": AIR}, "wind_speed_ms": {"ioa": WIND}}
        super().__init__(
            iec104={"links": [{"id": "rtu", "addresses": ["127.0.0.1:2405"]}]},
            stations=[{"id": "north", "sources": [{"link": "rtu", "fields": weather}]}],
            lines=[line(sources=[{"link": "rtu", "fields": {"current_a": {"ioa": CURRENT}}}])],
        )
        self.image, self.now_s = ProcessImage(), 0
        self.image.configure(linked_sources(self.settings), 1)
        self.report({AIR: 25.0, WIND: 2.0, CURRENT: 400.0})

    def report(self, values):
        self.image.take(1, list(values.items()), self.intake, self.start_s + self.now_s, self.now_s)

    def sample(self):
        self.now_s += 1
        for held in self.image.sources:
            held.expire(self.now_s)
            held.hand_over(self.intake, self.start_s + self.now_s)

    def wait(self, seconds):
        for _ in range(seconds):
            self.sample()
        return self.tick(self.now_s)

    @property
    def wind_ms(self):
        return self.sections[0]["wind_speed_ms"]


def test_a_collapse_of_the_wind_counts_within_a_minute_though_it_is_reported_once():
    bench = Linked()
    for second in range(200):
        for _ in range(5):
            bench.report({WIND: 5.5 + second % 2})
        bench.sample()
    bench.wait(1)
    assert bench.wind_ms > 5
    bench.report({WIND: 0.3})
    bench.wait(30)
    assert bench.wind_ms < 0.7


def test_a_jump_is_confirmed_by_the_outstation_and_not_by_our_own_repeats():
    bench = Linked()
    bench.wait(10)
    bench.report({WIND: 9.0})
    bench.wait(50)
    assert bench.wind_ms == 2
    bench.report({WIND: 9.0})
    bench.wait(50)
    assert bench.wind_ms > 2


def test_a_front_is_believed_once_it_has_stood_for_a_minute():
    bench = Linked()
    bench.wait(10)
    bench.report({WIND: 9.0})
    bench.wait(90)
    assert bench.wind_ms > 2


def test_an_impossible_leap_that_stands_loses_the_sensor():
    bench = Linked()
    good = bench.wait(10)
    bench.report({AIR: -40.0})
    rating = bench.wait(5)
    assert rating["quality"] == "fallback"
    assert rating["admissible_current_a"] <= good["admissible_current_a"]


def test_an_anemometer_that_never_changes_is_frozen_and_a_current_is_not():
    rating = Linked().wait(3700)
    assert (rating["quality"], rating["current_a"]) == ("fallback", 400)


def test_a_cyclic_value_that_no_interrogation_brings_is_fresh_for_max_age():
    bench = Linked()
    bench.wait(10)
    bench.report({AIR: 25.0, WIND: 2.5})
    assert bench.image.end_interrogation(1, began_s=5) == [CURRENT]
    assert bench.wait(100)["current_a"] == 400
    assert "current_a" not in bench.wait(11)


def test_a_restart_keeps_the_readings_until_the_link_speaks(tmp_path):
    bench = Linked()
    before = bench.wait(10)
    bench.restart(11, tmp_path)
    bench.image.forget()
    after = bench.wait(5)
    assert (after["quality"], after["current_a"]) == ("good", before["current_a"])
