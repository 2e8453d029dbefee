"""The page in a real Chromium."""

import re
import time

import pytest

from tests.support.browser import expect, open_page
from tests.support.grids import line, section
from tests.web.rig import DARK_BREEZE

MARKUP = "<script>document.title='x'<"
TRANSFORMER = {"name": "CT-1", "admissible_a": 800, "emergency_a": 960}
COLOURED = """() => [...document.querySelectorAll("body *")].filter((element) => {
  if (!element.checkVisibility()) return false;
  const style = getComputedStyle(element);
  return [style.color, style.backgroundColor, style.fill, style.borderTopColor].some((colour) => {
    const rgb = colour.match(/[\\d.]+/g)?.slice(0, 3) ?? [0];
    return Math.max(...rgb) - Math.min(...rgb) > 40;
  });
}).length"""


def rows(page):
    return page.locator(".lines tbody tr")


def test_it_is_grey_until_a_line_is_in_trouble_which_then_comes_first(serve, browser):
    rig = serve(lines=[line(id="calm"), line(id="hot", name="Harbour")])
    rig.tick({"calm": 600, "hot": 500})
    with open_page(browser, rig.url) as page:
        expect(rows(page)).to_have_text(
            [re.compile(r"Normal.*calm.*600\d{3}890"), re.compile("Harbour")]
        )
        assert page.evaluate(COLOURED) == 0
        rig.tick({"calm": 600, "hot": 1150})
        card = page.locator(".card").first
        expect(card).to_have_text(re.compile(r"HarbourEmergency\d+ min \d\d s left.*Limited bys1"))
        expect(rows(page).first.get_by_role("img", name="critical").first).to_be_visible()
        assert page.evaluate(COLOURED) > 0
        countdown = card.locator(".countdown")
        expect(countdown).not_to_have_text(countdown.inner_text())  # with no further tick


def test_a_countdown_names_the_element_whose_time_it_is(serve, browser):
    rig = serve(lines=[line(equipment=[TRANSFORMER | {"emergency_a": 2000}])])
    rig.tick({"L1": 500})
    with open_page(browser, rig.url) as page:
        expect(page.locator(".card")).to_contain_text("Limited byCT-1")
        rig.tick({"L1": 1300})
        expect(page.locator(".card")).to_contain_text("Limited bys1")
        expect(page.locator("td.element")).to_have_text("s1")
        page.locator(".card").click()
        expect(page.locator(".elements .tag")).to_have_text(["first out of time", "limiting"])


def test_five_thousand_lines_are_paged_and_searched_without_hiding_trouble(serve, browser):
    currents_a = {f"L{number}": 300 for number in range(5000)} | {"L4321": 950}
    rig = serve(lines=[line(id=each) for each in currents_a])
    rig.tick(currents_a)
    with open_page(browser, rig.url) as page:
        expect(rows(page).first).to_contain_text("L4321")
        page.get_by_role("button", name="Next").click()
        expect(page.locator(".pager")).to_contain_text("51–100 of 5,000")
        page.get_by_role("searchbox").fill("l4999")
        expect(rows(page)).to_have_text([re.compile("L4999")])
        expect(page.locator(".card").first).to_contain_text("L4321")


@pytest.mark.parametrize("clock_off_s", [-86_400, 86_400])
def test_old_numbers_never_look_live_whatever_the_browsers_clock(serve, browser, clock_off_s):
    rig = serve()
    rig.tick({"L1": 950})

    def set_clock(page):
        page.clock.set_system_time(time.time() + clock_off_s)

    with open_page(browser, rig.url, before=set_clock) as page:
        banner, figure = page.locator("#contact"), page.locator("td.value").nth(1)

        def expect_live():
            expect(page.locator(".card .countdown")).to_have_text(re.compile("23 h 5|24 h"))
            expect(banner).to_be_empty()
            expect(figure).to_have_css("text-decoration-line", "none")

        def expect_not_live(words):
            expect(banner).to_contain_text(words)
            expect(figure).to_have_css("text-decoration-line", "line-through")
            expect(page.locator(".card .countdown")).to_have_text("–")

        expect_live()
        rig.ticking = False
        expect_not_live("Ratings have stopped")
        rig.ticking = True
        expect_live()
        rig.server.close()
        expect_not_live("No connection")
        rig.serve()
        expect_live()


