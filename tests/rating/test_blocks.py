"""A block of ticks is the same as the ticks one by one."""

import numpy as np
import pytest

from dlr.rating.fields import line_fields, records, section_fields
from dlr.rating.state import State
from dlr.rating.tick import tick, ticks
from tests.support.grids import NIGHT_S, Bench, line, section


@pytest.mark.parametrize("interval_s", [10, 600, 3600])
def test_with_sensors_that_come_and_go(interval_s):
    cable = {"name": "cable", "admissible_a": {0: 900, 40: 600}, "emergency_a": 1000}
    sections = [section(length_km=3), section(id="s2", stations=["north", "south"], length_km=1)]
    bench = Bench(
        stations=[{"id": name, "max_age_s": 2 * interval_s} for name in ("north", "south")],
        lines=[line(sections=sections, equipment=[cable], max_age_s=interval_s), line(id="L2")],
        fallback={"hold_s": 20 * interval_s, "air_temperature_c": 10},
        short_term_minutes=[5, 15],
    )
    random = np.random.default_rng(interval_s)
    times_s, readings = NIGHT_S + interval_s * np.arange(100), []
    for time_s in times_s:
        for name in random.choice(["north", "south", "L1", "L2"], 3):
            weather = {"air_temperature_c": random.uniform(0, 30), "wind_speed_ms": random.random()}
            if name.startswith("L"):
                bench.send(time_s - NIGHT_S, f"current/{name}", random.uniform(0, 1200))
            else:
                bench.send(time_s - NIGHT_S, f"weather/{name}", weather)
        readings.append(bench.intake.store.take_readings(time_s))

    fleet = bench.fleet
    state = block_state = State.initial(fleet)
    seen = set()
    for part in (slice(0, 37), slice(37, 100)):
        block, block_state = ticks(fleet, times_s[part], readings[part], block_state)
        for index, (time_s, reading) in enumerate(zip(times_s[part], readings[part], strict=True)):
            alone, state = tick(fleet, time_s, reading, state)
            together = block.at(index)
            lines = records(line_fields(fleet, alone.lines))
            assert records(line_fields(fleet, together.lines)) == lines
            assert records(section_fields(fleet, together.sections)) == records(
                section_fields(fleet, alone.sections)
            )
            seen |= {*lines[0], lines[0].get("regime")}
    assert seen >= {"hold_remaining_s", "time_to_limit_s", "normal", "emergency", None}
