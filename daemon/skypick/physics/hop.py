"""The rays that land at a given distance: the low ray, which is the paper's, and the high ray."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skypick.physics import mirror, ray
from skypick.physics.arrays import Array, Mask, joined
from skypick.physics.constants import EARTH_RADIUS_KM as R
from skypick.physics.constants import LIGHT_SPEED_KM_S
from skypick.physics.layer import Layer, flatten
from skypick.physics.ray import Wave
from skypick.physics.roots import falling_root
from skypick.physics.skip import Nose, find_nose

# A high ray is sought no closer to penetration than 1e-5 of its span of elevations.
# There it is already defocused by some 30 dB.
_MOST_FOLDS = -np.log(1e-5)


class Ray(NamedTuple):
    """One hop. Its figures are NaN where no such ray exists."""

    incidence_deg: Array
    elevation_deg: Array
    group_delay_s: Array

    @property
    def exists(self) -> Mask:
        return np.isfinite(self.elevation_deg)


class Search(NamedTuple):
    """Hops that may have a ray, and for each a bracket in which the range falls through the hop.

    The unknown is the elevation, or where `limit` is not 0, the logarithm of its distance under that.
    """

    possible: Mask  # of the hops asked about; the other columns have a row for each that is
    wave: Wave
    hop_km: Array
    limit: Array
    low: Array
    high: Array
    guess: Array
    slope: Array
    bracketed: Mask


def low_search(layer: Layer, frequency_mhz: Array, hop_km: Array, nose: Nose) -> Search:
    """The low ray is the only one between a bounce off the layer's base and the ray of the MUF.

    Its elevation against frequency is close to an ellipse. The powers that square it off are empirical,
    and bear only on the number of steps.
    """
    possible = frequency_mhz <= nose.muf_mhz
    (rows,) = possible.nonzero()
    layer, frequency, hop = layer.rows(rows), frequency_mhz[rows], hop_km[rows]
    bounce = mirror.mirror_elevation_rad(hop, layer.h0_km)
    low = np.maximum(bounce, 0)
    high = np.maximum(nose.elevation_rad[rows], low)
    clearance = 1 - (frequency / nose.muf_mhz[rows]) ** 2
    guess = np.maximum(high - (high - bounce) * clearance**0.4, low)
    slope = -2 * clearance**0.25 * hop / (np.sin(2 * guess) + hop / R + 1e-12)
    wave = ray.wave_in(layer, frequency)
    return Search(possible, wave, hop, np.zeros(rows.size), low, high, guess, slope, bracketed=bounce >= 0)


def high_search(layer: Layer, frequency_mhz: Array, hop_km: Array, nose: Nose) -> Search:
    """The high ray lies between the ray of the MUF and the limit of penetration.

    The guess is empirical, in e-folds of closeness to that limit: none at the MUF, and without bound at foF2.
    """
    wave = ray.wave_in(layer, frequency_mhz)
    limit = ray.penetration_elevation_rad(wave)
    between = (frequency_mhz > layer.fof2_mhz) & (frequency_mhz <= nose.muf_mhz)
    possible = between & (limit > nose.elevation_rad)
    (rows,) = possible.nonzero()
    (fof2_mhz, _, zm_km), frequency, limit = layer.rows(rows), frequency_mhz[rows], limit[rows]
    high = np.log(limit - nose.elevation_rad[rows])
    low = high - _MOST_FOLDS
    folds = 6 * np.arccosh(np.sqrt((nose.muf_mhz[rows] - fof2_mhz) / (frequency - fof2_mhz)))
    guess = np.maximum(high - folds, low)
    slope = -zm_km / fof2_mhz * frequency * np.cos(limit) * folds / (folds + 0.75)
    unsure = np.zeros(rows.size, dtype=np.bool_)
    return Search(possible, wave.rows(rows), hop_km[rows], limit, low, high, guess, slope, bracketed=unsure)


def _elevation_rad(unknown: Array, limit: Array) -> Array:
    return np.where(limit, limit - np.exp(unknown), unknown) if np.count_nonzero(limit) else unknown


def _overshoot_km(unknown: Array, hop_km: Array, limit: Array, *wave: Array) -> Array:
    return ray.range_km(Wave(*wave), _elevation_rad(unknown, limit)) - hop_km


def elevations_rad(*searches: Search) -> list[Array]:
    """The rays of each search: NaN above the MUF, below the horizon, and for a vanishingly weak high ray.

    A few rays cost as much as a hundred, so searches are best solved together.
    """
    hop_km, limit, *bracket = joined(*(columns for _, _, *columns in searches))
    wave = joined(*(search.wave for search in searches))
    found = _elevation_rad(falling_root(_overshoot_km, (hop_km, limit, *wave), *bracket), limit)
    elevations = []
    for search in searches:
        elevation = np.full(search.possible.size, np.nan)
        elevation[search.possible], found = found[: search.low.size], found[search.low.size :]
        elevations.append(elevation)
    return elevations


def _ray(
    search: Callable[..., Search], layer: Layer, frequency_mhz: ArrayLike, distance_km: ArrayLike
) -> Ray:
    hop_shape, hop_layer, (hop_km,) = flatten(layer, distance_km)
    nose = (values.reshape(hop_shape) for values in find_nose(hop_layer, hop_km))
    shape, layer, (frequency, hop_km, *tops) = flatten(layer, frequency_mhz, distance_km, *nose)
    (elevation,) = elevations_rad(search(layer, frequency, hop_km, Nose(*tops)))
    return Ray(
        np.degrees(mirror.incidence_rad(elevation, layer.h0_km)).reshape(shape),
        np.degrees(elevation).reshape(shape),
        (ray.group_path_km(ray.wave_in(layer, frequency), elevation) / LIGHT_SPEED_KM_S).reshape(shape),
    )


def low_ray(layer: Layer, frequency_mhz: ArrayLike, distance_km: ArrayLike) -> Ray:
    """The low ray of one hop, from 0 km to the horizon and right up to the MUF."""
    return _ray(low_search, layer, frequency_mhz, distance_km)


def high_ray(layer: Layer, frequency_mhz: ArrayLike, distance_km: ArrayLike) -> Ray:
    """The high (Pedersen) ray of one hop: between foF2 and the MUF, where it is not vanishingly weak."""
    return _ray(high_search, layer, frequency_mhz, distance_km)
