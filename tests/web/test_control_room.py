"""One overload through the real process, seen everywhere that an alarm goes."""

import json
import signal

from tests.support.browser import expect, open_page
from tests.support.daemon import Daemon
from tests.support.grids import line
from tests.support.mock_http import MockHttp
from tests.support.waiting import wait_out_burst, wait_until
from tests.web.rig import DARK_BREEZE

LINE = "<script>"
# The line is rated 890.7 and 1044.3 A. Each current is held until its alarm has changed.
STEPS = [
    (850, "approaching", "active"),
    (950, "overload", "active"),
    (1050, "emergency", "active"),
    (950, "emergency", "cleared"),
    (820, "overload", "cleared"),
    (400, "approaching", "cleared"),
]
CHANGES = [(kind, state) for _, kind, state in STEPS]


def changes(alarms):
    assert {alarm["line"] for alarm in alarms} <= {LINE}
    return [(alarm["kind"], alarm["state"]) for alarm in alarms]


def test_each_alarm_is_seen_once_and_in_order_everywhere(mosquitto, influxdb, browser, tmp_path):
    published = mosquitto.subscribe("dlr/alarm/#")
    watched = line(id=LINE, name=LINE, max_age_s=3600)
    with MockHttp() as webhook:
        alarms = {"delay_s": 3600, "time_low_s": 60, "webhook_url": webhook.url}
        daemon = Daemon(tmp_path, mosquitto.url, influxdb.settings, lines=[watched], alarms=alarms)
        with daemon:
            daemon.wait_ready()
            mosquitto.publish("dlr/weather/north", DARK_BREEZE)
            mosquitto.publish(f"dlr/current/{LINE}", "400")
            with open_page(browser, daemon.url) as page:
                expect(page.locator(".card")).to_contain_text(f"{LINE}Normal")
                shorten_delay(daemon)
                for current_a, kind, state in STEPS:
                    wait_out_burst()
                    mosquitto.publish(f"dlr/current/{LINE}", str(current_a))
                    worst = page.locator(f".alarms tr[data-kind={kind}][data-state=active]")
                    expect(worst).to_have_count(1 if state == "active" else 0)
                expect(page.locator(".card")).to_contain_text(f"{LINE}Normal")

                page.get_by_role("navigation").get_by_text("Alarms").click()
                page.get_by_role("link", name="Journal").click()
                journal = page.locator(".journal tbody tr")
                expect(journal).to_have_count(len(CHANGES))
                shown = journal.evaluate_all("(rows) => rows.map((row) => ({...row.dataset}))")
                assert [(row["kind"], row["state"]) for row in reversed(shown)] == CHANGES

                outlets = {
                    "MQTT": lambda: [json.loads(each.payload) for each in published.messages],
                    "the webhook": lambda: [json.loads(each.body) for each in webhook.requests],
                    "InfluxDB": lambda: influxdb.query("SELECT * FROM alarm"),
                }
                for name, read in outlets.items():
                    wait_until(lambda read=read: len(read()) >= len(CHANGES), 60, what=name)
                    assert changes(read()) == CHANGES, name

                daemon.stop()
                expect(page.locator("#contact")).to_contain_text("No connection")


def shorten_delay(daemon):
    """Until the first readings, a long delay keeps a slow start from raising alarms."""
    daemon.keys["alarms"]["delay_s"] = 1
    daemon.config.write_text(json.dumps(daemon.keys))
    daemon.process.send_signal(signal.SIGHUP)
    wait_until(lambda: "Reloaded" in daemon.log, 60, what="the reload")
