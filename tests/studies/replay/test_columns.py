"""A program that reads the CSV files by position keeps working when fields are added."""

import pytest

from dlr.rating import fields
from dlr.rating.fields import Field, Level, Texts
from tests.support.grids import BREEZE
from tests.support.replays import every

SHARED = (
    "conductor_temperature_c,admissible_current_a,emergency_current_a,rating_5min_a,rating_15min_a,"
    "overload_time_s,current_a,loading_pct,time_to_limit_s,hold_remaining_s,losses_kw,"
    "clearance_margin_m,anti_icing_current_a"
)
RELEASED = {
    "lines.csv": f"time,line,{SHARED},static_rating_a,admissible_mva,emergency_mva,"
    "regime,quality,assumed,limiting_element",
    "sections.csv": f"time,line,section,{SHARED},air_temperature_c,wind_speed_ms,attack_angle_deg,"
    "solar_flux_wm2,regime,quality,assumed",
}


@pytest.mark.parametrize("name", RELEASED)
def test_released_columns_stay_in_place_and_new_ones_go_last(replay, monkeypatch, name):
    added = (
        Field("half_a", Level.WIRE, "", value=lambda _, own: own.current_a / 2),
        Field("word", Level.WIRE, "", value=lambda _, own: Texts(own.good * 1, ["no", "a,b"])),
        Field("unknown_kw", Level.WIRE, "", value=lambda _, own: own.losses_kw),
        Field("twice_a", Level.WIRE, "", value=lambda _, own: own.current_a * 2),
    )
    monkeypatch.setattr(fields, "FIELDS", fields.FIELDS + added)
    replay.run(every(60, 2, **BREEZE), every(60, 2, current_a=700), short_term_minutes=[5, 15])
    header, *rows = (replay.output / name).read_text().splitlines()
    assert header.startswith(RELEASED[name] + ",")
    assert header.endswith(",half_a,word,unknown_kw,twice_a")
    assert [row.endswith(',350.0,"a,b",,1400.0') for row in rows] == [True, True]
    assert replay.column("regime", name) == ["normal"] * 2
