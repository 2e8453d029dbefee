"""The rules, their delays and their deadbands, behind the real tick."""

import random
from itertools import cycle

import numpy as np
import pytest

import dlr
from dlr.base.errors import InputError
from tests.support.alarms import ADMISSIBLE_A, EMERGENCY_A, Watch, states
from tests.support.grids import NIGHT_S, Bench, line, section

SPAN = dlr.HeatBalance(
    dlr.conductor("AC 240/32"),
    air_temperature_c=25,
    wind_speed_ms=2,
    attack_angle_deg=45,
    solar_flux_wm2=0,
)
LOW_SPAN = line(sections=[section(), section(id="road", clearance_temperature_c=80)])
BREAKER = {"name": "Q1", "kind": "breaker", "admissible_a": 600, "emergency_a": 700}
WITH_BREAKER = line(equipment=[BREAKER | {"emergency_duration_s": 1200}])


def test_a_line_goes_up_through_every_alarm_and_back():
    watch = Watch()
    assert watch.run(600, 500) == []
    (approaching,) = watch.run(600, 850)
    (overload,) = watch.run(600, 950)
    critical = watch.run(600, 1300)

    assert (approaching.severity, approaching.time_s - NIGHT_S) == ("warning", 630)
    assert approaching.message == (
        "Line L1 carries 850 A, 95 % of its admissible current of 890 A, set by section s1."
    )
    assert (overload.kind, overload.severity) == ("overload", "major")
    assert "950 A, 107 %" in overload.message
    assert states(critical) == ["emergency active", "time_low active", "over_temperature active"]
    assert [alarm.time_s - NIGHT_S for alarm in critical[:2]] == [1800, 1800]
    assert [alarm.kind for alarm in watch.alarms.active()] == [
        "over_temperature",
        "time_low",
        "emergency",
        "overload",
        "approaching",
    ]
    cleared = watch.run(1200, 300)
    assert states(cleared)[:2] == ["emergency cleared", "approaching cleared"]
    assert states(cleared)[-1] == "overload cleared"  # once the wire has cooled
    assert (len(cleared), watch.alarms.active()) == (5, [])


def test_what_is_shorter_than_the_delay_changes_nothing():
    watch = Watch()
    for _ in range(5):
        assert watch.run(40, 500) + watch.run(30, 950) == []
    assert len(watch.run(40, 950)) == 2
    for _ in range(5):
        assert watch.run(30, 500) + watch.run(10, 950) == []


def test_spikes_from_within_the_deadband_do_not_add_up():
    watch = Watch()
    for _ in range(5):
        assert watch.run(10, 810) + watch.run(60, 790) == []


THRESHOLDS = [
    ("approaching", line(), 0.9 * ADMISSIBLE_A),
    ("overload", line(), ADMISSIBLE_A),
    ("emergency", line(), EMERGENCY_A),
    ("time_low", line(), 1.005 * EMERGENCY_A),
    ("over_temperature", line(), 1.005 * EMERGENCY_A),
    ("clearance", LOW_SPAN, 1.005 * float(SPAN.ampacity(80))),
    ("emergency", WITH_BREAKER, 700),
    ("time_low", WITH_BREAKER, 600),
]


@pytest.mark.parametrize(("delay_s", "noise"), [(30, "gaussian"), (30, "swinging"), (0, "uniform")])
def test_an_hour_of_noise_on_a_threshold_gives_one_alarm(delay_s, noise):
    chance = random.Random(1)
    share = {
        "gaussian": lambda: chance.gauss(1, 0.03),
        "uniform": lambda: chance.uniform(0.98, 1.02),
        "swinging": cycle([0.97, 1.03]).__next__,
    }[noise]
    kinds, lines, thresholds_a = zip(*THRESHOLDS, strict=True)
    lines = [each | {"id": f"L{number}"} for number, each in enumerate(lines)]
    watch = Watch(lines=lines, alarms={"delay_s": delay_s})
    changes = watch.run(3600, lambda: share() * np.array(thresholds_a))
    for each, kind in zip(lines, kinds, strict=True):
        own = (alarm for alarm in changes if alarm.key == (each["id"], kind))
        assert states(own) == [f"{kind} active"], each["id"]


