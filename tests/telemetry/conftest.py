from pathlib import Path

import pytest

from dlr.settings import settings_from
from dlr.telemetry.intake import Intake
from tests.support.grids import Bench, grid


@pytest.fixture(scope="session")
def intake_of():
    def intake_of(own_topics_only=False, **keys):
        settings = settings_from(grid(**keys), Path())
        options = {"telemetry": settings.telemetry, "own_topics_only": own_topics_only}
        return Intake("dlr", settings.stations, settings.lines, **options)

    return intake_of


@pytest.fixture
def bench():
    return Bench()
