"""One exact ray through the parabolic layer, over a spherical Earth, without the magnetic field.

Radii here are in units of the peak's radius: s for r, and `impact` for a = R cos(elevation). With the
layer's relative thickness e and k = e f/foF2, the radicand of the range integral is a quartic:

    k² (s² n² − impact²) = s² ((1 − s)² + k² − e²) − (k impact)² = ((s − u)² − d²) Q(s)

Its two roots near the layer are u ± d, and the ray turns at u − d. Putting s = u − d cosh t removes the
singularity there and leaves an almost constant integrand, which five Gauss points integrate to a
millimetre. The upper limit of t is the ray's `depth`: 0 for a ray that bounces off the base, and without
bound for one that skims the peak.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skypick.physics import mirror
from skypick.physics.arrays import Array, Index, Mask, floats
from skypick.physics.constants import EARTH_RADIUS_KM as R
from skypick.physics.layer import Layer, flatten

_GAUSS = np.polynomial.legendre.leggauss(5)
_NODES = (_GAUSS[0][:, None] + 1) / 2
_WEIGHTS = _GAUSS[1][:, None] / 2


class Wave(NamedTuple):
    """Rows of frequencies, each in its layer: all that a ray depends on but its elevation."""

    e: Array
    ground: Array  # R
    k: Array
    b: Array  # k² − e²

    def rows(self, rows: Index | Mask) -> "Wave":
        return Wave(self.e[rows], self.ground[rows], self.k[rows], self.b[rows])


class Turn(NamedTuple):
    """Rows of rays, by where they turn. `depth` is NaN for a ray that goes through the layer."""

    elevation_rad: Array
    impact: Array
    k: Array
    drop: Array  # 1 − u
    d: Array
    depth: Array


def proportions(layer: Layer, rows: int) -> tuple[Array, Array]:
    """e and R for each row."""
    peak_radius_km = np.full(rows, layer.peak_radius_km)
    return layer.zm_km / peak_radius_km, R / peak_radius_km


def wave_in(layer: Layer, frequency_mhz: Array) -> Wave:
    e, ground = proportions(layer, frequency_mhz.size)
    k = e * (frequency_mhz / layer.fof2_mhz)
    return Wave(e, ground, k, k * k - e * e)


def _far_factor(s: Array, drop: Array, d: Array) -> Array:
    """Q(s), the factor of the quartic whose roots lie near the centre of the Earth."""
    return (s - drop) ** 2 - drop * (1 - d * d / (1 - drop))


def _turn(wave: Wave, elevation_rad: Array) -> Turn:
    """Factor the quartic: w = 4 u (1 − u) solves its resolvent, w (1 + b − w)² = c (1 − w).

    That is (1 − b²/(1 − w)) w² − (1 + b)² w + c = 0, so near a quadratic that two passes settle it.
    """
    e, ground, k, b = wave
    impact = np.cos(elevation_rad) * ground
    c, half, b_squared = (2 * k * impact) ** 2, 0.5 * (1 + b) ** 2, b * b
    free = half * half - c
    w = c / (half + np.sqrt(free + c * b_squared))
    w = c / (half + np.sqrt(free + c * b_squared / (1 - w)))
    v = np.sqrt(1 - w)
    drop = w / (2 + 2 * v)
    d = np.sqrt((v + drop) * (drop - b / v))
    return Turn(elevation_rad, impact, k, drop, d, np.arccosh((e - drop) / d))


def turn_at_depth(
    e: Array, ground: Array, depth: Array, elevation_rad: Array, drop: Array, steps: int
) -> Turn:
    """The same factoring with the frequency as the unknown. Each step improves `drop` by two digits."""
    base, impact = 1 - e, np.cos(elevation_rad) * ground
    sech = 1 / np.cosh(depth)
    slope = np.tanh(depth) ** 2 / (base * base - impact * impact)
    rise = e - drop
    for _ in range(steps):
        v = 1 - 2 * drop
        square = slope * _far_factor(base, drop, rise * sech) / v + sech * sech / (1 - drop)
        free = e + e * e / v
        rise = free / (0.5 + np.sqrt(0.25 + square * free))
        drop = e - rise
    d = rise * sech
    return Turn(elevation_rad, impact, rise * np.sqrt(slope * _far_factor(base, drop, d)), drop, d, depth)


def _integrand(turn: Turn) -> tuple[Array, Array]:
    s = (1 - turn.drop) - turn.d * np.cosh(_NODES * turn.depth)
    return s, _WEIGHTS / np.sqrt(_far_factor(s, turn.drop, turn.d))


def angle_in_layer_rad(turn: Turn) -> Array:
    """At the centre of the Earth, from the base up to the turn."""
    s, weight = _integrand(turn)
    return floats(turn.k * turn.impact * turn.depth * np.add.reduce(weight / s))


def angle_below_layer_rad(e: Array, turn: Turn) -> Array:
    """At the centre of the Earth, from the ground up to the base."""
    return floats(np.arccos(turn.impact / (1 - e)) - turn.elevation_rad)


@np.errstate(invalid="ignore", divide="ignore")
def range_km(wave: Wave, elevation_rad: Array) -> Array:
    """Ground range of rows of rays; NaN where a ray goes through."""
    turn = _turn(wave, elevation_rad)
    return 2 * R * (angle_below_layer_rad(wave.e, turn) + angle_in_layer_rad(turn))


@np.errstate(invalid="ignore", divide="ignore")
def group_path_km(wave: Wave, elevation_rad: Array) -> Array:
    """Group delay times the speed of light, for rows of rays, from the ground to the ground."""
    turn = _turn(wave, elevation_rad)
    s, weight = _integrand(turn)
    below = np.sqrt((1 - wave.e) ** 2 - turn.impact**2) - wave.ground * np.sin(elevation_rad)
    inside = turn.k * turn.depth * np.add.reduce(weight * s)
    return floats(2 * R / wave.ground * (below + inside))


def penetration_elevation_rad(wave: Wave) -> Array:
    """The elevation above which rays go through: where d = 0. π/2 up to foF2; 0 if no ray returns."""
    b = np.minimum(np.maximum(wave.b, 0), 1 / 8)
    drop = 2 * b / (1 + np.sqrt(1 - 8 * b))
    cosine = np.sqrt((1 - drop) ** 3 * drop) / (wave.k * wave.ground)
    return np.where(drop < wave.e, np.arccos(np.minimum(cosine, 1)), 0.0)


def range_slope_km(wave: Wave, elevation_rad: Array) -> Array:
    """How much the range changes for a radian of elevation, whichever way."""
    step = np.clip((penetration_elevation_rad(wave) - elevation_rad) * 1e-3, 1e-9, 1e-6)
    return floats(np.abs(range_km(wave, elevation_rad) - range_km(wave, elevation_rad - step)) / step)


def ground_range_km(layer: Layer, frequency_mhz: ArrayLike, incidence_deg: ArrayLike) -> Array:
    """Length of the hop of a ray that meets the layer's base at this angle from the vertical.

    Infinite for a ray that goes through the layer, or that is too oblique to have left the ground.
    """
    shape, layer, (frequency, incidence) = flatten(layer, frequency_mhz, incidence_deg)
    distance = range_km(wave_in(layer, frequency), mirror.elevation_rad(np.radians(incidence), layer.h0_km))
    return np.where(np.isnan(distance), np.inf, np.maximum(distance, 0)).reshape(shape)
