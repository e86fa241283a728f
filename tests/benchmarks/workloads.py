"""Links and soundings for the benchmarks, and what a process costs."""

import json
import os
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from skypick.fitting import fit_layer
from skypick.physics.geodesy import Place, along
from skypick.simulation import simulate_sounding
from skypick.sounding import Refusal, Sounding
from skypick_adapters.formats import read_file
from tests.support.broker import Client, retained
from tests.support.processes import wait_for
from tests.support.station import SOUNDING, ago

RADIO = {"power_w": 1000, "tx_gain_dbi": 5, "rx_gain_dbi": 5}
NOON = datetime(2026, 3, 15, 12, tzinfo=UTC)


def links(count, candidates):
    """From 200 to 3200 km and from 2 to 30 MHz, in all-rays mode with the margin on."""
    band = {"from_mhz": 2, "to_mhz": 30, "step_khz": 28_000 / (candidates - 1)}
    return [
        {"name": f"link{n}", "distance_km": round(distance, 1), "bands": [band], "radio": RADIO}
        for n, distance in enumerate(np.linspace(200, 3200, count).tolist())
    ]


def placed_links(count, candidates, sounding):
    """The same lengths with ends, antennas and a modem. They fan out, so their skies differ."""
    start, placed = Place(sounding.latitude_deg, sounding.longitude_deg), []
    dipole = {"kind": "dipole", "height_m": 12}
    radio = {"power_w": 1000, "tx_antenna": dipole, "rx_antenna": {"kind": "vertical"}}
    for n, link in enumerate(links(count, candidates)):
        toward = Place(start[0] + 10 * np.cos(n), start[1] + 10 * np.sin(n))
        end = along(start, toward, link.pop("distance_km"))
        placed.append(link | {"tx": list(start), "rx": list(end), "radio": radio, "modem": "mil-110"})
    return placed


def feed_a_week(daemon, port, soundings):
    """Gives the station a full history, and waits until every link has its outlook from that."""
    with Client(port, "skypick/layer/+") as client:
        for hours in range(7 * 24, -1, -1):
            fields = as_fields(soundings[-hours * len(soundings) // 24 % len(soundings)])
            time = ago(3600 * hours + 60)
            client.publish(SOUNDING, fields | {"time": time})
            client.wait_for_json("skypick/layer/MO155", time=time)
    links = sum(name.startswith("skypick_frequency_changes_total") for name in daemon.metrics())

    def outlooks():
        payloads = (each for topic, each in retained(port).items() if topic.endswith("/outlook"))
        return sum(json.loads(each)["basis"] == "forecast" for each in payloads)

    wait_for(lambda: outlooks() == links, "the outlooks", timeout_s=400, pause_s=1)


def simulated(count, step=timedelta(minutes=15)):
    rng = np.random.default_rng(0)
    return [simulate_sounding(NOON + n * step, rng) for n in range(count)]


def _fits(record):
    try:
        return isinstance(record, Sounding) and fit_layer(record).source == "trace"
    except Refusal:
        return False


def traces(count):
    """Spread over a real day if SKYPICK_SOUNDINGS is set, else over a simulated one; and which it is."""
    day = next(Path(os.environ.get("SKYPICK_SOUNDINGS", "/nonexistent")).glob("sao/JI91J*"), None)
    if day is None:
        return simulated(count, timedelta(days=1 / count)), "simulated traces"
    records = list(filter(_fits, read_file(day)))
    return [records[n * len(records) // count] for n in range(count)], "real traces from Jicamarca"


def as_fields(sounding):
    return sounding.model_dump(mode="json", exclude_defaults=True)


def write_soundings(path, soundings):
    path.write_text("".join(json.dumps(as_fields(each)) + "\n" for each in soundings))
    return path


def memory_mib(pid, field="VmRSS"):
    """VmHWM is the peak."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024


def cpu_s(pid):
    """Of all its threads, in nanoseconds' resolution."""
    tasks = Path(f"/proc/{pid}/task").glob("*/schedstat")
    return sum(int(task.read_text().split()[0]) for task in tasks) / 1e9


def report(what, value, limit, form=".1f", *, at_least=False):
    met = value >= limit if at_least else value <= limit
    target = f"{'at least' if at_least else 'at most'} {limit:g}"
    print(f"{what:<62}{value:>9{form}}   {target:<16}{'met' if met else 'MISSED'}", flush=True)
    return met
