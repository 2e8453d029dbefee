"""`dlr simulate`: synthetic telemetry for a configuration."""

import argparse
import logging
import time

from dlr.base.errors import Fault, InputError
from dlr.cli.options import add_config_option, add_duration_option
from dlr.cli.signals import StopRequest
from dlr.demo.simulator import SimulatedSensors, Simulator
from dlr.settings import load_settings

logger = logging.getLogger(__name__)

RETRY_S = 0.1
FORECAST_EVERY_S = 300.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_option(parser)
    add_duration_option(parser)


def run(arguments: argparse.Namespace) -> int:
    stop = StopRequest()
    settings = load_settings(arguments.config)
    if not settings.mqtt.enabled:
        raise InputError(Fault("mqtt.enabled", "got false, expected a broker to publish to"))
    shortest_age_s = min(
        *(station.max_age_s for station in settings.stations),
        *(line.max_age_s for line in settings.lines),
    )
    period_s = min(settings.interval_s, shortest_age_s / 2)
    logger.warning(
        "Publishing SIMULATED readings under %s/ every %g s. A service that listens there rates "
        "its lines by them, so never use a broker that is in operation",
        settings.mqtt.prefix,
        period_s,
    )
    rounds = 0
    with SimulatedSensors(settings, Simulator(settings), FORECAST_EVERY_S) as sensors:
        end_s = time.monotonic() + arguments.duration
        while (left_s := end_s - time.monotonic()) > 0:
            sent = sensors.publish(time.time())
            rounds += sent
            if stop.wait(min(period_s if sent else RETRY_S, left_s)):
                break
    logger.info("Published %d rounds of readings", rounds)
    return 0 if rounds else 1
