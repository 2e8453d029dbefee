import numpy as np
import pytest

from dlr.rating.balance import FleetBalance
from dlr.rating.load import Load
from dlr.rating.settling import Settling
from dlr.thermal import solvers
from dlr.thermal.method import Weather
from tests.support.grids import Bench, line, section

CONDUCTORS = ["AC 70/11", "AC 240/32", "AC 600/72"]
WINDLESS = ["still-air", "closed-form"]
"""Their wires are slow, and seldom settle."""
METHODS = ["sto", "sto-table", "ieee738", "cigre601", "cigre207", "perimeter", *WINDLESS]


@pytest.mark.parametrize("method", METHODS)
def test_a_settled_wire_is_where_many_short_steps_bring_it(method):
    sections = [section(id=f"s{n}", conductor=each) for n, each in enumerate(CONDUCTORS)]
    fleet = Bench(lines=[line(sections=sections)], method=method).fleet
    random, shape = np.random.default_rng(0), (200, len(sections))
    air_c, angle_deg, flux_wm2, start_c, step_s = (
        random.uniform(*bounds, shape)
        for bounds in ((-30, 40), (0, 90), (0, 1000), (-35, 150), (1800, 4000))
    )
    wind_ms = random.choice([0, 0.3, 0.7, 2, 8], shape)
    current_a = (
        random.choice([0, 0.5, 1, 2, 5], shape) * random.uniform(0.5, 1, shape) * [250, 600, 1000]
    )
    weather = Weather(air_c, wind_ms, angle_deg, flux_wm2, np.full(shape, np.nan))
    balance = FleetBalance(fleet.sections.wires, weather)

    load = Load(current_a, current_a, step_s, step_s, 0 * step_s)
    end_c = Settling.of(balance, load).end_c(start_c)
    true_c = start_c
    for _ in range(40):
        true_c = balance.solve(solvers.temperature_after_c, true_c, current_a, step_s / 40)

    has_settled = ~np.isnan(end_c)
    assert (0 if method in WINDLESS else 0.2) < has_settled.mean() < 1
    assert end_c[has_settled] == pytest.approx(true_c[has_settled], abs=0.005)