def test_each_section_is_held_against_its_own_temperatures():
    watch = Watch(lines=[LOW_SPAN])
    alarms = {alarm.kind: alarm for alarm in watch.run(10, float(SPAN.ampacity(85)))}
    assert "over_temperature" not in alarms
    assert "85.0 °C in section road" in alarms["clearance"].message
    assert "of 80.0 °C" in alarms["clearance"].message

    watch = Watch(lines=[line(sections=[section(), section(id="joint", hot_spot_excess_k=10)])])
    alarms = {alarm.kind: alarm for alarm in watch.run(10, float(SPAN.ampacity(85)))}
    assert "clearance" not in alarms
    assert "in section joint" in alarms["over_temperature"].message


def test_messages_name_the_equipment_that_limits():
    watch = Watch(lines=[line(id="L0"), WITH_BREAKER])
    assert [alarm.message for alarm in watch.run(10, 750)] == [
        "Line L1 carries 750 A, above its emergency current of 700 A, set by Q1.",
        "Line L1 has no time left at 750 A, limited by Q1.",
    ]


def test_a_line_has_its_own_thresholds():
    own = line(id="L2", alarms={"approaching_pct": 50, "delay_s": 0, "time_low_s": 86_400})
    watch = Watch(lines=[line(), own])
    assert [each.key for each in watch.run(10, 500)] == [("L2", "approaching")]
    assert [each.key for each in watch.run(10, 900)] == [("L2", "overload"), ("L2", "time_low")]


@pytest.mark.parametrize(("fleets", "own"), [("present", "firm"), ("firm", None)])
def test_a_line_may_be_judged_against_its_firm_rating(fleets, own):
    lines = [
        line(alarms={"approaching_against": own}),
        line(id="L2", alarms={"approaching_against": "present"}),
    ]
    watch = Watch(lines=lines, alarms={"approaching_against": fleets})
    watch.run(10, 100)
    firm_a = watch.bench.lines[0]["firm_admissible_current_a"]
    assert watch.run(60, 0.89 * firm_a) == []
    (alarm,) = watch.run(60, 0.91 * firm_a)
    assert alarm.key == ("L1", "approaching")
    assert f"91 % of its firm rating of {int(firm_a)} A" in alarm.message
    assert "no longer near its firm rating" in watch.run(60, 0.85 * firm_a)[0].message


@pytest.mark.parametrize("minutes", [[], [5], [5, 15, 60]])
def test_time_low_clears_whatever_short_term_ratings_there_are(minutes):
    watch = Watch(short_term_minutes=minutes, lines=[line(), line(id="L2")])
    assert states(watch.run(10, 1100)).count("time_low active") == 2
    assert states(watch.run(900, 500)).count("time_low cleared") == 2


def test_a_current_with_no_steady_temperature_is_announced():
    watch = Watch(alarms={"delay_s": 0})
    assert len(watch.run(30, 9000)) == 5


def test_a_lost_current_clears_nothing():
    watch = Watch(lines=[LOW_SPAN])
    raised = watch.run(60, 1300)
    assert len(raised) == 6
    assert states(watch.run(1200, None)) == ["telemetry_lost active"]
    assert set(raised) < set(watch.alarms.active())
    assert {alarm.state for alarm in watch.run(1800, 100)} == {"cleared"}
    assert watch.alarms.active() == []


def test_time_without_a_current_does_not_count_towards_clearing():
    watch = Watch(lines=[line(max_age_s=5)])
    watch.run(60, 850)
    changes = watch.run(20, 100) + watch.run(20, None) + watch.run(30, 100)
    assert changes == []


