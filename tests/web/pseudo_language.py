"""A language for tests: each English text between markers, so that any other English stands out."""

import json
import re
import tomllib

from dlr.texts import source_text

PSEUDO = "qps"
OPEN, CLOSE = '⟦"<b>(', "⟧"
"""With characters that HTML, InfluxQL and regular expressions must each escape."""


def install_pseudo_language(monkeypatch, tmp_path):
    """Makes `dlr.texts` read a folder with en.toml and its marked copy."""
    english = source_text("en")
    folder = tmp_path / "texts"
    folder.mkdir()
    (folder / "en.toml").write_text(english, encoding="utf-8")
    marked = "\n".join(marked_lines(tomllib.loads(english)))
    (folder / f"{PSEUDO}.toml").write_text(marked, encoding="utf-8")
    monkeypatch.setattr("dlr.texts.files", lambda _: folder)


def marked_lines(table, prefix=""):
    for key, value in table.items():
        if isinstance(value, dict):
            yield from marked_lines(value, f'{prefix}"{key}".')
        else:
            # A value is put outside the markers, so that English passed as a value is seen too.
            text = re.sub(r"\{[^{}]+\}", lambda found: CLOSE + found[0] + OPEN, value)
            yield f'{prefix}"{key}" = {json.dumps(OPEN + text + CLOSE, ensure_ascii=False)}'


def unmarked_words(text):
    return set(re.findall("[A-Za-z]+", re.sub(f"{re.escape(OPEN)}.*?{CLOSE}", " ", text)))
