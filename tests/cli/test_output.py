import json
import math
import sys

import pytest

from dlr.cli.output import Numeral, write_columns

COLUMNS = {
    "name": ["=1+1", "-3,5", "Süд"],
    "current_a": [1.5, math.inf, Numeral("2.50")],
    "fresh": [True, None, False],
}


def test_csv_is_the_default_off_a_terminal_and_holds_no_formula(capsys):
    write_columns(COLUMNS)
    expected = 'name,current_a,fresh\n\'=1+1,1.5,true\n"-3,5",,\nSüд,2.50,false\n'
    assert capsys.readouterr().out == expected


def test_json_has_numbers_and_null(capsys):
    write_columns(COLUMNS, "json")
    assert json.loads(capsys.readouterr().out) == [
        {"name": "=1+1", "current_a": 1.5, "fresh": True},
        {"name": "-3,5", "current_a": None, "fresh": None},
        {"name": "Süд", "current_a": 2.5, "fresh": False},
    ]


def test_a_terminal_gets_names_and_values_with_text_as_text(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    write_columns({"name": ["[red]a\x1b[2J"]})
    assert r"[red]a\x1b[2J" in capsys.readouterr().out


@pytest.mark.parametrize("first", [["a", "b"], ["same", "same"]])
def test_a_wide_table_fits_80_columns_and_loses_no_digit(capsys, monkeypatch, first):
    monkeypatch.setenv("COLUMNS", "80")
    numbers = {f"admissible_{n}_a": [1000.25 + n, 2000.25 + n] for n in range(20)}
    write_columns({"case": first, **numbers}, "table")
    text = capsys.readouterr().out
    assert max(map(len, text.splitlines())) <= 80
    assert all(str(value) in text for values in numbers.values() for value in values)
