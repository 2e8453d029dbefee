"""The dashboards and the alert rule, against Grafana's SDK and a database that dlr filled."""

import json
import re
import runpy
import time
from contextlib import closing
from itertools import combinations

import pytest
import yaml
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models import alerting, expr

from dlr.io.influxdb import InfluxWriter
from dlr.settings.connections import InfluxDb
from dlr.texts import language
from tests.support.daemon import Daemon
from tests.support.grids import BREEZE, line, section
from tests.support.paths import ROOT
from tests.support.waiting import wait_out_burst, wait_until
from tests.web.pseudo_language import PSEUDO, install_pseudo_language, unmarked_words

GRAFANA = ROOT / "deploy" / "grafana"
TEXTS = {path.name: path.read_text() for path in (GRAFANA / "dashboards").glob("*.json")}
BOARDS = {name: json.loads(TEXTS[f"{name}.json"]) for name in ("fleet", "line", "forecast")}
FLEET, DETAIL, FORECAST = BOARDS.values()
PANELS = [panel for board in BOARDS.values() for panel in board["panels"]]
(SOURCE,) = yaml.safe_load((GRAFANA / "datasources/influxdb.yaml").read_text())["datasources"]
(GROUP,) = yaml.safe_load((GRAFANA / "alerting/silence.yaml").read_text())["groups"]
RULE, LINES_RULE = GROUP["rules"]
ALERT_QUERY = RULE["data"][0]["model"]["query"]
HIDDEN_COLUMNS = {"Lines", "Points", "Element"}
"""A panel with one figure does not show its column's name."""

AWKWARD = 'ВЛ 110 it\'s "a" (b|.*) [c]^$ \\d, e=f'
CURRENTS_A = {AWKWARD: 950, "L.1": 1100, "L-1": 300, "lost": 850}


def filled_in(query, line_id="", fresh="30s"):
    """As Grafana does; its `regex` format puts a backslash before each special character."""
    now_ms = int(time.time() * 1000)
    values = {
        "${line:regex}": re.sub(r"[\\^$*+?.()|[\]{}/]", r"\\\g<0>", line_id),
        "$fresh": fresh,
        "$timeFilter": f"time >= {now_ms - 600_000}ms and time <= {now_ms}ms",
        "$__interval": "10s",
    }
    return re.sub(r"\$\{[^}]*\}|\$\w+", lambda found: values[found[0]], query)


def panel_rows(influxdb, board, title, **variables):
    (panel,) = (each for each in board["panels"] if each["title"] == title)
    return influxdb.query(filled_in(panel["targets"][0]["query"], **variables))


@pytest.mark.filterwarnings("ignore:Prefer using dashboardv2")  # The pinned Grafana predates it.
@pytest.mark.parametrize(("code", "folder"), [("en", GRAFANA), ("ru", GRAFANA / "ru")])
def test_the_files_are_what_the_sdk_builds(code, folder):
    built = runpy.run_path(str(GRAFANA / "build.py"))["documents"](code)
    assert len(built) == 4
    assert built == {path: (folder / path).read_text("utf-8") for path in built}


@pytest.mark.filterwarnings("ignore:Prefer using dashboardv2")
def test_the_command_takes_a_language_and_a_time_zone(tmp_path, monkeypatch):
    words = ["build.py", "ru", "--timezone", "Asia/Omsk", "-o", str(tmp_path)]
    monkeypatch.setattr("sys.argv", words)
    runpy.run_path(str(GRAFANA / "build.py"), run_name="__main__")
    board = json.loads((tmp_path / "dashboards/fleet.json").read_bytes())
    assert (board["title"], board["timezone"]) == ("Обзор линий", "Asia/Omsk")
    (group,) = yaml.safe_load((tmp_path / "alerting/silence.yaml").read_bytes())["groups"]
    assert group["rules"][0]["title"] == "dlr молчит"
    assert group["rules"][0]["data"] == RULE["data"]


