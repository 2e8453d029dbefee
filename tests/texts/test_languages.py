import ast
import re
import time
from pathlib import Path

import httpx
import pytest

from dlr import texts
from dlr.base.errors import InputError
from dlr.service.daemon import Service
from dlr.settings import settings_from
from tests.support.grids import grid
from tests.support.servers import free_port
from tests.support.waiting import wait_until

ENGLISH = texts.source_text("en")


@pytest.fixture
def translate(monkeypatch, tmp_path):
    def install(old, new):
        assert old in ENGLISH
        (tmp_path / "en.toml").write_text(ENGLISH, encoding="utf-8")
        (tmp_path / "qaa.toml").write_text(ENGLISH.replace(old, new), encoding="utf-8")
        return settings_from(grid(language="qaa"), Path())

    monkeypatch.setattr(texts, "files", lambda _: tmp_path)
    yield install
    texts._read.cache_clear()
    texts.language.cache_clear()


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ('no_time = "no time"', "", "lacks alarms.no_time"),
        ("Line {line} is no longer", "Line {lien} is no longer", "alarms.line_removed"),
        ("Line {line} is no longer", "Line {line is no longer", "alarms.line_removed"),
        ("Line {line} is no longer", "Line {line:.1f} is no longer", "alarms.line_removed"),
        ("{current:,.0f} A", "{current:,.0q} A", "alarms.amperes"),
    ],
)
def test_a_text_that_could_not_be_filled_is_refused_by_name(translate, old, new, named):
    with pytest.raises(InputError, match=named):
        translate(old, new)


def test_a_language_may_format_a_number_its_own_way(translate):
    settings = translate("{current:,.0f} A", "{current:.0f} amps")
    assert texts.language(settings.language)("alarms.amperes", current=1200.0) == "1200 amps"


def test_an_unknown_language_is_told_the_known_ones():
    with pytest.raises(InputError, match="expected en"):
        settings_from(grid(language="../en"), Path())


def test_the_status_has_problems_in_the_language_and_the_probe_in_english(tmp_path):
    away = {"url": f"http://127.0.0.1:{free_port()}", "database": "dlr"}
    keys = grid(language="ru", mqtt={"url": f"mqtt://127.0.0.1:{free_port()}"}, influxdb=away)
    settings = settings_from(keys | {"http": {"listen": "127.0.0.1:0"}}, tmp_path)
    with Service(settings, scheduled=False) as service:
        service.run_tick(int(time.time()))
        wait_until(lambda: len(service.health().problems) == 2)
        probe, status = (
            httpx.get(service.url + path, trust_env=False).json()["problems"]
            for path in ("/healthz", "/api/v1/status")
        )
    assert probe[1].endswith("cannot be reached (Connection refused). Points wait in the outbox")
    assert status[1].endswith("недоступна (Connection refused). Точки ждут в очереди")
    assert status[0].startswith("Брокер MQTT 127.0.0.1:")


def test_every_sentence_in_the_source_has_its_text_and_its_values():
    """Most are said only when something has failed, which is no time to fail again."""
    english, checked = texts.language().table("problems"), 0
    tables = {"link.py": "broker.", "writer.py": "influxdb.", "master.py": "iec104."}
    for path in Path(texts.__file__).parents[1].rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        for call in ast.walk(ast.parse(source if "Sentence(" in source else "")):
            match call:
                case ast.Call(ast.Name("Sentence"), [ast.Constant(key)], keywords):
                    text = english[key.removeprefix("problems.")]
                case ast.Call(ast.Attribute(attr="_worded"), [ast.Constant(key)], keywords):
                    text = re.sub("{url}|{address}|{link}", "", english[tables[path.name] + key])
                case _:
                    continue
            assert set(re.findall(r"{(\w+)", text)) == {each.arg for each in keywords}, key
            checked += 1
    assert checked > 40
