"""A night shift's work with alarms, in a real Chromium."""

import csv
import re
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from tests.support.browser import expect, open_page
from tests.support.grids import line
from tests.web.region import DEAD_STATION, DESK, DESK_TOKEN, OVERLOADED, night, region, with_desk
from tests.web.rig import DARK_BREEZE, TOKEN

RECORD_TONES = """
  window.tones = [];
  const { start } = OscillatorNode.prototype;
  OscillatorNode.prototype.start = function (atS) {
    window.tones.push(this.frequency.value);
    start.call(this, atS);
  };
"""
WARNING_HZ, MAJOR_HZ, CRITICAL_HZ, NOT_LIVE_HZ = 523, 740, 988, 392


@pytest.fixture
def bad_night(serve):
    """One line of 60 is in an emergency, with its lesser alarms, and 20 have lost their station."""
    rig = serve(**region())
    with_desk(rig)
    night(rig)
    night(rig, after_s=1000)
    night(rig, L1=1050)
    return rig


def rows(page):
    return page.locator(".alarms tbody tr")


def confirm(page, **fields):
    for label, text in fields.items():
        page.get_by_role("dialog").get_by_label(label).fill(text)
    page.locator("[name=confirm]").click()


def test_a_flood_is_a_row_for_each_cause_and_line_and_is_acknowledged_at_once(bad_night, browser):
    with open_page(browser, f"{bad_night.url}/#/alarms") as page:
        flood = re.compile(f"Readings lost20 lines.*{DEAD_STATION}.*Acknowledge 20")
        expect(rows(page)).to_have_text([re.compile(f"^Emergency{OVERLOADED}.*Overload"), flood])
        expect(page).to_have_title("(23) Line ratings")
        page.locator(".fold").first.click()
        expect(page.locator("tr.inner .badge")).to_have_text(["Overload", "Near limit"])

        page.get_by_role("button", name="Acknowledge 20").click()
        expect(page.locator(".subjects li")).to_have_count(20)
        confirm(page, Token="guess", Comment="<b>crew sent")
        expect(page.get_by_role("dialog")).to_contain_text("The token is wrong")
        confirm(page, Token=DESK_TOKEN)
        expect(page).to_have_title("(3) Line ratings")
        expect(page.locator("#user")).to_contain_text(f"Signed in as {DESK}")
        expect(page.locator(".alarms .scroll")).to_be_focused()

        page.get_by_role("link", name="Journal").click()
        expect(page.locator("td.event").first).to_have_text(f"Acknowledged · {DESK} · <b>crew sent")
        page.get_by_role("button", name="Sign out").click()
        expect(page.locator("#user")).to_contain_text("Nobody is signed in")


def test_filters_say_what_they_hide_and_limit_what_is_acknowledged(bad_night, browser):
    with open_page(browser, f"{bad_night.url}/#/alarms") as page:
        page.get_by_label("Any severity").select_option("warning")
        page.get_by_role("searchbox").fill("промышленная ii")
        expect(page.locator(".notes")).to_contain_text("The filters hide")
        page.get_by_label("Any kind").select_option("approaching")
        expect(page.locator(".notes")).to_contain_text("The filters hide 22")
        page.get_by_role("button", name="Acknowledge all: 1").click()
        expect(page.locator(".subjects li")).to_have_text([f"Near limit{OVERLOADED}"])
        confirm(page, Token=DESK_TOKEN)
        page.get_by_role("button", name="Show all").click()
        page.get_by_label(f"Select {OVERLOADED}").check()
        page.get_by_role("button", name="Acknowledge selected: 2").click()
        confirm(page)
        expect(page).to_have_title("(20) Line ratings")
        page.get_by_label("Any state").select_option("unacknowledged")
        expect(rows(page)).to_have_text([re.compile("20 lines")])


def test_a_shelved_alarm_leaves_the_list_for_its_own_until_it_is_unshelved(bad_night, browser):
    with open_page(browser, f"{bad_night.url}/#/alarms") as page:
        page.get_by_role("button", name="Shelve 3").click()
        expect(page.get_by_role("dialog")).to_contain_text("critical alarms among these: 2")
        page.keyboard.press("Escape")
        page.get_by_role("button", name="Shelve 20").click()
        page.locator("[name=minutes]").select_option(label="8 h")
        confirm(page, Token=DESK_TOKEN, Reason="mast repair")
        expect(rows(page)).to_have_text([re.compile(OVERLOADED)])
        expect(page).to_have_title("(3) Line ratings")
        shelved = bad_night.get("alarms", state="shelved")["alarms"][0]
        until, since = (datetime.fromisoformat(shelved[key]) for key in ("shelved_until", "time"))
        assert (until - since).total_seconds() == pytest.approx(8 * 3600, abs=10)

        page.get_by_role("link", name="Shelved 20").click()
        expect(rows(page)).to_have_text([re.compile(f"Shelved until.*{DESK} · mast repair")])
        page.get_by_role("button", name="Unshelve 20").click()
        confirm(page)
        expect(page).to_have_title("(23) Line ratings")


def test_an_alarm_that_cleared_unseen_stays_until_it_is_acknowledged(serve, browser):
    rig = serve()
    for current_a in (850, 400, 400):
        rig.tick({"L1": current_a})
    with open_page(browser, rig.url) as page:
        expect(rows(page)).to_have_text([re.compile("Near limit.*Cleared")])
        rows(page).get_by_role("button", name="Acknowledge").click()
        confirm(page, **{"Token": TOKEN, "Your name": "night desk"})
        expect(page.locator(".alarms")).to_contain_text("No alarms")
        expect(page.locator("#user")).to_contain_text("Shared token: night desk")
    assert rig.get("alarms/journal")["entries"][0]["user"] == "night desk"


