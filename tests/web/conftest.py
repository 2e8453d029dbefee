from contextlib import ExitStack, closing

import pytest

from tests.support.browser import chromium
from tests.web.rig import Rig


@pytest.fixture
def serve(tmp_path):
    """Starts a `Rig` with the given keys."""
    with ExitStack() as stack:
        yield lambda **keys: stack.enter_context(closing(Rig(tmp_path, **keys)))


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched
