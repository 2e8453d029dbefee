"""Fixtures for real servers and real weather, and the settings of property tests."""

import gc

import pytest
from hypothesis import HealthCheck, settings

from tests.support.paths import SHARED
from tests.support.runners import docker_runs
from tests.support.servers import InfluxDb, Mosquitto, require_program

# The same examples on every run, and no verdict that depends on the machine's load.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Thousands of collected tests live to the end, so the collector need not look at them."""
    gc.freeze()
    gc.set_threshold(20_000)


def _serve(server, tmp_path_factory):
    if not docker_runs():
        require_program(server.program)
    return server(tmp_path_factory.mktemp(server.program))


@pytest.fixture
def mosquitto(tmp_path_factory):
    with _serve(Mosquitto, tmp_path_factory) as broker:
        yield broker


@pytest.fixture
def influxdb(tmp_path_factory):
    with _serve(InfluxDb, tmp_path_factory) as database:
        yield database


@pytest.fixture
def shared_weather():
    """Real weather records, which are not ours to distribute."""
    folder = SHARED / "data" / "weather"
    if not folder.is_dir():
        pytest.skip(f"no weather records in {folder}")
    return folder
