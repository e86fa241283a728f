import pytest

from tests.end_to_end.conftest import client, maps, stack  # noqa: F401
from tests.support.station import DaemonThread


@pytest.fixture
def launch(tmp_path, stack):  # noqa: F811
    """Starts a daemon in this process, which ends with the test. The keywords are tables of its config."""
    return lambda port, **tables: stack.enter_context(DaemonThread(tmp_path, port, **tables))
