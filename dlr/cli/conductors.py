"""`dlr conductors`: lists the catalogue."""

import argparse
import math

from dlr.catalogue import all_conductors, conductor, normalised_name, source_of
from dlr.catalogue.names import mark_and_size
from dlr.cli import study_options
from dlr.cli.output import Cell, add_format_option, chosen_format, write_columns
from dlr.thermal.conductor import PROPERTY_RANGES, TEXT_PROPERTIES

BRIEF_COLUMNS = ("name", "metal", "area_mm2", "diameter_mm", "mass_kg_km", "r20_ohm_km")
FIRST_COLUMNS = (
    *TEXT_PROPERTIES,
    *("area_mm2", "steel_area_mm2", "diameter_mm", "wire_diameter_mm", "layers"),
    *("mass_kg_km", "steel_mass_kg_km", "r20_ohm_km", "modulus_n_mm2", "expansion_per_k"),
)
"""These and the source keep their places. Other properties follow, if any conductor has them."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "search", nargs="*", metavar="SEARCH", help="part of a name, such as 240 or drake"
    )
    study_options.add_own_conductors_option(parser)
    add_format_option(parser)


def run(arguments: argparse.Namespace) -> int:
    search, own = " ".join(arguments.search), study_options.own_conductors(arguments)
    known = {normalised_name(each.name): each for each in all_conductors()} | own
    parts = (normalised_name(search), "".join(mark_and_size(search)))
    found = [each for key, each in known.items() if any(part in key for part in parts)]
    # With no match, the look-up knows old marks, or raises the error that suggests near names.
    found = found or [conductor(search)]

    columns: dict[str, list[Cell]] = {
        key: [getattr(each, key) for each in found] for key in FIRST_COLUMNS
    }
    columns["source"] = [
        str(arguments.config) if each in own.values() else source_of(each.name) for each in found
    ]
    for key in PROPERTY_RANGES:
        if not all(math.isnan(getattr(each, key)) for each in known.values()):
            columns.setdefault(key, [getattr(each, key) for each in found])
    if len(found) > 1 and chosen_format(arguments.format) == "table":
        columns = {key: columns[key] for key in BRIEF_COLUMNS}
    write_columns(columns, arguments.format)
    return 0
