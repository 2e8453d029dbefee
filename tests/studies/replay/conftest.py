import pytest

from dlr.cli import replay as command
from tests.support.replays import Replay


@pytest.fixture
def replay(tmp_path, monkeypatch):
    """After a run, its `findings` are those behind the report."""
    runner, real = Replay(tmp_path), command.replay

    def keeping_findings(*given, **keys):
        runner.findings = real(*given, **keys)
        return runner.findings

    monkeypatch.setattr(command, "replay", keeping_findings)
    return runner
