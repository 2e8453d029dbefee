"""`dlr run`: the daemon."""

import argparse
import gc
import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from dlr.cli.options import add_config_option
from dlr.cli.signals import ReloadRequest, StopRequest
from dlr.service.shard import Shard

if TYPE_CHECKING:
    from dlr.settings import Settings

logger = logging.getLogger(__name__)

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
    with ExitStack() as stack:
        with _gc_frozen():
            with stop.exit_immediately():
                # Imported only now, so that signals are already handled during the slow imports.
                from dlr.service.daemon import Service

                load = partial(_load_and_warn, arguments.config, arguments.shard)
                service = Service(load(), arguments.shard)
            stack.enter_context(service)
        while not stop.wait(RELOAD_POLL_S):
            if reload.take():
                with _gc_frozen():
                    service.reload(load)
                    gc.unfreeze()
                    gc.collect()  # frees the reference cycles of the old configuration
    return 0


def _load_and_warn(config: Path, shard: Shard | None) -> "Settings":
    from dlr.settings.loading import load_settings, load_share
    from dlr.settings.warnings import settings_warnings

    settings = load_share(config, shard.owns) if shard else load_settings(config)
    for warning in settings_warnings(settings):
        logger.warning("%s", warning)
    return settings


@contextmanager
def _gc_frozen() -> Iterator[None]:
    """Exempts the objects that are built in this block from garbage collection.

    A large configuration is a million objects, and each walk over them stops every thread.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _shard(text: str) -> Shard:
    index, _, count = text.partition("/")
    if index.isdecimal() and count.isdecimal() and int(index) < int(count):
        return Shard(int(index), int(count))
    raise argparse.ArgumentTypeError(
        f"got {text!r}, expected I/N with I from 0 to N - 1, as in 0/3"
    )
