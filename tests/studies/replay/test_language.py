"""The report in a language other than English."""

import html
import re
from importlib.metadata import version
from itertools import chain
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from dlr.studies.replay import backtest, report
from dlr.studies.replay.wording import Wording
from dlr.telemetry.status import Cause
from tests.support.browser import chromium, open_page
from tests.support.grids import BREEZE, NIGHT_S, line, section
from tests.support.replays import every

DARK = BREEZE | {"irradiance_wm2": 0}
NAMES = {*Cause, "dlr", "sto", "csv", "weather", "current", "epw", "EPW", "UTC", "Oslo", "north"}
"""Words that are the same in every language, as are ids and names with a digit or underscore."""
EPW_HEADER = "LOCATION,Oslo,,,,0,59.9,10.6,1,17\n" + "\n" * 6 + "DATA PERIODS,1,1\n"


def flawed(rows, key, ids, copies):
    """The rows for each id, with one repeat, gap and unknown id, or with several of each."""
    gap_starts_s = (300, 1800)[:copies]
    kept = [row for row in rows if not any(0 <= row["time"] - s < 1200 for s in gap_starts_s)]
    known = [row | {key: id_} for id_ in ids for row in kept]
    return known + known[:copies] + [rows[0] | {key: f"x{each}"} for each in range(copies)]


def histories(replay):
    """The arguments of replays that between them need every text."""
    short = [section(length_km=1, azimuth_deg=None, clearance_temperature_c=85)]
    lines = [line(static_rating_a=950, sections=short)]
    currents_a = [500, 950, 500, 1500, 1500, 500]
    currents = [{"time": 3600 * hour, "current_a": each} for hour, each in enumerate(currents_a)]
    yield (every(3600, 6, **DARK), currents), {"lines": lines}
    yield (every(60, 3, **DARK), every(60, 3, current_a=300)), {}
    yield (every(1800, 4, **DARK), every(1800, 4, 900, current_a=9)), {}
    calm = every(3600, 3, air_temperature_c=55, wind_speed_ms=0)
    yield (calm, None, "--hold-rows"), {"fallback": {"air_temperature_c": [40] * 6 + [30] * 6}}
    yield (every(30, 4, **DARK),), {"stations": [{"id": "north", "max_age_s": 10}]}
    modelled = [{"id": "north", "latitude": 55.7, "longitude": 37.6, "modelled": True}]
    model = {"url": "http://127.0.0.1:9/v1/forecast"}
    yield (every(60, 2, **DARK),), {"stations": modelled, "weather_model": model}
    year = every(60, 2, **DARK) + every(60, 1, 360 * 86_400, **DARK)
    yield (year,), {"lines": [line(static_rating_a=100)]}

    hour = "2025,6,21,1,0,?,20,10,50,101325,0,0,0,0,0,0,0,0,0,0,45,2\n"
    (replay.folder / "weather.epw").write_text(EPW_HEADER + hour)
    yield (replay.folder / "weather.epw",), {"lines": [line(sections=[section(elevation_m=2000)])]}

    for count in (1, 5):
        ids = [f"n{number}" for number in range(count)]
        measures = ["air_temperature_c", "wind_speed_ms", "pressure_hpa"]
        stations = [{"id": id_, "measures": measures} for id_ in [*ids, "n9"]]
        sections = [
            section(id=f"s{each}", stations=[*ids, "n9"], azimuth_deg=None, length_km=90)
            for each in range(2)
        ]
        lines = [line(id=f"L{each}", static_rating_a=950, sections=sections) for each in ids]
        weather = flawed(every(60, 60, **DARK), "station", ids, count)
        currents = flawed(every(60, 60, current_a=1500), "line", [f"L{id_}" for id_ in ids], count)
        for row in weather[1 : 1 + count]:
            row["wind_speed_ms"] = ""
        if count > 1:
            weather[7]["air_temperature_c"] = 500
        currents[1]["current_a"] = 1e9
        lines.append(line(id="L9", static_rating_a=1, sections=sections))
        yield (weather, currents), {"stations": stations, "lines": lines}

    for count in (9, 10):
        # Each section in turn has the warmest air, and limits its line.
        ids = [f"n{number}" for number in range(count)]
        weather = [
            DARK | {"time": 60 * row, "station": id_, "air_temperature_c": 25 + (id_ == warmest)}
            for row, warmest in enumerate(ids)
            for id_ in ids
        ]
        sections = [section(id=id_, stations=[id_]) for id_ in ids]
        lines = [
            line(id=f"L{static_a}", static_rating_a=static_a, sections=sections)
            for static_a in [100, 2000, 3000][: count - 7]
        ]
        yield (weather,), {"stations": [{"id": id_} for id_ in ids], "lines": lines}


