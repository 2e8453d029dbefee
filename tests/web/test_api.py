import json
import time
from urllib.parse import quote

import pytest
from prometheus_client.parser import text_string_to_metric_families

from dlr.base.times import iso_time
from dlr.io.influxdb.sink import SinkStatus
from dlr.io.mqtt.ratings import rating_messages
from dlr.rating.fields import equipment_fields, line_fields, section_fields
from dlr.web.api import alarms, journal, models, status
from dlr.web.api.map import MapLayout, MapState
from tests.support.grids import line, section
from tests.web.rig import DARK_BREEZE, TOKEN

BEARER = {"Authorization": f"Bearer {TOKEN}"}
CT = {"name": "CT-1", "kind": "current_transformer", "admissible_a": 800, "emergency_a": 960}
ANSWERS = {
    "map": MapState,
    "map/layout": MapLayout,
    "status": status.Status,
    "lines": models.LineList,
    "lines/L1": models.LineDetail,
    "lines/L1/history": models.History,
    "lines/L1/forecast": models.Forecast,
    "lines/L1/what-if?current_a=1300": models.WhatIf,
    "alarms": alarms.AlarmList,
    "alarms/journal": journal.Journal,
    "sensors": status.SensorList,
}


def lines(*ids):
    return [line(id=each) for each in ids]


def ids(listed):
    return [each["id"] for each in listed["lines"]]


def test_every_answer_has_the_shape_that_is_described(serve):
    rig = serve(lines=[line(name="One", voltage_kv=110, equipment=[CT])])
    rig.send("weather/north", {"wind_speed_ms": -9999})
    rig.tick({"L1": 1200})
    for path, model in ANSWERS.items():
        response = rig.http.get(path)
        described = model.model_validate_json(response.content, strict=True)
        assert described.model_dump(exclude_unset=True) == response.json(), path
    paths = rig.http.get(f"{rig.url}/openapi.json").json()["paths"]
    asked = {"/api/v1/" + path.partition("?")[0].replace("L1", "{id}") for path in ANSWERS}
    with_token = (
        "alarms/{line}/{kind}/ack",
        "alarms/{line}/{kind}/shelve",
        "alarms/ack",
        "alarms/shelve",
        "user",
    )
    others = {"/healthz", "/readyz", "/metrics", *(f"/api/v1/{path}" for path in with_token)}
    assert set(paths) == asked | others


def test_the_description_has_every_published_field(serve):
    rig = serve()
    schemas = rig.http.get(f"{rig.url}/openapi.json").json()["components"]["schemas"]
    rig.tick({"L1": 100})
    fleet, ratings = rig.latest.fleet, rig.latest.ratings
    for name, fields in {
        "Line": line_fields(fleet, ratings.lines),
        "Section": section_fields(fleet, ratings.sections),
        "Equipment": equipment_fields(fleet, ratings.equipment),
    }.items():
        by_minutes = {"rating_15min_a", "firm_rating_15min_a"}
        assert fields.keys() - schemas[name]["properties"].keys() == by_minutes


def test_each_line_has_its_own_fields_in_any_order(serve):
    rig = serve(lines=[line(id="A", voltage_kv=110), line(id="B", voltage_kv=220, equipment=[CT])])
    rig.tick({"A": 100, "B": 700})
    b, a = rig.get("lines", order="urgency")["lines"]
    assert (a["current_a"], a["limiting_element"]) == (100, "s1")
    assert a["admissible_current_a"] == pytest.approx(890.7, abs=0.1)
    assert (b["current_a"], b["limiting_element"]) == (700, "CT-1")
    assert b["admissible_mva"] == pytest.approx(3**0.5 * 220 * 0.8, abs=0.001)


def test_the_api_gives_the_same_fields_as_mqtt(serve):
    rig = serve(lines=[line(id='a,"b":null', voltage_kv=110), line(equipment=[CT])])
    rig.tick({"L1": 1200})
    messages = rating_messages("dlr", rig.latest, 3)
    own = {
        "id",
        "voltage_kv",
        "age_s",
        "stale",
        "alarms",
        "static_basis",
        "first_out_of_time",
        "valid_until",
    }
    for listed, (topic, payload) in zip(rig.get("lines")["lines"], messages, strict=True):
        assert topic == f"dlr/rating/{listed['id']}"
        published = json.loads(payload)
        assert {key: listed[key] for key in listed.keys() - own} == {
            key: published[key] for key in published.keys() - own
        }


