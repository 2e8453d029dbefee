"""The flags that the commands for studies share."""

import argparse
import logging
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from dlr import catalogue
from dlr.base.errors import Fault, InputError
from dlr.catalogue.pue import pue_current_a
from dlr.cli.options import file_ending_in
from dlr.cli.output import add_format_option
from dlr.studies.cases.columns import (
    COLUMN_HELP,
    PROPERTIES_OF_ALL_WIRES,
    RANGES,
    Kind,
    methods_with_option,
    option_columns,
)
from dlr.studies.cases.inputs import flag_of
from dlr.studies.cases.wires import parsed_shares
from dlr.studies.design import Conditions, Wire, strung
from dlr.thermal.bundle import MAX_SUBCONDUCTORS, Bundle
from dlr.thermal.conductor import PROPERTY_RANGES, Conductor
from dlr.thermal.limits import EMERGENCY_TEMPERATURE_C
from dlr.thermal.methods import DEFAULT_METHOD, method_named, method_names
from dlr.thermal.parallel import find_wires

log = logging.getLogger(__name__)

AIR_RANGE_C = (-70.0, 70.0)
PLOT_SUFFIXES = (".png", ".svg", ".pdf")
MAX_PLOTTED = 12
WEATHER_FLAGS = {
    **{key: COLUMN_HELP[key] for key in ("wind_speed_ms", "attack_angle_deg", "solar_flux_wm2")},
    "latitude": "of the design sun; default: 0, where it stands overhead",
    **{key: COLUMN_HELP[key] for key in ("azimuth_deg", "elevation_m", "pressure_hpa")},
    **{key: COLUMN_HELP[key] for key in ("height_m", "anemometer_height_m")},
}
SOMETIMES_IGNORED = (
    "wind_speed_ms",
    "height_m",
    "anemometer_height_m",
    "azimuth_deg",
    "month",
    "pressure_hpa",
)


def add_number_option(
    parser: argparse._ActionsContainer,
    flag: str,
    bounds: tuple[float, float],
    meaning: str | None = None,
    *,
    whole: bool = False,
    **keys: Any,
) -> None:
    """Adds a flag that takes a number within the bounds. `keys` go to `add_argument`."""
    parser.add_argument(
        flag, type=_number_type(*bounds, whole=whole), metavar="N", help=meaning, **keys
    )


def _number_type(lowest: float, highest: float, *, whole: bool = False) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = int(text) if whole else float(text)
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and lowest <= value <= highest):
            expected = f"a {'whole ' * whole}number from {lowest:g} to {highest:g}"
            raise argparse.ArgumentTypeError(f"got {text!r}, expected {expected}")
        return value

    return parse


def add_plot_option(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument(
        "--plot",
        type=file_ending_in(*PLOT_SUFFIXES),
        metavar="FILE",
        help=f"draw {what}: {', '.join(PLOT_SUFFIXES)}",
    )


def add_single_method_options(parser: argparse.ArgumentParser) -> None:
    """Adds the flags of a study by one method: the method, the format and the conditions."""
    parser.add_argument(
        "--method",
        type=str.lower,
        choices=method_names(),
        default=DEFAULT_METHOD,
        metavar="M",
        help=f"{', '.join(method_names())}; default: %(default)s",
    )
    add_own_conductors_option(parser)
    add_format_option(parser)
    add_condition_flags(parser)


def add_own_conductors_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-c", "--config", type=Path, metavar="FILE", help="a configuration, for its own conductors"
    )


def own_conductors(arguments: argparse.Namespace) -> dict[str, Conductor]:
    """The conductors that `--config` defines, by their normalised names."""
    if arguments.config is None:
        return {}
    from dlr.settings import load_settings  # pydantic is slow to import

    built = [each.built() for each in load_settings(arguments.config).conductors]
    return {catalogue.normalised_name(each.name): each for each in built}


def conductor_finder(arguments: argparse.Namespace) -> Callable[[str], Conductor]:
    own = own_conductors(arguments)
    return lambda name: own.get(catalogue.normalised_name(name)) or catalogue.conductor(name)


