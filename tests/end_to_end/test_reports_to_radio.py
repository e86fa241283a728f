"""A controller's reports, mosquitto, the daemon, `follow` and rigctld, each a process."""

from tests.support.processes import SKYPICK, Process, wait_for
from tests.support.rig import DummyRig
from tests.support.station import EAST, RADIO_LINK, REPORT, SOUNDING, ago, placed_sounding

LINK = RADIO_LINK | {"modem": "codec2", "min_dwell_s": 86_400}


def test_three_reports_of_silence_retune_the_radio(tmp_path, broker, client, launch, stack):
    """The dwell time would keep the link where it is, but for the reports."""
    daemon = launch(broker.port, links=[LINK])
    rig = stack.enter_context(DummyRig(tmp_path))
    follow = [*SKYPICK, "follow", "--config", daemon.config, "--link", "east", "--rigctld", rig.address]
    stack.enter_context(Process(follow, tmp_path / "follow.log"))
    daemon.wait_ready()
    client.wait_for_json("skypick/link/east/outlook")  # the maps have come, and will not move the link
    client.publish(SOUNDING, placed_sounding())
    jammed_hz = client.wait_for_json(EAST, status="ok")["frequency_hz"]
    rig.wait_for_frequency(jammed_hz)

    for age_s in (20, 10, 0):
        client.publish(REPORT, {"time": ago(age_s), "frequency_hz": jammed_hz, "heard": False})
    wait_for(lambda: rig.frequency_hz != jammed_hz, "the radio to move")
    client.wait_for_json(EAST, status="ok", frequency_hz=rig.frequency_hz)
    daemon.wait_for_log(f"set aside after failed reports: {jammed_hz / 1e6:g} MHz")
