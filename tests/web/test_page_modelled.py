"""Modelled weather on the page, in a real Chromium."""

from dlr.service.daemon import Service
from dlr.settings import settings_from
from tests.support.browser import expect, open_page
from tests.support.grids import grid
from tests.support.open_meteo import MockOpenMeteo


def test_the_air_is_shown_as_the_models_with_the_credit_owed(tmp_path, browser):
    with MockOpenMeteo() as mock:
        keys = grid(
            interval_s=1,
            mqtt={"enabled": False},
            http={"listen": "127.0.0.1:0"},
            weather_model=mock.settings,
            stations=[{"id": "north", "latitude": 55.7, "longitude": 37.6, "modelled": True}],
        )
        with (
            Service(settings_from(keys, tmp_path)) as service,
            open_page(browser, f"{service.url}/#/line?id=L1") as page,
        ):
            # The line has no current, so its quality alone would not tell.
            tags = page.locator(".reasons dd.tag")
            expect(tags.first).to_have_text("by the model")
            expect(tags.nth(1)).to_have_text("assumed: no wind")
            credit = page.get_by_role("link", name="Weather data by Open-Meteo.com")
            expect(credit).to_have_attribute("href", "https://open-meteo.com/")
