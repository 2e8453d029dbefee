import re
from pathlib import Path

import pytest

from dlr.settings import load_settings
from dlr.settings.schema import fields_at

ROOT = Path(__file__).parents[2]


def key_paths(path=()):
    for key in fields_at(path):
        yield (*path, key)
        yield from key_paths((*path, key))


def test_the_short_example_loads():
    assert [line.id for line in load_settings(ROOT / "config/dlr.yaml").lines] == ["L1"]


def test_the_full_example_loads_with_its_sections_file_and_own_conductor():
    loaded = load_settings(ROOT / "config/full.yaml")
    assert {line.id: len(line.sections) for line in loaded.lines} == {"L1": 2, "L2": 2, "L3": 1}
    assert loaded.conductor_named(loaded.lines[1].sections[0].conductor).diameter_mm == 19.8


@pytest.mark.parametrize(
    ("file", "mention"),
    [
        ("config/full.yaml", r"\b{}:"),
        ("docs/reference/keys.md", "`{}`"),
    ],
)
def test_every_key_is_mentioned(file, mention):
    text = (ROOT / file).read_text(encoding="utf-8")
    paths = list(key_paths())
    assert ("lines", "sections", "latitude") in paths
    assert [path for path in paths if not re.search(mention.format(path[-1]), text)] == []
