"""The hottest phase counts, and known phases are a lower bound."""

import json

import pytest

from dlr.alarms import AlarmEngine
from tests.support.grids import BREEZE, NIGHT_S, STEADY_WIND_IS_REAL, Bench, line
from tests.support.sto_reference import Reference

FIELDS = {"time": "t", "current_a": "i"}
LEFT_OUT = "left out"
SOURCES = {
    "topics": [{"topic": f"dlr/meter/{name}", "fields": FIELDS} for name in "ABC"],
    "wildcard": [{"topic": "dlr/meter/+", "fields": FIELDS}],
    "records": [{"topic": "dlr/meter", "records": "@", "fields": FIELDS}],
    "tagged records": [{"topic": "dlr/meter", "records": "@", "fields": FIELDS}],
    "paths": [{"topic": "dlr/meter", "fields": {"time": "t", "current_a": "[A, B, C]"}}],
}
FORMS = ["list", "named", "named apart", "labelled", "messages", *SOURCES]


class Meter:
    """Sends three phases in one of the forms, 20 ms apart where each has a time of its own."""

    def __init__(self, form):
        self.bench = Bench(lines=[line(sources=SOURCES.get(form, []))], **STEADY_WIND_IS_REAL)
        self.alarms = AlarmEngine(self.bench.settings, self.bench.fleet)
        self._form, self.at_s = form, 0

    def run(self, seconds, phases_a, step_s=10):
        """Each tick's fields."""
        results = []
        for self.at_s in range(self.at_s + step_s, self.at_s + seconds + 1, step_s):  # noqa: B020
            time_s = NIGHT_S + self.at_s
            sent = [
                (name, time_s - 0.1 + 0.02 * number, value)
                for number, (name, value) in enumerate(zip("ABC", phases_a, strict=True))
                if value != LEFT_OUT
            ]
            for topic, payload in self._messages(time_s, sent):
                self.bench.send(self.at_s, topic, payload)
            results.append(self.bench.tick(self.at_s, BREEZE))
            self.alarms.evaluate(self.bench.ratings)
        return results

    def standing(self):
        return {alarm.kind for alarm in self.alarms.active()}

    def _messages(self, time_s, sent):
        own, records = "current/L1", [{"t": at_s, "i": value} for _, at_s, value in sent]
        named = [{"time": at_s, f"current_{name.lower()}": value} for name, at_s, value in sent]
        tags = [{"tags": {"phase": name}} for name, _, _ in sent]
        topics = [(f"meter/{name}", {"t": at_s, "i": value}) for name, at_s, value in sent]
        return {
            "list": [(own, {"time": time_s, "current_a": [value for _, _, value in sent]})],
            "named": [(own, {key: value for each in named for key, value in each.items()})],
            "named apart": [(own, each) for each in named],
            "labelled": [(own, {"time": t, "phase": name, "current_a": i}) for name, t, i in sent],
            "messages": [(own, {"time": at_s, "current_a": value}) for _, at_s, value in sent],
            "topics": topics,
            "wildcard": topics,
            "records": [("meter", records)],
            "tagged records": [("meter", list(map(dict.__or__, records, tags)))],
            "paths": [("meter", {"t": time_s} | {name: value for name, _, value in sent})],
        }[self._form]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("phases_a", [[1100, 700, 600], [300, 1100, 310], [300, 310, -1100]])
def test_the_largest_phase_is_the_lines_current(form, phases_a):
    meter = Meter(form)
    results = meter.run(60, phases_a)
    assert {(each["current_a"], each["quality"]) for each in results} == {(1100, "good")}
    assert meter.run(10, [400, 410, 390])[0]["current_a"] == 410
    assert meter.bench.refusals == {}


@pytest.mark.parametrize("form", sorted(set(FORMS) - {"messages"}))
@pytest.mark.parametrize("failed", [None, 65535])
def test_known_phases_heat_the_wire_and_raise_alarms_beside_one_that_never_worked(form, failed):
    meter = Meter(form)
    result = meter.run(60, [1500, 1500, failed])[-1]
    assert (result["current_a"], result["quality"]) == (1500, "fallback")
    assert result["conductor_temperature_c"] > 150
    assert meter.standing() >= {"emergency", "over_temperature", "telemetry_lost"}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("failed", [None, 6553.5, LEFT_OUT])