@pytest.mark.parametrize("code", ["en", "ru"])
def test_no_two_fields_share_a_label(code):
    labels = list(language(code).table("grafana.field").values())
    assert len(set(labels)) == len(labels)


def shown_texts(node):
    """What Grafana draws of a dashboard's JSON, apart from data."""
    if isinstance(node, list):
        return [text for each in node for text in shown_texts(each)]
    if not isinstance(node, dict):
        return []
    keys = ("title", "description", "label", "text", "noValue", "displayName", "content")
    own = [node[key] for key in keys if key in node]
    return own + shown_texts(list(node.values()))


@pytest.mark.filterwarnings("ignore:Prefer using dashboardv2")
def test_another_language_leaves_no_english_and_breaks_no_query(influxdb, monkeypatch, tmp_path):
    install_pseudo_language(monkeypatch, tmp_path)
    documents = runpy.run_path(str(GRAFANA / "build.py"))["documents"](PSEUDO)
    for rule in yaml.safe_load(documents.pop("alerting/silence.yaml"))["groups"][0]["rules"]:
        assert unmarked_words(rule["title"] + rule["annotations"]["summary"]) == set()
    boards = [json.loads(each) for each in documents.values()]
    assert unmarked_words(" ".join(shown_texts(boards))) == {"dlr", "s"}  # a link, and "30s"
    for panel in (panel for board in boards for panel in board["panels"]):
        for target in panel["targets"]:
            assert influxdb.query(filled_in(target["query"], "L1")) == []
            assert set(re.findall(r' AS "([A-Z]\w*)', target["query"])) <= HIDDEN_COLUMNS


def test_every_text_for_grafana_is_used():
    by_name = ("field.", "column.", "value.")
    keys = {key for key in language().table("grafana") if not key.startswith(by_name)}
    source = "".join(path.read_text() for path in GRAFANA.rglob("*.py"))
    used = re.findall(r"\bgrafana\.(\w+\.\w+)", source)
    assert keys == {key for key in used if not key.startswith(by_name)}


@pytest.mark.parametrize("board", BOARDS.values(), ids=BOARDS)
def test_panels_use_the_data_source_and_do_not_overlap(board):
    assert {panel["datasource"]["uid"] for panel in board["panels"]} == {SOURCE["uid"]}
    places = [panel["gridPos"] for panel in board["panels"]]
    assert max(place["x"] + place["w"] for place in places) == 24
    for a, b in combinations(places, 2):
        assert a["x"] + a["w"] <= b["x"] or a["y"] + a["h"] <= b["y"]
    assert set(re.findall(r"/d/([\w-]+)", json.dumps(board))) == (
        set() if board is FORECAST else {DETAIL["uid"]}
    )


def through(model, document):
    return json.loads(JSONEncoder().encode(model.from_json(document)))


def test_the_sdk_knows_every_key_of_the_alert_rule():
    query, reduction, threshold = (each["model"] for each in RULE["data"])
    assert through(alerting.Rule, RULE).items() >= RULE.items()
    assert through(expr.TypeReduce, reduction).items() >= reduction.items()
    assert through(expr.TypeThreshold, threshold).items() >= threshold.items()
    chain = [reduction["expression"], threshold["expression"], RULE["condition"]]
    assert chain == [each["refId"] for each in (query, reduction, threshold)]
    assert RULE["data"][0]["datasourceUid"] == SOURCE["uid"]
    assert RULE["noDataState"] == RULE["execErrState"] == "Alerting"


