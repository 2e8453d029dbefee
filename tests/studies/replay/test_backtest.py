"""The back-test, against a plain integration of the standard's formulas and a real record."""

import math
import random

import pytest

import dlr
from dlr.settings.firm import Firm
from dlr.studies.replay import backtest, study
from dlr.studies.replay.verdict import keeps_promise
from tests.support.grids import STEADY_WIND_IS_REAL, line, section
from tests.support.replays import every
from tests.support.sto_reference import Reference

WINDY = {"air_temperature_c": 25, "wind_speed_ms": 4, "wind_direction_deg": 90, "irradiance_wm2": 0}
QUARTER = {"firm": {"minutes": 15}} | STEADY_WIND_IS_REAL


def gusty(step_s, count, seed=1):
    chance = random.Random(seed)
    return [
        row
        | {
            "air_temperature_c": 25 + chance.randint(-5, 5) / 10,
            "wind_speed_ms": round(max(0, 2 + 1.5 * math.sin(index / 3) + chance.gauss(0, 0.5)), 1),
            "wind_direction_deg": chance.randint(10, 80),
        }
        for index, row in enumerate(every(step_s, count, **WINDY))
    ]


def peak_excess_k(weather, start, current_a, azimuth_deg):
    """Over 15 minutes from a row; each later row's weather holds since the row before."""
    wire_c = peak_c = 70
    end_s = weather[start]["time"] + 900
    for before, row in zip(weather[start:], weather[start + 1 :], strict=False):
        if (seconds := min(row["time"], end_s) - before["time"]) > 0:
            angle_deg = abs(row["wind_direction_deg"] - azimuth_deg)
            wire = Reference(row["air_temperature_c"], row["wind_speed_ms"], angle_deg, 0)
            wire_c = wire.after(wire_c, current_a, seconds)
            peak_c = max(peak_c, wire_c)
    return peak_c - 70


def ratings(replay, row=0):
    return replay.summary()["lines"][row]["ratings"]


def test_every_rating_scores_as_a_plain_integration_of_the_published_ones_does(replay):
    """Rows 2 minutes apart: the ratings average their wind, and 15 minutes end between two."""
    weather, azimuths_deg = gusty(120, 30), (0, 90)
    sections = [section(id=f"s{each}", azimuth_deg=each) for each in azimuths_deg]
    replay.run(weather, lines=[line(sections=sections)], interval_s=600, **QUARTER)
    for case in ("static", "table", "present", "firm"):
        published_a = replay.column(backtest.CASES[case].rating)
        excesses_k = [
            max(peak_excess_k(weather, start, current_a, each) for each in azimuths_deg)
            for start, current_a in enumerate(published_a[:22])
        ]
        found = ratings(replay)[case]
        assert (found["starts"], found["overheated"]) == (22, sum(each > 1 for each in excesses_k))
        assert found["worst_excess_k"] == pytest.approx(max(excesses_k), abs=0.1)
        assert found["mean_a"] == pytest.approx(sum(published_a) / 30, abs=0.002)
    assert 0 < ratings(replay)["present"]["overheated"] < 22


def test_the_firm_rating_is_also_tried_on_a_wire_that_obeys_ieee738(replay):
    replay.run(every(60, 20, **WINDY | {"wind_speed_ms": 0}), **QUARTER)
    calm = dlr.HeatBalance(
        dlr.conductor("AC 240/32"), "ieee738", air_temperature_c=25, solar_flux_wm2=0
    )
    hottest_c = calm.temperature_after(70, max(replay.column("firm_admissible_current_a")), 900)
    found = ratings(replay)
    assert (found["firm"]["overheated"], found["firm_on_ieee738"]["overheated_pct"]) == (0, 100)
    assert found["firm_on_ieee738"]["worst_excess_k"] == pytest.approx(hottest_c - 70, abs=0.1)
    assert "set firm.method to ieee738" in replay.report()

    replay.run(
        every(60, 20, **WINDY | {"wind_speed_ms": 0}), firm={"minutes": 15, "method": "ieee738"}
    )
    assert ratings(replay)["firm_on_ieee738"]["overheated"] == 0


def test_a_real_record_scores_as_an_independent_program_found(replay, shared_weather):
    """Jena, over four azimuths: the worst share, the worst excess and the mean rating."""
    site = {"latitude": 50.91, "longitude": 11.56, "elevation_m": 220}
    lines = [
        line(id=f"L{each}", static_rating_a=540, sections=[section(azimuth_deg=each, **site)])
        for each in (0, 45, 90, 135)
    ]
    replay.run(shared_weather / "jena_roof_10min.csv", None, "--no-sections", lines=lines)

    def over_azimuths(case, key, combine):
        return combine([ratings(replay, row)[case][key] for row in range(4)])

    assert round(over_azimuths("present", "overheated_pct", max)) == 76
    assert round(over_azimuths("present", "worst_excess_k", max)) == 140
    assert round(over_azimuths("present", "mean_a", sum) / 4) == 901
    assert round(over_azimuths("static", "overheated_pct", max), 2) == 0.03
    assert round(over_azimuths("static", "worst_excess_k", max)) == 3
    assert "The firm rating kept its promise on all 4 lines" in replay.report()


def test_a_broken_promise_is_said_plainly(replay):
    """The air warms by far more than the firm rating allows for."""
    weather = [
        row | {"air_temperature_c": 10 + index, "wind_speed_ms": 0.7, "wind_direction_deg": 0}
        for index, row in enumerate(every(60, 30, **WINDY))
    ]
    replay.run(weather, **QUARTER)
    assert not ratings(replay)["firm"]["within_promise"]
    assert "The firm rating did not keep its promise." in replay.report()


