import json
import time

import httpx
import pytest

from dlr.cli.main import main
from tests.support.grids import grid, line, section
from tests.support.iec104 import require_package, scripted
from tests.support.iec104.scripted import INVALID, SUBSTITUTED, Outstation, asdu, floats
from tests.support.servers import free_port
from tests.support.waiting import wait_until

VALUES = {101: 400, 102: 420, 103: 410, 111: 25, 112: 2, 113: 45}
WEATHER = {"air_temperature_c": 111, "wind_speed_ms": 112, "wind_direction_deg": 113}


def source(**ioas):
    return {"link": "rtu", "fields": {name: {"ioa": ioa} for name, ioa in ioas.items()}}


def linked(*addresses, max_age_s=120, lines=None, **link):
    currents = [source(current_a=[101, 102, 103])]
    return {
        "iec104": {"links": [{"id": "rtu", "addresses": list(addresses)} | link]},
        "stations": [{"id": "north", "max_age_s": max_age_s, "sources": [source(**WEATHER)]}],
        "lines": lines or [line(max_age_s=max_age_s, sources=currents)],
    }


@pytest.fixture
def outstation(stack):
    return stack.enter_context(Outstation(dict(VALUES)))


def test_a_value_outlives_max_age_until_an_interrogation_passes_it_over(start, outstation):
    rig = start(**linked(outstation.address, max_age_s=1.5, interrogate_s=3600))
    rig.tick_until(current_a=420, quality="good")
    heard_s, counted = time.time(), rig.service.health().messages_taken
    wait_until(lambda: rig.sensor("current_a").time_s > heard_s + 1.5)
    rig.tick_until(current_a=420, quality="good")
    assert (outstation.interrogations, rig.service.health().messages_taken) == (1, counted)

    del outstation.values[102]
    outstation.send(asdu(70, 4, bytes(4)))  # it has started anew, which calls for an interrogation
    rig.tick_until(current_a=410, quality="fallback")
    assert rig.sensor("current_a").refusal.cause == "unconfirmed"
    assert "no measured value for IOA 102" in rig.problems


def test_a_bad_mark_counts_at_once_and_the_other_phases_go_on(start, outstation):
    rig = start(**linked(outstation.address))
    rig.tick_until(quality="good")
    outstation.set(102, (50, INVALID))
    outstation.set(101, 1500)
    assert rig.tick_until(current_a=1500)["quality"] == "fallback"
    assert "emergency" in [alarm.kind for alarm in rig.service.alarms.active()]
    outstation.set(102, 50)
    rig.tick_until(quality="good")
    outstation.set(112, (5, SUBSTITUTED))
    rig.tick_until(quality="fallback")
    assert rig.service.health().refusals["bad_quality"] >= 2


@pytest.mark.parametrize("raw", [(400, INVALID), float("nan"), 32_767, 1e9])
def test_a_single_current_that_goes_bad_is_lost_with_no_second_report(start, outstation, raw):
    rig = start(**linked(outstation.address, lines=[line(sources=[source(current_a=101)])]))
    rig.tick_until(current_a=400)
    outstation.set(101, raw)
    wait_until(lambda: rig.sensor("current_a").refusal)
    assert "current_a" not in rig.tick()


def test_a_normalised_value_is_believed_only_with_its_full_scale(start, outstation):
    scaled = {"link": "rtu", "fields": {"current_a": {"ioa": 101, "unit": "kA", "scale": 1}}}
    lines = [line(sources=[source(current_a=101), scaled | {"common_address": 1}])]
    rig = start(**linked(outstation.address, lines=lines, interrogate_s=3600))
    wait_until(lambda: rig.sensor("current_a").value)
    outstation.send(asdu(9, 3, bytes([101, 0, 0, 0x00, 0x20, 0])))  # a quarter
    assert rig.tick_until(current_a=250)["quality"] == "fallback"
    assert "needs its full scale" in rig.sensor("current_a").refusal.detail


