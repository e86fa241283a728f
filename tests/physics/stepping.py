"""Rays by stepping Hamilton's equations through smooth Chapman layers. Shares no code with skypick."""

from functools import cache
from typing import NamedTuple

import numpy as np

R = 6370.0
LIGHT_KM_S = 299_792.458
BASE_KM = 75.0
_STEP_KM = 4.0


class Ionosphere(NamedTuple):
    """Each layer is (critical frequency in MHz, peak in km, scale height in km). The last is F2."""

    layers: tuple

    def density(self, height_km):
        """The plasma frequency squared, and its slope."""
        total = slope = 0
        for critical_mhz, peak_km, scale_km in self.layers:
            z = (height_km - peak_km) / scale_km
            fall = np.exp(-z)
            layer = critical_mhz**2 * np.exp((1 - z - fall) / 2)
            total, slope = total + layer, slope + layer * (fall - 1) / (2 * scale_km)
        return total, slope

    def table(self):
        """Heights and plasma frequencies up to the F2 peak, as a sounder would list them."""
        height_km = np.arange(BASE_KM, self.layers[-1][1] + 1, 2)
        mhz = np.sqrt(self.density(height_km)[0])
        return height_km[: mhz.argmax() + 1], mhz[: mhz.argmax() + 1]


DAY = Ionosphere(((3.2, 110, 9), (3.5, 190, 30), (8.5, 290, 45)))
NIGHT = Ionosphere(((0.6, 110, 9), (4.0, 350, 50)))


class Hop(NamedTuple):
    elevation_deg: float
    range_km: float
    path_km: float
    """The group path."""
    apogee_km: float
    equivalent_km: float
    """The integral of the density along the ray, over the density at its apogee."""


@cache
def fan(ionosphere, frequency_mhz):
    """A Hop of arrays, for elevations from 1° up. NaN for a ray that goes through."""
    elevation_deg = np.arange(1, 90, 0.05)
    a, r = R * np.cos(np.radians(elevation_deg)), R + BASE_KM
    found = np.full((4, a.size), np.nan)

    def rates(state, a):
        """Of the radius, its momentum, the angle at the Earth's centre and the density's integral."""
        r, momentum = state[:2]
        density, slope = ionosphere.density(r - R)
        index = np.sqrt(np.maximum(1 - density / frequency_mhz**2, 0))
        return np.array([momentum, a**2 / r**3 - slope / (2 * frequency_mhz**2), a / r**2, density * index])

    angle = np.arccos(a / r) - np.radians(elevation_deg)
    state = np.array([np.full(a.size, r), np.sqrt(1 - (a / r) ** 2), angle, 0 * a])
    path_km, rising = np.sqrt(r**2 - a**2) - np.sqrt(R**2 - a**2), np.arange(a.size)
    while rising.size:
        k1 = rates(state, a)
        k2 = rates(state + _STEP_KM / 2 * k1, a)
        k3 = rates(state + _STEP_KM / 2 * k2, a)
        ahead = state + _STEP_KM / 6 * (k1 + 2 * k2 + 2 * k3 + rates(state + _STEP_KM * k3, a))
        turns = ahead[1] <= 0
        share = state[1, turns] / (state[1, turns] - ahead[1, turns])
        top = state[:, turns] + share * (ahead - state)[:, turns]
        apogee_km = state[0, turns] + state[1, turns] * share * _STEP_KM / 2 - R
        found[:, rising[turns]] = (
            2 * R * top[2],
            2 * (path_km[turns] + share * _STEP_KM),
            apogee_km,
            2 * top[3] / ionosphere.density(apogee_km)[0],
        )
        on = ~turns & (ahead[0] - R < ionosphere.layers[-1][1])
        state, a, path_km, rising = ahead[:, on], a[on], path_km[on] + _STEP_KM, rising[on]
    return Hop(elevation_deg, *found)


class Arrival(NamedTuple):
    kind: str
    hops: int
    hop: Hop
    focusing_db: float
    """Over free space, from how far apart neighbouring rays land."""

    @property
    def delay_s(self):
        return self.hops * self.hop.path_km / LIGHT_KM_S


def arrivals(ionosphere, frequency_mhz, distance_km, most_hops=6):
    """The rays of 3° and more that land at the distance."""
    rays = np.array(fan(ionosphere, frequency_mhz))
    one_layer = np.abs(np.diff(Hop(*rays).apogee_km)) < 10
    for hops in range(1, most_hops + 1):
        over_km = Hop(*rays).range_km - distance_km / hops
        for at in np.flatnonzero(one_layer & (over_km[:-1] * over_km[1:] < 0)):
            step = Hop(*(rays[:, at + 1] - rays[:, at]))
            hop = Hop(*(rays[:, at] - over_km[at] / step.range_km * np.array(step)))
            elevation = np.radians(hop.elevation_deg)
            along_km = hops * abs(step.range_km) / np.radians(step.elevation_deg) * np.sin(elevation)
            across_km = R * np.sin(distance_km / R) / np.cos(elevation)
            kind = "e" if hop.apogee_km <= 140 else "low" if step.range_km < 0 else "high"
            if hop.elevation_deg >= 3:
                focusing = (hops * hop.path_km) ** 2 / (along_km * across_km)
                yield Arrival(kind, hops, hop, 10 * np.log10(focusing))
