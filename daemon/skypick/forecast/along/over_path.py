"""The F2 layer over each link: at its mid-point, how sure that is, and how it differs at the other hops."""

import math
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from skypick.forecast.ahead.sounder import Estimate, Sounder
from skypick.forecast.along.kriging import kriged, strayed
from skypick.forecast.along.path import Path
from skypick.forecast.fit_error import fall_with_height
from skypick.forecast.maps import Atlas
from skypick.forecast.sunspots import Sunspots
from skypick.physics.arrays import Array

_UNKNOWN_SUN = np.diag([0.2, 0.05]) ** 2  # how far the maps move over the sun's cycle


class Climate(NamedTuple):
    """The maps, if there are any, and the sun's activity."""

    atlas: Atlas | None
    sunspots: Sunspots


class OverPath(NamedTuple):
    fof2_mhz: float
    peak_km: float
    fof2_sigma: float
    """One sigma of its logarithm, as are the next two."""
    peak_sigma: float
    muf_sigma: float
    hop_scales: tuple[float, ...]
    """As in `Sky`."""


def _summed_up(path: Path, logs: Array, covariance: Array) -> OverPath:
    """`logs` has a row for the mid-point, or one for each of `path.hop_vectors`."""
    fof2_mhz, peak_km = np.exp(logs[0]).tolist()
    changes, scales = iter((logs - logs[0]).tolist()), []
    for count in range(1, path.settings.max_hops + 1) if len(logs) > 1 else ():
        fall = fall_with_height(peak_km, path.settings.length_km / count)
        scales.append(math.exp(min(fof2 - fall * peak for fof2, peak in islice(changes, count))))
    (fof2, both), (_, peak) = covariance.tolist()
    fall = fall_with_height(peak_km, path.settings.length_km)
    muf = fof2 - 2 * fall * both + fall**2 * peak
    return OverPath(fof2_mhz, peak_km, math.sqrt(fof2), math.sqrt(peak), math.sqrt(muf), tuple(scales))


def over_paths(
    paths: Sequence[Path], estimates: Mapping[Sounder, Estimate], climate: Climate, time_s: float
) -> dict[Path, OverPath]:
    """A link has its first sounder's layer, unless the maps can carry the sounders' layers to its path.

    With no sounder it has the maps' own. A link is left out if it has neither.
    """
    found = {}
    placed = [(place, each) for sounder, each in estimates.items() if (place := sounder.observation.place)]
    with_ends = [path for path in paths if path.places]
    if climate.atlas and with_ends and (placed or not estimates):
        vectors = np.concatenate([path.hop_vectors for path in with_ends])
        logs, covariance = kriged(vectors, placed, climate.atlas, time_s, climate.sunspots.likeliest)
        if not placed:
            covariance += _UNKNOWN_SUN / (1 + climate.sunspots.weight)
        start = 0
        for path in with_ends:
            end = start + len(path.hop_vectors)
            found[path], start = _summed_up(path, logs[start:end], covariance[start]), end
    for sounder, first in islice(estimates.items(), 1):
        place = sounder.observation.place
        for path in paths:
            if path not in found:
                away = strayed(place, path.midpoint) if place and path.midpoint else 0
                found[path] = _summed_up(path, first.logs[None], first.covariance + away)
    return found