def test_a_peak_within_one_frame_raises_its_alarm(start, outstation):
    rig = start(**linked(outstation.address))
    rig.tick_until(quality="good")
    outstation.send(floats([(101, 3000), (101, 430)]))
    rig.tick_until(current_a=430)
    journal = httpx.get(f"{rig.service.url}/api/v1/alarms/journal", trust_env=False)
    assert "emergency" in journal.text


def test_test_frames_other_stations_and_unreadable_frames_bring_nothing(start, outstation):
    rig = start(**linked(outstation.address))
    rig.tick_until(current_a=420)
    outstation.send(floats([(101, 900)], cause=3 | scripted.TEST_BIT))
    outstation.send(floats([(101, 900)], common_address=2))
    outstation.send(asdu(200, 3, b"private"))
    outstation.send(floats([(101, 900)])[:-2])
    wait_until(lambda: rig.service.health().refusals["malformed"] == 1)
    assert rig.tick()["current_a"] == 420
    wait_until(lambda: outstation.interrogations == 2)  # for the change that it may have held
    assert len(outstation.wires) == 1


def test_a_lost_link_is_one_cause_and_comes_back_by_itself(start, outstation, stack):
    lines = [
        line(sources=[source(current_a=101)]),
        line(id="L2", sources=[source(current_a=102)], sections=[section(stations=["south"])]),
    ]
    keys = linked(outstation.address, lines=lines)
    keys["stations"].append({"id": "south", "sources": [source(**WEATHER)]})
    rig = start(**keys)
    rig.tick(ago_s=10)  # the readings have had their time to come
    rig.tick_until(quality="good")
    assert httpx.get(f"{rig.service.url}/readyz", trust_env=False).status_code == 200

    outstation.close()
    rig.tick_until(current_a=None, quality="fallback")
    rig.tick()
    assert {(each.line, each.kind, each.cause) for each in rig.service.alarms.active()} == {
        (id_, "telemetry_lost", "The SCADA link rtu is down.") for id_ in ("L1", "L2")
    }
    assert f"cannot reach {outstation.address}" in rig.problems
    assert httpx.get(f"{rig.service.url}/readyz", trust_env=False).status_code == 503
    metrics = httpx.get(f"{rig.service.url}/metrics", trust_env=False).text
    assert 'dlr_iec104_link_connected{link="rtu"} 0.0' in metrics
    assert "dlr_broker_connected" not in metrics

    stack.enter_context(Outstation(VALUES | {101: 300}, outstation.port))
    rig.tick_until(current_a=300, quality="good")
    wait_until(lambda: rig.tick() and not rig.service.alarms.active() and not rig.problems)


def test_a_lost_link_is_also_the_cause_of_load_and_sensor_alarms(start, outstation):
    outstation.values |= {112: 4, 131: 35}
    sensed = section(sensor={"sources": [source(measured_temperature_c=131)]})
    keys = linked(outstation.address, lines=[line(sections=[sensed])])
    rig = start(fallback={"hold_s": 0}, **keys)
    wait_until(lambda: rig.service.health().links[0].reading)
    rig.service.receive("dlr/current/L1", b"700", time.time(), False)
    rig.tick(ago_s=10)
    assert rig.tick()["quality"] == "good"
    assert rig.service.alarms.active() == []

    outstation.close()
    wait_until(lambda: rig.sensor("wind_speed_ms").lost)
    rig.tick()
    causes = {alarm.kind: alarm.cause for alarm in rig.service.alarms.active()}
    assert causes.keys() >= {"telemetry_lost", "overload", "sensor_fault"}
    assert set(causes.values()) == {"The SCADA link rtu is down."}


def test_redundant_addresses_are_used_one_at_a_time_and_lose_no_reading(start, outstation, stack):
    spare = stack.enter_context(Outstation(VALUES | {102: 500}))
    rig = start(**linked(f"127.0.0.1:{free_port()}", outstation.address, spare.address))
    rig.tick_until(current_a=420, quality="good")
    assert spare.wires == []
    outstation.close()
    rig.tick_until(current_a=500, quality="good")
    assert rig.service.health().refusals["unconfirmed"] == 0


