"""A link-frequency through `skypick replay`, start-up and output included, against one in dvoacap."""

import statistics
import subprocess
import time

import numpy as np

from tests.benchmarks import workloads
from tests.support.processes import SKYPICK
from tests.support.station import write_config

LINKS, CANDIDATES, SOUNDINGS = 200, 500, 96


def dvoacap_s():
    """A warm predict() of 28 frequencies over 3000 km, at six hours of the day."""
    from dvoacap.path_geometry import GeoPoint
    from dvoacap.prediction_engine import PredictionEngine

    engine = PredictionEngine()
    engine.params.ssn, engine.params.month = 100, 3
    engine.params.tx_location = GeoPoint.from_degrees(50, 10)
    frequencies, times = np.linspace(3, 30, 28).tolist(), []
    for hour in [12, *range(0, 24, 4)] * 3:
        start = time.perf_counter()
        engine.predict(rx_location=GeoPoint.from_degrees(51, 53), utc_time=hour / 24, frequencies=frequencies)
        times.append((time.perf_counter() - start) / len(frequencies))
    return statistics.median(times[1:])


def measure(folder):
    soundings, source = workloads.traces(SOUNDINGS)
    config = write_config(folder / "throughput.toml", workloads.links(LINKS, CANDIDATES))
    day = workloads.write_soundings(folder / "day.jsonl", soundings)
    own, peer = [], []
    for _ in range(3):
        start = time.perf_counter()
        done = subprocess.run([*SKYPICK, "replay", day, "--config", config, "--json"], capture_output=True)
        own.append((time.perf_counter() - start) / (LINKS * CANDIDATES * SOUNDINGS))
        assert done.stdout.count(b"\n") == LINKS * SOUNDINGS, done.stderr
        peer.append(dvoacap_s())
    own_s, peer_s = statistics.median(own), statistics.median(peer)
    print(f"A link-frequency: {own_s * 1e6:.2f} µs on {source}; in dvoacap {peer_s * 1e6:.0f} µs")
    workloads.report("Throughput, times dvoacap's", peer_s / own_s, 150, ".0f", at_least=True)