def test_the_element_that_runs_out_of_time_need_not_be_the_lowest_rated(serve):
    bus = {"name": "bus", "admissible_a": 700, "emergency_a": 2000, "emergency_duration_s": 3600}
    currents_a = {"calm": 600, "bus": 750, "ct": 820, "wire": 1900, "beyond": 2100}
    equipment = {"calm": [bus], "bus": [CT, bus], "ct": [CT, bus], "wire": [bus]}
    equipment["beyond"] = [CT, bus]
    rig = serve(lines=[*(line(id=k, equipment=v) for k, v in equipment.items()), line(id="lost")])
    rig.tick(dict.fromkeys(currents_a, 100))
    rig.tick(currents_a)
    listed = rig.get("lines")["lines"]
    assert [each["limiting_element"] for each in listed] == ["bus"] * 5 + ["s1"]
    firsts = [each.get("first_out_of_time") for each in listed]
    assert firsts == [None, "bus", "CT-1", "s1", "bus", None]


def test_a_list_is_whole_unless_cut_and_then_leads_to_the_rest(serve):
    names = [f"L{number}" for number in range(1205)]
    rig = serve(lines=lines(*names))
    rig.tick({})
    whole = rig.get("lines")
    assert (ids(whole), whole["total"], whole["next"]) == (names, 1205, None)
    response, found = rig.http.get("lines?limit=500"), []
    while found.extend(ids(response.json())) or response.json()["next"]:
        assert response.links["next"]["url"] == response.json()["next"]
        response = rig.http.get(response.url.join(response.json()["next"]))
    assert found == names


def test_search_takes_words_of_ids_and_names_in_any_case(serve):
    rig = serve(lines=[line(id="a-110", name="Южная ГЭС"), line(id="b-110"), line(id="c.*")])
    rig.tick({})
    found = {text: ids(rig.get("lines", search=text)) for text in ("110", "гэс A-1", ".*", "zz")}
    assert found == {"110": ["a-110", "b-110"], "гэс A-1": ["a-110"], ".*": ["c.*"], "zz": []}


def test_urgency_goes_by_severity_then_time_left_then_loading(serve):
    currents_a = {"idle": 100, "busy": 700, "near": 850, "over": 950, "hot": 1100, "hotter": 1400}
    rig = serve(lines=lines("silent", *currents_a))
    rig.tick(dict.fromkeys(currents_a, 100))
    rig.tick(currents_a)
    expected = ["hotter", "hot", "over", "near", "silent", "busy", "idle"]
    assert ids(rig.get("lines", order="urgency")) == expected


def test_a_line_that_goes_silent_in_an_emergency_stays_on_top(serve):
    rig = serve(lines=lines("over", "gone"))
    rig.tick({"over": 950, "gone": 1200})
    rig.tick({"over": 950}, after_s=200)
    first = rig.get("lines", order="urgency")["lines"][0]
    assert first["id"] == "gone"
    assert not {"current_a", "regime", "overload_time_s"} & first.keys()


def test_a_line_marks_what_limits_it_and_its_heat_terms_balance(serve):
    thin = section(id="thin", conductor="AC 150/24")
    weak = CT | {"admissible_a": 300}
    rig = serve(
        lines=[line(id="A", equipment=[weak]), line(sections=[section(), thin], equipment=[CT])]
    )
    rig.tick({"L1": 500})
    for line_id, limiting in {"A": ["CT-1"], "L1": ["thin"]}.items():
        detail = rig.get(f"lines/{line_id}")
        elements = detail["sections"] + detail["equipment"]
        assert [each["id"] for each in elements if each["limiting"]] == limiting
    for each in detail["sections"]:
        cooling_w_m = each["convection_w_m"] + each["radiation_w_m"]
        assert each["joule_w_m"] + each["solar_w_m"] == pytest.approx(cooling_w_m, abs=0.01)


def test_what_if_foretells_what_the_ticks_then_show(serve):
    rig = serve()
    rig.tick({"L1": 500})
    foretold = rig.get("lines/L1/what-if", current_a=1300)
    rig.send("current/L1", 1300)
    start_s = rig.time_s
    rig.tick({"L1": 1300}, after_s=60)
    left_s = foretold["overload_time_s"] - (rig.time_s - start_s)
    assert rig.get("lines/L1")["overload_time_s"] == pytest.approx(left_s, abs=1)
    assert "time_to_limit_s" not in rig.get("lines/L1/what-if", current_a=0)


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("lines/L9", 404, "'L9'"),
        ("lines/L9/history", 404, "'L9'"),
        ("lines/L9/forecast", 404, "'L9'"),
        ("sensors?line=L9", 404, "'L9'"),
        ("lines/L1/what-if?current_a=900", 409, "current is lost"),
        *[(f"lines/L1/what-if?current_a={a}", 422, "current_a") for a in ("", "nan", "inf", -1)],
        ("lines?limit=0", 422, "limit"),
        (f"alarms/journal?before_id={2**64}", 422, "before_id"),
    ],
)
def test_a_refusal_says_why(serve, path, status, words):
    rig = serve()
    rig.tick({})
    response = rig.http.get(path)
    assert response.status_code == status
    assert words in response.json()["detail"]


