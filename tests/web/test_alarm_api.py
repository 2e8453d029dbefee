"""The alarm routes: lists, acting on many, who may, the journal's export, and the limits."""

import csv
import io
import time
from datetime import datetime

import pytest

from dlr.base.errors import InputError
from dlr.base.times import iso_time
from dlr.settings import settings_from
from dlr.web.api import access, alarm_actions, alarms, journal
from tests.support.grids import grid, line
from tests.web.rig import TOKEN

SHARED = {"Authorization": f"Bearer {TOKEN}"}
DESK = {"Authorization": "Bearer first-desk"}
USERS = [{"name": "desk 1", "token": "first-desk"}, {"name": "desk 2", "token": "second-desk"}]
APPROACHING = "alarms/L1/approaching"


def keys(rig, **query):
    return [f"{each['line']} {each['kind']}" for each in rig.get("alarms", **query)["alarms"]]


def test_each_list_and_filter_has_its_alarms(serve):
    rig = serve(lines=[line(id=each, name=f"Ветка {each}{each}") for each in "ABCD"])
    rig.tick({"A": 850, "B": 950, "C": 850, "D": 850})
    rig.tick({"C": 100}), rig.tick({"C": 100})
    before = rig.get("status")["alarm_revision"]
    assert rig.get("status")["alarm_revision"] == before
    rig.http.post("alarms/A/approaching/ack", headers=SHARED)
    shelving = {"minutes": 5, "reason": "works"}
    shelved = rig.http.post("alarms/D/approaching/shelve", json=shelving, headers=SHARED).json()

    a, b, c, d = (f"{each} approaching" for each in "ABCD")
    assert keys(rig) == ["B overload", b, d, a]
    assert keys(rig, state="open") == ["B overload", b, a, c]
    assert keys(rig, state="unacknowledged") == ["B overload", b, c]
    assert keys(rig, state="active") == ["B overload", b]
    assert [keys(rig, state=each) for each in ("acknowledged", "cleared")] == [[a], [c]]
    assert rig.get("alarms", state="shelved")["alarms"] == [shelved]
    assert alarms.Alarm(**shelved).model_dump(exclude_unset=True) == shelved
    assert (
        keys(rig, severity="major") == keys(rig, kind=["overload", "emergency"]) == ["B overload"]
    )
    assert (keys(rig, search="ВЕТКА aa"), keys(rig, cause="none such")) == ([a], [])
    rest = rig.get("alarms", kind=["approaching", "emergency"], limit=2)["next"]
    assert [each["line"] for each in rig.http.get(rest).json()["alarms"]] == ["A"]
    status = rig.get("status")
    assert status["unacknowledged_alarms"] == {"warning": 2, "major": 1, "critical": 0}
    assert (status["open_alarms"]["warning"], status["shelved_alarms"]) == (3, 1)
    assert status["alarm_revision"] != before

    rig.http.post("alarms/D/approaching/shelve", json={"minutes": 0}, headers=SHARED)
    assert keys(rig, state="shelved") == []


def test_a_stations_flood_is_acknowledged_in_one_request_and_one_transaction(serve):
    rig = serve(lines=[line(id=f"{'Северная ' * 9}{n}") for n in range(1200)], users=USERS)
    for _ in range(2):
        rig.tick(dict.fromkeys((each.id for each in rig.settings.lines), 100), None, after_s=10)
    flood = rig.get("alarms", cause="Weather station north has lost readings.")["alarms"]
    chosen = [{key: each[key] for key in ("line", "kind", "raised_at")} for each in flood]
    body = {"alarms": [*chosen, {"line": "L9", "kind": "overload"}], "comment": "crew\nsent"}
    assert rig.http.post("alarms/ack", json=body).status_code == 401

    statements = []
    rig.alarms._store._disk.set_trace_callback(statements.append)
    answer = alarm_actions.Outcome(**rig.http.post("alarms/ack", json=body, headers=DESK).json())
    assert [(each.acknowledged_by, each.comment) for each in answer.alarms] == [
        ("desk 1", "crew sent")
    ] * 1200
    assert [each.line for each in answer.not_found] == ["L9"]
    assert sum("INTO journal" in each for each in statements[: statements.index("COMMIT")]) == 1200
    assert keys(rig, state="unacknowledged") == []

    body = {"alarms": chosen, "minutes": 60, "reason": "repair"}
    assert rig.http.post("alarms/shelve", json=body, headers=DESK).is_success
    assert rig.get("status")["shelved_alarms"] == 1200
    exported = rig.http.get("alarms/journal?format=csv").text.splitlines()[1:]
    assert [int(row.partition(",")[0]) for row in exported] == list(range(3600, 0, -1))