def test_a_service_that_hangs_counts_as_lost(serve, browser):
    rig = serve()
    rig.tick({"L1": 500})
    with open_page(browser, rig.url) as page:
        expect(page.locator("#pulse")).to_contain_text("Live")
        held = []
        page.route("**/api/v1/lines?*", lambda route: held.append(route))
        expect(page.locator("#contact")).to_contain_text("No connection")
        for route in held:
            route.abort()


def test_a_line_is_explained_and_answers_what_if(serve, browser):
    sections = [section(), section(id="road", clearance_temperature_c=65)]
    rig = serve(lines=[line(sections=sections, equipment=[TRANSFORMER])])
    for _ in range(3):
        rig.tick({"L1": 500}, DARK_BREEZE | {"wind_direction_deg": 90, "irradiance_wm2": 0})
    with open_page(browser, rig.url) as page:
        rows(page).click()
        expect(page.locator("tr.limiting")).to_contain_text("CT-1limiting")
        reasons = page.locator(".reasons")
        expect(reasons).to_contain_text("reaches 65 °C, its limit for clearance")
        page.locator("tr[data-key=s1]").get_by_role("button").click()
        expect(reasons).to_contain_text("Section s1 (AC 240/32) reaches 70 °C")
        page.get_by_label("If this line took").fill("500")
        expect(page.locator(".verdict")).to_have_text(re.compile("No limit.*weather lasts.$"))
        page.get_by_label("If this line took").fill("700")
        expect(page.locator(".verdict")).to_have_text(re.compile("No limit.*above its firm rating"))
        page.get_by_label("If this line took").fill("820")
        expect(page.locator(".verdict")).to_have_text(re.compile("20 min 00 s.*820 A.*CT-1"))
        expect(page.locator(".forecast")).to_contain_text("No wind is credited")
        expect(page.locator("canvas")).to_have_count(5)

        rig.tick({}, weather=None, after_s=1000)
        expect(page.locator(".verdict")).to_contain_text("No answer while the current is lost")
        expect(reasons).to_contain_text("assumed: no wind")
        expect(page.locator(".figures")).to_contain_text("Time leftunknown")
        expect(page.locator(".sensors tbody tr").first).to_contain_text("Lost")


def test_without_uplot_only_the_charts_are_missing(serve, browser, monkeypatch, caplog):
    monkeypatch.setattr("dlr.web.page.distributions", lambda name: [])
    rig = serve()
    rig.tick({"L1": 500})
    assert "install dlr again" in caplog.text
    with browser.new_page() as page:
        errors = []
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(rig.url)
        rows(page).click()
        expect(page.locator(".reasons")).to_contain_text("reaches 70 °C")
        page.get_by_label("If this line took").fill("820")
        expect(page.locator(".verdict")).to_contain_text("820 A")
        expect(page.locator("canvas")).to_have_count(0)
        assert errors == []


def test_a_field_that_is_newer_than_the_page_is_shown_with_its_unit(serve, browser):
    rig = serve(forecast={"wind_share": 0.4})
    rig.tick({"L1": 500})
    detail = rig.get("lines/L1")
    detail["sections"][0]["ice_depth_m"] = 1.26

    def add_field(page):
        page.route("**/lines/L1?*", lambda route: route.fulfill(json=detail))

    with open_page(browser, f"{rig.url}/#/line?id=L1", before=add_field) as page:
        expect(page.locator(".reasons")).to_contain_text("Ice depth1.3 m")
        expect(page.locator(".forecast")).to_contain_text("40 % of the forecast wind is credited")


def test_a_lost_broker_is_one_alarm(serve, browser):
    rig = serve(lines=[line(id=each) for each in "ABC"])
    rig.tick(dict.fromkeys("ABC", 500))
    rig.broker_connected = False
    for _ in range(3):
        rig.tick({}, weather=None, after_s=1000)
    with open_page(browser, f"{rig.url}/#/alarms") as page:
        expect(page.locator("#problems")).to_contain_text("The broker is not connected")
        expect(page.locator(".alarms tbody tr")).to_have_text([re.compile("Broker lost")])


