"""Unlike wires in parallel in the live service, against the true-perimeter paper."""

import pytest

import dlr
from dlr.base.errors import InputError
from dlr.rating.what_if import what_if
from tests.support.grids import BREEZE, STEADY_WIND_IS_REAL, Bench, line, section

PAPER_WEATHER = {"air_temperature_c": 40, "wind_speed_ms": 0.6, "wind_direction_deg": 0}
CATENARY = "MF 100 + M 120"
CONTACT_SHARE = 0.156 / (0.177 + 0.156)
"""By the resistances of GOST 2584 and 839."""


def bench_of(conductor=CATENARY, direct_current=True, **keys):
    sections = [section(conductor=conductor, **keys)]
    lines = [line(direct_current=direct_current, sections=sections)]
    return Bench(method="perimeter", lines=lines, **STEADY_WIND_IS_REAL)


def alone(name):
    weather = {"air_temperature_c": 25, "wind_speed_ms": 2, "attack_angle_deg": 45}
    return dlr.HeatBalance(dlr.conductor(name), "perimeter", solar_flux_wm2=0, **weather)


@pytest.mark.parametrize(
    ("shares", "rating_a", "limiting"),
    [([0.5, 0.5], 401 / 0.5, "s1/AC 120/19"), ([0.25, 0.75], 737 / 0.75, "s1/AC 300/48")],
)
def test_the_first_of_the_papers_wires_to_reach_its_limit_rates_both(shares, rating_a, limiting):
    bench = bench_of("AC 120/19 + AC 300/48", direct_current=False, shares=shares)
    rated = bench.tick(0, PAPER_WEATHER, 500)
    assert rated["emergency_current_a"] == pytest.approx(rating_a, abs=2)
    assert rated["limiting_element"] == limiting


def test_each_wire_heats_by_its_share_of_a_trains_current():
    bench = bench_of()
    bench.tick(0, BREEZE, 0)
    bench.send(0.001, "current/L1", 2000)
    rated = bench.tick(60)
    times_s = []
    wires = {"MF 100": CONTACT_SHARE, "M 120": 1 - CONTACT_SHARE}
    for fields, (name, share) in zip(bench.sections, wires.items(), strict=True):
        wire = alone(name)
        hot_c = wire.temperature_after(25, 2000 * share, 60)
        times_s.append(wire.time_to_limit(hot_c, 2000 * share, 80))
        assert fields["conductor_temperature_c"] == pytest.approx(hot_c, abs=0.02)
        expected_a = wire.short_term_rating(hot_c, 80, 900) / share
        assert fields["rating_15min_a"] == pytest.approx(expected_a, rel=1e-3)
    assert rated["overload_time_s"] == pytest.approx(min(times_s), rel=2e-3)
    assert rated["firm_overload_time_s"] < rated["overload_time_s"]
    assert what_if(bench.snapshot, 0, 2000).limiting_element == "s1/MF 100"


@pytest.mark.parametrize("method", ["sto", "cigre601"])
def test_two_like_wires_are_a_bundle_in_every_field(method):
    keys = {"method": method, "length_km": 3, "direct_current": False}
    icing = BREEZE | {"air_temperature_c": -5}
    pair, bundle = (
        bench_of(name, **keys).tick(0, icing, 2600)
        for name in ("AC 240/32 + AC 240/32", "2 x AC 240/32")
    )
    assert pair.pop("limiting_element") == "s1/AC 240/32"
    del bundle["limiting_element"]
    assert pair == pytest.approx(bundle, abs=0.002)


def test_each_wire_keeps_the_limit_of_its_metal():
    bench = bench_of("2МФ-100 + М-120 + А-185")
    assert bench.fleet.sections.ids == ["s1/2 x MF 100", "s1/M 120", "s1/A 185"]
    assert bench.fleet.sections.emergency_temperature_c.tolist() == [80, 80, 90]


@pytest.mark.parametrize("conductor", ["MF 100", CATENARY, "MF 85 + 4 x A 185"])
def test_more_wear_never_rates_higher(conductor):
    new_a, worn_a, worse_a = (
        bench_of(conductor, wear_pct=pct).tick(0, BREEZE)["admissible_current_a"]
        for pct in (0, 15, 30)
    )
    assert new_a > worn_a > worse_a


def test_mf_100_worn_by_15_percent_rates_as_mf_85():
    worn, smaller = bench_of("MF 100", wear_pct=15), bench_of("MF 85")
    for bench in (worn, smaller):
        bench.tick(0, BREEZE, 900)
    for field in ("admissible_current_a", "rating_15min_a"):
        assert worn.lines[0][field] == pytest.approx(smaller.lines[0][field], rel=0.003)


