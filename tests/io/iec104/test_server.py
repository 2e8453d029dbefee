import json
import socket
import time
from contextlib import ExitStack

import pytest

from dlr.base.errors import InputError
from dlr.cli.main import main
from dlr.io.iec104.server import MAX_MASTERS
from tests.support.grids import BREEZE, grid, line
from tests.support.iec104 import scripted
from tests.support.iec104.scripted import (
    INVALID,
    NEGATIVE,
    SUBSTITUTED,
    Master,
    asdu,
    interrogation,
)
from tests.support.servers import free_port
from tests.support.waiting import wait_until

POINTS = {"admissible_current_a": 1001, "current_a": 1002, "fallback": 2001, "emergency": 2002}


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def serve(start, port):
    def serving(server=None, **keys):
        own = {"listen": f"127.0.0.1:{port}", "heartbeat_ioa": 1} | (server or {})
        return start(**{"iec104": {"server": own}, "lines": [line(points=POINTS)]} | keys)

    return serving


@pytest.fixture
def connect(stack, port):
    def connected(**options):
        master = stack.enter_context(Master(port, **options))
        master.wire.send(interrogation())
        wait_until(lambda: master.replies)
        if master.wire.acknowledges:
            wait_until(lambda: master.replies == [(100, 7), (100, 10)])
        return master

    return connected


def feed(rig, current_a):
    for topic, payload in (("weather/north", BREEZE), ("current/L1", current_a)):
        rig.service.receive(f"dlr/{topic}", json.dumps(payload).encode(), time.time(), False)


def qualities(master):
    return {ioa: point.quality for ioa, point in list(master.points.items())}


def all_invalid(master):
    return all(quality & INVALID for quality in qualities(master).values())


def test_points_go_from_invalid_over_substituted_to_good(serve, connect):
    rig = serve()
    master = connect()
    assert qualities(master) == dict.fromkeys([1, *POINTS.values()], INVALID)
    assert {(point.type, point.cause) for point in master.points.values()} == {(1, 20), (13, 20)}

    rig.tick()
    expected = {1: 0, 1001: SUBSTITUTED, 1002: INVALID, 2001: 0, 2002: INVALID}
    wait_until(lambda: qualities(master) == expected)
    assert master.points[2001] == (1, 0, 30, 3)

    feed(rig, 2000)
    rating_a = rig.tick()["admissible_current_a"]
    wait_until(lambda: not any(qualities(master).values()) and master.points[1].value == 2)
    assert master.points[1001] == (pytest.approx(rating_a, abs=1e-3), 0, 36, 3)
    assert [master.points[ioa].value for ioa in (1002, 2001, 2002)] == [2000, 0, 1]


def test_every_name_that_is_offered_has_a_value(serve, connect):
    names = ["rating_5min_a", "firm_rating_5min_a", "firm_admissible_current_a", "admissible_mva"]
    points = {name: ioa for ioa, name in enumerate(names, 10)}
    rig = serve(short_term_minutes=[5], lines=[line(voltage_kv=110, points=points)])
    master = connect()
    feed(rig, 500)
    fields = rig.tick()
    wait_until(lambda: not any(qualities(master).values()))
    for name, ioa in points.items():
        assert master.points[ioa].value == pytest.approx(fields[name], abs=1e-3)


def test_when_ticks_stop_no_master_goes_on_seeing_a_good_value(serve, connect):
    rig = serve(interval_s=1)
    listening, paused = connect(), connect()
    feed(rig, 500)

    def all_good():
        return not any(any(qualities(each).values()) for each in (listening, paused))

    wait_until(lambda: rig.tick(ago_s=2) and all_good())
    paused.wire.control(scripted.STOPDT)
    # A master may lag a tick behind, so only the clock tells that the last one has expired.
    wait_until(lambda: time.time() > rig.service.latest.ratings.time_s + 3)
    wait_until(lambda: all_invalid(listening))
    assert all_invalid(connect())
    paused.wire.control(scripted.STARTDT)
    wait_until(lambda: all_invalid(paused))


def test_a_service_that_stops_says_first_that_nothing_is_valid(serve, port, stack):
    rig = serve()
    feed(rig, 500)
    with ExitStack() as own:
        master = own.enter_context(Master(port))
        wait_until(lambda: scripted.STARTED in master.wire.controls)
        rig.tick()
        wait_until(lambda: qualities(master) == dict.fromkeys([1, *POINTS.values()], 0))
        stack.close()
        wait_until(lambda: not master.wire.is_open)
        assert all_invalid(master)