def test_one_silent_line_makes_the_counts_of_the_second_rule_differ(influxdb):
    steps = {each["refId"]: each["model"] for each in LINES_RULE["data"]}
    condition = steps[LINES_RULE["condition"]]
    assert through(alerting.Rule, LINES_RULE).items() >= LINES_RULE.items()
    assert through(expr.TypeMath, condition).items() >= condition.items()
    lower, higher = re.fullmatch(r"\$(\w+) < \$(\w+)", condition["expression"]).groups()

    def counts_after(**ages_s):
        now_s = int(time.time())
        points = (f'line,line={id_} quality="good" {now_s - age}\n' for id_, age in ages_s.items())
        with closing(InfluxWriter(InfluxDb(**influxdb.settings))) as writer:
            writer.write("".join(points).encode())
        queries = (steps[steps[name]["expression"]]["query"] for name in (lower, higher))
        return [row["count"] for query in queries for row in influxdb.query(query)]

    assert counts_after(a=1, b=1, retired=4000) == [2, 2]
    assert counts_after(a=5, silent=90) == [2, 3]
    assert counts_after(silent=1) == [3, 3]


def fill(daemon, mosquitto, influxdb):
    """One line loses its current, and another's alarms are raised and cleared."""

    def send(line_id, current_a):
        mosquitto.publish(f"dlr/current/{line_id}", str(current_a))

    def wait_for(measurement, condition):
        query = f"SELECT * FROM {measurement} WHERE {condition}"
        wait_until(lambda: influxdb.query(query), 60, what=query)

    daemon.wait_ready()
    mosquitto.publish("dlr/weather/north", BREEZE | {"irradiance_wm2": 0})
    hours = [{"time": time.time() + 3600 * hour, "air_temperature_c": 5} for hour in range(48)]
    mosquitto.publish("dlr/forecast/north", hours)
    for line_id, current_a in (CURRENTS_A | {"L-1": 850}).items():
        send(line_id, current_a)
    wait_for("alarm", "line = 'L-1' AND kind = 'approaching'")
    wait_out_burst()
    send("L-1", 300)
    wait_for("alarm", "line = 'L-1' AND kind = 'approaching' AND state = 'cleared'")
    mosquitto.publish("dlr/conductor/L.1/s1", {"measured_temperature_c": 130})
    mosquitto.publish(f"dlr/conductor/{AWKWARD}/s1", {"measured_temperature_c": 60})
    wait_for("section", "line = 'L.1' AND temperature_residual_k > 0")
    wait_for("section", "measured_temperature_c = 60")
    wait_for("alarm", "line = 'lost' AND kind = 'telemetry_lost'")
    wait_for("forecast", "time > now() + 40h AND quality = 'good'")
    assert daemon.stop() == 0


def check_firm_and_measured(influxdb, fleet, detail):
    for title, least in (("Firm", 1), ("Forecast ratings", 48), ("Current and ratings", 1)):
        assert sum(bool(row.get("Firm")) for row in detail(title, "L-1")) >= least
    assert all(0 < row["Firm"] <= row["Admissible"] for row in fleet("Lines now"))

    def temperatures_c(line_id):
        rows = detail("Measured and computed temperature", line_id)
        return [(row["Measured"], row.get("Computed")) for row in rows if row.get("Measured")]

    (last,) = influxdb.query("SELECT last(temperature_residual_k) FROM section WHERE line = 'L.1'")
    assert temperatures_c("L.1")[-1] == (130, pytest.approx(130 - last["last"]))
    assert temperatures_c("L-1") == []
    # A faulty sensor's reading has no residual, and must not pass for the computed temperature.
    point = f"section,line=faulty,section=s1 measured_temperature_c=-40 {int(time.time()) - 5}\n"
    with closing(InfluxWriter(InfluxDb(**influxdb.settings))) as writer:
        writer.write(point.encode())
    assert temperatures_c("faulty") == [(-40, None)]


def shown_range_s(board, panel):
    """Seconds from now, by `describeTextRange` and `PanelTimeRange` in Grafana's source."""
    ends = board["time"]["from"], board["time"]["to"]
    if (own := panel.get("timeFrom")) and any("now" in end for end in ends):
        ends = ("now", f"now{own}") if own.startswith("+") else (f"now-{own}", "now")
    parts = (re.fullmatch(r"now(?:([-+]\d+)([hd]))?", end).groups() for end in ends)
    return [int(count or 0) * (86_400 if unit == "d" else 3600) for count, unit in parts]