def test_a_short_record_confirms_nothing(replay):
    replay.run(every(60, 76, **WINDY), **QUARTER)
    assert replay.summary()["lines"][0]["back_test"] == "short"
    assert "takes at least 25 h of measured weather, and the test had 1 h" in replay.report()
    assert "kept its promise" not in replay.report()


@pytest.mark.parametrize("flags", [(), ("--hold-rows",)])
def test_sparse_rows_give_gains_and_no_verdict(replay, flags):
    weather = every(3600, 3, station="south", **WINDY) + every(60, 121, station="north", **WINDY)
    lines = [line(), line(id="L2", sections=[section(stations=["north", "south"])])]
    stations = [{"id": "north"}, {"id": "south", "max_age_s": 7200}]
    replay.run(weather, None, *flags, lines=lines, stations=stations, **QUARTER)
    assert [each["back_test"] for each in replay.summary()["lines"]] == ["short", "too_sparse"]
    assert ratings(replay, 1)["firm"].keys() == {"mean_a", "gain_pct", "gain_over_table_pct"}
    assert "The rows of line 'L2' are too sparse to tell. They are 1 h apart" in replay.report()


@pytest.mark.parametrize("silent", [WINDY, {"wind_speed_ms"}], ids=["a gap", "a lost anemometer"])
def test_a_start_counts_only_if_its_whole_time_is_measured(replay, silent):
    """Readings stop after minute 29, are lost from 32 and are back at 40, until 69."""
    weather = [
        {key: value for key, value in row.items() if not (30 <= minute < 40 and key in silent)}
        for minute, row in enumerate(every(60, 70, **WINDY))
    ]
    stations = [{"id": "north", "max_age_s": 150}]
    replay.run([row for row in weather if len(row) > 1], stations=stations, **QUARTER)
    before = 15 if silent is WINDY else 17
    assert {each["starts"] for each in ratings(replay).values()} == {before + 15}
    assert ratings(replay)["present"]["overheated"] == 0


def test_rows_of_current_are_no_starts_and_rows_by_the_second_are_thinned(replay):
    replay.run(every(60, 20, **WINDY), every(20, 58, current_a=100), **QUARTER)
    assert ratings(replay)["firm"]["starts"] == 5
    replay.run(every(2, 480, **WINDY), **QUARTER)
    assert ratings(replay)["firm"]["starts"] == 6


def test_the_scores_do_not_depend_on_how_the_rows_are_batched(replay, monkeypatch):
    weather = gusty(60, 90) + [row | {"time": row["time"] + 9000} for row in gusty(60, 80, 2)]
    monkeypatch.setattr(backtest, "MAX_STEPS", 1000)
    monkeypatch.setattr(backtest, "MAX_STEPS_PER_ROW", 1)
    replay.run(weather, **QUARTER)
    at_once = replay.summary()
    monkeypatch.setattr(study, "MAX_TICKS_PER_BATCH", 7)
    monkeypatch.setattr(backtest, "ENTRIES_PER_ROUND", 1)
    replay.run(weather, **QUARTER)
    assert replay.summary() == at_once


def test_a_large_replay_thins_all_but_the_firm_rating_and_says_so(replay, monkeypatch):
    monkeypatch.setattr(backtest, "MAX_STEPS", 1)
    monkeypatch.setattr(backtest, "MAX_STEPS_PER_ROW", 5)
    replay.run(gusty(60, 45), **QUARTER)
    assert [ratings(replay)[case]["starts"] for case in ("firm", "present")] == [30, 10]
    assert "the others from one in 3" in replay.report()


def test_the_gain_over_the_table_is_given_beside_that_over_the_static_number(replay):
    lines = [line(), line(id="L2", static_rating_a={0: 900, 50: 500})]
    replay.run(every(60, 3, **WINDY), lines=lines)
    computed, configured = replay.summary()["lines"]
    first, present_a = replay.rows()[0], Reference(25, 4, 90, 0).ampacity(70)
    assert first["table_rating_a"] > first["static_rating_a"]
    for key, reference in (("gain_pct", "static"), ("gain_over_table_pct", "table")):
        gain_pct = 100 * (present_a / first[f"{reference}_rating_a"] - 1)
        assert computed[key]["50"] == pytest.approx(gain_pct, abs=0.01)
        assert computed["ratings"]["present"][key] == pytest.approx(gain_pct, abs=0.01)
    assert f"the median gain is +{math.floor(gain_pct)} %" in replay.report()
    assert "gain_over_table_pct" not in configured
    assert configured["gain_pct"]["50"] == pytest.approx(100 * (present_a / 700 - 1), abs=0.01)
    assert "your table by air temperature" in replay.report()


def test_the_ieee738_wire_is_not_under_another_methods_design_sun_at_night(replay):
    keys = {"method": "sto-table", "firm": {"minutes": 15, "method": "ieee738"}}
    replay.run(every(60, 20, **WINDY | {"wind_speed_ms": 0}), **keys)
    assert ratings(replay)["firm_on_ieee738"]["worst_excess_k"] == 0


def test_an_excess_that_is_no_overheating_breaks_no_promise():
    slight = backtest.Score(starts=100, overheated=0, worst_excess_k=0.9, worst_start_s=0)
    once = backtest.Score(starts=100, overheated=1, worst_excess_k=1.1, worst_start_s=0)
    kept = [keeps_promise(each, Firm(worst_excess_k=0)) for each in (slight, once)]
    assert kept == [True, False]


def test_gains_over_a_static_rating_of_nothing_bring_a_warning(replay):
    lines = [line(), line(id="low", sections=[section(admissible_temperature_c=41)])]
    replay.run(every(60, 3, **WINDY), lines=lines)
    assert "The static rating of line 'low' is at times 0" in replay.summary()["warnings"][0]
