"""Prints the table of docs/schedule.md: `SKYPICK_SOUNDINGS=DIR python -m tests.benchmarks.schedule_days`.

Each evening a schedule is made from the traces so far. It is then tried on the next day's profiles, as the
sounder itself scaled them, by a plain fan of rays that shares no code with skypick.
"""

import json
import os
import sys
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from skypick.replay import Player
from skypick.schedule.day import make_schedule
from skypick.schedule.plan import write_plan
from skypick.schedule.prospects import times_from
from skypick.service import Moment
from skypick.settings import Settings
from skypick_adapters.climate import CachedMaps
from skypick_adapters.formats import ReadOptions, read_file

R = 6370.0
DISTANCES_KM = (250, 1000, 1500, 2500, 3000)
EVENINGS = [datetime(2013, 10, day, 1, tzinfo=UTC) for day in range(16, 28)]  # 18:00 at Boulder
TO_MIDNIGHT = timedelta(hours=6)
ELEVATION = np.radians(np.arange(3, 90, 0.2))


def link(distance_km):
    """North to south, with the sounder under its mid-point."""
    half_deg = np.degrees(distance_km / R / 2)
    return {
        "name": str(distance_km),
        "tx": [40 + half_deg, -105.3],
        "rx": [40 - half_deg, -105.3],
        "bands": [{"from_mhz": 2, "to_mhz": 30, "step_khz": 200}],
        "channel_bandwidth_hz": 3000,
        "radio": {"power_w": 1000},
    }


def has_ray(profile, frequency_mhz, distance_km):
    """By one to four hops, through shells of 2 km in which a ray runs straight."""
    edges = R + np.arange(profile["height_km"][0], profile["height_km"][-1] + 2, 2.0)
    density = np.interp(edges[:-1] + 1 - R, profile["height_km"], np.square(profile["plasma_frequency_mhz"]))
    index = np.sqrt(np.maximum(1 - density / frequency_mhz**2, 1e-12))
    nearest = R * np.cos(ELEVATION)[:, None] / index  # of each straight piece to the Earth's centre
    inside = np.cumprod(nearest < edges[:-1], axis=1)
    angles = np.arccos(np.minimum(nearest / edges[1:], 1)) - np.arccos(np.minimum(nearest / edges[:-1], 1))
    below = np.arccos(R * np.cos(ELEVATION) / edges[0]) - ELEVATION
    hop_km = np.where(inside[:, -1], np.nan, 2 * R * (below + (angles * inside).sum(axis=1)))
    same_layer = np.diff(inside.sum(axis=1)) <= 6
    miss_km = hop_km - distance_km / np.arange(1, 5)[:, None]
    return bool((same_layer & (miss_km[:, :-1] * miss_km[:, 1:] <= 0)).any())


def schedules(soundings, **tables):
    player = Player(Settings(links=list(map(link, DISTANCES_KM)), **tables), maps=CachedMaps(wait=True))
    waiting = list(reversed(soundings))
    for evening in EVENINGS:
        while waiting and waiting[-1].time <= evening:
            player.learn(sounding := waiting.pop(), sounding.time)
        times = times_from(evening + TO_MIDNIGHT)
        for name, state in player.service.links.items():
            yield make_schedule(state.link, times, player.service.ahead(name, times, Moment.at(evening)))


def score(made, truth, arrives=has_ray):
    """A time for which a schedule has no frequency counts as one without a ray."""
    rays, rates_bps = defaultdict(list), []
    for schedule in made:
        for slot in schedule.slots:
            for profile in (profile for time, profile in truth if slot.start <= time < slot.until):
                ray = bool(slot.frequency_hz) and arrives(
                    profile, slot.frequency_hz / 1e6, schedule.distance_km
                )
                rays[schedule.link].append(ray)
                rates_bps.append(slot.bit_rate_bps if ray else 0)
    return {
        "Had a ray": f"{100 * np.concatenate(list(rays.values())).mean():.1f} %",
        "On the worst link": f"{100 * min(map(np.mean, rays.values())):.1f} %",
        "Mean rate promised": f"{np.mean(rates_bps):.0f} bit/s",
        "Changes a day": f"{np.mean([len(each.slots) - 1 for each in made]):.1f}",
        "Longest plan": f"{max(len(write_plan(each.plan).encode()) for each in made)} bytes",
    }


def load(folder):
    """The schedules by what they were made from, and the true profiles by time."""
    soundings = list(read_file(folder / "days/boulder-2013.jsonl", ReadOptions()))
    rows = map(json.loads, (folder / "days/boulder-2013.truth.jsonl").read_text().splitlines())
    made = {
        "The soundings until that evening": list(schedules(soundings)),
        "The maps, with `sunspot_number = 75`": list(schedules([], sun={"sunspot_number": 75})),
        "The maps, with no sunspot number": list(schedules([])),
    }
    return made, [(datetime.fromisoformat(row["time"]), row["profile"]) for row in rows]


def main():
    made, truth = load(Path(os.environ.get("SKYPICK_SOUNDINGS") or sys.exit("set SKYPICK_SOUNDINGS")))
    scores = {name: score(each, truth) for name, each in made.items()}
    heads = ["Made from", *next(iter(scores.values()))]
    for cells in [heads, ["---"] * len(heads), *([name, *each.values()] for name, each in scores.items())]:
        print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
