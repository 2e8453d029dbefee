"""`dlr run`: the daemon."""

import argparse

from dlr.cli.config_option import add_config_option
from dlr.cli.signals import ReloadRequest, StopRequest
from dlr.service.shard import Shard

RELOAD_POLL_S = 0.2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_option(parser)
    parser.add_argument(
        "--shard",
        type=_shard,
        metavar="I/N",
        help="rate only share I of N of the lines; I counts from 0",
    )


def run(arguments: argparse.Namespace) -> int:
    stop, reload = StopRequest(), ReloadRequest()
    # Imported only now, so that a signal during the slow imports is a request and not a kill.
    from dlr.service.daemon import Service
    from dlr.settings import load_settings

    with Service(load_settings(arguments.config), arguments.shard) as service:
        while not stop.wait(RELOAD_POLL_S):
            if reload.take():
                service.reload(lambda: load_settings(arguments.config))
    return 0


def _shard(text: str) -> Shard:
    index, _, count = text.partition("/")
    if index.isdecimal() and count.isdecimal() and int(index) < int(count):
        return Shard(int(index), int(count))
    raise argparse.ArgumentTypeError(
        f"got {text!r}, expected I/N with I from 0 to N - 1, as in 0/3"
    )
