import time
from contextlib import ExitStack

import pytest

from dlr.rating.fields import line_fields, records
from dlr.service.daemon import Service
from dlr.settings import settings_from
from tests.support.grids import grid
from tests.support.iec104 import require_package
from tests.support.servers import free_port
from tests.support.waiting import wait_until


class Rig:
    """The real service with no broker. It ticks only when the test says."""

    def __init__(self, folder, **keys):
        self._folder = folder
        http = {"listen": f"127.0.0.1:{free_port()}"}
        self._keys = grid(mqtt={"enabled": False}, http=http, alarms={"delay_s": 0}) | keys
        self.service = Service(settings_from(self._keys, folder), scheduled=False)

    def reload(self, **keys):
        self._keys |= keys
        self.service.reload(lambda: settings_from(self._keys, self._folder))

    def tick(self, ago_s=0):
        """Returns the first line's fields."""
        self.service.run_tick(time.time() - ago_s)
        latest = self.service.latest
        self.lines = records(line_fields(latest.fleet, latest.ratings.lines))
        return self.lines[0]

    def tick_until(self, **fields):
        """None stands for a field that is unknown."""

        def matching():
            line = self.tick()
            return all(line.get(name) == value for name, value in fields.items()) and line

        return wait_until(matching, 30, what=str(fields))

    def sensor(self, quantity):
        return next(each for each in self.service.sensors() if each.quantity == quantity)

    @property
    def problems(self):
        return " ".join(self.service.health().problems)


@pytest.fixture
def stack():
    with ExitStack() as own:
        yield own


@pytest.fixture
def start(tmp_path, stack):
    require_package("hat")

    def started(**keys):
        rig = Rig(tmp_path, **keys)
        stack.enter_context(rig.service)
        return rig

    return started