def test_a_sensor_that_never_reports_is_announced_after_the_delay():
    watch = Watch()
    assert watch.run(30, 500, weather=None) == []
    (alarm,) = watch.run(10, 500, weather=None)
    assert "has lost weather readings" in alarm.message

    watch = Watch()
    assert watch.run(30, None) == []
    assert "has lost its current" in watch.run(10, None)[0].message


def test_a_slow_first_connection_is_no_alarm():
    watch = Watch(alarms={"delay_s": 0})
    watch.connected = False
    assert watch.run(10, None, None) == []
    watch.connected = True
    assert watch.run(10, None, None) + watch.run(60, 500) == []


def test_brief_breaks_in_the_connection_do_not_hide_a_lost_sensor():
    watch = Watch()
    watch.run(10, 500, None)
    watch.connected = False
    watch.run(10, None, None)
    watch.connected = True
    assert states(watch.run(40, 500, None)) == ["telemetry_lost active"]


@pytest.mark.parametrize("before_s", [0, 1200])
def test_a_lost_broker_is_one_alarm(before_s):
    watch = Watch(lines=[line(id="system"), line()])
    watch.run(before_s, 500)
    watch.connected = False
    (alarm,) = watch.run(3600, None, None)
    assert alarm.key == ("system", "broker_lost")
    watch.connected = True
    back = watch.run(100, None, None) + watch.run(700, 500, None) + watch.run(600, 500)
    assert states(back) == ["broker_lost cleared"]


def test_a_sensor_that_stays_silent_after_an_outage_is_announced():
    watch = Watch()
    watch.connected = False
    watch.run(600, None, None)
    watch.connected = True
    assert states(watch.run(930, 500, None)) == ["broker_lost cleared"]
    assert states(watch.run(10, 500, None)) == ["telemetry_lost active"]


def test_a_lost_broker_hides_lost_telemetry_and_nothing_else():
    watch = Watch()
    watch.run(60, 850)
    watch.run(200, None)
    watch.connected = False
    watch.run(60, None, None)
    assert [alarm.kind for alarm in watch.alarms.active()] == ["broker_lost", "approaching"]
    watch.connected = True
    assert states(watch.run(600, None)) == ["broker_lost cleared"]
    assert [alarm.kind for alarm in watch.alarms.active()] == ["approaching", "telemetry_lost"]


def test_a_reload_keeps_alarms_and_delays_and_clears_removed_lines():
    watch = Watch(lines=[line(id="gone"), line()])
    watch.run(60, 850)
    watch.run(20, 950)
    watch.bench = Bench(lines=[line(), line(id="new")])
    watch.alarms.reconfigure(watch.bench.settings, watch.bench.fleet)
    assert [(*each.key, each.state) for each in watch.run(20, 950)] == [
        ("gone", "approaching", "cleared"),
        ("L1", "overload", "active"),
    ]


def test_a_clearance_alarm_clears_when_its_limit_is_removed():
    watch = Watch(lines=[LOW_SPAN])
    watch.run(10, 1000)
    watch.bench = Bench()
    watch.alarms.reconfigure(watch.bench.settings, watch.bench.fleet)
    messages = [alarm.message for alarm in watch.run(60, 1000)]
    assert "Line L1 no longer has a clearance temperature." in messages


@pytest.mark.parametrize("step_s", [-3600, 3600])
def test_setting_the_clock_leaves_a_delay_as_long_as_it_was(step_s):
    watch = Watch()
    watch.run(10, 850)
    watch.bench = Bench(NIGHT_S + step_s)
    watch.alarms.shift_clock(step_s)
    assert watch.run(20, 850) == []
    assert states(watch.run(10, 850)) == ["approaching active"]


@pytest.mark.parametrize(
    "url", ["ftp://host/k3y", "host/k3y", "http://host:x/k3y", "http://h/ k3y"]
)
def test_a_bad_webhook_address_is_refused_without_being_shown(url):
    with pytest.raises(InputError, match="webhook_url") as refusal:
        Bench(alarms={"webhook_url": url})
    assert "k3y" not in str(refusal.value)
