"""`dlr conductors`: lists the catalogue."""

import argparse
import math

from dlr.catalogue import all_conductors, conductor, normalised_name, source_of
from dlr.cli.output import Cell, add_format_option, chosen_format, write_columns
from dlr.thermal.conductor import PROPERTY_RANGES, TEXT_PROPERTIES

BRIEF_COLUMNS = ("name", "metal", "area_mm2", "diameter_mm", "mass_kg_km", "r20_ohm_km")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "search", nargs="*", metavar="SEARCH", help="part of a name, such as 240 or drake"
    )
    add_format_option(parser)


def run(arguments: argparse.Namespace) -> int:
    search = " ".join(arguments.search)
    part = normalised_name(search)
    found = [each for each in all_conductors() if part in normalised_name(each.name)]
    # With no match, the look-up raises the error that suggests near names.
    found = found or [conductor(search)]
    columns: dict[str, list[Cell]] = {
        key: [getattr(each, key) for each in found]
        for key in (*TEXT_PROPERTIES, *PROPERTY_RANGES)
        if key in TEXT_PROPERTIES or _is_catalogued(key)
    }
    columns["source"] = [source_of(each.name) for each in found]
    if len(found) > 1 and chosen_format(arguments.format) == "table":
        columns = {key: columns[key] for key in BRIEF_COLUMNS}
    write_columns(columns, arguments.format)
    return 0


def _is_catalogued(key: str) -> bool:
    return any(not math.isnan(getattr(each, key)) for each in all_conductors())
