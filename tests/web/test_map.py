"""The map: its two answers, and the page that draws them."""

import re

import pytest

from dlr.routes import Point, distance_km
from tests.support.browser import PHONE, expect, open_page
from tests.support.grids import line, section
from tests.support.routes import write_routes
from tests.web.region import OVERLOADED
from tests.web.rig import DARK_BREEZE

MARKUP = "<img src=x onerror=alert(1)>"
# It crosses the 180th meridian, and its middle is its section's position.
ROUTE = [[179.9, 65.0], [180.0, 65.0], [-179.9, 65.0]]
BOX = """(selector) => {
  const element = document.querySelector(selector);
  const { x, y, width, height } = element.getBBox();
  const sheet = element.closest(".sheet").getBoundingClientRect();
  return { x: sheet.x + x + width / 2, y: sheet.y + y + height / 2, width };
}"""


def test_the_limiting_section_is_a_configured_one_and_never_equipment(serve):
    catenary = section(id="span", conductor="MF 100 + M 120", latitude=55.8)
    strong = section(id="strong", conductor="2 x AC 400/51")
    jumper = {"name": "jumper", "kind": "bus_work", "conductor": "AC 70/11"}
    lines = [
        line(sections=[strong, catenary]),
        line(id="L2", equipment=[jumper]),
        line(id="L3", equipment=[{"name": "CT", "admissible_a": 400}]),
    ]
    rig = serve(lines=lines)
    assert rig.http.get("map").status_code == 503
    rig.tick({"L1": 100, "L2": 10, "L3": 500})
    state, layout = rig.get("map"), rig.get("map/layout")
    assert state["layout_revision"] == layout["revision"]
    assert [(each["id"], each.get("limiting_section")) for each in state["lines"]] == [
        ("L3", None),
        ("L1", "span"),
        ("L2", None),
    ]
    for each in state["lines"]:
        whole = rig.get(f"lines/{each['id']}")
        assert all(whole[key] == each[key] for key in each.keys() - {"limiting_section"})
    sections = [[each["id"] for each in own["sections"]] for own in layout["lines"]]
    assert sections == [["strong", "span"], ["s1"], ["s1"]]


def test_a_station_stands_by_its_sections_and_a_lost_wind_is_not_given(serve):
    stations = [{"id": "north"}, {"id": "own", "latitude": 50, "longitude": 30}, {"id": "idle"}]
    sections = [section(id=str(east), longitude=east) for east in (179.0, -179.9, -179.0)]
    rig = serve(stations=stations, lines=[line(sections=sections)])
    rig.tick({"L1": 100})
    assert rig.get("map/layout")["stations"] == [
        {"id": "north", "latitude": 55.75, "longitude": -179.9, "by_section": True},
        {"id": "own", "latitude": 50, "longitude": 30, "by_section": False},
    ]
    north = {"id": "north", "modelled": False}
    wind = {"wind_speed_ms": 2, "wind_direction_deg": 45}
    assert rig.get("map")["stations"][0] == north | wind | {"lost": False}
    rig.tick({"L1": 100}, weather=None, after_s=1000)
    assert rig.get("map")["stations"][0] == north | {"lost": True}


