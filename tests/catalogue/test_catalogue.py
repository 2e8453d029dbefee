import csv
import re
from pathlib import Path

import numpy as np
import pytest

import dlr
from dlr import catalogue
from dlr.catalogue import all_conductors, conductor, normalised_name, source_of
from dlr.catalogue.names import IMPLIED_STEEL
from dlr.catalogue.pue import pue_current_a
from tests.support.reference_tables import conductors_named, reference_table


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
        ("АС-35/6,2", "AC 35/6.2"),
        ("АС 50/8,0", "AC 50/8"),
        ("АС-70", "AC 70/11"),
        ("АСК 240/32", "AC 240/32"),
        ("АСКС-300/39", "AC 300/39"),
        ("ASKP 120/19", "AC 120/19"),
        ("АКП-120", "A 120"),
        ("АЖКП 150", "AZh 150"),
        ("АСО-400", "AC 400/51"),
        ("ASO 600", "AC 600/72"),
        ("АСУ-300", "AC 300/66"),
        ("МФ-100", "MF 100"),
        ("МФО-150", "MFO 150"),
        ("СИП-3 1х70-20", "SIP-3 1x70"),
        ("СИП-3 1×95", "SIP-3 1x95"),
        ("SIP-3 50", "SIP-3 1x50"),
        ("SAX-35", "SAX 35"),
        ("ACCR-405-T16", "ACCR 405-T16"),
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
        if "diameter_mm" in row
    ]
    assert len(names) == len(all_conductors()) == 183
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


@pytest.mark.parametrize(
    ("name", "marks"),
    [
        ("АСО-450", {"AC"}),
        ("АСУ-500", {"AC"}),
        ("АС-400", {"AC"}),
        ("ACC 240/32", {"AC"}),
        ("А-55", {"A"}),
        ("МФ-65", {"MF"}),
        ("СИП-3 1х70-35", {"SIP-3"}),
        ("АСТ-400", set()),
        ("ПБСМ-95", set()),
        ("БрФ-100", set()),
    ],
)
def test_advice_never_offers_another_kind_of_wire(name, marks):
    with pytest.raises(dlr.InputError) as refusal:
        conductor(name)
    offered = str(refusal.value).partition("did you mean")[2]
    assert set(re.findall(r"'(\S+) [^']+'", offered)) == marks


def test_a_bundle_is_never_taken_for_one_wire():
    with pytest.raises(dlr.InputError, match="'AC 500/64', with subconductors of 3"):
        conductor("3хАС-500/64")


@pytest.mark.parametrize(("mark", "least", "most"), [("aco", 7.67, 8.06), ("acu", 4.28, 4.38)])
def test_an_old_mark_names_conductors_of_one_class(mark, least, most):
    wires = conductors_named(mark + size.split("/")[0] for size in IMPLIED_STEEL[mark].split())
    ratios = np.round(wires.area_mm2 / wires.steel_area_mm2, 2)
    assert least <= ratios.min() <= ratios.max() <= most


def test_the_sizes_beyond_annex_a_carry_the_still_air_papers_currents():
    table = reference_table("still_air_other_sizes.csv")
    balance = dlr.HeatBalance(
        conductors_named(table["conductor"]), "still-air", air_temperature_c=25
    )
    assert table.size == 48
    # The paper prints whole amperes.
    np.testing.assert_allclose(balance.ampacity(70), table["current_a"], rtol=0.007, atol=0.5)


def test_accr_gives_the_example_of_the_covered_paper():
    balance = dlr.HeatBalance(
        conductor("ACCR-405-T16"),
        "covered",
        air_temperature_c=-20,
        wind_speed_ms=1,
        attack_angle_deg=90,
        solar_flux_wm2=561.487,
        pressure_hpa=1000,
    )
    assert balance.steady_temperature(1370) == pytest.approx(214.825, abs=0.3)


def test_the_thin_and_thick_sax_bound_the_closed_form_papers_drop_in_insulation():
    """The paper finds 6.7 to 10.2 K at 90 °C. It names no weather, so ours is only near."""
    wires = conductors_named(["SAX-240", "SAX-35"])
    balance = dlr.HeatBalance(wires, "covered", air_temperature_c=25, solar_flux_wm2=0)
    surface_c = balance.heat_flows(90, balance.ampacity(90)).surface_temperature_c
    assert 90 - surface_c == pytest.approx([6.7, 10.2], abs=2)


@pytest.mark.parametrize("file", ["still_air_table.csv", "still_air_other_sizes.csv"])
def test_the_codes_currents_are_those_that_the_paper_quotes(file):
    table = reference_table(file)
    printed_a = np.where(table["pue_outdoor_a"] > 0, table["pue_outdoor_a"], np.nan)
    np.testing.assert_equal([pue_current_a(name, 25) for name in table["conductor"]], printed_a)


def test_the_codes_correction_gives_the_conductors_row_of_annex_i():
    printed_a = [2825, 2825, 2825, 2825, 2716, 2628, 2519, 2431, 2300, 2190, 2059, 1927, 1774]
    factors = pue_current_a("AC 240/32", np.arange(-20, 41, 5)) / 605
    assert 2190 * factors == pytest.approx(printed_a, abs=0.51)


def test_the_codes_current_falls_to_nothing_in_air_as_hot_as_the_wire():
    currents_a = pue_current_a("AC 240/32", np.arange(40, 71))
    assert (np.diff(currents_a) < 0).all()
    assert currents_a[-1] == 0
