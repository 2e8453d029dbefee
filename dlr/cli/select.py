"""`dlr select`: the smallest conductors that carry a current."""

import argparse
import logging
from collections.abc import Sequence

from dlr.base.errors import Fault, InputError
from dlr.catalogue import all_conductors, normalised_name
from dlr.cli import study_options
from dlr.cli.output import Columns, write_columns
from dlr.cli.study_options import AIR_RANGE_C, add_number_option
from dlr.studies.design import (
    Candidate,
    Conditions,
    Wire,
    family_of,
    pue_ratings,
    rate_candidate,
    smallest,
)
from dlr.studies.results import rounded_down, rounded_up
from dlr.thermal.conductor import Conductor

log = logging.getLogger(__name__)

NONE_FOUND = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s --current-a N [--family NAME] [option ...]"
    parser.epilog = "example: dlr select --current-a 600 --family AC --count 3"
    add_number_option(parser, "--current-a", (0.1, 1e5), "of the whole bundle", required=True)
    add_number_option(
        parser, "--air-temperature-c", AIR_RANGE_C, "default: %(default)g", default=40.0
    )
    parser.add_argument(
        "--rating",
        choices=("admissible", "emergency"),
        default="admissible",
        help="that must cover the current; default: %(default)s",
    )
    parser.add_argument(
        "--family", action="append", metavar="NAME", help="such as AC or ACSR; may be repeated"
    )
    add_number_option(
        parser, "--count", (1, 1000), "of each family; default: 1", whole=True, default=1
    )
    study_options.add_pue_option(parser)
    study_options.add_single_method_options(parser)


def run(arguments: argparse.Namespace) -> int:
    conditions = study_options.conditions_of(arguments, [arguments.method])
    candidates = _rated(_conductors(arguments), arguments, conditions)
    log.info(
        "rated for air of %g °C, %s", arguments.air_temperature_c, conditions.weather_in_words()
    )

    def rating_a(each: Candidate) -> float:
        return float(getattr(each, f"{arguments.rating}_current_a"))

    enough = [each for each in candidates if rating_a(each) >= arguments.current_a]
    chosen = smallest(enough, arguments.count)
    by_pue = _pue_columns(chosen, arguments, conditions) if arguments.pue else {}
    write_columns({**_columns(chosen), **by_pue}, arguments.format)
    if enough:
        return 0
    best = max(candidates, key=rating_a)
    log.error(
        "none carries %g A; the most is %d A, by %r; try more --subconductors",
        arguments.current_a,
        rating_a(best),
        best.conductor.name,
    )
    return NONE_FOUND


def _conductors(arguments: argparse.Namespace) -> list[Conductor]:
    by_name = {normalised_name(each.name): each for each in all_conductors()}
    conductors = list((by_name | study_options.own_conductors(arguments)).values())
    if not arguments.family:
        return conductors
    families = {normalised_name(family_of(each)): family_of(each) for each in conductors}
    if unknown := [name for name in arguments.family if normalised_name(name) not in families]:
        expected = f"expected one of {', '.join(families.values())}"
        raise InputError(*(Fault("--family", f"got {name!r}, {expected}") for name in unknown))
    wanted = set(map(normalised_name, arguments.family))
    return [each for each in conductors if normalised_name(family_of(each)) in wanted]


def _rated(
    conductors: Sequence[Conductor], arguments: argparse.Namespace, conditions: Conditions
) -> list[Candidate]:
    """Rates the conductors, and leaves out with a warning those that the method refuses."""
    case = (arguments.method, arguments.air_temperature_c, arguments.current_a, conditions)
    rated, refused = [], {}
    for conductor in conductors:
        try:
            rated.append(rate_candidate(conductor, *case))
        except InputError as error:
            refused[conductor.name] = error
    if not rated:
        raise next(iter(refused.values()))
    for name, refusal in refused.items():
        log.warning("%r is left out: %s", name, refusal.faults[0])
    return rated


def _columns(chosen: Sequence[Candidate]) -> Columns:
    return {
        "conductor": [each.conductor.name for each in chosen],
        **{
            key: [getattr(each.conductor, key) for each in chosen]
            for key in ("area_mm2", "diameter_mm", "mass_kg_km")
        },
        **{
            key: list(rounded([getattr(each, key) for each in chosen], 2))
            for key, rounded in (
                ("admissible_current_a", rounded_down),
                ("emergency_current_a", rounded_down),
                ("steady_temperature_c", rounded_up),
            )
        },
    }


def _pue_columns(
    chosen: Sequence[Candidate], arguments: argparse.Namespace, conditions: Conditions
) -> Columns:
    study_options.warn_of_missing_pue(each.conductor for each in chosen)
    wires = [Wire(each.conductor.name, each.conductor, conditions) for each in chosen]
    rated = [pue_ratings([each], arguments.method, arguments.air_temperature_c) for each in wires]
    return {
        "pue_current_a": list(rounded_down([each.pue_current_a for each in rated], 2)),
        "pue_temperature_c": list(rounded_up([each.pue_temperature_c for each in rated], 2)),
    }
