"""Advice for codec2 links under simulated soundings, tried on the real modem.

`python -m tests.modems.trial FRAMES` prints the table of docs/modems.md.
"""

import sys
from datetime import UTC, datetime
from itertools import cycle, product

import numpy as np

from skypick.replay.player import Player
from skypick.settings import Settings
from skypick.settings.modem import FAMILIES
from skypick.simulation import simulate_sounding
from tests.modems.channel import Ray
from tests.modems.codec2 import MODES, delivered_share

NEEDED_DB = {mode.name: mode.snr_db for mode in FAMILIES["codec2"] if mode.name in MODES}
MARGINAL_DB = 2
_HOURS = (0, 6, 9, 12, 18)
# Few channels, as a real station has, so that a link cannot always step away from its echoes.
_PATHS = {100: [2.5, 4.5], 400: [3, 5], 900: [3.5, 7], 1500: [4, 7.5], 2200: [5, 10], 3000: [6, 14]}
_POWERS_DBW = range(-30, 41)
# The slowest rate that will do, and the decibels over the least power that gives it.
_AIMS = ((1, 0), (980, 0), (1, 3), (980, 3), (980, 10))


def _link(distance_km, power_dbw):
    return {
        "name": f"{distance_km} km, {power_dbw} dBW",
        "distance_km": distance_km,
        "frequencies_mhz": _PATHS[distance_km],
        "modem": [mode.model_dump() for mode in FAMILIES["codec2"] if mode.name in MODES],
        "radio": {"power_w": 10 ** (power_dbw / 10)},
    }


def pieces_of_advice():
    """One for each hour and path that has a mode open. Two in five have the least power that opens it."""
    player = Player(
        Settings.model_validate({"links": [_link(*each) for each in product(_PATHS, _POWERS_DBW)]})
    )
    rng, aims = np.random.default_rng(0), cycle(_AIMS)
    for hour in _HOURS:
        sounding = simulate_sounding(datetime(2026, 3, 15, hour, tzinfo=UTC), rng)
        advice = [each.recommendation for each in player.play(sounding, sounding.time).shown]
        for distance_km, (least_bps, extra_db) in zip(_PATHS, aims, strict=False):
            on_path = (each for each in advice if each.distance_km == distance_km)
            fast_enough = [each for each in on_path if (each.modem_bit_rate_bps or 0) >= least_bps]
            yield from fast_enough[extra_db : extra_db + 1]


def in_hand_db(advice):
    return advice.snr_db - NEEDED_DB[advice.modem_mode]


def rays_of(advice):
    """The message gives the main ray's Rice factor alone, so every echo fades in full."""
    echoes = (Ray(each.delay_s, each.level_db) for each in advice.other_rays)
    return [Ray(rice_factor=advice.rice_factor), *echoes]


def delivered(advice, frames, seed=0):
    return delivered_share(advice.modem_mode, advice.snr_db, rays_of(advice), frames, seed)


if __name__ == "__main__":
    print("UTC     km    MHz  mode    in hand dB  Rice factor  echoes  span ms  delivered")
    for seed, each in enumerate(pieces_of_advice()):
        delays_ms = [1e3 * ray.delay_s for ray in rays_of(each)]
        share = delivered(each, int(sys.argv[1]), seed)
        print(
            f"{each.sounding_time:%H:%M} {each.distance_km:4.0f} {each.frequency_hz / 1e6:6.1f}  "
            f"{each.modem_mode} {in_hand_db(each):11.1f} {each.rice_factor:12.2f} "
            f"{len(each.other_rays):7} {np.ptp(delays_ms):8.1f} {share:10.0%}",
            flush=True,
        )
