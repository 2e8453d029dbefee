import csv
import subprocess
import sys

import pytest

import dlr
from dlr.survey import load_survey
from dlr.thermal import sag

LEVEL = {
    "span": "a",
    "conductor": "AC 240/32",
    "length_m": 300,
    "start_altitude_m": 20,
    "end_altitude_m": 20,
    "temperature_c": 15,
    "x_m": 150,
    "wire_altitude_m": 11,
    "obstacle_altitude_m": 0,
    "least_clearance_m": 9,
}
RECORDED = LEVEL | {
    "temperature_c": "",
    "current_a": 700,
    "air_temperature_c": 25,
    "wind_speed_ms": 2,
    "attack_angle_deg": 45,
    "solar_flux_wm2": 0,
}


def obstacle(x_m, altitude_m, least_m=7):
    return {
        "span": "a",
        "x_m": x_m,
        "obstacle_altitude_m": altitude_m,
        "least_clearance_m": least_m,
    }


def measured(x_m, altitude_m, **more):
    return {"span": "a", "x_m": x_m, "wire_altitude_m": altitude_m, **more}


@pytest.fixture
def survey(tmp_path):
    def survey(*rows, **defaults):
        with (tmp_path / "survey.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, {column: None for row in rows for column in row})
            writer.writeheader()
            writer.writerows(rows)
        return load_survey(tmp_path / "survey.csv", conductor_named=dlr.conductor, **defaults)

    return survey


def surveyed_c(survey):
    return survey.spans[0].wire.surveyed_temperature_c


def test_a_survey_takes_its_lowest_span_though_their_rows_are_mixed(survey):
    found = survey(LEVEL, LEVEL | {"span": "b", "temperature_c": 5}, obstacle(30, 0))
    assert [span.clearance_temperature_c for span in found.spans] == pytest.approx(
        [79.35, 69.35], abs=0.01
    )
    assert found.clearance_temperature_c == found.spans[1].clearance_temperature_c
    assert found.warnings == []


def test_a_crossing_limits_and_the_short_formula_follows_it(survey):
    (span,) = survey(LEVEL, obstacle(75, 5.5)).spans
    # An allowed sag of 300²·(20 − 5.5 − 7)/(4·75·225) = 10 m.
    gamma = 9.81 * 0.921 / 275.7
    elastic_k = gamma * 300**2 / (8 * 19.8e-6 * 77_000) * (1 / 9 - 1 / 10)
    expected_c = 15 + elastic_k - 8 / (3 * 19.8e-6 * 300**2) * (9**2 - 10**2)
    assert span.limiting_point.x_m == 75
    assert span.level_span_temperature_c == pytest.approx(expected_c)
    assert span.clearance_temperature_c == pytest.approx(expected_c, abs=0.5)


def test_the_points_of_several_surveys_are_evaluated_together(survey):
    parts = [survey(LEVEL, obstacle(0, 0)).points, survey(LEVEL).points]
    margins_m = sag.margin_m(sag.ClearancePoints.concatenate(parts), [15, 15, 79.35])
    assert margins_m == pytest.approx([2, 13, 0], abs=1e-3)


def test_measurements_that_nearly_agree_are_averaged(survey):
    found = survey(LEVEL | {"wire_altitude_m": 11.1}, measured(150, 10.9))
    assert found.spans[0].residual_m == pytest.approx(0.1)
    assert found.clearance_temperature_c == pytest.approx(79.35, abs=0.01)
    assert found.warnings == []


def test_measurements_that_disagree_give_the_lowest_wire(survey):
    found = survey(LEVEL | {"wire_altitude_m": 12}, measured(150, 11), measured(0, 20))
    assert found.spans[0].residual_m == pytest.approx(0.5)
    assert found.clearance_temperature_c == pytest.approx(79.35, abs=0.01)
    assert "took the lowest" in found.warnings[0]


def test_of_two_temperatures_the_colder_counts(survey):
    found = survey(LEVEL | {"temperature_c": 25}, measured(150, 11, temperature_c=15))
    assert found.clearance_temperature_c == pytest.approx(79.35, abs=0.01)
    assert "temperature_c differs" in found.warnings[0]


def test_a_temperature_is_computed_from_current_and_weather(survey):
    assert surveyed_c(survey(RECORDED)) == pytest.approx(51.42, abs=0.02)
    assert surveyed_c(survey(RECORDED | {"temperature_c": 40})) == 40


def test_a_bundle_shares_the_recorded_current(survey):
    doubled = RECORDED | {"current_a": 1400}
    assert surveyed_c(survey(doubled, subconductors=2)) == pytest.approx(51.42, abs=0.02)
    own = survey(doubled | {"subconductors": 2}, subconductors=3)
    assert surveyed_c(own) == pytest.approx(51.42, abs=0.02)


@pytest.mark.parametrize(
    "column", ["current_a", "wind_speed_ms", "attack_angle_deg", "solar_flux_wm2"]
)
def test_what_was_not_recorded_lowers_the_limit(survey, column):
    sunny = RECORDED | {"solar_flux_wm2": 800}
    lacking = survey(sunny | {column: ""})
    assert lacking.clearance_temperature_c < survey(sunny).clearance_temperature_c


def test_a_light_wind_along_the_line_is_not_taken_to_cool_less_than_a_calm(survey):
    light = survey(RECORDED | {"wind_speed_ms": 0.6, "attack_angle_deg": 0})
    assert surveyed_c(light) == pytest.approx(63.84, abs=0.02)


def test_columns_give_the_modulus_and_expansion(survey):
    halved = survey(LEVEL | {"expansion_per_k": 9.9e-6})
    assert halved.clearance_temperature_c == pytest.approx(15 + 2 * 64.35, abs=0.02)
    drake = {"conductor": "ACSR Drake", "modulus_n_mm2": 74_000, "expansion_per_k": 18.9e-6}
    assert survey(LEVEL | drake).spans[0].wire.modulus_n_mm2 == 74_000


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([LEVEL | {"least_clearance_m": 11.5}], "already 0.50 m too low"),
        ([LEVEL | {"least_clearance_m": 25}], "at any temperature"),
        ([LEVEL | {"x_m": 10, "wire_altitude_m": 18.8}], "only near a tower"),
        ([LEVEL, measured(150, 11, least_clearance_m=7)], "is not used"),
        ([LEVEL | {"phase": "A"}], "'phase' is not read"),
    ],
)
def test_a_doubt_is_told(survey, rows, warning):
    (told,) = survey(*rows).warnings
    assert warning in told