def test_a_path_that_refuses_the_interrogation_gives_way_to_the_next(start, outstation, stack):
    standby = stack.enter_context(Outstation({}))
    standby.stations.clear()
    start(**linked(standby.address, outstation.address)).tick_until(current_a=420)


def test_a_peer_that_falls_silent_is_found_out_by_test_frames(start, outstation):
    rig = start(**linked(outstation.address, t1_s=1, t3_s=0.2))
    rig.tick_until(current_a=420)
    wire, outstation.wires = outstation.wires[-1], []
    wire.is_silent = True
    outstation.close()  # but for that connection
    rig.tick_until(current_a=None)


def test_an_unanswered_interrogation_confirms_nothing(start, outstation):
    rig = start(**linked(outstation.address, max_age_s=1, interrogate_s=1, t1_s=0.5))
    rig.tick_until(current_a=420)
    outstation.answers = False
    rig.tick_until(current_a=None)
    assert "is not answered" in rig.problems


def test_a_front_end_passes_on_several_stations(start, outstation):
    outstation.stations[7] = {101: 0.65}
    own = {"link": "rtu", "common_address": 7, "fields": {"current_a": {"ioa": 101, "unit": "kA"}}}
    start(**linked(outstation.address, lines=[line(sources=[own])])).tick_until(current_a=650)


def test_power_and_voltage_give_the_current(start, outstation):
    outstation.values |= {121: -80, 122: 60, 123: 115.47}
    power = source(active_power_mw=121, reactive_power_mvar=122, voltage_kv=123)
    rig = start(**linked(outstation.address, lines=[line(voltage_kv=110, sources=[power])]))
    rig.tick_until(current_a=500, quality="good")  # 100 MVA over √3 · 115.47 kV
    outstation.set(122, (60, INVALID))
    rig.tick_until(current_a=None)
    outstation.set(122, 0)
    rig.tick_until(current_a=400)


def test_a_meter_that_has_never_read_is_missed_beside_one_that_does(start, outstation):
    outstation.values |= {121: 0, 122: 0, 123: 0}
    power = source(active_power_mw=121, reactive_power_mvar=122, voltage_kv=123)
    rig = start(**linked(outstation.address, lines=[line(sources=[source(current_a=101), power])]))
    wait_until(lambda: rig.service.health().links[0].reading)
    rating = rig.tick()
    assert (rating["current_a"], rating["quality"]) == (400, "fallback")


def test_a_conductor_sensor_is_read_from_a_link(start, outstation):
    outstation.values[131] = 41.5
    sensed = section(sensor={"sources": [source(measured_temperature_c=131)]})
    rig = start(**linked(outstation.address, lines=[line(sections=[sensed])]))
    wait_until(lambda: rig.sensor("measured_temperature_c").value == 41.5)
    outstation.set(131, (41.5, INVALID))
    wait_until(lambda: rig.sensor("measured_temperature_c").lost)


def test_a_reload_keeps_the_connection_unless_the_link_changes(start, outstation, stack):
    outstation.values[104] = 700
    rig = start(**linked(outstation.address))
    rig.tick_until(current_a=420)
    rig.reload(lines=[line(id="L2", sources=[source(current_a=104)])])
    rig.tick_until(current_a=700, quality="good")
    assert len(outstation.wires) == 1

    other = stack.enter_context(Outstation(VALUES | {104: 710}))
    rig.reload(iec104=linked(other.address)["iec104"])
    rig.tick_until(current_a=710)
    wait_until(lambda: not outstation.wires[0].is_open)


@pytest.mark.parametrize(
    ("link", "status", "words"),
    [({}, 0, "ok      IEC 104 link rtu"), ({"common_address": 9}, 1, "address 9 was refused")],
)
def test_check_tries_the_links(outstation, tmp_path, capsys, link, status, words):
    require_package("hat")
    keys = grid(mqtt={"enabled": False}, **linked(outstation.address, **link))
    (config := tmp_path / "dlr.yaml").write_text(json.dumps(keys))
    assert main(["check", "-c", str(config), "--connect", "--duration", "0.1"]) == status
    output = capsys.readouterr().out
    assert words in output
    assert ("4 of 4 expected sensors" in output) == (status == 0)