@pytest.mark.parametrize("line_id", ["<script>", "a b&c=%2F?\"'Ж"])
def test_ids_and_names_stay_text(serve, browser, line_id):
    odd = line(id=line_id, name=MARKUP + "/script><img src=x>", sections=[section(id=MARKUP)])
    rig = serve(lines=[odd])
    rig.tick({line_id: 950})
    with open_page(browser, rig.url) as page:
        for link in ("Alarms", "Sensors", "Lines"):
            page.get_by_role("navigation").get_by_text(link).click()
            expect(page.locator("nav [aria-current]")).to_have_text(link)
            expect(page.locator("main")).to_contain_text(odd["name"])
            assert page.locator("body script, body img").count() == 0
        page.locator(".card").click()
        expect(page.locator("h1")).to_have_text(odd["name"])
        expect(page.locator("tr.limiting")).to_contain_text(MARKUP)
        assert page.locator("body script, body img").count() == 0


def test_the_security_policy_stops_a_script_in_the_page(serve, browser):
    page = browser.new_page()
    page.goto(serve().url)
    with pytest.raises(Exception, match=r"TrustedScript|Content Security Policy"):
        page.add_script_tag(content="document.title = 'x'")
    page.close()


def test_the_firm_rating_stands_beside_the_present_one_with_its_promise(serve, browser):
    rig = serve(firm={"minutes": 30, "risk_pct": 0.5})
    rig.tick({"L1": 500})
    firm_a = int(rig.get("lines/L1")["firm_admissible_current_a"])
    assert rig.get("lines/L1/history")["points"][0]["firm_admissible_current_a"] // 1 == firm_a
    with open_page(browser, rig.url) as page:
        expect(page.locator(".card")).to_contain_text(f"Firm{firm_a} AAdmissible890 A")
        expect(page.locator(".advice")).to_have_text(re.compile(r"30 min.*0\.5 % risk.*20 K"))
        rows(page).click()
        expect(page.locator(".figures")).to_contain_text(f"Firm{firm_a} Afor the next 30 min")
        for chart in (".trends", ".forecast"):
            expect(page.locator(f"{chart} .legend").first).to_contain_text("FirmAdmissible")


def test_each_gain_says_what_it_is_over(serve, browser):
    table = {-20: 900, 40: 600}  # 675 A at 25 °C
    lines = [line(), line(id="L2", static_rating_a=445), line(id="L3", static_rating_a=table)]
    rig = serve(lines=lines, fallback={"air_temperature_c": 40})
    rig.tick({"L1": 300, "L2": 200, "L3": 100})
    computed = rig.get("lines/L1")
    over_table, over_static = (
        f"+{100 * (890.7 / computed[key] - 1):.0f} %"
        for key in ("table_rating_a", "static_rating_a")
    )
    assert over_table != over_static
    with open_page(browser, rig.url) as page:
        expect(page.locator("[data-label='Gain over table']")).to_have_text(
            [over_table, "–", "+32 %"]
        )
        expect(page.locator("[data-label='Gain over static']")).to_have_text(
            [over_static, "+100 %", "–"]
        )
        page.goto(f"{rig.url}/#/line?id=L3")
        expect(page.locator(".gain tbody tr")).to_have_text([re.compile(r"own table.*675.*\+32 %")])


def test_the_trend_gives_the_wind_and_air_under_the_pointer(serve, browser):
    rig = serve()
    for _ in range(15):
        rig.tick({"L1": 500})
    with open_page(browser, f"{rig.url}/#/line?id=L1") as page:
        page.locator(".trends .u-over").first.hover()
        legends = page.locator(".trends .legend")
        expect(legends.first).to_contain_text("Admissible890")
        expect(legends.nth(1)).to_contain_text("Wind2.0Across the line1.4Air, °C (right)25.0")


def test_a_conductor_sensor_is_plotted_against_the_computed_temperature(serve, browser):
    rig = serve(lines=[line(sections=[section(id="open"), section(sensor={"error_k": 2})])])
    for _ in range(15):
        rig.send("conductor/L1/s1", {"measured_temperature_c": 65})
        rig.tick({"L1": 700})
    assert rig.http.get("lines/L1/history?section=open").status_code == 404
    with open_page(browser, f"{rig.url}/#/line?id=L1") as page:
        # 700 A settles at 51.4 °C in this weather.
        sensors = page.locator(".conductor-sensors")
        expect(sensors.locator("tbody tr")).to_have_text([re.compile("s165.051.413.6")])
        sensors.locator(".u-over").hover()
        expect(sensors.locator(".legend")).to_contain_text(
            "Measured65.0Computed from the weather51.4"
        )
        rig.tick({"L1": 700}, after_s=1000)
        expect(sensors.locator("td.state")).to_have_text("Lost")
