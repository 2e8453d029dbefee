import json
import re
import tomllib

import pytest

from dlr import texts

SEPARATORS = {"report.separators.thousands": "’", "report.separators.decimal": ","}
MARK = re.compile(r"⟦(\d+)⟧")


class PseudoLanguage:
    """English in full-width letters, in which each text starts with its number, as in ⟦12⟧."""

    code = "xx"

    def __init__(self, english):
        self.keys = list(english)
        self.texts = {
            key: f"⟦{number}⟧" + re.sub(r"\{.*?\}|<.*?>|([A-Za-z])", _widened, text)
            for number, (key, text) in enumerate(english.items())
        } | SEPARATORS

    def unused_keys(self, table, output):
        used = {self.keys[int(number)] for number in MARK.findall(output)} | SEPARATORS.keys()
        return [key for key in self.keys if key.startswith(f"{table}.") and key not in used]


def _widened(match):
    return chr(ord(match[1]) + 0xFEE0) if match[1] else match[0]


def _flattened(table, prefix=""):
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


@pytest.fixture
def pseudo_language(tmp_path_factory, monkeypatch):
    """Adds the language `xx` as a translator would: by one file beside en.toml."""
    english = texts.source_text("en")
    pseudo = PseudoLanguage(dict(_flattened(tomllib.loads(english))))
    lines = (f'"{key}" = {json.dumps(text)}\n' for key, text in pseudo.texts.items())
    folder = tmp_path_factory.mktemp("texts")
    (folder / "en.toml").write_text(english, "utf-8")
    (folder / "xx.toml").write_text("".join(lines), "utf-8")
    monkeypatch.setattr(texts, "files", lambda _: folder)
    return pseudo
