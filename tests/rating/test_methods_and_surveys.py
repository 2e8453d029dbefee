"""What a section's method, survey and length add to a tick."""

import pytest

import dlr
from dlr.thermal.methods import method_names
from tests.support.grids import BREEZE, NIGHT_S, Bench, line, section

SURVEY = """span,conductor,length_m,start_altitude_m,end_altitude_m,temperature_c,x_m,\
wire_altitude_m,obstacle_altitude_m,least_clearance_m
1-2,AC 240/32,300,20,20,15,150,{wire_m},0,9
"""
"""With the wire at 11 m, the worked span: its clearance temperature is 79.35 °C."""
NOON = {"start_s": NIGHT_S + 12 * 3600}


def balance(method, **more):
    flux_wm2 = dlr.solar_flux(
        method, latitude=55.75, longitude=37.62, azimuth_deg=0, time=NOON["start_s"], **more
    )
    weather = {"air_temperature_c": 25, "wind_speed_ms": 2, "attack_angle_deg": 45}
    wire = dlr.conductor("AC 240/32")
    return dlr.HeatBalance(wire, method, **weather, solar_flux_wm2=flux_wm2, **more)


@pytest.fixture
def survey(tmp_path):
    def write(wire_m=11):
        (tmp_path / "survey.csv").write_text(SURVEY.format(wire_m=wire_m))
        return str(tmp_path / "survey.csv")

    return write


def test_every_method_rates_its_own_sections_of_one_line():
    sections = [section(id=name, method=name) for name in method_names()]
    bench = Bench(**NOON, lines=[line(sections=sections)])
    bench.tick(0, BREEZE, 300)
    bench.tick(0, BREEZE, 1500)
    bench.tick(30, BREEZE, 1500)
    assert len(bench.sections) == 9
    for name, found in zip(method_names(), bench.sections, strict=True):
        alone = balance(name)
        now_c = alone.temperature_after(alone.steady_temperature(300), 1500, 30)
        expected = {
            "admissible_current_a": alone.ampacity(70),
            "conductor_temperature_c": now_c,
            "time_to_limit_s": alone.time_to_limit(now_c, 1500, 90),
            "rating_15min_a": alone.short_term_rating(now_c, 90, 900),
        }
        assert {key: found[key] for key in expected} == pytest.approx(expected, abs=0.01), name


def test_a_section_overrides_its_line_and_a_line_the_service():
    sections = [section(), section(id="own", method="still-air")]
    lines = [line(id="L0"), line(method="cigre601", sections=sections)]
    bench = Bench(**NOON, method="ieee738", lines=lines)
    bench.tick(0, BREEZE)
    expected_a = [balance(name).ampacity(70) for name in ("ieee738", "cigre601", "still-air")]
    found_a = [each["admissible_current_a"] for each in bench.sections]
    assert found_a == pytest.approx(expected_a, abs=0.001)


@pytest.mark.parametrize("options", [{"albedo": 0.8}, {"albedo": "0.8"}, "albedo=0.8"])
def test_a_sections_options_reach_it_alone(options):
    sections = [section(), section(id="snow", method_options=options)]
    bench = Bench(**NOON, method="cigre601", lines=[line(sections=sections)])
    bench.tick(0, BREEZE)
    expected_a = [balance("cigre601").ampacity(70), balance("cigre601", albedo=0.8).ampacity(70)]
    found_a = [each["admissible_current_a"] for each in bench.sections]
    assert found_a == pytest.approx(expected_a, abs=0.001)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"method_options": {"albedo": 0.2}}, "method_options.albedo: not an option"),
        ({"method_options": {"sky": "blue"}}, "method_options.sky: got 'blue'"),
        ({"method_options": "sky"}, "method_options: got 'sky', expected options with"),
        ({"conductor": "plain", "method": "cigre601"}, "does not suit .* wire_diameter_mm"),
        ({"survey": "absent.csv"}, "survey: got 'absent.csv', expected a file that exists"),
        ({"clearance_limits_current": False}, "expected true unless .* up to 500"),
    ],
)
def test_what_a_method_cannot_use_is_refused_at_start(keys, message):
    plain = {"name": "plain", "diameter_mm": 20, "r20_ohm_km": 0.12, "mass_kg_km": 700}
    with pytest.raises(dlr.InputError, match=message):
        Bench(conductors=[plain], lines=[line(voltage_kv=750, sections=[section(**keys)])])


def test_a_survey_limits_its_section_and_gives_a_live_margin(survey):
    bench = Bench(lines=[line(sections=[section(id="free"), section(survey=survey())])])
    cold = bench.tick(0, BREEZE | {"air_temperature_c": 15}, 0)
    assert cold["clearance_margin_m"] == pytest.approx(2, abs=0.001)
    assert "clearance_margin_m" not in bench.sections[0]
    assert bench.fleet.sections.emergency_temperature_c == pytest.approx([90, 79.35], abs=0.1)

    at_limit = bench.tick(7200, BREEZE, bench.tick(3600, BREEZE, 0)["emergency_current_a"])
    assert at_limit["clearance_margin_m"] == pytest.approx(0, abs=0.005)


