"""The manual says what the product does."""

import doctest
import json
import re
import tomllib
from pathlib import Path

import pytest

from dlr.alarms.rules import RULES
from dlr.io.mqtt.ratings import rating_messages
from dlr.settings.firm import Firm
from docs import generate
from docs.generate import keys
from tests.support.grids import BREEZE, Bench, line

ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs").rglob("*.md"))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if ">>>" in page.read_text()], ids=lambda page: page.name
)
def test_python_examples_give_what_they_show(page):
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


def anchors(page):
    """As GitHub makes them of the headings."""
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *PAGES], ids=lambda page: str(page.relative_to(ROOT))
)
def test_links_lead_to_files_and_headings(page):
    broken = []
    for file, anchor in set(re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text())):
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{file}#{anchor}")
    assert broken == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page for page in PAGES if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []


def test_the_written_pages_stay_short():
    written = [ROOT / "README.md", *(page for page in PAGES if page.parent != generate.FOLDER)]
    assert sum(len(page.read_text(encoding="utf-8").split()) for page in written) < 20_000


@pytest.mark.parametrize(("page", "language"), [("guide.md", "en"), ("guide.ru.md", "ru")])
def test_the_guide_has_every_alarm_as_the_page_names_it(page, language):
    guide = (ROOT / "docs/dispatcher" / page).read_text(encoding="utf-8")
    words = tomllib.loads((ROOT / f"dlr/texts/{language}.toml").read_text(encoding="utf-8"))["page"]
    rows = [
        f"| **{words['alarm_kind'][rule.kind]}**, {words['severity'][rule.severity]} |"
        for rule in RULES
    ]
    assert [row for row in rows if row.replace("\N{NO-BREAK SPACE}", " ") not in guide] == []


def test_the_reference_is_current():
    stored = {page: page.read_text(encoding="utf-8") for page in generate.FOLDER.iterdir()}
    assert stored == generate.pages(), f"Run `{generate.COMMAND}`, and commit docs/reference"


def test_a_key_without_a_meaning_is_not_let_through(monkeypatch):
    class Unexplained(Firm):
        seconds: int = 1

    monkeypatch.setitem(keys.BLOCKS, Unexplained, "New")
    with pytest.raises(LookupError, match="docstring under seconds in Unexplained"):
        list(keys.blocks())


def test_a_block_without_a_table_is_not_let_through(monkeypatch):
    monkeypatch.delitem(keys.BLOCKS, Firm)
    with pytest.raises(LookupError, match="Give Firm a heading"):
        list(keys.blocks())


def test_every_published_field_is_described():
    bench = Bench(lines=[line(voltage_kv=110)])
    bench.tick(0, BREEZE, 1200)
    ((_, payload),) = rating_messages("dlr", bench.snapshot, 30)
    page = (generate.FOLDER / "fields.md").read_text().replace("<N>", "15")
    published = json.loads(payload) | bench.sections[0]
    assert [name for name in published if f"| `{name}` |" not in page] == []