def test_an_alarm_that_is_raised_anew_under_the_dialog_is_left_alone(serve, browser):
    rig = serve()
    rig.tick({"L1": 850})
    with open_page(browser, rig.url) as page:
        rows(page).get_by_role("button", name="Acknowledge").click()
        for current_a in (400, 400, 850, 850):
            rig.tick({"L1": current_a})
        confirm(page, Token=TOKEN)
        expect(page.get_by_role("dialog")).to_contain_text("were left alone")
    assert rig.get("status")["unacknowledged"] == 1


def test_without_a_token_the_page_says_how_to_turn_acknowledging_on(serve, browser):
    rig = serve(token=None)
    rig.tick({"L1": 850})
    with open_page(browser, rig.url) as page:
        expect(page.locator("#user")).to_contain_text("Acknowledging is off")
        rows(page).get_by_role("button", name="Acknowledge").click()
        expect(page.get_by_role("dialog")).to_contain_text("http:\n  users:")


def test_the_sound_follows_severity_and_silence_ends_with_the_next_alarm(serve, browser):
    rig = serve(lines=[line(), line(id="L2")])
    rig.tick({"L1": 850, "L2": 100})

    def expect_tone(pitch_hz):
        page.wait_for_function(f"() => window.tones.includes({pitch_hz})")

    def prepare(page):
        page.add_init_script(RECORD_TONES)
        page.clock.install()

    with open_page(browser, rig.url, before=prepare) as page:
        button = page.locator("#silence")
        expect(button).to_have_text("Sound is blocked: turn on")
        button.click()
        expect_tone(WARNING_HZ)
        rig.tick({"L1": 1050, "L2": 100})
        expect_tone(CRITICAL_HZ)
        button.click()
        expect(button).to_have_text("Silenced")

        page.evaluate("window.tones = []")
        rig.tick({"L1": 1050, "L2": 950})
        expect_tone(MAJOR_HZ)
        assert CRITICAL_HZ not in page.evaluate("window.tones")
        page.get_by_role("button", name="Silence", exact=True).click()

        rig.server.close()
        expect(page.locator("#contact")).to_contain_text("No connection")
        page.clock.fast_forward(16_000)
        expect_tone(NOT_LIVE_HZ)
        page.get_by_role("button", name="Test the sound").click()
        expect_tone(WARNING_HZ)


def test_the_journal_has_a_range_in_the_configured_zone_and_exports_it(serve, browser):
    rig = serve(timezone="Asia/Vladivostok", lines=[line(), line(id="L2")])
    rig.tick({"L1": 850, "L2": 100})
    rig.tick({"L1": 850, "L2": 850}, after_s=120)
    local = datetime.fromtimestamp(rig.time_s, ZoneInfo("Asia/Vladivostok"))
    with open_page(browser, f"{rig.url}/#/journal") as page:
        entries = page.locator(".journal tbody tr")
        expect(entries).to_have_count(2)
        page.get_by_label("From").fill(f"{local:%Y-%m-%dT%H:%M}")
        expect(entries).to_have_text([re.compile(f"^{local:%Y-%m-%d %H:%M:%S}Near limitL2")])
        with page.expect_download() as download:
            page.get_by_role("link", name="Export CSV").click()
        exported = download.value.path().read_text("utf-8-sig").splitlines()
    assert [row["line"] for row in csv.DictReader(exported)] == ["L2"]


def test_the_keyboard_reaches_the_alarms_in_a_few_presses(bad_night, browser):
    with open_page(browser, bad_night.url) as page:
        expect(rows(page)).to_have_count(2)
        for _ in range(7):
            page.keyboard.press("Tab")
        expect(rows(page).first.get_by_role("link")).to_be_focused()

        page.reload()
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        button = page.get_by_role("button", name="Acknowledge 3")
        expect(button).to_be_focused()
        # A worse line moves the row down, and the focus stays with its own line.
        night(bad_night, L1=1050, L7=2000)
        expect(rows(page).nth(1)).to_contain_text(OVERLOADED)
        expect(button).to_be_focused()


def test_two_desks_share_a_station_that_hides_one_overload(serve, browser):
    rig = serve(**region(4, on_dead_station=4))
    with_desk(rig)
    rig.send(f"weather/{DEAD_STATION}", DARK_BREEZE)
    night(rig)
    night(rig, after_s=1000)
    night(rig, L1=700), night(rig, L1=700)
    with open_page(browser, f"{rig.url}/#/") as page:
        expect(page.locator(".alarms td.name")).to_have_text(
            f"{OVERLOADED}with this cause: 4 lines"
        )
        over_table, over_static = (
            page.locator(".lines tbody tr").first.locator("td.minor").all()[1:3]
        )
        expect(over_table).to_have_text("–")
        expect(over_static).to_contain_text("%")

        page.goto(f"{rig.url}/#/alarms")
        page.get_by_role("searchbox").fill("озерная северная - промышленная I")
        expect(page.locator(".alarms td.name")).to_have_text(OVERLOADED.replace("II", "I"))
        page.get_by_role("button", name="Acknowledge all").click()
        rig.http.post("alarms/L0/telemetry_lost/ack", headers={"Authorization": f"Bearer {TOKEN}"})
        confirm(page, Token=DESK_TOKEN, Comment="crew sent")
        expect(page.get_by_role("dialog")).to_contain_text("your comment is not recorded")