def back_tests(replay):
    """The same for the texts of the back-test and of measured temperatures."""
    calm = DARK | {"wind_speed_ms": 0}
    warming = [row | {"air_temperature_c": row["time"] / 60} for row in every(300, 7, **DARK)]
    light = [row | {"wind_speed_ms": 0.7, "wind_direction_deg": 0} for row in warming]
    firm = {"firm": {"minutes": 15, "risk_pct": 10}}
    two = [line(static_rating_a={0: 900, 40: 500}), line(id="L2")]
    for lines in ([line()], two):
        yield (every(600, 20, **calm),), firm | {"lines": lines}
        yield (light,), firm | {"lines": lines}
    barely_warm = section(admissible_temperature_c=41)
    yield (every(300, 4, **calm),), firm | {"lines": [line(sections=[barely_warm])]}

    steps = {
        "north": every(600, 20, **calm),
        "n1": every(3600, 3, **calm),
        "n2": every(60, 2, **calm),
    }
    weather = [row | {"station": id_} for id_, rows in steps.items() for row in rows]
    lines = [line(id=f"L1{id_}", sections=[section(stations=[id_])]) for id_ in steps]
    yield (weather,), firm | {"stations": [{"id": id_} for id_ in steps], "lines": lines}

    for unknown in (["s8"], ["s8", "s9"]):
        readings = [
            (0, "s1", 50),
            (0, "s2", 50),
            (60, "s1", 999),
            (150, "s1", -40),
            (-60, "s1", 50),
            (1100, "s2", 50),
        ]
        rows = [
            {"time": time_s, "line": "L1", "section": id_, "measured_temperature_c": value}
            for time_s, id_, value in readings + [(0, each, 50) for each in unknown]
        ]
        flags = "--measured", replay.table("m1.csv", rows)
        lines = [line(sections=[section(sensor={"max_age_s": 60}), section(id="s2")])]
        yield (every(60, 20, **DARK), every(60, 3, current_a=300), *flags), {"lines": lines}


def reports(replay, **common):
    for given, keys in chain(histories(replay), back_tests(replay)):
        assert replay.run(*given, **keys, **common) == 0
        yield (replay.output / "report.html").read_text("utf-8")


def words_of(page):
    shown = re.sub(r"<(style|script)>.*?</\1>", "", page, flags=re.DOTALL)
    labels = re.findall(r'aria-label="(.*?)"', shown)
    text = html.unescape(" ".join([re.sub(r"<.*?>", " ", shown), *labels]))
    return text.replace(version("dlr"), "")


def test_one_file_translates_the_report_and_all_its_texts_are_used(
    replay, pseudo_language, monkeypatch
):
    monkeypatch.setattr(report, "MAX_LINES_IN_DETAIL", 5)
    monkeypatch.setattr(report, "MAX_SECTIONS_PLOTTED", 1)
    monkeypatch.setattr(backtest, "MAX_STEPS", 1)
    monkeypatch.setattr(backtest, "MAX_STEPS_PER_ROW", 5)
    pages = []
    for page in reports(replay, language=pseudo_language.code):
        text, findings = words_of(page), replay.findings
        # The file readers and the service's checks word these themselves.
        notes = [
            note
            for each in findings.history.inputs
            for note in each.file.notes + each.file.warnings
        ]
        sensors = findings.intake.sensors(findings.history.end_s)
        for quoted in notes + [each.refusal.detail for each in sensors if each.refusal]:
            text = text.replace(quoted, "")
        assert set(re.findall(r"\b[A-Za-z]+\b", text)) <= NAMES
        assert '<html lang="xx">' in page
        pages.append(page)
    assert pseudo_language.unused_keys("report", "".join(pages)) == []


def test_the_log_stays_in_english(replay, pseudo_language, caplog):
    weather = every(60, 2, **DARK) + every(60, 1, 7200, **DARK)
    replay.run(weather[::-1], language=pseudo_language.code)
    assert "2 rows out of order" in caplog.text
    assert "is in fallback weather" in caplog.text
    assert "⟦" not in caplog.text


def test_an_id_within_a_sentence_stays_text(replay):
    name = "<b>{count}&"
    replay.run(every(60, 2, **DARK), lines=[line(id=name, static_rating_a=2000), line()])
    page = (replay.output / "report.html").read_text("utf-8")
    assert f"longest on {html.escape(name)}, for" in page


def test_the_fleet_sorts_by_the_languages_own_numbers(replay, pseudo_language):
    lines = [line(id=f"L{each}", static_rating_a=each) for each in (900, 1200, 1100)]
    replay.run(every(60, 2, **DARK), lines=lines, language=pseudo_language.code)
    url = (replay.output / "report.html").as_uri()
    with chromium() as browser, open_page(browser, url) as page:
        page.get_by_role("button").nth(1).click()
        expect(page.locator("#fleet td:nth-child(2)")).to_have_text(["1’200", "1’100", "900"])


@pytest.mark.parametrize(
    ("counts", "word"),
    [((1, 21, 101), "строка"), ((2, 4, 22, 104), "строки"), ((0, 5, 11, 12, 14, 25, 111), "строк")],
)
def test_russian_has_three_plural_forms(counts, word):
    for count in counts:
        assert Wording("ru").text("counts.rows", count) == f"{count} {word}"


def test_russian_numbers_and_dates():
    words = Wording("ru", ZoneInfo("Asia/Omsk"))
    assert (words.amperes(1050.9), words.percentage(0.025)) == ("1\u00a0050", "2,5\u00a0%")
    assert words.date(NIGHT_S) == "21 июня 2025, 03:00"


def test_the_configured_zone_is_named_and_holds_for_warnings_too(replay, caplog):
    weather = every(60, 2, **DARK) + every(60, 1, 7200, **DARK)
    replay.run(weather, None, "--timezone", "UTC-7", timezone="Asia/Omsk")
    text = words_of((replay.output / "report.html").read_text("utf-8"))
    assert "21 Jun 2025, 03:00 to 21 Jun 2025, 05:01 (Asia/Omsk)" in text
    assert "from 21 Jun 2025, 03:01" in text
    assert "from 2025-06-20T21:01:00Z" in caplog.text
