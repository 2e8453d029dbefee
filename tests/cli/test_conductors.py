import json

from dlr.cli.main import main


def listed(capsys, *search):
    assert main(["conductors", *search, "--format", "json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_it_lists_the_whole_catalogue(capsys):
    assert len(listed(capsys)) == 183


def test_a_search_forgives_spelling(capsys):
    names = [row["name"] for row in listed(capsys, "АС", "240")]
    assert names == ["AC 240/32", "AC 240/39", "AC 240/56"]


def test_a_search_finds_other_marks_of_the_same_wire(capsys):
    assert [row["name"] for row in listed(capsys, "АСО-400")] == ["AC 400/51"]
    assert len(listed(capsys, "СИП")) == 6


def test_the_released_columns_keep_their_places(capsys):
    assert ",".join(listed(capsys, "drake")[0]).startswith(
        "name,metal,surface,area_mm2,steel_area_mm2,diameter_mm,wire_diameter_mm,layers,"
        "mass_kg_km,steel_mass_kg_km,r20_ohm_km,modulus_n_mm2,expansion_per_k,source,"
    )


def test_an_entry_shows_its_source_and_what_is_unknown(capsys):
    (drake,) = listed(capsys, "drake")
    assert (drake["diameter_mm"], drake["modulus_n_mm2"]) == (28.13, None)
    assert drake["source"] == "derived from stranding"


def test_a_search_that_finds_nothing_suggests_names(capsys):
    assert main(["conductors", "draek"]) == 2
    assert "'ACSR Drake'" in capsys.readouterr().err
