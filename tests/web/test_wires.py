"""Catenaries, bus work and the anti-icing range in the API, the alarms and the page."""

import pytest

from dlr.web.api.models import LineDetail
from tests.support.browser import expect, open_page
from tests.support.grids import line, section
from tests.web.rig import DARK_BREEZE

JUMPER = {"name": "jumper", "kind": "bus_work", "conductor": "AC 240/32", "azimuth_deg": 0}
CATENARY = section(conductor="2 x MF 100 + M 120", sensor={"speaks_for": ["jumper"]})
MIXED = line(sections=[CATENARY], equipment=[JUMPER, {"name": "Q1", "admissible_a": 3000}])
ICING = DARK_BREEZE | {"air_temperature_c": -5, "wind_speed_ms": 5, "wind_direction_deg": 90}


def test_wires_are_listed_as_sections_and_bus_work_as_equipment(serve):
    rig = serve(lines=[MIXED])
    rig.send("conductor/L1/s1", {"measured_temperature_c": 40})
    rig.tick({"L1": 1000})
    answer = rig.get("lines/L1")
    LineDetail.model_validate(answer)
    assert {each["id"]: each["share_pct"] for each in answer["sections"]} == pytest.approx(
        {"s1/2 x MF 100": 100 * 0.312 / 0.489, "s1/M 120": 100 * 0.177 / 0.489}, abs=0.001
    )
    breaker, jumper = answer["equipment"]
    assert (breaker["id"], breaker["limiting"], jumper["limiting"]) == ("Q1", False, True)
    assert jumper["admissible_current_a"] == pytest.approx(890.7, abs=0.1)
    assert (jumper["kind"], jumper["sensor_factor"]) == ("bus_work", 1)
    (point,) = rig.get("lines/L1/history", section="s1/2 x MF 100")["points"]
    assert point["measured_temperature_c"] == 40


def test_an_alarm_names_the_wire_or_the_bus_work(serve):
    rig = serve(lines=[MIXED, line(id="L2", sections=[section(conductor="MF 100 + M 120")])])
    rig.tick({"L1": 1000, "L2": 3000})
    said = {(each["line"], each["kind"]): each["message"] for each in rig.get("alarms")["alarms"]}
    assert "set by jumper" in said["L1", "overload"]
    assert "section s1/MF 100" in said["L2", "over_temperature"]


def test_the_page_shows_the_anti_icing_range_only_in_icing_weather(serve, browser):
    wire = section(conductor="AC 120/19")
    weak = {"name": "CT", "admissible_a": 400}
    rig = serve(lines=[line(sections=[wire]), line(id="L2", sections=[wire], equipment=[weak])])
    rig.tick({"L1": 100, "L2": 100}, ICING)
    with open_page(browser, rig.url) as page:
        expect(page.locator("tr[data-key=L1]")).to_contain_text("anti-icing: 452–")
        expect(page.locator("tr[data-key=L2]")).to_contain_text("anti-icing: out of reach")
        page.locator("tr[data-key=L1] a").click()
        expect(page.locator(".icing")).to_contain_text("a current from 452 A to")
        expect(page.locator(".icing")).to_contain_text("too low")
        rig.tick({"L1": 100}, ICING | {"air_temperature_c": 3}, after_s=600)
        expect(page.locator(".icing")).to_have_count(0)