def test_the_journal_has_the_name_of_the_token_and_not_a_typed_one(serve):
    rig = serve(users=USERS)
    rig.tick({"L1": 850})
    for headers, typed in ((DESK, "the chief"), (SHARED, "night desk"), (SHARED, "Desk 2")):
        body = {"minutes": 5, "reason": "works", "by": typed}
        assert rig.http.post(f"{APPROACHING}/shelve", json=body, headers=headers).is_success
    users = [each.get("user") for each in rig.get("alarms/journal")["entries"]]
    assert users == ["Desk 2 (http.token)", "night desk", "desk 1", None]
    assert rig.http.get("user", headers=DESK).json() == {"name": "desk 1", "shared": False}
    assert rig.http.get("user", headers=SHARED).json() == {"name": None, "shared": True}


def test_users_alone_turn_acknowledging_on(serve, tmp_path):
    (tmp_path / "desk.token").write_text("first-desk\n")
    rig = serve(token=None, users=[{"name": "desk 1", "token_file": "desk.token"}])
    assert (rig.get("status")["token_set"], rig.get("status")["users_set"]) == (True, True)
    answers = [rig.http.get("user", headers=each).status_code for each in (DESK, SHARED, {})]
    assert answers == [200, 401, 401]


@pytest.mark.parametrize(
    ("users", "said"),
    [
        ([{"name": "a"}], "token_file"),
        ([{"name": "a", "token": "s3cret-1"}, {"name": "a", "token": "s3cret-2"}], "name once"),
        ([{"name": "a", "token": "s3cret-1"}, {"name": "b", "token": "s3cret-1"}], "of its own"),
        ([{"name": "a", "token": "s3cret"}], "of its own"),
        (["s3cret-1"], "users"),
        ({"desk 1": "s3cret-1"}, "users"),
    ],
)
def test_users_that_cannot_be_told_apart_are_refused_with_no_secret_shown(users, said, tmp_path):
    with pytest.raises(InputError, match=said) as refusal:
        settings_from(grid(http={"token": "s3cret", "users": users}), tmp_path)
    assert "s3cret" not in str(refusal.value)


def test_wrong_tokens_are_slowed_and_lock_out_no_desk_that_is_at_work(serve, monkeypatch):
    monkeypatch.setattr(access, "WRONG_TOKENS_PER_S", 0.001)
    rig = serve(users=USERS)
    assert rig.http.get("user", headers=DESK).is_success
    guesses = [rig.http.get("user", headers={"Authorization": f"Bearer {n}"}) for n in range(11)]
    assert [each.status_code for each in guesses] == [401] * 10 + [429]
    assert 0 < int(guesses[-1].headers["Retry-After"]) <= 1000
    assert rig.http.get("user", headers=SHARED).status_code == 429
    assert rig.http.get("user", headers=DESK).is_success


def test_a_busy_token_is_slowed_and_no_other(serve, monkeypatch):
    monkeypatch.setattr(access, "CHANGES_AT_ONCE", 2)
    monkeypatch.setattr(access, "CHANGES_PER_S", 0.001)
    rig = serve(users=USERS)
    answers = [
        rig.http.post("alarms/ack", json={"alarms": []}, headers=each).status_code
        for each in (DESK, DESK, DESK, SHARED)
    ]
    assert answers == [200, 200, 429, 200]


def test_a_rate_limit_refills_and_many_keys_do_not_evade_it():
    now_s = 0.0
    limit = access.RateLimit(at_once=1, per_s=0.5, clock=lambda: now_s)
    for key in range(access.MAX_REMEMBERED + 1):
        assert limit.wait_s(key) == 0
        limit.count(key)
    assert (limit.wait_s(0), limit.wait_s("new")) == (2, 2)
    now_s = 2.0
    assert (limit.wait_s(0), limit.wait_s("new")) == (0, 0)