def test_an_exempt_section_keeps_its_margin_but_is_not_limited(survey):
    exempt = section(survey=survey(), clearance_limits_current=False)
    bench = Bench(lines=[line(voltage_kv=110, sections=[exempt])])
    result = bench.tick(0, BREEZE, 1040)
    assert result["emergency_current_a"] == pytest.approx(1044.3, abs=0.05)
    assert result["clearance_margin_m"] < 0


def test_the_survey_of_another_conductor_is_refused(survey):
    with pytest.raises(dlr.InputError, match="expected the section's conductor, 'AC 400/51'"):
        Bench(lines=[line(sections=[section(survey=survey(), conductor="AC 400/51")])])


def test_a_bad_survey_is_refused_with_its_row(survey):
    with pytest.raises(dlr.InputError, match=r"survey.csv, line 2: .*survey: \w+_altitude_m"):
        Bench(lines=[line(sections=[section(survey=survey(-1))])])


def test_losses_are_those_of_three_phases_at_the_real_temperature():
    sections = [section(length_km=10), section(id="s2", length_km=5)]
    partly = line(id="L2", sections=[section(length_km=10), section(id="s2")])
    bench = Bench(lines=[line(sections=sections), partly])
    bench.send(0, "current/L2", 700)
    ohm_km = 0.1182 * 1.05 * 1.04 * (1 + 0.00403 * (51.42 - 20))
    assert bench.tick(0, BREEZE, 700)["losses_kw"] == pytest.approx(3 * 490 * ohm_km * 15, rel=1e-4)
    assert ["losses_kw" in each for each in bench.sections] == [True, True, True, False]
    assert "losses_kw" not in bench.lines[1]


@pytest.mark.parametrize(("air_c", "icing"), [(-10.5, False), (-10, True), (2, True), (2.5, False)])
def test_the_anti_icing_current_is_written_in_icing_weather(air_c, icing):
    bench = Bench()
    bench.tick(0, BREEZE | {"air_temperature_c": air_c})
    assert ("anti_icing_current_a" in bench.sections[0]) == icing


def test_the_papers_anti_icing_current():
    bench = Bench(lines=[line(sections=[section(conductor="AC 120/19")])])
    weather = {"air_temperature_c": -5, "wind_speed_ms": 5, "wind_direction_deg": 90}
    assert bench.tick(0, weather)["anti_icing_current_a"] == pytest.approx(451, abs=1)


ICING = {"air_temperature_c": -5, "wind_speed_ms": 5}


@pytest.mark.parametrize(
    ("azimuth_deg", "direction", "expected_a"),
    [(0, {"wind_direction_deg": 0}, 368), (0, {}, 451), (None, {"wind_direction_deg": 0}, 451)],
)
def test_against_ice_an_unknown_direction_is_across_the_line(azimuth_deg, direction, expected_a):
    bench = Bench(lines=[line(sections=[section(conductor="AC 120/19", azimuth_deg=azimuth_deg)])])
    found_a = bench.tick(0, ICING | direction)["anti_icing_current_a"]
    assert found_a == pytest.approx(expected_a, abs=1)
    assert bench.sections[0]["attack_angle_deg"] == 0


def test_no_anti_icing_current_is_given_once_the_wind_speed_is_lost():
    bench = Bench()
    assert "anti_icing_current_a" in bench.tick(0, ICING)
    assert "anti_icing_current_a" not in bench.tick(7200, {"air_temperature_c": -5})
    assert bench.sections[0]["air_temperature_c"] == -5
    assert "anti_icing_current_a" not in bench.sections[0]


@pytest.mark.parametrize("methods", [["sto"], ["sto", "cigre601", "sto"]])
@pytest.mark.parametrize("minutes", [[], [1, 15, 600]])
def test_each_short_term_rating_is_that_of_its_own_section_and_duration(methods, minutes):
    sections = [section(id=f"s{row}", method=name) for row, name in enumerate(methods)]
    bench = Bench(**NOON, short_term_minutes=minutes, lines=[line(sections=sections)])
    bench.tick(0, BREEZE, 300)
    for name, found in zip(methods, bench.sections, strict=True):
        alone = balance(name)
        expected = {
            f"rating_{each}min_a": alone.short_term_rating(
                alone.steady_temperature(300), 90, 60 * each
            )
            for each in minutes
        }
        found = {key: value for key, value in found.items() if key.startswith("rating_")}
        assert found == pytest.approx(expected, abs=0.01)


def test_a_line_has_no_anti_icing_current_while_a_section_lacks_its_wind():
    sections = [section(), section(id="s2", stations=["south"])]
    bench = Bench(stations=[{"id": "north"}, {"id": "south"}], lines=[line(sections=sections)])
    bench.send(0, "weather/south", {"air_temperature_c": -5})
    assert "anti_icing_current_a" not in bench.tick(0, BREEZE | {"air_temperature_c": -5})
    assert "anti_icing_current_a" in bench.sections[0]
