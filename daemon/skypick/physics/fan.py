"""Rays through a tabulated profile, over a spherical Earth, without the magnetic field.

By Bouguer's rule a ray keeps a = R cos(elevation), and turns where r n = a. So an apogee and an elevation
fix the frequency, and a fan over those two holds every ray of every frequency, whatever the link. With ν
for the density over that at the apogee, the integrals of the range and the path run over dr/√g, where

    g = r² n² − a² = r² (1 − ν) − a² (1 − ν r²/r_apogee²)

Between two heights g is taken as linear, so they have closed forms, also in the step where the ray turns.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from skypick.physics import mirror
from skypick.physics.arrays import Array, Index, Mask, ranges
from skypick.physics.constants import EARTH_RADIUS_KM as R
from skypick.physics.profile import Profile

_APOGEES = 48
_STEPS_AN_APOGEE = 2
# From the vertical down to the lowest ray that has the apogee, towards which the range grows steeply.
_ELEVATION_SHARES = np.linspace(0.995, 0.1, 12) ** 3
_OVER_A_PEAK = np.array([1.002, 1.01, 1.03])  # of its density: rays that barely clear a peak change fast
_LEAST_RISE = 1e-6  # of the density, over all that lies beneath, for a ray to turn there


class Fan(NamedTuple):
    """One hop of each ray: a column for each apogee, and in the tables a row for each elevation.

    The tables compare a ray with one of the same elevation and range off a mirror. They vary slowly
    (Martyn's theorem), so a few rows are enough to interpolate in.
    """

    apogee_km: Array
    apogee_mhz: Array
    """The plasma frequency there."""
    joined: Mask
    """Whether a column runs on into the next, with no valley between them."""
    skimming_rad: Array
    """The elevation of the ray that just passes a peak beneath, and so goes any distance. NaN for none."""
    range_km: Array
    """Rises down a column."""
    mirror_km: Array
    path_ratio: Array
    """The group path over the mirror's."""
    slope_ratio: Array
    """The logarithm of how much faster than the mirror's the range changes with the elevation."""
    equivalent_share: Array
    """Le over the group path."""


def _steps(profile: Profile) -> tuple[Array, Array]:
    """Heights and the density there. They crowd where the plasma frequency climbs, and around a valley."""
    density = profile.plasma_frequency_mhz**2
    curve = PchipInterpolator(profile.height_km, density)
    peaks_km = profile.height_km[1:-1][(density[1:-1] > density[:-2]) & (density[1:-1] >= density[2:])]
    depth = np.linspace(1, 0, 400)
    height_km = profile.peak_km - depth**2 * (profile.peak_km - profile.height_km[0])
    densest = np.maximum.accumulate(np.maximum(curve(height_km), 0))
    progress = (densest / density.max()) ** 0.375 - depth
    even = np.linspace(progress[0], progress[-1], _APOGEES * _STEPS_AN_APOGEE)
    over_km = np.interp(np.outer(curve(peaks_km), _OVER_A_PEAK), densest, height_km)
    height_km = np.union1d(np.interp(even, progress, height_km), np.append(peaks_km, over_km))
    return np.append(height_km[0] - 1, height_km), np.append(0, np.maximum(curve(height_km), 0))


def _apogees(density: Array) -> tuple[Index, Mask]:
    """Steps at which rays can turn, being denser than all beneath; and which of them join the next."""
    turns = np.append(False, density[1:] > np.maximum.accumulate(density)[:-1] * (1 + _LEAST_RISE))
    inner = np.append(turns[1:], False) & np.append(False, turns[:-1])
    (top,) = (turns & (~inner | (np.arange(turns.size) % _STEPS_AN_APOGEE == 0))).nonzero()
    return top, np.diff(np.cumsum(~turns)[top]) == 0


@lru_cache(maxsize=16)
def trace_fan(profile: Profile) -> Fan:
    height_km, density = _steps(profile)
    top, joined = _apogees(density)

    # A column for each step under each apogee; `ends` has a row for its lower end and one for its upper.
    apogee, step = ranges(np.zeros_like(top), top)
    firsts, ends = np.cumsum(top) - top, np.array([step, step + 1])
    r, r_top = R + height_km[ends], R + height_km[top]
    share = density[ends] / density[top][apogee]
    at_vertical, fall = r**2 * (1 - share), 1 - share * (r / r_top[apogee]) ** 2

    # A ray any lower than `lowest_rad` would turn before this apogee.
    widest = np.minimum(np.minimum.reduceat(at_vertical[0] / fall[0], firsts), R**2)
    lowest_rad = np.arccos(np.sqrt(widest) / R)
    elevation = lowest_rad + (np.pi / 2 - lowest_rad) * _ELEVATION_SHARES[:, None]
    a = R * np.cos(elevation)
    a2 = (a**2).repeat(top, axis=1)
    lower, upper = (np.sqrt(at_vertical[end] - a2 * fall[end]) for end in (0, 1))
    across = 2 * (r[1] - r[0]) / (lower + upper)  # the integral of dr/√g over a step

    def integral(weight: Array) -> Array:
        return np.add.reduceat(across * weight, firsts, axis=1)

    r_base, r_middle = R + height_km[0], r.mean(axis=0)
    slant_km, inside = np.sqrt(r_base**2 - a**2), integral(1 / r_middle)
    range_km = 2 * R * (np.arccos(a / r_base) - elevation + a * inside)
    path_km = 2 * (slant_km - R * np.sin(elevation) + integral(r_middle))
    equivalent_km = 2 * integral(np.sqrt((lower + upper) ** 2 / 4 + a2) * share.mean(axis=0))
    steepening = integral((fall[0] / lower + fall[1] / (upper + 1e-30)) / ((lower + upper) * r_middle))
    slope_km = 2 * R * (1 + R * np.sin(elevation) * (inside + a**2 * steepening - 1 / slant_km))

    # A ray that skims the peak can outrun any mirror. It is far too weak to matter.
    range_km = np.minimum(range_km, 0.98 * 2 * R * (np.pi / 2 - elevation))
    mirror_km = mirror.mirror_height_km(range_km, elevation)
    return Fan(
        apogee_km=height_km[top],
        apogee_mhz=np.sqrt(density[top]),
        joined=joined,
        skimming_rad=np.where(lowest_rad > 0, lowest_rad, np.nan),
        range_km=range_km,
        mirror_km=mirror_km,
        path_ratio=path_km / mirror.mirror_path_km(range_km, mirror_km),
        slope_ratio=np.log(slope_km / mirror.mirror_slope_km(range_km, mirror_km)),
        equivalent_share=equivalent_km / path_km,
    )
