"""Tells systemd that the service has started and still ticks, by the protocol of sd_notify(3)."""

import logging
import os
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from dlr.base.logs import Condition

logger = logging.getLogger(__name__)

REPORT_INTERVAL_S = 1.0


@contextmanager
def systemd_watchdog(is_ticking: Callable[[], bool]) -> Iterator[None]:
    """Reports for as long as the block lasts. Outside systemd it does nothing."""
    address = os.environ.get("NOTIFY_SOCKET")
    if not address:
        yield
        return
    if address.startswith("@"):  # a name in Linux's abstract namespace
        address = "\0" + address[1:]
    ended = threading.Event()
    thread = threading.Thread(target=_report, args=(address, is_ticking, ended), name="watchdog")
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def _report(address: str, is_ticking: Callable[[], bool], ended: threading.Event) -> None:
    failure = Condition(logger)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
        channel.setblocking(False)
        ready = b"READY=1\n"
        while not ended.is_set():
            try:
                if is_ticking():
                    channel.sendto(ready + b"WATCHDOG=1", address)
                    ready = b""
                    failure.clear("systemd hears the service again")
            except OSError as error:
                failure.report(f"Cannot report to systemd at NOTIFY_SOCKET: {error}")
            ended.wait(REPORT_INTERVAL_S)
