"""A made-up ionosphere whose every value is known from a formula, and the maps of it."""

from datetime import timedelta
from functools import cache

import numpy as np

from skypick.forecast import maps
from tests.service.scene import link

SUN = {"sun": {"sunspot_number": 50}}
CHANNELS = [{"from_mhz": 2, "to_mhz": 20, "step_khz": 500}]


def _fof2_mhz(latitude_deg, local_hour, sunspots):
    daily = 1 + 0.3 * np.cos(np.pi / 12 * (local_hour - 14))
    return 7 * daily * (1 - latitude_deg / 150) * (1 + sunspots / 150)


def _peak_km(sunspots):
    return 280 + 0.4 * sunspots


def usual_mhz(place, time, sunspots=50):
    return float(_fof2_mhz(place[0], time.timestamp() % 86_400 / 3600 + place[1] / 15, sunspots))


@cache
def _atlas():
    table = np.empty(maps.SHAPE, dtype=np.uint16)
    for level, sunspots in zip(table, maps.SUNSPOT_LEVELS, strict=True):
        fof2_mhz = _fof2_mhz(maps.LATITUDES_DEG[:, None], maps.LOCAL_HOURS[:, None, None], sunspots)
        level[0], level[1] = np.rint(fof2_mhz / maps.UNITS[0]), _peak_km(sunspots) / maps.UNITS[1]
    return maps.Atlas(table)


class Maps:
    def __init__(self, *, pending=False, failed=False):
        self.pending, self.failed, self.asked = pending, failed, 0

    def atlas(self):
        self.asked += 1
        return None if self.pending or self.failed else _atlas()


def over(place, name="east", **keys):
    """A link of 1000 km with its mid-point here."""
    latitude, longitude = place
    return link(name, tx=[latitude - 4.5, longitude], rx=[latitude + 4.5, longitude], bands=CHANNELS, **keys)


def layer_at(place, time, ratio=1, sunspots=50):
    """The fields of a sounding whose foF2 is `ratio` times the map's."""
    fof2_mhz = round(ratio * usual_mhz(place, time, sunspots), 3)
    heights = {"h0_km": _peak_km(sunspots) - 90, "zm_km": 90}
    return {
        "time": time,
        "latitude_deg": place[0],
        "longitude_deg": place[1],
        "fof2_mhz": fof2_mhz,
        **heights,
    }


def sound(rig, place, ratio=1, sunspots=50, **fields):
    return rig.send(**layer_at(place, rig.now.utc, ratio, sunspots) | fields)


def live_through(rig, place, ratios, step_s=3600, sunspots=50, **fields):
    """A sounding after each step. Advice is made only after the last."""
    for ratio in ratios:
        rig.now = type(rig.now)(rig.now.utc + timedelta(seconds=step_s), rig.now.monotonic_s + step_s)
        sounding = rig.sounding(**layer_at(place, rig.now.utc, ratio, sunspots) | fields)
        assert rig.service.receive(sounding, rig.now).kind == "accepted"
    rig.advance()
