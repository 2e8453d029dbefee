"""IEC 104 peers on loopback: c104, an independent stack, and scripted ones that can misbehave."""

import os
from importlib.util import find_spec

import pytest


def require_package(name):
    """Without it the test is skipped, or fails if this is a CI run. It is not imported."""
    if find_spec(name) is None:
        in_ci = os.environ.get("CI", "").lower() in ("true", "1")
        (pytest.fail if in_ci else pytest.skip)(
            f"needs {name}, which has no wheel for some systems"
        )
