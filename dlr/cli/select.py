"""`dlr select`: the smallest conductors that carry a current."""

import argparse
import logging
from collections.abc import Sequence
from dataclasses import replace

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
    is_of_family,
    limiting_wires,
    pue_ratings,
    rate_candidate,
    smallest,
    strung,
)
from dlr.studies.results import rounded_down, rounded_up
from dlr.thermal.arrays import floats
from dlr.thermal.bundle import Bundle
from dlr.thermal.conductor import Conductor
from dlr.thermal.limits import EMERGENCY_TEMPERATURE_C
from dlr.thermal.parallel import find_wires, is_contact_wire

log = logging.getLogger(__name__)

NONE_FOUND = 1
USUAL_HIGHEST_C = max(EMERGENCY_TEMPERATURE_C.values())
PROPERTIES_SHOWN = ("area_mm2", "diameter_mm", "mass_kg_km")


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
    parser.add_argument(
        "--beside",
        metavar="WIRES",
        help="choose a wire to hang in parallel with these, such as 'MF 100 + M 120'",
    )
    study_options.add_wear_option(parser)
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
    by_pue = _pue_columns(chosen, arguments) if arguments.pue else {}
    limiting = _limiting_wire_column(chosen, arguments) if arguments.beside else {}
    _warn_of_hot_wires(chosen)
    write_columns({**_columns(chosen), **by_pue, **limiting}, arguments.format)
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
    members = {
        name: [each.name for each in conductors if is_of_family(each, name)]
        for name in arguments.family
    }
    if unknown := [name for name, own in members.items() if not own]:
        expected = f"expected one of {', '.join(dict.fromkeys(map(family_of, conductors)))}"
        expected += "; for a bundle add --subconductors, and for wires in parallel --beside"
        raise InputError(*(Fault("--family", f"got {name!r}, {expected}") for name in unknown))
    wanted = {name for own in members.values() for name in own}
    return [each for each in conductors if each.name in wanted]


def _rated(
    conductors: Sequence[Conductor], arguments: argparse.Namespace, conditions: Conditions
) -> list[Candidate]:
    """Rates the conductors, and leaves out with a warning those that the method refuses."""
    beside = _beside(arguments)
    hung = [*conductors, *(each.conductor for each in beside)]
    if arguments.wear_pct and not any(map(is_contact_wire, hung)):
        problem = f"got {arguments.wear_pct:g}, expected a contact wire to wear"
        raise InputError(Fault("--wear-pct", problem))
    case = (arguments.method, arguments.air_temperature_c, arguments.current_a)
    rated, refused = [], {}
    for conductor in conductors:
        try:
            wires = _strung(conductor, beside, conditions, arguments.wear_pct)
            rated.append(rate_candidate(conductor, wires, *case))
        except InputError as error:
            refused[conductor.name] = error
    if not rated:
        raise next(iter(refused.values()))
    for name, refusal in refused.items():
        log.warning("%r is left out: %s", name, refusal.faults[0])
    return rated


def _beside(arguments: argparse.Namespace) -> list[Bundle]:
    if not arguments.beside:
        return []
    try:
        return find_wires(arguments.beside, study_options.conductor_finder(arguments))
    except InputError as error:
        raise InputError(*(replace(fault, key="--beside") for fault in error.faults)) from None


def _strung(
    conductor: Conductor, beside: Sequence[Bundle], conditions: Conditions, wear_pct: float
) -> list[Wire]:
    """`--subconductors` counts the chosen wire alone, and only contact wires wear."""
    count = conditions.subconductors
    bundles = [Bundle(conductor, count if count > 1 else None), *beside]
    wears = any(is_contact_wire(each.conductor) for each in bundles)
    return strung(bundles, replace(conditions, subconductors=1), wear_pct=wear_pct * wears)


def _warn_of_hot_wires(chosen: Sequence[Candidate]) -> None:
    for each in chosen:
        if (limit_c := each.wires[0].limits.admissible_c) > USUAL_HIGHEST_C:
            advice = "give --clearance-temperature-c, and check its fittings"
            log.warning("%r is rated at %g °C: %s", each.conductor.name, limit_c, advice)


def _columns(chosen: Sequence[Candidate]) -> Columns:
    return {
        #: The smallest of its family that suffices, by conducting section and then by mass.
        "conductor": [each.conductor.name for each in chosen],
        **{key: [getattr(each.conductor, key) for each in chosen] for key in PROPERTIES_SHOWN},
        **{
            key: list(rounded([getattr(each, key) for each in chosen], 2))
            for key, rounded in (
                #: Of the whole bundle, with any wires `--beside`.
                ("admissible_current_a", rounded_down),
                #: Likewise.
                ("emergency_current_a", rounded_down),
                #: Of the hottest wire, at `--current-a`.
                ("steady_temperature_c", rounded_up),
            )
        },
    }


def _limiting_wire_column(chosen: Sequence[Candidate], arguments: argparse.Namespace) -> Columns:
    case = arguments.method, floats(arguments.air_temperature_c)
    return {
        #: With `--beside`: the one with the lowest admissible current.
        "limiting_wire": [str(limiting_wires(each.wires, *case)) for each in chosen],
    }


def _pue_columns(chosen: Sequence[Candidate], arguments: argparse.Namespace) -> Columns:
    study_options.warn_of_missing_pue(wire.conductor for each in chosen for wire in each.wires)
    case = arguments.method, arguments.air_temperature_c
    rated = [pue_ratings(each.wires, *case) for each in chosen]
    return {
        "pue_current_a": list(rounded_down([each.pue_current_a for each in rated], 2)),
        "pue_temperature_c": list(rounded_up([each.pue_temperature_c for each in rated], 2)),
    }
