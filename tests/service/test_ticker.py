import time
from itertools import pairwise
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dlr.service.ticker import Ticker
from tests.support.grids import NIGHT_S
from tests.support.waiting import wait_until


def test_failing_ticks_make_the_service_unhealthy_until_one_succeeds(caplog):
    broken = [True]

    def run_tick(_):
        if broken:
            raise ZeroDivisionError

    ticker = Ticker(1, run_tick, print)
    ticker.start()
    try:
        wait_until(lambda: not ticker.ticking and ticker.problems)
        assert "Ticks are failing: ZeroDivisionError" in ticker.problems
        broken.clear()
        wait_until(lambda: ticker.ticking)
    finally:
        ticker.close()
    assert caplog.text.count("Traceback") == 1


def test_a_tick_that_waits_for_a_change_of_interval_does_not_go_back_in_time():
    times_s = []
    ticker = Ticker(1, times_s.append, print)
    ticker.start()
    try:
        wait_until(lambda: times_s)
        with ticker.between_ticks:
            time.sleep(1.2)  # so that a tick is due
            ticker.set_interval(86_400)
        time.sleep(0.3)
    finally:
        ticker.close()
    assert times_s == sorted(set(times_s))


def test_an_overrun_is_reported_and_followed_by_no_burst():
    times_s = []

    def run_tick(time_s):
        times_s.append(time_s)
        if len(times_s) == 1:
            time.sleep(2.2)

    ticker = Ticker(1, run_tick, print)
    ticker.start()
    try:
        wait_until(lambda: len(times_s) > 1)
    finally:
        ticker.close()
    assert times_s[1] - times_s[0] >= 2
    assert ticker.problems[0].startswith("Ticks were skipped")


@settings(max_examples=20)
@given(st.dictionaries(st.integers(0, 599), st.integers(-7200, 7200), max_size=30))
def test_whatever_the_steps_ticks_stay_aligned_and_neither_stall_nor_bunch(steps_s):
    """Ten minutes, second by second, with the steps by the second at which they come."""
    clock, ticks = SimpleNamespace(steady_s=0, wall_s=NIGHT_S // 60 * 60), []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("dlr.service.ticker.steady_s", lambda: clock.steady_s)
        patch.setattr("dlr.service.ticker.time", SimpleNamespace(time=lambda: clock.wall_s))
        ticker = Ticker(60, lambda time_s: ticks.append((time_s, clock.steady_s)), lambda _: None)
        for clock.steady_s in range(600):
            if clock.wall_s % 60 == 0:
                ticker._tick()
            clock.wall_s += steps_s.get(clock.steady_s, 0)
            ticker._tick(only_after_a_step=True)
            clock.wall_s += 1
    assert all(time_s % 60 == 0 for time_s, _ in ticks)
    ran_s = [at_s for _, at_s in ticks]
    assert all(30 <= later - earlier <= 90 for earlier, later in pairwise(ran_s))
    assert ran_s[-1] >= 599 - 90
