"""A sounder's file, `send --watch`, mosquitto, the daemon, `follow` and rigctld, each a process."""

from datetime import UTC, datetime, timedelta

import numpy as np

from tests.formats.sao_writer import sao_record
from tests.support.processes import SKYPICK, Process
from tests.support.rig import DummyRig
from tests.support.station import Daemon


def record(age_s, fof2_mhz):
    """The trace of a parabolic layer with its base at 300 km and a half thickness of 200 km.

    Its E layer is too weak to screen anything, whatever the hour.
    """
    ratio = np.linspace(0.4, 0.99, 40)
    trace = (ratio * fof2_mhz, 300 + 200 * ratio * np.arctanh(ratio))
    time = datetime.now(UTC) - timedelta(seconds=age_s)
    return sao_record(time, trace=trace, place=(0.001, 70, 55.5, 37.3), fof2=fof2_mhz, foe=0.3)


def test_a_file_in_the_watched_folder_retunes_the_radio(tmp_path, broker):
    """Over 3000 km the paper's layer has an MUF of 12.37 MHz, and F_k falls towards it."""
    link = {"name": "east", "distance_km": 3000, "frequencies_mhz": [9.89, 11.13, 20]}
    daemon = Daemon(tmp_path / "daemon", broker.port, links=[link])
    folder = tmp_path / "sounder"
    folder.mkdir()
    send = [*SKYPICK, "send", "--config", daemon.config, "--watch", folder]
    follow = [*SKYPICK, "follow", "--config", daemon.config, "--link", "east", "--rigctld"]
    with (
        daemon,
        DummyRig(tmp_path) as rig,
        Process(send, tmp_path / "send.log") as sender,
        Process([*follow, rig.address], tmp_path / "follow.log") as follower,
    ):
        sender.wait_for_log("watching")
        (folder / "SIM01.SAO").write_text(record(300, 5.7))
        rig.wait_for_frequency(9_890_000)
        follower.wait_for_log("retuned")
        assert [process.stop() for process in (sender, follower, daemon)] == [0, 0, 0]
    assert (sender.log.count("sounding sent"), follower.log.count("retuned")) == (1, 1)
