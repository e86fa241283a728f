"""What a real daemon remembers, and what it does when it cannot."""

import json
import random
import time
from pathlib import Path

import pytest

from tests.support.processes import wait_for
from tests.support.station import EAST, FREQUENCY, PAPER_LINK, SOUNDING, Daemon, ago, saved_state, sounding


def saved_fof2(daemon):
    return [each["fof2_mhz"] for each in saved_state(daemon)["soundings"]]


def test_the_sounding_and_the_held_choice_survive_a_kill(broker, client, launch):
    daemon = launch(broker.port, links=[PAPER_LINK | {"min_dwell_s": 3600}]).wait_ready()
    client.publish(SOUNDING, sounding(20, h0_km=240))  # so low that 6.18 MHz cannot reach
    client.wait_for_payload(FREQUENCY, b"7420000")
    client.publish(SOUNDING, sounding(10, fof2_mhz=5.8))
    before = client.wait_for_json(EAST, held=True, frequency_hz=7_420_000)
    wait_for(lambda: saved_fof2(daemon) == [5.8])

    daemon.kill()
    broker.kill()
    broker.start()
    client.messages.clear()
    daemon.start()
    assert client.wait_for_json(EAST) == before


def test_a_file_of_format_1_opens_whole(tmp_path, broker, client, stack):
    """A held choice, a jump that waits and a stale station with a trace. Only the dates are made recent."""
    text = (Path(__file__).parents[1] / "samples" / "state-format-1.json").read_text()
    for clock, age_s in (("12:00", 660), ("12:05", 360), ("12:10", 60)):
        text = text.replace(f"2026-03-15T{clock}:00Z", ago(age_s))
    link = PAPER_LINK | {"sounders": ["PAPER"], "min_dwell_s": 3600}
    daemon = Daemon(tmp_path / "daemon", broker.port, links=[link], soundings={"confirm_jumps": True})
    daemon.state_dir.mkdir()
    (daemon.state_dir / "state.json").write_text(text)
    stack.enter_context(daemon)

    advice = client.wait_for_json(EAST, status="ok", frequency_hz=8_660_000, held=True)
    assert any("sudden jump" in each for each in advice["warnings"])
    client.wait_for_json("skypick/layer/SIM", source="trace")
    assert daemon.stop() == 0
    migrated = saved_state(daemon)
    assert migrated.pop("histories").keys() == {"PAPER", "SIM"}
    assert migrated == json.loads(text) | {"format": 2}


def test_twenty_kills_at_random_moments_each_leave_a_whole_state(broker, client, launch):
    """Every sounding is sent to three stations, with foF2 and h0 tied together."""
    rng, daemon, sent = random.Random(4), launch(broker.port), 0
    for _ in range(20):
        daemon.wait_ready()
        known = {each["station"] for each in saved_state(daemon)["soundings"]}
        assert all(f'skypick_sounding_fresh{{station="{name}"}}' in daemon.metrics() for name in known)
        until = time.monotonic() + rng.uniform(0.01, 0.25)
        while time.monotonic() < until:
            sent += 1
            update = sounding(fof2_mhz=5 + sent % 100 / 100, h0_km=200 + sent % 100)
            client.publish(f"skypick/sounding/S{sent % 3}", update)
            time.sleep(rng.uniform(0, 0.03))
        daemon.kill()
        after = saved_state(daemon)["soundings"]
        assert known <= {each["station"] for each in after}
        assert all(each["h0_km"] - 200 == pytest.approx((each["fof2_mhz"] - 5) * 100) for each in after)
        daemon.start()
    assert len(known) == 3
    assert "corrupt" not in daemon.log


@pytest.mark.parametrize(
    ("content", "warning", "kept_as"),
    [('{"format": 1, "soundi', "set aside", "state.json.corrupt"), ('{"format": 99}', "newer", "state.json")],
)
def test_a_file_that_cannot_be_used_is_kept(tmp_path, broker, client, stack, content, warning, kept_as):
    daemon = Daemon(tmp_path / "daemon", broker.port)
    daemon.state_dir.mkdir()
    (daemon.state_dir / "state.json").write_text(content)
    stack.enter_context(daemon).wait_ready()
    client.publish(SOUNDING, sounding())
    client.wait_for_json(EAST, status="ok")
    assert daemon.stop() == 0
    assert warning in daemon.log
    assert (daemon.state_dir / kept_as).read_text() == content


def test_a_full_disk_is_reported_and_saving_resumes(broker, client, launch):
    daemon = launch(broker.port).wait_ready()
    client.publish(SOUNDING, sounding(20, fof2_mhz=6))
    wait_for(lambda: saved_fof2(daemon) == [6])

    (daemon.state_dir / "state.json.tmp").symlink_to("/dev/full")
    client.publish(SOUNDING, sounding(10, fof2_mhz=7))
    client.wait_for_json("skypick/layer/MO155", fof2_mhz=7)
    daemon.wait_for_log("No space left")
    assert saved_fof2(daemon) == [6]

    client.publish(SOUNDING, sounding(fof2_mhz=8))
    wait_for(lambda: saved_fof2(daemon) == [8] and daemon.metrics()["skypick_state_ok"])


def test_a_folder_that_cannot_be_written_does_not_stop_the_advice(tmp_path, broker, client, launch):
    (tmp_path / "file").touch()
    daemon = launch(broker.port, state={"dir": tmp_path / "file" / "state"}).wait_ready()
    client.publish(SOUNDING, sounding())
    client.wait_for_json(EAST, status="ok")
    wait_for(lambda: daemon.metrics()["skypick_state_ok"] == 0)
    assert daemon.stop() == 0
    assert daemon.log.count("state is not saved") == 1