def test_a_clearance_that_no_wire_meets_gives_the_lowest_limit(survey):
    assert survey(LEVEL | {"least_clearance_m": 25}).clearance_temperature_c == -100


@pytest.mark.parametrize(
    ("rows", "line", "column", "cause"),
    [
        ([LEVEL | {"wire_altitude_m": -1}], 2, "wire_altitude_m", "above the ground"),
        ([LEVEL | {"wire_altitude_m": 20}], 2, "wire_altitude_m", "straight line"),
        ([LEVEL | {"wire_altitude_m": 19.9}], 2, "wire_altitude_m", "breaks the wire"),
        ([LEVEL | {"length_m": 20, "x_m": 10}], 2, "wire_altitude_m", "a quarter"),
        ([LEVEL | {"wire_altitude_m": ""}], 2, "wire_altitude_m", "none between"),
        ([LEVEL | {"obstacle_altitude_m": ""}], 2, "obstacle_altitude_m", "none between"),
        ([LEVEL, measured(300, 19)], 3, "wire_altitude_m", "attached"),
        ([LEVEL, obstacle(301, 0)], 3, "x_m", "within the span"),
        ([LEVEL, obstacle("", 0)], 3, "x_m", "got nothing"),
        ([LEVEL, obstacle(140, 12)], 3, "obstacle_altitude_m", "under the wire"),
        ([LEVEL, obstacle(140, 0, "")], 3, "least_clearance_m", "got nothing"),
        ([LEVEL, obstacle(140, "")], 3, "obstacle_altitude_m", "got nothing"),
        ([LEVEL, LEVEL | {"length_m": 310}], 3, "length_m", "300, as above"),
        ([LEVEL, LEVEL | {"conductor": "AC 400/51"}], 3, "conductor", "as above"),
        ([LEVEL, LEVEL | {"span": ""}], 3, "span", "got nothing"),
        ([LEVEL | {"length_m": -300}], 2, "length_m", "5 to 6000"),
        ([LEVEL | {"temperature_c": ""}], 2, "temperature_c", "air_temperature_c"),
        ([LEVEL | {"conductor": "AC 240/33"}], 2, "conductor", "did you mean"),
        ([LEVEL | {"conductor": "ACSR Hawk", "expansion_per_k": 2e-5}], 2, "modulus_n_mm2", "none"),
        ([RECORDED | {"current_a": 7000}], 2, "current_a", "can carry"),
        ([RECORDED | {"subconductors": 1.5}], 2, "subconductors", "whole"),
    ],
)
def test_the_impossible_is_refused_with_its_row_and_cause(survey, rows, line, column, cause):
    with pytest.raises(dlr.InputError) as raised:
        survey(*rows)
    (fault,) = raised.value.faults
    assert (fault.place.rpartition(" ")[2], fault.key) == (str(line), column)
    assert cause in fault.problem


