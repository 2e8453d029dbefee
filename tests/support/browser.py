"""A real Chromium, driven by Playwright."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

PROGRAMS = ("chromium", "chromium-browser", "google-chrome")
TIMEOUT_MS = 60_000
PHONE, LAPTOP, WALL = (390, 844), (1366, 768), (1920, 1080)

expect.set_options(timeout=TIMEOUT_MS)


@contextmanager
def chromium():
    """Without a browser the test is skipped, or fails if this is a CI run."""
    program = next(filter(None, map(shutil.which, PROGRAMS)), None)
    if program is None:
        in_ci = os.environ.get("CI", "").lower() in ("true", "1")
        give_up = pytest.fail if in_ci else pytest.skip
        give_up("needs chromium on PATH; on Debian, apt-get install chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@contextmanager
def open_page(browser, url, size=LAPTOP, before=None):
    """Fails on leaving if a script threw, broke the security policy, or asked another host."""
    origin = "/".join(url.split("/")[:3])
    faults = []
    page = browser.new_page(viewport={"width": size[0], "height": size[1]}, reduced_motion="reduce")
    page.set_default_timeout(TIMEOUT_MS)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda note: "Content Security Policy" in note.text and faults.append(note))
    page.on("request", lambda asked: asked.url.startswith(origin) or faults.append(asked.url))
    try:
        if before:
            before(page)
        page.goto(url)
        yield page
        assert faults == []
    finally:
        page.close()
