import time

from dlr.service.ticker import Ticker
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