def test_there_are_no_lines_before_the_first_tick_and_stale_ones_say_so(serve):
    rig = serve()
    assert rig.http.get("lines").status_code == 503
    assert rig.get("status")["stale"]
    rig.tick({"L1": 500})
    dated = [path for path, model in ANSWERS.items() if "stale" in model.model_fields]
    for rig.ticking in (True, False):
        answers = [rig.http.get(path).json() for path in dated] + rig.get("lines")["lines"]
        assert [each["stale"] for each in answers] == [not rig.ticking] * 8


def test_the_forecast_marks_the_hours_that_fall_back(serve):
    rig = serve()
    hour_s = (int(time.time()) // 3600 + 5) * 3600
    rig.send("forecast/north", [{"time": hour_s, "air_temperature_c": 5}])
    forecast = rig.get("lines/L1/forecast")
    covered = [hour for hour in forecast["hours"] if not hour["fallback"]]
    assert [(each["time"], each["air_temperature_c"]) for each in covered] == [
        (iso_time(hour_s), 5)
    ]
    assert forecast["wind_share"] == 0


def test_acknowledging_needs_the_token_and_is_journalled(serve):
    line_id = "<b> 100% ?&é"
    rig = serve(lines=lines(line_id))
    rig.tick({line_id: 850})
    path = f"alarms/{quote(line_id)}/approaching/ack"
    for wrong in ({}, {"Authorization": "Bearer é".encode()}, {"Authorization": f"Basic {TOKEN}"}):
        assert rig.http.post(path, headers=wrong).status_code == 401
    assert rig.get("alarms")["alarms"][0]["state"] == "active"
    assert rig.http.post(path, headers=BEARER, json={"by": "desk 2"}).is_success
    assert rig.http.post(path, headers=BEARER).json()["acknowledged_by"] == "desk 2"
    assert rig.http.post("alarms/L9/overload/ack", headers=BEARER).status_code == 404
    newest = rig.get("alarms/journal", limit=1)
    older = rig.http.get(f"alarms/{newest['next']}").json()
    states = [each["state"] for each in newest["entries"] + older["entries"]]
    assert (states, older["next"]) == (["acknowledged", "active"], None)
    assert TOKEN not in rig.http.get("status").text


def test_with_no_token_set_acknowledging_says_how_to_set_one(serve):
    response = serve(token=None).http.post("alarms/L1/overload/ack", headers=BEARER)
    assert response.status_code == 403
    assert "http.token" in response.json()["detail"]


@pytest.mark.parametrize(
    ("body", "status"),
    [(b'{"by": "x"}', 200), (b" " * 5000, 413), (b"\xff", 422), (b'{"by": 5}', 422), (b"[]", 422)],
    ids=["good", "large", "binary", "number", "list"],
)
def test_a_body_is_json_whatever_its_type_and_is_read_only_with_the_token(serve, body, status):
    rig = serve()
    rig.tick({"L1": 850})
    path = "alarms/L1/approaching/ack"
    assert rig.http.post(path, content=body).status_code == 401
    assert rig.http.post(path, content=body, headers=BEARER).status_code == status


def test_sensors_list_the_lost_first_with_their_last_refusal(serve):
    rig = serve()
    rig.tick({"L1": 500}, DARK_BREEZE | {"wind_speed_ms": -9999})
    first, *others = rig.get("sensors", line="L1")["sensors"]
    assert (first["quantity"], first["lost"]) == ("wind_speed_ms", True)
    assert "9999" in first["refusal"]["detail"]
    assert {each["quantity"]: each["value"] for each in others}["current_a"] == 500


def test_a_lines_sensors_are_found_by_its_name(serve):
    rig = serve(lines=[line(name="Река", sections=[section(sensor={"error_k": 2})])])
    rig.tick({"L1": 500})
    found = status.SensorList(**rig.get("sensors", search="река")).sensors
    assert {(each.id, each.line_name) for each in found} == {("L1", "Река"), ("L1/s1", "Река")}


def test_metrics_count_what_happened(serve):
    rig = serve()
    rig.sink = SinkStatus(waiting_points=7, failed_writes=3)
    rig.tick({"L1": "nonsense"})
    rig.tick({}, after_s=1000)
    families = text_string_to_metric_families(rig.http.get(f"{rig.url}/metrics").text)
    totals = {}
    for sample in (sample for family in families for sample in family.samples):
        totals[sample.name] = totals.get(sample.name, 0) + sample.value
    expected = {
        "dlr_tick_seconds_count": 2,
        "dlr_tick_seconds_sum": 0.04,
        "dlr_messages_taken_total": 2,
        "dlr_messages_refused_total": 1,
        "dlr_stale_sensors": 1,
        "dlr_outbox_points": 7,
        "dlr_write_failures_total": 3,
        "dlr_alarms": 1,
    }
    assert {name: totals[name] for name in expected} == expected