def test_a_bad_request_is_told_why_in_the_configured_language(serve):
    rig = serve(language="ru")
    rig.tick({"L1": 850})
    one, shelve = {"line": "L1", "kind": "approaching"}, f"{APPROACHING}/shelve"
    for path, body, status, said in [
        (shelve, {"minutes": 5, "reason": " "}, 422, "укажите причину"),
        (shelve, {"minutes": 1441, "reason": "x"}, 422, "minutes: ожидается не больше 1440."),
        (shelve, {"minutes": -1, "reason": "x"}, 422, "minutes: ожидается не меньше 0."),
        (shelve, {"minutes": True, "reason": "x"}, 422, "minutes: ожидается число."),
        (shelve, {"reason": "x" * 5000}, 413, "4\xa0096"),
        ("alarms/ack", {"alarms": [one, {"line": "L1"}]}, 422, "alarms.1.kind: значение не задано"),
        ("alarms/ack", {"alarms": [one], "comment": "x" * 501}, 422, "знаков: 500"),
        ("alarms/ack", {"alarms": [one] * 10_001}, 422, "длина: 10000"),
        ("alarms/ack", {"comment": "x" * (2 << 20)}, 413, "2\xa0097\xa0152"),
    ]:
        response = rig.http.post(path, json=body, headers=SHARED)
        assert (response.status_code, said in response.json()["detail"]) == (status, True), said
    not_a_number = b'{"minutes": NaN, "reason": "x"}'
    assert rig.http.post(shelve, content=not_a_number, headers=SHARED).status_code == 422
    assert len(rig.get("alarms/journal")["entries"]) == 1
    assert "одно из значений 'json', 'csv'" in rig.http.get("alarms/journal?format=x").text
    assert "since: ожидается время" in rig.http.get("alarms/journal?since=today").text


def test_the_journal_is_cut_by_time_and_kind(serve):
    rig = serve(timezone="Asia/Kolkata")
    rig.time_s = start_s = int(time.time()) + 1000
    for current_a in (850, 950, 1050):
        rig.tick({"L1": current_a}, after_s=10)

    def kinds(query):
        return [each["kind"] for each in rig.http.get(f"alarms/journal?{query}").json()["entries"]]

    local = iso_time(start_s + 20 + 19_800).removesuffix("Z")
    for second in (iso_time(start_s + 20), local, f"{local}+05:30", f"{local}%2B05:30"):
        assert kinds(f"until={second}") == ["approaching"]
        assert kinds(f"since={second}&until={iso_time(start_s + 21)}") == ["overload"]
    assert kinds("since=0001-01-01&until=9999-12-31&kind=emergency&kind=overload") == [
        "emergency",
        "overload",
    ]


def test_the_export_keeps_text_as_text_and_has_local_times(serve):
    rig = serve(timezone="Europe/Moscow", lines=[line(name="=ВЛ 110")])
    rig.tick({"L1": 850})
    body = {"by": "@desk", "comment": '+1+1, "so";=2+2'}
    acknowledged = rig.http.post(f"{APPROACHING}/ack", json=body, headers=SHARED).json()
    response = rig.http.get("alarms/journal?format=csv")
    assert response.headers["Content-Type"] == "text/csv; charset=utf-8"
    assert response.content.startswith(b"\xef\xbb\xbfid,time,")
    row, _ = csv.DictReader(io.StringIO(response.content.decode("utf-8-sig")))
    assert (row["line_name"], row["user"]) == ("'=ВЛ 110", "'@desk")
    assert row["comment"] == "'+1+1, \"so\";'=2+2"
    assert row["time"].endswith("+03:00")
    assert datetime.fromisoformat(row["time"]) == datetime.fromisoformat(acknowledged["time"])
    assert set(row) == set(journal.JournalEntry.model_fields)


def test_every_route_reports_the_parameters_that_it_ignores(serve):
    rig = serve()
    rig.tick({"L1": 850})
    paths = rig.http.get(f"{rig.url}/openapi.json").json()["paths"]
    for path in (each for each in paths if each.startswith("/api/")):
        url = rig.url + path.format(id="L1", line="L1", kind="approaching")
        ((method, route),) = paths[path].items()
        known = {each["name"]: "1" for each in route.get("parameters", ()) if each["in"] == "query"}
        query = known | {"сince\n": "1", "_": "2"}
        response = rig.http.request(method, url, params=query, headers=SHARED)
        assert response.json()["ignored_parameters"] == ["сince\n", "_"], path
        assert response.headers["Dlr-Ignored-Parameters"] == "%D1%81ince%0A, _"
    assert rig.get("alarms", x=1) == rig.get("alarms") | {"ignored_parameters": ["x"]}
    export = rig.http.get("alarms/journal?format=csv&from=1")
    assert export.headers["Dlr-Ignored-Parameters"] == "from"
    assert rig.http.get("nowhere?x=1").status_code == 404
