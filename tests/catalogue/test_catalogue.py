import csv
from pathlib import Path

import numpy as np
import pytest

import dlr
from dlr import catalogue
from dlr.catalogue import all_conductors, conductor, normalised_name, source_of


def test_a_conductor_has_the_figures_of_annex_a():
    wire = dlr.conductor("AC 240/32")
    assert (wire.diameter_mm, wire.r20_ohm_km, wire.mass_kg_km) == (21.6, 0.1182, 921)
    assert np.isnan(conductor("M 70").layers)


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("АС-240/32", "AC 240/32"),
        ("as 240/32", "AC 240/32"),
        (" ac240 / 32 ", "AC 240/32"),
        ("AC\u00a0240–32", "AC 240/32"),
        ("АЖ 120", "AZh 120"),
        ("АН-150", "AN 150"),
        ("ПА500", "PA 500"),
        ("АП 500", "AP 500"),
        ("м 70", "M 70"),
        ("А-70", "A 70"),
        ("acsr-drake", "ACSR Drake"),
        ("AL-ST 240/40", "Al/St 240/40"),
    ],
)
def test_look_up_forgives_spelling(spelling, name):
    assert conductor(spelling) is conductor(name)
    assert conductor(spelling).name == name


def test_numbers_in_a_name_stay_apart():
    assert normalised_name("AC 70/11") != normalised_name("AC 701/1")


def test_no_two_names_collide():
    names = [
        row["name"]
        for file in Path(catalogue.__file__).parent.glob("*.csv")
        for row in csv.DictReader(file.read_text(encoding="utf-8").splitlines())
    ]
    assert len(names) == len(all_conductors()) == 86 + 1 + 27
    assert all(conductor(name).name == name for name in names)


@pytest.mark.parametrize(
    ("name", "advice"),
    [("АС 240/33", "'AC 240/3"), ("Drake", "'ACSR Drake'"), ("", "`dlr conductors` lists them")],
)
def test_an_unknown_name_comes_with_advice(name, advice):
    with pytest.raises(dlr.InputError, match=advice):
        conductor(name)


def test_derived_entries_say_so():
    assert source_of("ACSR Drake") == "derived from stranding"
    assert source_of("AC 240/32").startswith("STO")
