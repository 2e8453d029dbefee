"""The page takes every word from the language file."""

import re
from typing import get_args

import pytest

from dlr.alarms import Event, Kind, Severity
from dlr.settings.grid import EquipmentKind
from dlr.telemetry.status import Cause
from dlr.texts import language
from tests.support.browser import expect, open_page
from tests.support.grids import line, section
from tests.support.paths import ROOT
from tests.web.pseudo_language import OPEN, PSEUDO, install_pseudo_language, unmarked_words
from tests.web.rig import TOKEN

WEB = ROOT / "dlr" / "web"
TEXTS = language().table("page")
READABLE = """() => {
  const texts = [document.title];
  for (const element of document.querySelectorAll("body *:not(noscript, pre, #language *)")) {
    texts.push(element.title, element.ariaLabel, element.placeholder);
    for (const node of element.childNodes) if (node instanceof Text) texts.push(node.data);
  }
  return [...texts, ...window.drawn].join(" ");
}"""
RECORD_CANVAS_TEXT = """
  window.drawn = new Set();
  CanvasRenderingContext2D.prototype.fillText = (text) => window.drawn.add(text);
"""


def found(pattern, *suffixes):
    sources = (path for path in WEB.rglob("*") if path.suffix in suffixes)
    return {key for path in sources for key in re.findall(pattern, path.read_text("utf-8"))}


def test_every_key_in_use_exists_and_every_text_is_used():
    keys = found(r'\bt(?:Nodes)?\("([^"]+)"', ".js", ".html") | found(r'"page\.(\w+\.\w+)"', ".py")
    plurals = found(r'\btPlural\("([^"]+)"', ".js")
    tables = found(r'\btLabel\("([^"]+)"', ".js")
    assert keys | {f"{key}.other" for key in plurals} <= TEXTS.keys()
    groups = {key.rpartition(".")[0] for key in TEXTS.keys() - keys}
    assert groups == plurals | tables


@pytest.mark.parametrize(
    ("table", "names"),
    [
        ("severity", get_args(Severity)),
        ("alarm_kind", get_args(Kind)),
        ("alarm_event", get_args(Event)),
        ("equipment_kind", get_args(EquipmentKind)),
        ("cause", list(Cause)),
    ],
)
def test_every_label_is_for_a_name_that_the_service_has(table, names):
    assert set() < language().table(f"page.{table}").keys() <= set(names)


def test_no_view_has_english_of_its_own(serve, browser, monkeypatch, tmp_path):
    install_pseudo_language(monkeypatch, tmp_path)
    # Users' names have no Latin letters here, so that none is taken for English.
    sections = [section(id="1", sensor={"error_k": 2}), section(id="2", clearance_temperature_c=65)]
    equipment = [{"name": "3", "kind": "line_trap", "admissible_a": 700, "emergency_a": 2000}]
    lines = [
        line(id=f"Л{n}", sections=sections, equipment=equipment, voltage_kv=110) for n in "123"
    ]
    rig = serve(language=PSEUDO, lines=lines)

    def expect_no_english(selector):
        expect(page.locator(selector).first).to_be_visible()
        text = page.evaluate(READABLE)
        for each in sorted(given_by_the_service, key=len, reverse=True):
            text = text.replace(each, " ")
        assert unmarked_words(text) == set()

    given_by_the_service = {"north", "UTC"}
    with open_page(
        browser, rig.url, (1920, 1600), before=lambda p: p.add_init_script(RECORD_CANVAS_TEXT)
    ) as page:
        expect(page.locator("html")).to_have_attribute("lang", PSEUDO)
        expect_no_english("#contact strong")

        rig.send("weather/north", {"wind_speed_ms": -9999})
        for _ in range(3):
            rig.tick({"Л1": 1300, "Л2": 300})
        rated = rig.get("lines/Л1")["sections"][0]
        given_by_the_service |= {rated["conductor"], rated["method"]}
        given_by_the_service |= {
            alarm.get(key, "north")
            for alarm in rig.get("alarms")["alarms"]
            for key in ("message", "cause")
        }
        for sensor in rig.get("sensors")["sensors"]:
            remarks = sensor.get("warning"), sensor.get("refusal", {}).get("detail")
            given_by_the_service |= set(filter(None, remarks))
        expect(page.locator(".card").first).to_contain_text("Emergency")
        expect_no_english(".overview canvas")
        for address, selector in [
            ("line?id=Л1", ".what-if canvas"),
            ("line?id=Л3", ".verdict > p:only-child"),
            ("line?id=Л9", "main > .empty"),
            ("sensors", ".stack .sensors td"),
            ("journal", ".journal td"),
            ("shelf", ".alarms .empty"),
            ("alarms", ".alarms td"),
        ]:
            page.goto(f"{rig.url}/#/{address}")
            expect_no_english(selector)

        page.locator("td [data-act=acknowledge]").first.click()
        page.locator("[name=token]").fill("guess")
        page.locator("[name=confirm]").click()
        expect_no_english(".refusal:not(:empty)")
        page.locator("[name=by]").fill("Ж")
        page.locator("[name=token]").fill(TOKEN)
        page.locator("[name=confirm]").click()
        expect_no_english("[data-state=acknowledged]")
        rig.broker_connected = False
        expect_no_english("#problems .grave")
        rig.ticking = False
        expect_no_english("[data-contact=stale]")
        rig.server.close()
        expect_no_english("[data-contact=lost]")


def test_an_open_page_follows_a_change_of_language(serve, browser, monkeypatch, tmp_path):
    install_pseudo_language(monkeypatch, tmp_path)
    rig = serve()
    rig.tick({"L1": 500})
    with open_page(browser, f"{rig.url}/#/sensors") as page:
        expect(page.locator("main h2")).to_have_text("Sensors")
        rig.settings = rig.settings.model_copy(update={"language": PSEUDO})
        expect(page.locator("main h2")).to_contain_text(f"{OPEN}Sensors")
        expect(page.locator("html")).to_have_attribute("lang", PSEUDO)
