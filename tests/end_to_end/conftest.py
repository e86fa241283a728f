import contextlib

import pytest

from skypick_adapters.climate import CachedMaps
from tests.support.broker import Client
from tests.support.station import Daemon


@pytest.fixture(scope="session")
def maps():
    """Fills the cache, so that a daemon has its maps from the start."""
    assert CachedMaps(wait=True).atlas()


@pytest.fixture
def stack():
    with contextlib.ExitStack() as exits:
        yield exits


@pytest.fixture
def launch(tmp_path, stack):
    """Starts a real daemon, which ends with the test. The keywords are tables of its config."""

    def start(port, folder="daemon", **tables):
        return stack.enter_context(Daemon(tmp_path / folder, port, **tables))

    return start


@pytest.fixture
def client(broker):
    """Hears all that the daemon says."""
    with Client(
        broker.port, *(f"skypick/{each}" for each in ("link/#", "layer/#", "status", "rejected"))
    ) as own:
        yield own