def test_the_loss_of_the_hottest_phase_cools_nothing_and_clears_nothing(form, failed):
    meter, steady_c = Meter(form), Reference(25, 2, 45, 0).steady(1000)
    meter.run(60, [1000, 700, 600])
    results = meter.run(600, [failed, 700, 600])
    assert min(each["conductor_temperature_c"] for each in results) > steady_c - 0.01
    assert {each["regime"] for each in results} == {"overload"}
    assert {(each["current_a"], each["quality"]) for each in results[12:]} == {(700, "fallback")}
    assert "current_a" in results[-1]["assumed"]
    assert "A phase is missing" in meter.bench.intake.sensors(NIGHT_S + meter.at_s)[0].warning

    assert meter.run(4000, [failed, 300, 200], step_s=100)[-1]["quality"] == "fallback"
    assert meter.standing() == {"approaching", "overload", "telemetry_lost"}
    assert meter.run(60, [310, 300, 200])[-1]["quality"] == "good"
    assert meter.standing() == set()


def test_a_configured_phase_that_never_speaks_is_missing():
    assert Meter("topics").run(10, [300, LEFT_OUT, 310])[0]["quality"] == "fallback"


def test_a_line_with_sources_may_use_its_own_topic_instead():
    assert Meter("topics").bench.tick(0, BREEZE, 300)["quality"] == "good"


@pytest.mark.parametrize("form", ["wildcard", "list"])
def test_a_reload_forgets_a_phase_only_once_its_hold_is_over(form):
    meter = Meter(form)
    meter.run(10, [300, 300, 300])
    for seconds, quality in ((600, "fallback"), (3600, "good")):
        meter.run(seconds, [300, 300, LEFT_OUT], step_s=100)
        meter.bench.reload(meter.at_s)
        assert meter.run(10, [300, 300, LEFT_OUT])[0]["quality"] == quality


def test_a_source_that_a_reload_replaces_is_not_missed():
    meter = Meter("wildcard")
    meter.run(10, [900, 900, 900])
    meter.bench.reload(10, lines=[line()])
    results = [meter.bench.tick(at_s, BREEZE, 300) for at_s in range(20, 200, 10)]
    assert {each["quality"] for each in results} == {"good"}
    assert results[-1]["loading_pct"] == pytest.approx(100 * 300 / 890.7, abs=0.01)


@pytest.mark.parametrize("per_s", [1, 2, 5, 10, 12, 50])
@pytest.mark.parametrize("batched", [False, True])
def test_a_fast_meter_is_not_taken_for_phases(per_s, batched):
    bench = Meter("records").bench
    for second in range(0, 200, 10):
        records = [
            {"t": NIGHT_S + second + (n + 0.02 * (n % 3)) / per_s, "i": 900 - second - n / per_s}
            for n in range(10 * per_s)
        ]
        for batch in [records] if batched else ([each] for each in records):
            bench.intake.receive("dlr/meter", json.dumps(batch).encode(), batch[-1]["t"])
        result = bench.tick(second + 10, BREEZE)
        assert result["quality"] == "good"
        # It falls by an ampere a second, and a fall may wait for the end of a burst.
        assert 0 <= result["current_a"] - records[-1]["i"] + 0.001 <= 1.01


@pytest.mark.parametrize("stamps_s", [(0, 0.13, 0.26), (0, 0.35, 0.7), (0, 1, 1), (0, -1, -1)])
@pytest.mark.parametrize("phases_a", [(1000, 700, 600), (600, 700, 1000), (1000, 900, 950, 5)])
def test_messages_that_come_together_are_phases_however_they_are_stamped(stamps_s, phases_a):
    bench = Bench()
    for cycle_s in range(0, 50, 10):
        for number, current_a in enumerate(phases_a):
            stamp_s = NIGHT_S + cycle_s + stamps_s[min(number, 2)]
            bench.send(
                cycle_s + 2 + number / 100, "current/L1", {"time": stamp_s, "current_a": current_a}
            )
        result = bench.tick(cycle_s + 5, BREEZE)
        assert (result["current_a"], result["quality"]) == (1000, "good")


def test_a_device_that_sends_only_the_phases_that_changed_lacks_none():
    meter = Meter("paths")
    meter.run(10, [300, 310, 320])
    results = meter.run(100, [LEFT_OUT, 500, LEFT_OUT])
    assert {(each["current_a"], each["quality"]) for each in results} == {(500, "good")}


def test_short_batches_of_a_fast_meter_are_not_taken_for_phases():
    bench, stamps_s = Meter("records").bench, iter(range(100))
    for count in (5, 4, 3, 5, 2):
        records = [{"t": NIGHT_S + next(stamps_s) / 2, "i": 300 + count} for _ in range(count)]
        bench.send(at_s := records[-1]["t"] - NIGHT_S, "meter", records)
        result = bench.tick(at_s, BREEZE)
        assert (result["current_a"], result["quality"]) == (300 + count, "good")


def test_a_long_list_of_phases_keeps_its_largest():
    assert Bench().tick(0, BREEZE, [100] * 500 + [900] + [100] * 500)["current_a"] == 900