def test_a_restart_keeps_each_wires_heat_and_spent_time(tmp_path):
    kept, restarted = bench_of(), bench_of()
    for bench in (kept, restarted):
        bench.tick(0, BREEZE, 1400)
        bench.tick(60, BREEZE, 300)
    restarted.restart(61, tmp_path)
    for bench in (kept, restarted):
        bench.tick(70, BREEZE, 300)
    assert restarted.sections == kept.sections
    assert kept.lines[0]["overload_time_s"] < 86_400


def test_a_sensor_heats_its_own_wire_and_lowers_the_cooling_of_all():
    bench = bench_of(sensor={"wire": "М-120"})
    before = bench.tick(0, BREEZE, 900)
    for at_s in range(60, 1000, 60):
        bench.send(at_s, "conductor/L1/s1", {"measured_temperature_c": 66 + at_s % 120 / 200})
        after = bench.tick(at_s, BREEZE, 900)
    contact, messenger = bench.sections
    assert "measured_temperature_c" not in contact
    assert messenger["conductor_temperature_c"] >= 64
    assert contact["sensor_factor"] == messenger["sensor_factor"] < 0.8
    assert after["admissible_current_a"] < 0.9 * before["admissible_current_a"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"conductor": "MF 100 + M 12"}, "conductor: got 'M 12', .*did you mean 'M 120'"),
        ({"conductor": "MF 100 +"}, "conductor: got 'MF 100 \\+'"),
        ({"conductor": "99 x MF 100 + M 120"}, "conductor: .*a bundle of 1 to 16"),
        ({"conductor": "+".join(["M 95"] * 9)}, "conductor: .*2 to 8 names"),
        ({"shares": [0.4, 0.4]}, "shares: .*adding up to 1"),
        ({"shares": [1]}, "shares: .*each of 2 wires"),
        ({"conductor": "MF 100", "shares": [1]}, "shares: .*only for wires in parallel"),
        ({"conductor": "M 120", "wear_pct": 10}, "wear_pct: got 10, expected a contact wire"),
        ({"subconductors": 2}, "subconductors: .*count in its name"),
        ({"sensor": {"wire": "A 185"}}, "sensor.wire: .*'MF 100' or 'M 120'"),
        ({"survey": "examples/survey.csv"}, "survey: .*one kind of wire"),
    ],
)
def test_what_does_not_fit_the_wires_is_refused(keys, message):
    with pytest.raises(InputError, match=rf"sections\[s1\]\.{message}"):
        bench_of(**keys)


def test_a_wire_may_not_take_the_name_of_a_section():
    with pytest.raises(InputError, match="as another element is"):
        Bench(lines=[line(sections=[section(conductor=CATENARY), section(id="s1/M 120")])])


def test_under_wear_ice_is_kept_off_an_unworn_spot_with_its_least_share():
    icing = {"air_temperature_c": -5, "wind_speed_ms": 3, "wind_direction_deg": 90}
    new, used = bench_of(), bench_of(wear_pct=15)
    new.tick(0, icing)
    used.tick(0, icing)
    contact_a, messenger_a = (each["anti_icing_current_a"] for each in new.sections)
    worn_share = 0.156 / (0.177 / 0.85 + 0.156)
    expected_a = [contact_a * CONTACT_SHARE / worn_share, messenger_a]
    found_a = [each["anti_icing_current_a"] for each in used.sections]
    assert found_a == pytest.approx(expected_a, abs=0.1)


@pytest.mark.parametrize(
    ("conductor", "keys", "phases", "power_factor"),
    [
        ("MF 100", {}, 1, 1),
        ("MF 100", {"direct_current": True}, 1, 1),
        ("MF 100", {"direct_current": True, "phases": 2}, 2, 1),
        ("M 120", {"phases": 1}, 1, 1),
        ("M 120", {}, 3, 3**0.5),
    ],
)
def test_losses_and_power_follow_the_phases(conductor, keys, phases, power_factor):
    sections = [section(conductor=conductor, length_km=10)]
    bench = Bench(lines=[line(voltage_kv=25, sections=sections, **keys)])
    power = {"active_power_mw": 7.5 * power_factor, "reactive_power_mvar": 0, "voltage_kv": 25}
    bench.send(0, "current/L1", power)
    rated = bench.tick(0, BREEZE)
    assert rated["current_a"] == pytest.approx(300)
    heated = 1 + 0.00396 * (rated["conductor_temperature_c"] - 20)
    resistance_ohm = 10 * dlr.conductor(conductor).r20_ohm_km * heated
    assert rated["losses_kw"] == pytest.approx(phases * 300**2 * resistance_ohm / 1e3, rel=1e-3)
    mva = power_factor * 25 * rated["admissible_current_a"] / 1e3
    assert rated["admissible_mva"] == pytest.approx(mva, rel=1e-3)