def test_the_page_draws_to_scale_and_leads_to_the_line(serve, browser, tmp_path):
    route = write_routes(tmp_path, {"L1": ROUTE})
    lines = [
        line(name=OVERLOADED, route=route, sections=[section(latitude=65, longitude=180)]),
        line(id="L&2", name=MARKUP, sections=[section(latitude=65.04, longitude=179.95)]),
    ]
    rig = serve(lines=lines, stations=[{"id": "north", "latitude": 64.97, "longitude": 180}])
    rig.tick({"L1": 1300, "L&2": 300}, DARK_BREEZE | {"wind_direction_deg": 270})
    wire = ".sheet .wire[data-severity=critical]"

    with open_page(browser, f"{rig.url}/#/map") as page:
        sheet, names = page.locator(".sheet"), page.locator(".sheet .label")
        expect(names).to_contain_text([f"{OVERLOADED}Emergency", MARKUP])
        expect(sheet.locator(".symbol.critical")).to_have_count(1)
        expect(sheet.locator(".station")).to_have_text("north2.0 m/s")
        drawn, arrow = page.evaluate(BOX, wire), page.evaluate(BOX, ".sheet .wind")
        bar_km = float(sheet.locator(".scale").text_content().removesuffix(" km"))
        drawn_km = bar_km * drawn["width"] / page.evaluate(BOX, ".scale path")["width"]
        true_km = distance_km(Point(65, 179.9), Point(65, -179.9))
        assert drawn_km == pytest.approx(true_km, rel=0.01)
        # A west wind's tip, where its path starts, is its eastern end. The station is to the south.
        east_px = [*map(float, re.findall(r"[ML](\S+)", sheet.locator(".wind").get_attribute("d")))]
        assert east_px[0] == max(east_px) == min(east_px) + arrow["width"]
        assert arrow["y"] > drawn["y"]

        page.mouse.move(drawn["x"] - 200, drawn["y"])
        page.mouse.down()
        page.mouse.move(drawn["x"] - 200, drawn["y"] + 60)
        page.mouse.up()
        page.evaluate("new Promise(requestAnimationFrame)")
        assert page.evaluate(BOX, wire)["y"] == pytest.approx(drawn["y"] + 60, abs=0.2)
        page.mouse.click(drawn["x"] - 200, drawn["y"] + 63)
        expect(page.locator("h1")).to_contain_text(OVERLOADED)

        page.go_back()
        page.get_by_label("Search lines").fill("IMG")
        expect(page.locator(".unseen")).to_have_text("In trouble out of view: 1")
        page.get_by_label("Search lines").fill("img i")  # a circuit's number is a whole word
        expect(page.locator(".map .empty")).to_be_visible()
        page.get_by_label("Search lines").fill("")
        page.set_viewport_size({"width": PHONE[0], "height": PHONE[1]})
        expect(names).to_contain_text([OVERLOADED, MARKUP])
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE[0]
        scale = sheet.locator(".scale").text_content()
        for key in "++":
            sheet.press(key)
        expect(sheet.locator(".scale")).not_to_have_text(scale)
        sheet.press("0")
        expect(sheet.locator(".scale")).to_have_text(scale)

        rig.ticking = False
        expect(names.first.locator(".value").first).to_have_css(
            "text-decoration-line", "line-through"
        )
        expect(page.locator(".map")).to_have_css("filter", "grayscale(1)")
        for key in ("Tab", "Tab", "Tab", "Enter"):  # the search, and the two lines
            page.keyboard.press(key)
        expect(page.locator("h1")).to_contain_text(MARKUP)


def test_no_name_hides_a_line_in_worse_trouble(serve, browser, tmp_path):
    # It winds to and fro, so that every spot around the station and the other line is on it.
    rows = [[[37.0, 55 + row / 100], [37.3, 55 + row / 100]] for row in range(18)]
    winding = [point for row, ends in enumerate(rows) for point in ends[:: (-1) ** row]]
    route = write_routes(tmp_path, {"L1": winding})
    lines = [
        line(route=route, sections=[section(latitude=55.17, longitude=37.15)]),
        line(id="L2", sections=[section(latitude=55.085, longitude=37.15)]),
    ]
    rig = serve(lines=lines, stations=[{"id": "north", "latitude": 55.045, "longitude": 37.1}])
    rig.tick({"L1": 1300})

    with open_page(browser, f"{rig.url}/#/map") as page:
        page.set_viewport_size({"width": PHONE[0], "height": PHONE[1]})
        sheet = page.locator(".sheet")
        expect(sheet.locator(".symbol.warning")).to_have_count(1)
        expect(sheet.locator(".wind")).to_have_count(1)
        expect(sheet.locator(".label")).to_have_text([re.compile("L1Emergency")])
        expect(sheet.locator(".station")).to_have_count(0)
        page.get_by_role("link", name="L2").focus()
        expect(sheet.locator(".label")).to_contain_text(["L1", "L2"])
