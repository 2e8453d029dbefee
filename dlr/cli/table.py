"""`dlr table`: ratings or heating times by air temperature."""

import argparse
import logging
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from dlr.base.errors import Fault, InputError
from dlr.cli import study_options
from dlr.cli.output import Cell, add_format_option, write_columns
from dlr.cli.study_options import AIR_RANGE_C, MAX_PLOTTED, add_number_option
from dlr.studies.cases.inputs import flag_of
from dlr.studies.design import (
    OVERLOAD_FACTORS,
    HeatingTimes,
    PueRatings,
    Ratings,
    Wire,
    heating_times,
    limiting_wires,
    pue_ratings,
    rating_table,
)
from dlr.studies.results import rounded_down, rounded_up
from dlr.thermal.arrays import Floats, floats
from dlr.thermal.methods import DEFAULT_METHOD, method_named, method_names

log = logging.getLogger(__name__)

Table = TypeVar("Table", Ratings, HeatingTimes, PueRatings)
AIR_FLAGS = {
    "from_c": (AIR_RANGE_C, -20.0),
    "to_c": (AIR_RANGE_C, 45.0),
    "step_k": ((0.1, 140.0), 5.0),
}
"""The bounds and the default of each."""
LIMITING_WIRE = "limiting_wire"
"""Of wires in parallel: the one with the lowest admissible current."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s CONDUCTOR... [--method M] [--latitude N] [option ...]"
    parser.epilog = "example: dlr table 'AC 240/32' --method sto,ieee738 --latitude 55"
    study_options.add_conductor_arguments(parser)
    parser.add_argument(
        "--method",
        action="append",
        metavar="M",
        help=f"{', '.join(method_names())}; several with commas, or all; default: {DEFAULT_METHOD}",
    )
    parser.add_argument(
        "--heating-times",
        action="store_true",
        help="list how long 1.01 to 1.20 times the emergency current may last",
    )
    study_options.add_pue_option(parser)
    study_options.add_own_conductors_option(parser)
    study_options.add_plot_option(parser, "the table")
    add_format_option(parser)
    air = parser.add_argument_group("air temperatures")
    for key, (bounds, default) in AIR_FLAGS.items():
        add_number_option(air, flag_of(key), bounds, f"default: {default:g}")
    add_number_option(air, "--air-temperature-c", AIR_RANGE_C, "only this one")
    study_options.add_condition_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    methods = _methods(arguments.method or [DEFAULT_METHOD])
    conditions = study_options.conditions_of(arguments, methods)
    wires, air_c = study_options.wires_of(arguments, conditions), _air_temperatures_c(arguments)
    if arguments.pue and arguments.heating_times:
        raise InputError(Fault("--pue", "expected either it or --heating-times"))
    panels = len(wires) * (len(methods) if arguments.heating_times else 1)
    if arguments.plot and panels > MAX_PLOTTED:
        raise InputError(Fault("--plot", f"got {panels} tables, expected at most {MAX_PLOTTED}"))
    weather = conditions.weather_in_words()
    bundle = f"bundles of {conditions.subconductors}, " * (conditions.subconductors > 1)
    caption = f"Rated for {bundle}{weather}"

    if arguments.heating_times:
        times = _tables(heating_times, wires, methods, air_c)
        keys = {
            #: Of the row.
            "air_temperature_c": air_c[:, np.newaxis],
            #: With `--heating-times`: 1.01 to 1.20.
            "overload_factor": OVERLOAD_FACTORS,
        }
        columns = _key_columns(keys, times) | _result_columns(times)
        if arguments.plot:
            from dlr.studies.plots import plot_heating_times  # matplotlib is slow to import

            plot_heating_times(arguments.plot, air_c, times, caption)
    else:
        currents = _tables(rating_table, wires, methods, air_c)
        columns = _key_columns({"air_temperature_c": air_c}, currents) | _result_columns(currents)
        if arguments.pue:
            study_options.warn_of_missing_pue(
                each.conductor for own in wires.values() for each in own
            )
            by_pue = _tables(pue_ratings, wires, methods, air_c)
            columns |= _result_columns(by_pue)
            _add_pue_curves(currents, by_pue)
        columns |= _limiting_wire_columns(wires, methods, air_c)
        if arguments.plot:
            from dlr.studies.plots import plot_ratings

            plot_ratings(arguments.plot, air_c, currents, caption)
    log.info("rated for %s%s", bundle, weather)
    if len(methods) > 1 and not conditions.wind_speed_ms:
        log.info("each method has its own calm; --wind-speed-ms compares them in one wind")
    write_columns(columns, arguments.format)
    return 0


def _methods(flags: Sequence[str]) -> list[str]:
    names = [name.strip().lower() for flag in flags for name in flag.split(",")]
    chosen = [each for name in names for each in (method_names() if name == "all" else [name])]
    for name in chosen:
        method_named(name)
    return list(dict.fromkeys(chosen))


def _air_temperatures_c(arguments: argparse.Namespace) -> Floats:
    given = {key: value for key in AIR_FLAGS if (value := getattr(arguments, key)) is not None}
    if arguments.air_temperature_c is not None:
        if given:
            problem = "expected either it or --air-temperature-c"
            raise InputError(*(Fault(flag_of(key), problem) for key in given))
        return floats([arguments.air_temperature_c])
    first_c, last_c, step_k = (given.get(key, default) for key, (_, default) in AIR_FLAGS.items())
    if last_c < first_c:
        raise InputError(
            Fault("--to-c", f"got {last_c:g}, expected at least --from-c, {first_c:g}")
        )
    steps = int(rounded_down((last_c - first_c) / step_k, 0))
    return floats(np.round(first_c + step_k * np.arange(steps + 1), 6) + 0.0)


def _tables(
    tabulate: Callable[[Sequence[Wire], str, Floats], Table],
    wires: Mapping[str, Sequence[Wire]],
    methods: Sequence[str],
    air_c: Floats,
) -> dict[str, dict[str, Table]]:
    """Computes a table for each conductor and, within it, each method."""
    tables: dict[str, dict[str, Table]] = {name: {} for name in wires}
    faults: list[Fault] = []
    for name, own in wires.items():
        for method in methods:
            try:
                tables[name][method] = tabulate(own, method, air_c)
            except InputError as error:
                faults += [replace(fault, place=f"{name} by {method}") for fault in error.faults]
    if faults:
        raise InputError(*faults)
    return tables


def _limiting_wire_columns(
    wires: Mapping[str, Sequence[Wire]], methods: Sequence[str], air_c: Floats
) -> dict[str, list[Cell]]:
    if all(len(own) == 1 for own in wires.values()):
        return {}
    return {
        f"{method.replace('-', '_')}_{LIMITING_WIRE}" if methods[1:] else LIMITING_WIRE: [
            label for own in wires.values() for label in limiting_wires(own, method, air_c).tolist()
        ]
        for method in methods
    }


def _key_columns(keys: Mapping[str, Floats], names: Collection[str]) -> dict[str, list[Cell]]:
    grid = [array.ravel() for array in np.broadcast_arrays(*keys.values())]
    return {
        #: As it was named.
        "conductor": [name for name in names for _ in grid[0]],
        **{key: values.tolist() * len(names) for key, values in zip(keys, grid, strict=True)},
    }


def _result_columns(tables: Mapping[str, Mapping[str, Table]]) -> dict[str, list[Cell]]:
    """The tables as output columns. Each method has its own, grouped by quantity."""
    columns: dict[str, list[Cell]] = {}
    for by_method in tables.values():
        of_conductor = {}
        for quantity in vars(next(iter(by_method.values()))):
            rounded = rounded_up if quantity.endswith("_c") else rounded_down
            prefixed = len(by_method) > 1 and quantity != "pue_current_a"  # no method changes it
            for method, table in by_method.items():
                column = f"{method.replace('-', '_')}_{quantity}" if prefixed else quantity
                of_conductor[column] = rounded(getattr(table, quantity), 2).ravel().tolist()
        for column, values in of_conductor.items():
            columns.setdefault(column, []).extend(values)
    return columns


def _add_pue_curves(
    currents: Mapping[str, dict[str, Ratings]], by_pue: Mapping[str, Mapping[str, PueRatings]]
) -> None:
    """Has the plot draw the code like one more method. It has no emergency current."""
    for name, by_method in by_pue.items():
        current_a = next(iter(by_method.values())).pue_current_a
        currents[name]["PUE"] = Ratings(current_a, np.full_like(current_a, np.nan))
