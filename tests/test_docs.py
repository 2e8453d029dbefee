"""The manual says what the product does."""

import doctest
import re
from pathlib import Path

import pytest

from tests.support.grids import BREEZE, Bench, line

ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs").glob("*.md"))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if ">>>" in page.read_text()], ids=lambda page: page.name
)
def test_python_examples_give_what_they_show(page):
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in PAGES if f"(docs/{page.name})" not in readme] == []


def test_every_field_is_described():
    bench = Bench(lines=[line(voltage_kv=110)])
    bench.tick(0, BREEZE, 1200)
    page = (ROOT / "docs" / "interfaces.md").read_text()
    assert [name for name in bench.lines[0] | bench.sections[0] if f"`{name}`" not in page] == []
