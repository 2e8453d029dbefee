"""Runs a command that prints columns, within the test's process."""

import json
import shlex

from dlr.cli.main import main


def rows_of(capsys, command):
    status = main([*shlex.split(command), "--format", "json"])
    output = capsys.readouterr()
    assert status == 0, output.err
    return json.loads(output.out)


def refusal_of(capsys, command):
    """What it says of bad input, of which it must print no result."""
    try:
        status = main(shlex.split(command))
    except SystemExit as stop:
        status = stop.code
    output = capsys.readouterr()
    assert (status, output.out) == (2, "")
    return output.err
