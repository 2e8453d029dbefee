"""A state folder that release 618a7ce wrote, after 70 minutes of the configuration in it.

The expected figures are those of its last tick.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import time_machine

from dlr.io.storage.journal import Selection
from dlr.rating.fields import line_fields, records
from dlr.service.daemon import Service
from dlr.settings import load_settings
from tests.support.grids import BREEZE, NIGHT_S

LAST_TICK_S = int(NIGHT_S) + 4200
CURRENTS_A = {"overloaded": 950, "held": 400, "frozen": 400, "thin": 300}


@pytest.mark.parametrize("starts", [1, 2], ids=["as it is", "once rewritten"])
def test_it_opens_whole(tmp_path, starts):
    shutil.copytree(Path(__file__).with_name("state_618a7ce"), tmp_path, dirs_exist_ok=True)
    for now_s in range(LAST_TICK_S + 1, LAST_TICK_S + 1 + starts):
        settings = load_settings(tmp_path / "dlr.yaml")
        with time_machine.travel(now_s, tick=False), Service(settings, scheduled=False) as service:
            assert service.sink_status().waiting_points >= 15
            stuck = json.dumps(BREEZE | {"wind_speed_ms": 4.2}).encode()
            service.receive("dlr/weather/frozen", stuck, now_s, False)
            for line_id, current_a in CURRENTS_A.items():
                service.receive(f"dlr/current/{line_id}", b"%d" % current_a, now_s, False)
            service.run_tick(now_s)
            rows = records(line_fields(service.latest.fleet, service.latest.ratings.lines))
            alarms, journal = service.alarms.active(), service.alarms.journal(Selection(), 100)
            forecast_c = service.forecast("overloaded").air_temperature_c

    def column(key):
        return [row.get(key) for row in rows]

    assert column("quality") == ["good", "fallback", "fallback", "fallback"]
    assert column("admissible_current_a") == pytest.approx([894.3, 585.2, 749.9, 474.2], abs=0.05)
    assert column("conductor_temperature_c") == pytest.approx([69.9, 45.0, 35.9, 47.6], abs=0.1)
    assert column("overload_time_s") == [600 - starts, 86_400, 86_400, 86_400]
    assert column("hold_remaining_s") == [None, 3300 - starts, None, 3300 - starts]
    assert (len(alarms), len(journal), alarms[-1].acknowledged_by) == (6, 7, "desk 1")
    assert forecast_c[1:5].tolist() == [22, 25, 25, 25]
    assert np.load(tmp_path / "ratings.npz")["version"] == 3
