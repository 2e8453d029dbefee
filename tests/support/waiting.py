"""Waiting for a condition, so that no test sleeps and hopes."""

import time

from dlr.telemetry.phases import BURST_GAP_S

POLL_INTERVAL_S = 0.05


def wait_until(condition, timeout_s=30, what=""):
    """The first truthy value of `condition()`; fails the test if none comes in time."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {timeout_s} s in vain for {what or condition}")
        time.sleep(POLL_INTERVAL_S)
    return value


def wait_out_burst():
    """Before a lower current: one that follows another too closely counts as a further phase."""
    time.sleep(BURST_GAP_S + POLL_INTERVAL_S)
