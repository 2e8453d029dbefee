"""`dlr demo`: the real service on an embedded broker, fed by a simulator."""

import argparse
import logging
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from rich.console import Console
from rich.live import Live

from dlr.cli.options import add_duration_option
from dlr.cli.signals import StopRequest
from dlr.demo.scenario import OVERLOADED_LINE, SHELTERED_LINE, Scenario
from dlr.demo.service import DemoService, embedded_broker, free_port
from dlr.demo.simulator import SimulatedSensors
from dlr.demo.table import ratings_table
from dlr.service.daemon import Service

USUAL_PORT = 8080
STEP_S = 0.5
FORECAST_EVERY_S = 10.0
PRINT_EVERY_S = 5.0
"""The time between tables when the output is not a terminal, and cannot be redrawn."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_duration_option(parser)
    parser.add_argument(
        "--port", type=int, help=f"the page's port (default: {USUAL_PORT}, or any if that is busy)"
    )


def run(arguments: argparse.Namespace) -> int:
    stop = StopRequest()
    if arguments.log_level == "info":  # log lines would break up the live table
        logging.getLogger("dlr").setLevel(logging.ERROR)
    broker_port = free_port()
    with embedded_broker(broker_port), TemporaryDirectory(prefix="dlr-demo-") as folder:
        service = DemoService(Path(folder), broker_port, arguments.port or free_port(USUAL_PORT))
        settings = service.settings
        scenario = Scenario(settings, time.time())
        with service, SimulatedSensors(settings, scenario, FORECAST_EVERY_S) as sensors:
            console = Console(highlight=False, markup=False)
            console.print(
                "dlr demo: the real service, fed with simulated weather and currents.\n\n"
                f"    Open the page: {service.url}/\n\n"
                f"Watch {OVERLOADED_LINE}: it is overloaded within a minute. Ctrl-C stops.\n"
                f"On {SHELTERED_LINE}, a conductor sensor has found a sheltered span.\n"
                f"Broker: {settings.mqtt.url}   API token: {service.demo_token}\n"
            )
            _show(console, service, sensors, stop, time.monotonic() + arguments.duration)
    return 0


def _show(
    console: Console, service: Service, sensors: SimulatedSensors, stop: StopRequest, end_s: float
) -> None:
    print_at_s = 0.0
    with Live(console=console, auto_refresh=False) as live:
        while time.monotonic() < end_s and not stop.wait(STEP_S):
            if service.health().broker_connected:
                sensors.publish(time.time())
            # The first tick may come before the first readings.
            if (latest := service.latest) is None or latest.ratings.lines.fallback.all():
                continue
            table = ratings_table(latest.fleet, latest.ratings)
            if console.is_terminal:
                live.update(table, refresh=True)
            elif time.monotonic() >= print_at_s:
                console.print(table)
                print_at_s = time.monotonic() + PRINT_EVERY_S
