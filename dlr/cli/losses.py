"""`dlr losses`: the energy that a line loses over a period, from its mean load."""

import argparse
import logging

from dlr.base.errors import Fault, InputError
from dlr.cli import study_options
from dlr.cli.output import Cell, write_columns
from dlr.cli.study_options import AIR_RANGE_C, add_number_option
from dlr.studies.cases.inputs import flag_of
from dlr.studies.design import energy_kwh, steady_losses
from dlr.studies.results import rounded_up
from dlr.thermal.solvers import RUNAWAY_TEMPERATURE_C

log = logging.getLogger(__name__)

REQUIRED = {
    "length_km": ((0.001, 5000.0), "of the line"),
    "current_a": ((0.0, 1e5), "the period's mean, of the whole bundle"),
    "hours": ((0.0, 1e6), "the period's length"),
    "air_temperature_c": (AIR_RANGE_C, "the period's mean"),
}
FACTORS = {
    "form_factor": ((1.0, 10.0), "the load's root mean square over its mean"),
    "fittings_factor": ((1.0, 2.0), "for the losses in fittings"),
    "reactive_factor": ((0.5, 2.0), "for the unlike shapes of active and reactive load"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    required = " ".join(f"{flag_of(key)} N" for key in REQUIRED)
    parser.usage = f"%(prog)s CONDUCTOR {required} [option ...]"
    parser.epilog = (
        "example: dlr losses 'AC 240/32' --length-km 50 --current-a 400 --hours 720 "
        "--air-temperature-c 10 --form-factor 1.1"
    )
    study_options.add_conductor_arguments(parser)
    for key, (bounds, meaning) in REQUIRED.items():
        add_number_option(parser, flag_of(key), bounds, meaning, required=True)
    for key, (bounds, meaning) in FACTORS.items():
        meaning += "; default: 1"
        add_number_option(parser, flag_of(key), bounds, meaning, default=1.0)
    study_options.add_single_method_options(parser)


def run(arguments: argparse.Namespace) -> int:
    bundle, *more = study_options.bundles_of(arguments)
    if more:
        raise InputError(Fault("conductor", f"got {len(more) + 1} names, expected one"))
    conductor = bundle.conductor
    conditions = study_options.conditions_of(arguments, [arguments.method]).for_bundle(bundle)
    balance = conditions.balance(conductor, arguments.method, arguments.air_temperature_c)
    losses = steady_losses(balance, arguments.current_a, arguments.length_km)
    if losses.conductor_temperature_c >= RUNAWAY_TEMPERATURE_C:
        problem = f"got {arguments.current_a:g}, expected a current that does not melt the wire"
        raise InputError(Fault("--current-a", problem))
    log.info("computed for %s", conditions.weather_in_words())
    if losses.conductor_temperature_c > (limit_c := conditions.limits(conductor).admissible_c):
        log.warning("this mean load heats the wire beyond its admissible %g °C", limit_c)
    factors = {key: getattr(arguments, key) for key in FACTORS}
    row: dict[str, Cell] = {
        "conductor": bundle.name,
        "conductor_temperature_c": float(rounded_up(losses.conductor_temperature_c, 2)),
        "losses_kw": round(losses.losses_kw, 3),
        "energy_kwh": round(energy_kwh(losses.losses_kw, arguments.hours, **factors), 2),
    }
    write_columns({column: [cell] for column, cell in row.items()}, arguments.format)
    return 0
