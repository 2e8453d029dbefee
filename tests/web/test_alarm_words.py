"""What the alarm routes say, in which language, and what a search finds."""

import csv
import io

import pytest

from dlr.io.storage.journal import AlarmStore
from dlr.service.alarms import JOURNAL_FILE
from dlr.web.api.search import matches
from tests.web.rig import TOKEN

SHARED = {"Authorization": f"Bearer {TOKEN}"}
NAMES = ["Ёлкино — ТЭЦ-2 I цепь", "Ёлкино — ТЭЦ-2 II цепь", "Ёлкино–Южная (III)", "River IV"]


@pytest.mark.parametrize(
    ("search", "found"),
    [
        ("I цепь", [0]),
        ("ii", [1]),
        ("III", [2]),
        ("iv", [3]),
        ("елкино - тэц-2", [0, 1]),
        ("ЕЛКИНО-юж", [2]),
        ("riv", [3]),
    ],
)
def test_a_search_takes_names_as_typed_and_tells_circuits_apart(search, found):
    assert [row for row, is_found in enumerate(matches(search, NAMES)) if is_found] == found


def test_each_reader_has_alarms_and_refusals_in_their_own_language(serve):
    rig = serve()
    rig.tick({"L1": 1100})
    for _ in range(2):
        rig.tick({"L1": 1100}, None, after_s=1000)
    cause = "Потеряны данные метеостанции north."
    (lost,) = rig.get("alarms", cause=cause, search="метеоданные", language="ru")["alarms"]
    assert lost["cause"] == cause
    assert (
        rig.get("alarms", language="tlh") == rig.get("alarms", language="en") == rig.get("alarms")
    )
    for route in ("alarms?kind=emergency", "alarms/journal?limit=9", "alarms/journal?format=csv"):
        assert "1,100 A" in rig.http.get(route).text
        answer = rig.http.get(f"{route}&language=ru")
        assert "1\u00a0100 А" in answer.text
        assert "Dlr-Ignored-Parameters" not in answer.headers
    assert "Токен" in rig.http.post("alarms/ack?language=ru").json()["detail"]
    assert "ожидается" in rig.http.get("alarms?limit=0&language=ru").json()["detail"]

    restored = AlarmStore(rig.settings.state_dir / JOURNAL_FILE)
    alarms = {entry.alarm.kind: entry.alarm for entry in restored.latest()}
    restored.close()
    assert alarms["telemetry_lost"].payload("ru") == lost
    assert alarms["telemetry_lost"].payload()["cause"] == "Weather station north has lost readings."


def test_an_alarm_that_cleared_unseen_still_says_what_happened(serve):
    rig = serve()
    for current_a in (100, 1400, 100, 100):
        rig.tick({"L1": current_a})
    (alarm,) = rig.get("alarms", state="cleared", kind="emergency", search="1,400")["alarms"]
    assert "1,400 A" in alarm["raised_message"]
    assert "carries 100 A" in alarm["message"]


def test_no_comment_is_dropped_in_silence(serve):
    rig = serve()
    rig.tick({"L1": 850})
    alarms = [{"line": "L1", "kind": "approaching"}]
    first, second = (
        rig.http.post("alarms/ack", json={"alarms": alarms, key: "seen"}, headers=SHARED).json()
        for key in ("coment", "comment")
    )
    assert (first["ignored_keys"], first.get("already_acknowledged")) == (["coment"], None)
    assert (second.get("ignored_keys"), second["already_acknowledged"]) == (None, alarms)


def test_the_export_with_semicolons_keeps_text_as_text_and_a_reversed_range_is_refused(serve):
    rig = serve()
    rig.tick({"L1": 850})
    rig.http.post("alarms/L1/approaching/ack", json={"comment": "=1;2,=3"}, headers=SHARED)
    text = rig.http.get("alarms/journal?format=csv&delimiter=semicolon").text
    assert next(csv.DictReader(io.StringIO(text), delimiter=";"))["comment"] == "'=1;2,'=3"
    answer = rig.http.get("alarms/journal?since=2025-06-21&until=2025-06-20")
    assert (answer.status_code, answer.json()) == (422, {"detail": "since is later than until."})
