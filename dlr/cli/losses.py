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
from dlr.thermal.parallel import usual_phases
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
    meaning = "or poles; default: 3, or 2 on direct current, or 1 with a contact wire"
    add_number_option(parser, "--phases", (1, 3), meaning, whole=True)
    study_options.add_single_method_options(parser)


def run(arguments: argparse.Namespace) -> int:
    conditions = study_options.conditions_of(arguments, [arguments.method])
    (name, wires), *more = study_options.wires_of(arguments, conditions).items()
    if more:
        raise InputError(Fault("conductor", f"got {len(more) + 1} names, expected one"))
    balances = [wire.balance(arguments.method, arguments.air_temperature_c) for wire in wires]
    phases = arguments.phases or usual_phases(
        [wire.conductor for wire in wires], direct_current=conditions.direct_current
    )
    load = arguments.current_a, arguments.length_km, phases
    losses = [steady_losses(each, *load) for each in balances]
    hottest_c = max(each.conductor_temperature_c for each in losses)
    if hottest_c >= RUNAWAY_TEMPERATURE_C:
        problem = f"got {arguments.current_a:g}, expected a current that does not melt the wire"
        raise InputError(Fault("--current-a", problem))
    log.info("computed for --phases %d, %s", phases, conditions.weather_in_words())
    for wire, own in zip(wires, losses, strict=True):
        if own.conductor_temperature_c > (limit_c := wire.limits.admissible_c):
            log.warning("this mean load heats %s beyond its admissible %g °C", wire.label, limit_c)
    losses_kw = sum(each.losses_kw for each in losses)
    factors = {key: getattr(arguments, key) for key in FACTORS}
    row: dict[str, Cell] = {
        #: As it was named.
        "conductor": name,
        #: The steady one at the mean current; of several wires, the hottest.
        "conductor_temperature_c": float(rounded_up(hottest_c, 2)),
        #: I²·R at that temperature in all `--phases`, without corona or the loss in rails.
        "losses_kw": round(losses_kw, 3),
        #: `losses_kw` · fittings factor · reactive factor · form factor² · hours.
        "energy_kwh": round(energy_kwh(losses_kw, arguments.hours, **factors), 2),
    }
    write_columns({column: [cell] for column, cell in row.items()}, arguments.format)
    return 0
