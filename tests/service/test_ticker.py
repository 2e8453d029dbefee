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