def test_faults_are_reported_together_in_the_order_of_rows(survey):
    with pytest.raises(dlr.InputError) as raised:
        survey(LEVEL, obstacle(400, 0), LEVEL | {"span": "b", "length_m": "long"})
    assert [fault.key for fault in raised.value.faults] == ["x_m", "length_m"]


def test_the_configuration_loader_can_import_it():
    code = "import sys, dlr.survey; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"dlr.settings", "dlr.rating", "matplotlib", "scipy"} & set(loaded)


UNDER_SKY = {key: value for key, value in RECORDED.items() if key != "solar_flux_wm2"}
SUMMER = {"latitude": 53.5, "month": 6, "azimuth_deg": 90}
"""The sun stands at 60°, where annex Г gives 999.05, 888.81 and 776.74 W/m²."""


@pytest.mark.parametrize(
    ("cells", "flux_wm2"),
    [
        (SUMMER | {"sky": "clear"}, 999.05),
        (SUMMER | {"sky": "Облачно"}, 888.81),
        (SUMMER | {"sky": "overcast", "month": 3}, 776.74 * 0.88),
        (SUMMER | {"sky": "вечернее время"}, 0),
        (SUMMER | {"sky": "clear", "solar_flux_wm2": 100}, 100),
        ({"sky": "clear", "latitude": 53.5}, 999.05 * 0.65 * 3**0.5 / 2),
        ({"sky": "clear", "latitude": -53.5}, 999.05 * 0.65 * 3**0.5 / 2),
        ({"sky": "clear"}, 0),
        ({"sky": "clear", "latitude": 69, "month": 12, "azimuth_deg": 90}, 0),
        ({"sky": "clear", "latitude": -69}, 0),
    ],
)
def test_the_sky_and_latitude_give_the_sun_and_what_is_unknown_weakens_it(survey, cells, flux_wm2):
    expected_c = surveyed_c(survey(UNDER_SKY | {"solar_flux_wm2": flux_wm2}))
    assert surveyed_c(survey(UNDER_SKY | cells)) == pytest.approx(expected_c, abs=0.001)


def test_of_two_skies_the_darker_counts_and_an_unknown_one_has_no_sun(survey):
    mixed = survey(UNDER_SKY | SUMMER | {"sky": "clear"}, obstacle(100, 0) | {"sky": "overcast"})
    assert surveyed_c(mixed) == surveyed_c(survey(UNDER_SKY | SUMMER | {"sky": "overcast"}))
    assert "took overcast" in mixed.warnings[0]
    unknown = survey(UNDER_SKY | SUMMER | {"sky": "sunny"})
    assert surveyed_c(unknown) == pytest.approx(51.42, abs=0.01)
    assert "sky 'sunny' gives no sun" in unknown.warnings[0]


def test_without_a_sky_a_latitude_stays_the_users_own_column(survey):
    assert "'latitude' is not read" in survey(LEVEL | {"latitude": "55°45′"}).warnings[0]
