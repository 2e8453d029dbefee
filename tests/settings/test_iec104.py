from pathlib import Path

import pytest

from dlr.base.errors import InputError
from dlr.settings import settings_from
from tests.support.grids import grid, line

LINK = {"id": "rtu", "addresses": ["127.0.0.1:2405"]}
CURRENT = {"current_a": {"ioa": 101}}
POWER = {"active_power_mw": {"ioa": 1}, "voltage_kv": {"ioa": 2}}


def with_source(**source):
    return {"iec104": {"links": [LINK]}, "lines": [line(sources=[source])]}


def with_link(**link):
    return {"iec104": {"links": [LINK | link]}}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (with_link(addresses=[]), "1 to 8 addresses"),
        (with_link(addresses=["127.0.0.1"]), "host:port"),
        (with_link(addresses=["127.0.0.1:0"]), "host:port"),
        (with_link(common_address=65_535), "from 1 to 65534"),
        (with_link(t1_s=5, t2_s=5), "less than t1_s"),
        ({"iec104": {"links": [LINK, LINK]}}, "a unique id"),
        ({"iec104": {"server": {"allow": ["localhost"]}}}, "an IP address"),
        ({"iec104": {"server": {"allow": ["127.0.0.1/8"]}}}, "a whole network"),
        (with_source(link="rtuu", fields=CURRENT), "did you mean 'rtu'"),
        (with_source(fields=CURRENT), "either `topic`"),
        (with_source(link="rtu", topic="t", fields=CURRENT), "either `topic`"),
        (with_source(topic="t", fields=CURRENT), "only beside a `link`"),
        (with_source(link="rtu", fields={"current_a": "i"}), "{ioa: …}"),
        (with_source(link="rtu", fields={"current_a": "101"}), "{ioa: …}"),
        (with_source(link="rtu", where="a", fields=CURRENT), "`where`"),
        (with_source(link="rtu", fields={"current_a": {"ioa": [1, 1]}}), "each entry once"),
        (with_source(link="rtu", fields={"current_a": {"ioa": 2**24}}), "from 1 to 16777215"),
        (with_source(link="rtu", fields={"voltage_kv": {"ioa": [1, 2]}}), "one `ioa`"),
        (with_source(link="rtu", fields=POWER | {"reactive_power_mvar": {"ioa": 1}}), "`ioa` once"),
        (with_source(link="rtu", fields=POWER), "reactive_power_mvar"),
        (with_source(link="rtu", fields=POWER | CURRENT), "either current_a"),
        (with_source(topic="t", fields={"current_a": "i"}) | {"mqtt": {"enabled": False}}, "false"),
        ({"lines": [line(points={"fallback": 0})]}, "from 1 to 16777215"),
        (
            {"lines": [line(points={"fallback": 5}), line(id="L2", points={"current_a": 5})]},
            "already used by lines[L1].points.fallback",
        ),
        (
            {"iec104": {"server": {"heartbeat_ioa": 5}}, "lines": [line(points={"fallback": 5})]},
            "already used by iec104.server.heartbeat_ioa",
        ),
    ],
)
def test_what_cannot_work_is_refused(keys, words):
    with pytest.raises(InputError) as refusal:
        settings_from(grid(**keys), Path())
    [fault] = refusal.value.faults
    assert words in fault.problem


def test_the_server_is_for_loopback_unless_told_otherwise():
    server = settings_from(grid(iec104={"server": {}}), Path()).iec104.server
    assert server.listen == "127.0.0.1:2404"
    assert all(network.is_loopback for network in server.allow)
