"""Devices' own payloads, read by the recipes in examples/devices."""

import json
import re
from datetime import datetime

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from dlr.settings.operation import Plausible
from dlr.telemetry.payload import MAX_NESTING
from tests.support.grids import NIGHT_S, line
from tests.support.paths import ROOT, SHARED

TEXTS = {path.stem: path.read_text() for path in sorted((ROOT / "examples/devices").iterdir())}
RECIPES = {
    name: (re.search("^# Payload: (.*)", text, re.MULTILINE)[1].encode(), yaml.safe_load(text))
    for name, text in TEXTS.items()
}
AIR, WIND, DIRECTION, SUN, PRESSURE, CURRENT, _ = Plausible.model_fields
EXPECTED = {
    "weewx": {AIR: 20, WIND: 4.4704, DIRECTION: 90, SUN: 300},
    "value-per-topic": {WIND: 5},
    "things-stack": {AIR: 17.5, WIND: 3.25, PRESSURE: 985},
    "telegraf": {AIR: -3.5, WIND: 1, DIRECTION: 360, SUN: -2},
    "telegraf-batch": {CURRENT: 380},
    "tasmota": {CURRENT: 41.25},
    "shelly": {CURRENT: 120.25},
}


def entries(key):
    return [entry for _, recipe in RECIPES.values() for entry in recipe.get(key, [])]


ALL_RECIPES = {
    "stations": [{"id": "north"}, *entries("stations")],
    "lines": [line(), *(line(**entry) for entry in entries("lines"))],
}


def topic_of(title):
    [[entry]] = RECIPES[title][1].values()
    return entry["sources"][0]["topic"].replace("+", "app")


def heard(intake):
    sensors = [each for each in intake.sensors(NIGHT_S) if each.value is not None]
    return {each.quantity: each.value for each in sensors}, {each.time_s for each in sensors}


@pytest.mark.parametrize("title", RECIPES)
def test_each_recipe_reads_the_payload_shown_beside_it(intake_of, title):
    intake = intake_of(**ALL_RECIPES)
    intake.receive(topic_of(title), RECIPES[title][0], NIGHT_S + 5)
    values, [time_s] = heard(intake)
    assert values == pytest.approx(EXPECTED[title])
    assert time_s == NIGHT_S + (5 if title == "value-per-topic" else 0)
    assert (intake.messages_taken, intake.refusals.total()) == (1, 0)


def test_the_recipes_read_whole_payloads_of_real_devices(intake_of):
    file = SHARED / "data" / "payloads.json"
    if not file.exists():
        pytest.skip(f"no {file}")
    for device in json.loads(file.read_text()):
        expected = {key: value for key, value in device["expected"].items() if value is not None}
        stamp = expected.pop("time", None)
        sent_s = datetime.fromisoformat(stamp).timestamp() if stamp else NIGHT_S
        intake = intake_of(**ALL_RECIPES)
        intake.receive(device["topic"], device["payload"].encode(), sent_s + (30 if stamp else 0))
        values, [time_s] = heard(intake)
        values.pop(PRESSURE, None)
        assert values == pytest.approx(expected), device["name"]
        assert (time_s, intake.refusals.total()) == (pytest.approx(sent_s, abs=1e-3, rel=0), 0)


@pytest.fixture
def meter(intake_of):
    """Sends (seconds, topic, payload) to a line with sources; gives its readings and faults."""

    def meter(sources, *messages):
        intake = intake_of(lines=[line(sources=[{"topic": "t"} | each for each in sources])])
        for at_s, topic, payload in messages:
            encoded = payload if isinstance(payload, bytes) else json.dumps(payload).encode()
            intake.receive(topic, encoded, NIGHT_S + at_s)
        return intake.store.take_readings(NIGHT_S + at_s).lines.take(0), +intake.refusals

    return meter


@pytest.mark.parametrize(
    ("quantity", "field", "sent", "value"),
    [
        (AIR, {"unit": "K"}, 293.15, 20),
        (AIR, {"unit": "degF", "scale": 0.1}, 500, 10),
        (WIND, {"unit": "kn"}, 10, 5.14444),
        (PRESSURE, {"unit": "inHg"}, 29.9213, 1013.25),
        (PRESSURE, {"unit": "Pa"}, "101325", 1013.25),
    ],
)
def test_units(intake_of, quantity, field, sent, value):
    source = {"topic": "t", "fields": {quantity: {"path": "@"} | field}}
    intake = intake_of(stations=[{"id": "north", "sources": [source]}])
    intake.receive("t", json.dumps(sent).encode(), NIGHT_S)
    assert heard(intake)[0] == pytest.approx({quantity: value}, rel=1e-5)


@pytest.mark.parametrize("code", [65535, 64201, "64201"])
def test_sentinels_are_known_before_a_scale_makes_them_plausible(meter, code):
    source = {"sentinels": [64201], "fields": {CURRENT: {"path": "@", "unit": "kA", "scale": 1e-5}}}
    reading, refusals = meter([source], (0, "t", 30_000), (1, "t", code))
    assert (reading.current_a, refusals) == (pytest.approx(300), {"sentinel": 1})