def test_all_but_a_general_interrogation_is_refused(serve, connect):
    serve()
    master = connect()
    refusals = {
        asdu(45, 6, bytes([0xD1, 7, 0, 1])): (45, 44),  # a single command
        asdu(50, 6, bytes([0xE9, 3, 0, 0, 0, 0, 0, 0])): (50, 44),  # a set point
        asdu(103, 6, bytes(10)): (103, 44),  # the clock
        interrogation(cause=3): (100, 45),
        interrogation(common_address=2): (100, 46),
        interrogation(qualifier=21): (100, 7),
        interrogation(cause=8): (100, 9),
    }
    master.replies.clear()
    for request in (b"\x64", *refusals, interrogation(common_address=65_535)):
        master.wire.send(request)
    expected = [(type_, cause | NEGATIVE) for type_, cause in refusals.values()]
    wait_until(lambda: master.replies == [*expected, (100, 7), (100, 10)])


def test_only_allowed_addresses_connect_and_only_so_many(serve, port, stack, connect):
    rig = serve({"allow": ["127.0.0.2"]})
    stranger = stack.enter_context(Master(port))
    wait_until(lambda: not stranger.wire.is_open)
    assert (stranger.wire.controls, stranger.frames) == ([], 0)

    rig.reload(iec104={"server": {"listen": f"127.0.0.1:{port}", "allow": ["127.0.0.0/8"]}})
    for _ in range(MAX_MASTERS):
        connect()
    surplus = stack.enter_context(Master(port))
    wait_until(lambda: not surplus.wire.is_open)
    assert rig.service.health().masters == MAX_MASTERS


def test_a_master_that_stops_acknowledging_holds_up_nobody_and_then_catches_up(serve, connect):
    lines = [line(id=f"L{n}", points={"admissible_current_a": 1000 + n}) for n in range(1, 601)]
    rig = serve({"t1_s": 200}, lines=lines)
    slow, quick = connect(acknowledges=False), connect()
    assert quick.frames == 2 + 21  # 601 numbers, 30 to a frame
    for _ in range(3):
        rig.tick()
    wait_until(lambda: quick.points[1].value == 3 and quick.points[1600].quality == SUBSTITUTED)
    assert slow.frames == 12

    slow.wire.acknowledges = True
    slow.wire.acknowledge()
    latest = {ioa: point[:2] for ioa, point in quick.points.items()}
    wait_until(lambda: {ioa: point[:2] for ioa, point in list(slow.points.items())} == latest)


def test_a_reload_changes_the_points_and_withdraws_the_old_ones(serve, connect):
    rig = serve()
    master = connect()
    feed(rig, 500)
    rig.tick()
    wait_until(lambda: not any(qualities(master).values()))
    rig.reload(lines=[line(points={"current_a": 1001})])
    wait_until(lambda: qualities(master) == dict.fromkeys(POINTS.values(), INVALID) | {1: 0})
    rig.tick()
    wait_until(lambda: master.points[1001][:2] == (500, 0))

    rig.reload(lines=[line(points={"curent_a": 1001})])
    assert "refused" in rig.problems


def test_a_port_that_is_taken_stops_the_start(serve, port):
    with socket.create_server(("127.0.0.1", port)), pytest.raises(InputError, match="in use"):
        serve()


def test_the_point_list_is_printed_in_the_order_of_addresses(tmp_path, capsys):
    server = {"common_address": 7, "heartbeat_ioa": 1}
    keys = grid(iec104={"server": server}, lines=[line(points={"overload": 9, "current_a": 5})])
    (config := tmp_path / "dlr.yaml").write_text(json.dumps(keys))
    assert main(["points", "-c", str(config)]) == 0
    assert [row.split(",")[:7] for row in capsys.readouterr().out.splitlines()[1:]] == [
        ["7", "1", "", "heartbeat", "", "M_ME_TF_1", "M_ME_NC_1"],
        ["7", "5", "L1", "current_a", "A", "M_ME_TF_1", "M_ME_NC_1"],
        ["7", "9", "L1", "overload", "", "M_SP_TB_1", "M_SP_NA_1"],
    ]


@pytest.mark.parametrize("command", ["check", "points"])
@pytest.mark.parametrize("name", ["quality", "rating_20min_a", "wind_speed_ms"])
def test_a_point_must_be_a_number_of_a_line_or_an_alarm(tmp_path, capsys, command, name):
    (config := tmp_path / "dlr.yaml").write_text(json.dumps(grid(lines=[line(points={name: 5})])))
    assert main([command, "-c", str(config)]) == 2
    assert f"lines[L1].points: got {name!r}" in capsys.readouterr().err