def check_forecast_fills_its_panels(influxdb):
    for code, folder in (("en", GRAFANA), ("ru", GRAFANA / "ru")):
        text = language(code)
        title, firm = text("grafana.line.forecast"), text("grafana.field.firm_admissible_current_a")
        for name in ("line", "forecast"):
            board = json.loads((folder / f"dashboards/{name}.json").read_bytes())
            (panel,) = (each for each in board["panels"] if each["title"] == title)
            from_s, to_s = shown_range_s(board, panel)
            rows = panel_rows(influxdb, board, title, line_id="L.1")
            ahead_s = [row["time"] - time.time() for row in rows if row[firm] > 0]
            assert from_s <= 0 < 239 * 3600 < to_s
            assert sum(from_s <= each <= to_s for each in ahead_s) >= 239
            assert ahead_s[0] <= 0  # the step of the present hour is drawn too
            # A link that kept the time would open the forecast on the past.
            assert [link["keepTime"] for link in board["links"]] == [False]


def test_every_query_on_what_the_service_wrote(mosquitto, influxdb, tmp_path):
    lines = [line(id=id_, max_age_s=5 if id_ == "lost" else 600) for id_ in CURRENTS_A]
    for with_sensor in lines[:2]:
        with_sensor["sections"] = [section(sensor={"error_k": 1})]
    keys = {"lines": lines, "alarms": {"delay_s": 0}}
    with Daemon(tmp_path, mosquitto.url, influxdb.settings, **keys) as daemon:
        fill(daemon, mosquitto, influxdb)
    assert influxdb.query(ALERT_QUERY)[0]["count"] > 0

    def fleet(title):
        return panel_rows(influxdb, FLEET, title, fresh="1h")

    def detail(title, line_id):
        return panel_rows(influxdb, DETAIL, title, line_id=line_id, fresh="1h")

    for panel in PANELS:
        for target in panel["targets"]:
            rows = influxdb.query(filled_in(target["query"], AWKWARD, "1h"))
            columns = {column for row in rows for column in row} - {"time", "section"}
            assert columns >= set(re.findall(r' AS "([^"]+)"', target["query"].split(" FROM ")[0]))
            assert columns, panel["title"]
            if shown := panel["options"].get("reduceOptions", {}).get("fields"):
                assert shown.strip("/^$") in columns
    (variable,) = (each for each in DETAIL["templating"]["list"] if each["type"] == "query")
    assert {row["value"] for row in influxdb.query(variable["query"])} == set(CURRENTS_A)

    counted = ("Lines rated", "In emergency", "In overload", "Readings lost")
    assert [fleet(title)[0]["Lines"] for title in counted] == [4, 1, 1, 1]
    present_a = CURRENTS_A | {"lost": None}
    assert {row["line"]: row.get("Current") for row in fleet("Lines now")} == present_a
    for line_id, current_a in present_a.items():
        assert [row.get("Current") for row in detail("Current", line_id)] == [current_a]
        assert [row.get("Current") for row in detail("Sections now", line_id)] == [current_a]
    assert {row["line"] for row in fleet("Standing alarms")} == {AWKWARD, "L.1", "lost"}
    assert detail("Standing alarms", "L-1") == []
    assert {row["event"] for row in fleet("Alarm journal")} >= {"raised", "cleared"}
    standing = detail("Standing alarms", AWKWARD)
    assert sorted(row["kind"] for row in standing) == ["approaching", "overload"]
    check_firm_and_measured(influxdb, fleet, detail)
    check_forecast_fills_its_panels(influxdb)

    # Once the last tick is older than the window, nothing of it is shown as present.
    wait_until(lambda: not influxdb.query(ALERT_QUERY.replace("60s", "2s")))
    for panel in PANELS:
        if panel["type"] == "stat" or panel["title"].endswith(" now"):
            assert influxdb.query(filled_in(panel["targets"][0]["query"], AWKWARD, "2s")) == []
