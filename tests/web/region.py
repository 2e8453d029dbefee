"""An invented region with Russian names of real length, and a bad night in it."""

from itertools import islice, permutations

from tests.support.grids import line, section
from tests.web.rig import DARK_BREEZE

SUBSTATIONS = ["Северная", "Промышленная", "Новокузнецкая", "Заречная", "Металлургическая", "ТЭЦ-2"]
PAIRS = list(permutations(SUBSTATIONS, 2))
HEALTHY_STATION, DEAD_STATION = "Южная", "Озёрная"
DESK, DESK_TOKEN = "Пульт 1", "first-desk-token"
OVERLOADED = "ВЛ 110 кВ Северная — Промышленная II цепь с отпайками"


def names():
    """Two circuits of each pair, which differ only near the end; then further ones, numbered."""
    for number in range(1000):
        for start, end in PAIRS:
            for circuit in ("I", "II"):
                suffix = f" № {number}" if number else ""
                yield f"ВЛ 110 кВ {start} — {end} {circuit} цепь с отпайками{suffix}"


def region(count=60, on_dead_station=20):
    """The keys of `count` lines, of which the last ones take their weather from one station."""
    lines = []
    for number, name in enumerate(islice(names(), count)):
        station = DEAD_STATION if number >= count - on_dead_station else HEALTHY_STATION
        sections = [section(id="опоры 112–147", stations=[station])]
        lines.append(line(id=f"L{number}", name=name, voltage_kv=110, sections=sections))
    return {"stations": [{"id": HEALTHY_STATION}, {"id": DEAD_STATION}], "lines": lines}


def with_desk(rig):
    """The rig's settings, with a token of the desk's own beside the shared one."""
    http = rig.settings.http.model_dump() | {"users": [{"name": DESK, "token": DESK_TOKEN}]}
    rig.settings = rig.settings.model_copy(update={"http": type(rig.settings.http)(**http)})


def night(rig, after_s=1, **currents_a):
    """A tick in which only the healthy station is heard, and lines carry 300 A unless named."""
    rig.time_s += after_s
    rig.send(f"weather/{HEALTHY_STATION}", DARK_BREEZE)
    rig.tick({each.id: 300 for each in rig.settings.lines} | currents_a, weather=None, after_s=0)
