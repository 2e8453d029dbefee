from pathlib import Path

import pytest

from dlr import texts
from dlr.base.errors import InputError
from dlr.settings import settings_from
from tests.support.grids import grid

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