def test_every_record_of_a_batch_heats_the_wire_whatever_its_order(meter):
    source = {"records": "@", "where": "q > `0`", "fields": {"time": "t", CURRENT: "i"}}
    records = [{"t": NIGHT_S + t, "i": i, "q": 1} for t, i in [(20, 5), (0, 3), (10, 4), (10, 1)]]
    records += [{"t": 7, "i": 9, "q": 1}, {"i": 9, "q": 1}, {"i": 9, "q": "x"}, {"q": 1}, None]
    reading, refusals = meter([source], (20, "t", records))
    assert (reading.current_a, reading.heating_a2s) == (5, 10 * 3**2 + 10 * 4**2)
    assert refusals == {"bad_time": 2, "malformed": 1}


@pytest.mark.parametrize("path", ["em.[a, b]", "[em.a, em.b]", "max([em.a, em.b])"])
def test_a_devices_other_messages_are_no_fault(meter, path):
    reading, refusals = meter(
        [{"topic": "dev/#", "fields": {"time": "ts", CURRENT: path}}],
        (0, "dev/rpc", {"ts": NIGHT_S, "em": {"a": 1, "b": 2}}),
        (1, "dev/rpc", {"wifi": {"rssi": -60}}),
        (2, "dev/LWT", b"Online"),
    )
    assert (reading.current_a, refusals) == (2, {})


@pytest.mark.parametrize("topics", [["p/+"], ["p/a", "p/b"]])
def test_of_phases_on_separate_topics_the_largest_counts(meter, topics):
    sources = [{"topic": topic, "fields": {CURRENT: "@"}} for topic in topics]
    sent = [(0, "p/a", 900), (1, "p/b", 100), (2, "p/a", 500), (200, "p/b", 110)]
    assert [meter(sources, *sent[:n])[0].current_a for n in (2, 3, 4)] == [900, 500, 110]
    assert [meter(sources, *sent[:n])[0].complete for n in (3, 4)] == [True, False]


def test_lines_share_a_topic_and_it_is_subscribed_to_once(intake_of):
    def bay(name, topic):
        source = {"topic": topic, "where": f"bay == '{name}'", "fields": {CURRENT: "i"}}
        return line(id=name, sources=[source])

    intake = intake_of(lines=[bay("A", "gw/1"), bay("B", "gw/1"), bay("C", "gw/+")])
    for name, current_a in [("A", 1), ("B", 2), ("C", 3), ("D", 4)]:
        intake.receive("gw/1", json.dumps({"bay": name, "i": current_a}).encode(), NIGHT_S)
    assert intake.store.take_readings(NIGHT_S).lines.current_a.tolist() == [1, 2, 3]
    assert intake.topic_filters == ["dlr/weather/+", "dlr/current/+", "gw/+"]


@pytest.mark.parametrize("utc", ["2025-10-26T00:30:00Z", "2025-10-26T01:30:00Z"])
def test_both_passes_of_autumns_repeated_hour_are_fresh(intake_of, utc):
    intake, now_s = intake_of(**ALL_RECIPES), datetime.fromisoformat(utc).timestamp()
    payload = b'{"Time": "2025-10-26T02:30:00", "ENERGY": {"Current": 5}}'
    intake.receive(topic_of("tasmota"), payload, now_s + 1)
    assert heard(intake) == ({CURRENT: 5}, {now_s})


@pytest.mark.parametrize(("extra", "refusals"), [(0, {}), (1, {"too_large": 1})])
def test_the_limit_of_nesting(meter, extra, refusals):
    depth = MAX_NESTING - 1 + extra
    payload = b'{"i": 5, "other": {}, "deep": %b}' % (b"[" * depth + b"]" * depth)
    assert meter([{"fields": {CURRENT: "i"}}], (0, "t", payload))[1] == refusals


TOKENS = st.sampled_from(
    ["null", "true", "[]", "{}", "[null, 1]", "nan", "-1e999", "1e308", "9" * 400, "-0", '""']
) | st.one_of(st.floats(), st.text(max_size=12), st.datetimes().map(datetime.isoformat)).map(
    json.dumps
)


@settings(max_examples=300)
@given(st.sampled_from(sorted(RECIPES)), st.data())
def test_a_damaged_payload_raises_nothing_and_leaves_only_plausible_values(intake_of, title, data):
    payload, intake = RECIPES[title][0], intake_of(**ALL_RECIPES)
    values = [each.span() for each in re.finditer(rb'"\d[^"]*"|-?\d[\d.]*|\{[^{}]*\}', payload)]
    start, end = data.draw(st.sampled_from(values))
    damage = data.draw(TOKENS.map(str.encode) | st.binary(max_size=6))
    intake.receive(topic_of(title), payload[:start] + damage + payload[end:], NIGHT_S)
    values, times_s = heard(intake)
    for quantity, value in values.items():
        lowest, highest = getattr(Plausible(), quantity)
        assert lowest <= value <= highest
    assert all(time_s <= NIGHT_S for time_s in times_s)