def add_conductor_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds conductors as words, and as the flag that `dlr rate` has."""
    parser.add_argument("names", nargs="*", metavar="CONDUCTOR", help=COLUMN_HELP["conductor"])
    parser.add_argument(
        "--conductor", action="append", default=[], metavar="NAME", help="the same as CONDUCTOR"
    )
    parser.add_argument("--shares", default="", metavar="TEXT", help=COLUMN_HELP["shares"])
    add_wear_option(parser)


def add_wear_option(parser: argparse.ArgumentParser) -> None:
    add_number_option(
        parser, "--wear-pct", RANGES["wear_pct"], COLUMN_HELP["wear_pct"], default=0.0
    )


def wires_of(arguments: argparse.Namespace, conditions: Conditions) -> dict[str, list[Wire]]:
    """The wires of each conductor that the command names; at least one."""
    find, found, faults = conductor_finder(arguments), {}, list[Fault]()
    for name in (*arguments.names, *arguments.conductor):
        try:
            bundles = find_wires(name, find)
            _check_count(bundles, arguments.subconductors)
            shares = parsed_shares(arguments.shares)
            wires = strung(bundles, conditions, shares, arguments.wear_pct)
            found[" + ".join(each.name for each in bundles)] = wires
        except InputError as error:
            faults += [
                replace(fault, key=flag_of(fault.key)) if fault.key != "conductor" else fault
                for fault in error.faults
            ]
    if faults or not found:
        missing = Fault("conductor", f"got nothing, expected {COLUMN_HELP['conductor']}")
        raise InputError(*dict.fromkeys(faults or [missing]))
    return found


def _check_count(bundles: Sequence[Bundle], given: int | None) -> None:
    first, *others = bundles
    if others and given not in (None, 1):
        expected = "expected each wire's count in its name, as in 2 x MF 100 + M 120"
        raise InputError(Fault("subconductors", f"got {given}, {expected}"))
    if not others and first.subconductors and given not in (None, first.subconductors):
        raise InputError(Fault("subconductors", f"got {given}, but {first.name!r} has its own"))


def add_pue_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--pue",
        action="store_true",
        help="add the current of the Russian electrical code, PUE, and the temperature it causes",
    )


def warn_of_missing_pue(conductors: Iterable[Conductor]) -> None:
    if names := [each.name for each in conductors if math.isnan(pue_current_a(each.name, 25.0))]:
        listed = ", ".join(map(repr, dict.fromkeys(names)))
        log.warning("dlr has no figure of the electrical code for %s", listed)


def add_circuit_flags(parser: argparse._ActionsContainer) -> None:
    bounds = (1, MAX_SUBCONDUCTORS)
    add_number_option(parser, "--subconductors", bounds, COLUMN_HELP["subconductors"], whole=True)
    parser.add_argument("--direct-current", action="store_true", help="default: alternating")


def add_condition_flags(parser: argparse.ArgumentParser) -> None:
    weather = parser.add_argument_group("wind and sun")
    for key, meaning in WEATHER_FLAGS.items():
        add_number_option(weather, flag_of(key), RANGES[key], meaning)
    add_number_option(weather, "--month", (1, 12), "of the design sun", whole=True)

    wire = parser.add_argument_group("the conductor")
    add_circuit_flags(wire)
    for key in PROPERTIES_OF_ALL_WIRES:
        add_number_option(wire, flag_of(key), PROPERTY_RANGES[key])
    for key in ("hot_spot_excess_k", "clearance_temperature_c"):
        add_number_option(wire, flag_of(key), RANGES[key], COLUMN_HELP[key])

    options = parser.add_argument_group("the methods' options")
    for key, option in option_columns().items():
        meaning = f"of {', '.join(methods_with_option(key))}"
        if option is Kind.BOOLEAN:
            options.add_argument(flag_of(key), action="store_const", const=True, help=meaning)
        elif option is Kind.TEXT:
            options.add_argument(flag_of(key), type=str.lower, metavar="TEXT", help=meaning)
        else:
            add_number_option(options, flag_of(key), (-1e9, 1e9), meaning)


def conditions_of(arguments: argparse.Namespace, methods: Sequence[str]) -> Conditions:
    given = {key: value for key, value in vars(arguments).items() if value is not None}
    options = {key: given[key] for key in option_columns() if key in given}
    faults = [
        Fault(flag_of(key), f"is an option of {', '.join(owners)}, not of the method chosen")
        for key in options
        if not set(methods) & set(owners := methods_with_option(key))
    ]
    if "month" in given and "latitude" not in given:
        faults.append(Fault("--latitude", "got nothing, expected a place for the month's sun"))
    if "solar_flux_wm2" in given:
        clashing = [key for key in ("month", "sky", "azimuth_deg") if key in given]
        faults += [
            Fault(flag_of(key), "expected either it or --solar-flux-wm2") for key in clashing
        ]
    for method in methods:
        try:
            own = {
                key: value for key, value in options.items() if method in methods_with_option(key)
            }
            method_named(method).options(own)
        except InputError as error:
            faults += [Fault(flag_of(fault.key), fault.problem) for fault in error.faults]
    if faults:
        raise InputError(*dict.fromkeys(faults))
    conditions = Conditions(
        **{each.name: given[each.name] for each in fields(Conditions) if each.name in given},
        properties={key: given[key] for key in PROPERTIES_OF_ALL_WIRES if key in given},
        options=options,
    )
    for warning in _ineffective_flag_warnings(conditions, methods):
        log.warning("%s", warning)
    return conditions


def _ineffective_flag_warnings(conditions: Conditions, methods: Sequence[str]) -> Iterator[str]:
    """Warns of flags with no effect. A trial rating shows which ones a method ignores."""
    trial = catalogue.conductor("AC 240/32")

    def rating_a(these: Conditions, method: str) -> float:
        return float(these.balance(trial, method, 0.0).ampacity(90.0))

    for key in SOMETIMES_IGNORED:
        plain = replace(conditions, **{key: getattr(Conditions(), key)})
        if getattr(plain, key) != getattr(conditions, key):
            same = [each for each in methods if rating_a(plain, each) == rating_a(conditions, each)]
            if same:
                yield f"this {flag_of(key)} changes nothing under {', '.join(same)}"
    admissible_c = conditions.properties.get("admissible_temperature_c", -math.inf)
    lowest_c = min(EMERGENCY_TEMPERATURE_C.values())
    if admissible_c > conditions.properties.get("emergency_temperature_c", lowest_c):
        yield "--admissible-temperature-c is cut to the emergency temperature, where that is lower"
