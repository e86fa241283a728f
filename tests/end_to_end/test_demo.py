import json
import os
import re
import signal
import tomllib
import urllib.request
from datetime import UTC, datetime
from importlib import resources
from itertools import pairwise

import numpy as np
import pytest

from skypick.replay.player import Player
from skypick.settings import Settings
from skypick.simulation import simulate_sounding
from tests.support.broker import Client
from tests.support.needs import program
from tests.support.processes import SKYPICK, Process, free_port, listens, skypick, wait_for
from tests.support.station import PAPER_LAYER


def demo(tmp_path, with_mosquitto, *arguments):
    ports = free_port(), free_port()
    command = [*SKYPICK, "demo", "--mqtt-port", ports[0], "--http-port", ports[1], *arguments]
    path = os.path.dirname(program("mosquitto")) if with_mosquitto else str(tmp_path)  # noqa: PTH120
    return Process(command, tmp_path / "demo.log", {"PATH": path}), *ports


def test_reports_teach_the_links_and_a_jammed_channel_is_left(tmp_path):
    process, mqtt_port, http_port = demo(tmp_path, True)
    with process:
        process.wait_for_log("Ctrl-C")
        with Client(mqtt_port, "skypick/link/+/recommendation", "skypick/rejected") as client:
            process.wait_for_log("is set aside")
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            metrics = opener.open(f"http://127.0.0.1:{http_port}/metrics").read().decode()
            link, moved_mhz, jammed_mhz = re.search(
                r"(\w+): moved to (\S+) .* jammed (\S+)", process.log
            ).groups()
            topic = f"skypick/link/{link}/recommendation"

            def changes():
                advised_mhz = [
                    (json.loads(each)["frequency_hz"] or 0) / 1e6 for each in client.payloads(topic)
                ]
                return pairwise(advised_mhz)

            wait_for(lambda: (float(jammed_mhz), float(moved_mhz)) in changes(), "the move to be published")
            assert process.stop(signal.SIGINT) == 0
    assert re.search(rf"mosquitto_sub .* -p {mqtt_port} .*{http_port}/metrics", process.log, re.DOTALL)
    assert not listens(mqtt_port)
    assert client.payloads("skypick/rejected") == []

    advice = json.loads(client.latest("skypick/link/mid/recommendation"))
    assert "the sounding is simulated" in advice["warnings"]
    assert advice["modem_bit_rate_bps"] > advice["bit_rate_bps"]
    assert advice["snr_correction_db"] == pytest.approx(-4, abs=3)  # the controllers hear 4 dB less
    assert 0 <= float(re.search(r"^skypick_sounding_age_seconds\S* (\S+)", metrics, re.MULTILINE)[1]) <= 900


@pytest.mark.parametrize("month", [3, 6, 12])
def test_the_links_count_every_ray_and_move_up_by_day_and_down_by_night(month):
    text = resources.files("skypick_adapters.cli.demo").joinpath("links.toml").read_text("utf-8")
    settings = Settings.model_validate(tomllib.loads(text))
    assert not any(link.ray_isolation for link in settings.links)
    player, rng = Player(settings), np.random.default_rng(0)
    times = (datetime(2026, month, 15, hour, tzinfo=UTC) for hour in (0, 12))
    night, noon = (player.play(simulate_sounding(time, rng), time).shown for time in times)
    assert len(night) == 3
    for dark, bright in zip(night, noon, strict=True):
        assert bright.recommendation.frequency_hz > dark.recommendation.frequency_hz


@pytest.mark.parametrize(("with_mosquitto", "number"), [(True, signal.SIGKILL), (False, signal.SIGTERM)])
def test_no_broker_is_left_behind(tmp_path, with_mosquitto, number):
    process, mqtt_port, _ = demo(tmp_path, with_mosquitto)
    process.env["TMPDIR"] = str(tmp_path)
    with process:
        process.wait_for_log("bit/s")
        assert ("mosquitto," if with_mosquitto else "iotcore,") in process.log
        assert process.stop(number) == (-number if number == signal.SIGKILL else 0)
    wait_for(lambda: not listens(mqtt_port), "the broker to end")
    assert "Traceback" not in process.log


def test_files_are_played_on_their_own_clock(tmp_path):
    (tmp_path / "old.json").write_text(json.dumps({"time": "2020-01-01T12:00:00Z", **PAPER_LAYER}))
    played = skypick("demo", tmp_path / "old.json", "--duration", 1.5)
    assert played.returncode == 0, played.stderr
    assert re.search(r"2020-01-01T12:00:00Z \(recorded\) far: .* MHz", played.stdout)
