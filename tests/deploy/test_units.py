import re
import sys

import pytest

from tests.deploy.site import DEPLOY, EXECUTABLE, assignments, run, succeed
from tests.support.needs import program

UNITS = ["skypick.service", "skypick-watch@.service", "skypick-poll@.service", "skypick-follow@.service"]


def verify(folder, name, text):
    """systemd-analyze wants the program to exist."""
    (folder / name).write_text(text.replace(EXECUTABLE, sys.executable))
    return run(program("systemd-analyze"), "verify", "--recursive-errors=no", folder / name)


def test_every_unit_is_checked():
    assert {path.name for path in (DEPLOY / "systemd").glob("*.service")} == set(UNITS)


@pytest.mark.parametrize("name", UNITS)
def test_systemd_finds_no_fault(tmp_path, name):
    done = verify(tmp_path, name, (DEPLOY / "systemd" / name).read_text())
    assert (done.returncode, done.stderr) == (0, "")


def test_systemd_would_find_a_misspelt_key(tmp_path):
    text = (DEPLOY / "systemd/skypick.service").read_text()
    assert verify(tmp_path, "skypick.service", text.replace("WatchdogSec", "WatchDogSec")).returncode


@pytest.mark.parametrize("name", UNITS)
def test_exposure_is_at_most_2_5(name):
    options = ["--offline=true", "--threshold=25"]
    assert "Overall exposure" in succeed(
        program("systemd-analyze"), "security", *options, DEPLOY / "systemd" / name
    )


@pytest.mark.parametrize("name", UNITS)
def test_a_unit_never_gives_up_and_may_write_where_it_is_told_to(name):
    lines = assignments((DEPLOY / "systemd" / name).read_text())
    unit = dict(lines)
    assert (unit["Restart"], unit["StartLimitIntervalSec"]) == ("always", "0")
    told = {
        value.partition("=")[2] for key, value in lines if key == "Environment" and re.search("=%[SC]", value)
    }
    kinds = {"StateDirectory": "%S", "CacheDirectory": "%C"}
    assert told <= {f"{root}/{unit[key]}" for key, root in kinds.items() if key in unit}
    assert any(each.startswith("%S") for each in told) == ("StateDirectory" in unit)


def test_the_daemon_has_a_folder_for_its_maps():
    """systemd names it in $CACHE_DIRECTORY."""
    assert "CacheDirectory" in dict(assignments((DEPLOY / "systemd/skypick.service").read_text()))
