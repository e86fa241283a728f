"""The layer at any place: the monthly map, and the sounders' anomalies spread over it by kriging."""

from collections.abc import Sequence

import numpy as np

from skypick.forecast.ahead.sounder import Estimate
from skypick.forecast.maps import Atlas, at_sunspots
from skypick.physics.arrays import Array, floats
from skypick.physics.constants import EARTH_RADIUS_KM as R
from skypick.physics.geodesy import Place

REACH_KM = 5000  # a sounder this far away tells about a hundredth of the variance
MOST_SOUNDERS = 6

_WIDE_KM, _LOCAL_KM = 2500, 150
_LOCAL_SHARE = 0.15
_MAP_ERROR = np.diag([0.17, 0.09]) ** 2  # of an hour's layer, about the month's median
_SAME_PLACE = 1e-4  # two sounders there are averaged


def _correlation(these: Array, those: Array) -> Array:
    distance_km = R * np.arccos(np.clip(these @ those.T, -1, 1))
    wide, local = np.exp(-distance_km / _WIDE_KM), np.exp(-distance_km / _LOCAL_KM)
    return floats((1 - _LOCAL_SHARE) * wide + _LOCAL_SHARE * local)


def strayed(sounder: Place, place: Place) -> Array:
    """The covariance of the error in taking a sounder's layer, as it is, for that of another place."""
    return floats(2 * (1 - _correlation(floats([sounder.vector]), floats([place.vector]))) * _MAP_ERROR)


def kriged(
    vectors: Array,
    sounders: Sequence[tuple[Place, Estimate]],
    atlas: Atlas,
    time_s: float,
    sunspot_number: float,
) -> Estimate:
    """A row for each of these unit vectors. At a sounder it is that sounder's; far from all, the map."""
    known = np.reshape([place.vector for place, _ in sounders], (-1, 3))
    x, y, z = np.concatenate([known, vectors]).T
    levels = atlas.levels(np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x)), time_s)
    at_sounders, usual = np.split(np.log(at_sunspots(levels, sunspot_number)), [len(known)])
    anomalies = np.reshape([estimate.logs for _, estimate in sounders], (-1, 2)) - at_sounders

    shared = _correlation(known, vectors)
    weights = np.linalg.solve(_correlation(known, known) + _SAME_PLACE * np.eye(len(known)), shared).T
    untold = 1 - (weights * shared.T).sum(axis=1)
    own_errors = np.reshape([estimate.covariance for _, estimate in sounders], (-1, 2, 2))
    covariance = untold[:, None, None] * _MAP_ERROR + np.tensordot(np.abs(weights), own_errors, 1)
    return Estimate(usual + weights @ anomalies, covariance)
