"""Floods end in the right advice. How fast is the soak's business."""

import json
import random
import subprocess
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.broker import Broker
from tests.support.needs import program
from tests.support.processes import wait_for
from tests.support.station import EAST, PAPER_LAYER, PAPER_LINK, SOUNDING, sounding


@pytest.fixture
def broker(tmp_path):
    with Broker(tmp_path, "allow_anonymous true\nmax_queued_messages 20000") as running:
        yield running


def counted(daemon):
    return sum(
        value for name, value in daemon.metrics().items() if name.startswith("skypick_soundings_total")
    )


def test_the_newest_of_a_shuffled_burst_wins_and_every_message_is_counted(broker, client, launch):
    daemon = launch(broker.port).wait_ready()
    newest = datetime.now(UTC).replace(microsecond=0)
    burst = [{"time": (newest - timedelta(seconds=n / 10)).isoformat(), **PAPER_LAYER} for n in range(10_000)]
    random.Random(1).shuffle(burst)
    publish = [program("mosquitto_pub"), "-h", "127.0.0.1", "-p", str(broker.port), "-q", "1", "-t", SOUNDING]
    subprocess.run([*publish, "-l"], input="\n".join(map(json.dumps, burst)) + "\n", text=True, check=True)

    wait_for(
        lambda: counted(daemon) == len(burst), lambda: f"all to be counted: {counted(daemon)}", pause_s=0.2
    )
    client.wait_for_json(EAST, status="ok", sounding_time=f"{newest:%Y-%m-%dT%H:%M:%SZ}")
    assert len(daemon.log.splitlines()) < 300


def test_junk_stations_are_bounded_and_cannot_evict_a_configured_one(broker, client, launch):
    daemon = launch(broker.port, links=[PAPER_LINK | {"sounders": ["MO155"]}]).wait_ready()
    for n in range(400):
        client.paho.publish(f"skypick/sounding/junk{n}", json.dumps(sounding()), qos=1)
    client.publish(SOUNDING, sounding())

    client.wait_for_json(EAST, status="ok", station="MO155")
    assert sum(name.startswith("skypick_critical_frequency_hertz") for name in daemon.metrics()) == 256
    assert "256" in client.wait_for_json("skypick/rejected", reason="too_many_stations")["detail"]
    assert daemon.log.count("sounding rejected") < 100


def test_candidate_series_are_capped(broker, client, launch):
    band = {"bands": [{"from_mhz": 5, "to_mhz": 12, "step_khz": 1}], "distance_km": 3000}
    links = [band | {"name": name} for name in ("east", "west")]
    daemon = launch(broker.port, links=links, http={"max_candidate_series": 40}).wait_ready()
    client.publish(SOUNDING, sounding())
    client.wait_for_json(EAST, status="ok")
    assert sum(name.startswith("skypick_candidate_coherence") for name in daemon.metrics()) == 40
