import pytest

from dlr.io.mqtt import client


@pytest.fixture
def quick_turns(monkeypatch):
    """An idle link takes a turn once a second; with this, fifty times."""
    loop = client.PingingClient._loop
    monkeypatch.setattr(client.PingingClient, "_loop", lambda self, _: loop(self, 0.02))
