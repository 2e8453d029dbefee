"""Sixty lines with long Russian names, in both languages and on every size of screen."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from tests.support.browser import PHONE, WALL, expect, open_page
from tests.web.region import OVERLOADED, night, region

CUT_OFF = """() => [...document.querySelectorAll("html, main, main *, dialog, dialog *")]
    .filter((each) => each instanceof HTMLElement && !each.closest(".plot, select, input"))
    .filter((each) => each.clientWidth && each.scrollWidth > each.clientWidth + 1)
    .map((each) => `${innerWidth}: ${each.tagName}.${each.className}`)"""
NARROWEST_NAME_PX = """() =>
    Math.min(...[...document.querySelectorAll("td.name")].map((cell) => cell.clientWidth))"""
# Russian has the longer words, so it gets the narrowest screen of each layout.
SIZES = {"en": [PHONE, WALL], "ru": [PHONE, (1151, 768), (1331, 768)]}
VIEWS = {
    "": ".lines td",
    "line?id=L1": ".forecast canvas",
    "sensors": ".stack .sensors td",
    "journal": ".journal td",
    "alarms": ".stack .alarms td",
}


@pytest.mark.parametrize("language", SIZES)
def test_names_are_whole_and_nothing_scrolls_sideways(serve, browser, language):
    rig = serve(language=language, timezone="Europe/Moscow", **region())
    night(rig)
    night(rig, after_s=1000, L1=1300)

    def expect_all_to_fit():
        for width, height in SIZES[language]:
            page.set_viewport_size({"width": width, "height": height})
            assert page.evaluate(CUT_OFF) == []
            assert page.evaluate(NARROWEST_NAME_PX) > 180

    with open_page(browser, rig.url) as page:
        for address, drawn in VIEWS.items():
            page.goto(f"{rig.url}/#/{address}")
            expect(page.locator(drawn).first).to_be_visible()
            expect(page.locator("main")).to_contain_text(OVERLOADED)
            expect_all_to_fit()
        page.locator("td [data-act=shelve]").first.click()
        expect(page.locator(".subjects li").first).to_contain_text(OVERLOADED)
        expect_all_to_fit()


def test_numbers_follow_the_chosen_language_and_times_the_configured_zone(serve, browser):
    rig = serve(language="ru", timezone="Asia/Kolkata", **region(2, on_dead_station=0))
    night(rig, L1=1050)
    local = datetime.fromtimestamp(rig.time_s, ZoneInfo("Asia/Kolkata"))
    with open_page(browser, f"{rig.url}/#/line?id=L1") as page:
        figures, raised = page.locator(".figures"), page.locator(".alarms td.moment")
        expect(figures).to_contain_text("Ток1 050 А")
        expect(page.locator(".reasons")).to_contain_text("Скорость ветра2,0 м/с")
        expect(raised).to_have_text(f"{local:%d.%m.%Y %H:%M:%S}")
        expect(page.locator("#pulse")).to_have_text(f"На связи {local:%H:%M:%S} Asia/Kolkata")

        page.get_by_label("Язык").select_option(label="English")
        expect(figures).to_contain_text("Current1,050 A")
        expect(raised).to_have_text(f"{local:%Y-%m-%d %H:%M:%S}")
        expect(page.locator(".alarms td.prose")).to_contain_text("limit of 90.0 °C")
        # The choice outlives the reload that a change of zone brings.
        rig.settings = rig.settings.model_copy(update={"timezone": "UTC"})
        expect(page.locator("#pulse")).to_have_text(re.compile("^Live .* UTC$"))


def test_an_unknown_language_in_the_cookie_gives_the_configured_one(serve):
    rig = serve(language="ru")
    answer = rig.http.get(rig.url, headers={"Cookie": "dlr_language=../en"})
    assert '<html lang="ru"' in answer.text
