"""`dlr run`: the daemon."""

import argparse

from dlr.cli.config_option import add_config_option
from dlr.cli.signals import StopRequest
from dlr.service.daemon import Service
from dlr.settings import load_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_option(parser)


def run(arguments: argparse.Namespace) -> int:
    stop = StopRequest()
    with Service(load_settings(arguments.config)):
        stop.wait()
    return 0
