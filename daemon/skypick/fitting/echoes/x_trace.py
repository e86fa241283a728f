"""Finding the O cusp among echoes that run on past it, along the X trace or a piece of that."""

import math

import numpy as np

from skypick.fitting.echoes.points import (
    CUSP_DROP_KM,
    STRAY_KM,
    Echoes,
    frequency_step_mhz,
    median,
    steps,
    thinned,
)
from skypick.physics.arrays import Array, Mask

X_SHIFT_MHZ = (0.2, 1.15)  # the X cusp lies about half a gyrofrequency above the O cusp
_SHIFT_DOUBT_MHZ = 0.25  # either trace may stop short of its cusp
_X_EXCESS = 0.4  # at one density the X wave can be delayed by this share more than the O wave
_LEAST_GAP_STEPS = 1.5
_STEEPEST_BEND = 10.0  # a step of height over the one before it; a stray can be steeper than any cusp


def below_the_x_trace(echoes: Echoes, gyrofrequency_mhz: float) -> tuple[Echoes | None, bool]:
    """The O trace, which is the upper branch, if the X trace is there too; and whether only a piece is."""
    upper = thinned(echoes, 0.75)
    f, h, _ = upper
    if f.size < 4:
        return None, False
    shift_mhz = f[-1] - f
    possible = expected = (shift_mhz >= X_SHIFT_MHZ[0]) & (shift_mhz <= X_SHIFT_MHZ[1])
    if gyrofrequency_mhz:
        # The X wave is reflected where fx (fx - fH) = fo².
        excess_mhz = math.sqrt(max(0.0, f[-1] * (f[-1] - gyrofrequency_mhz))) - f
        possible = possible & (excess_mhz <= 2 * _SHIFT_DOUBT_MHZ)
        expected = (shift_mhz >= X_SHIFT_MHZ[0]) & (np.abs(excess_mhz) <= _SHIFT_DOUBT_MHZ)
    after_km = np.sort(_neighbours(h, [1, 2, 3]), axis=0)[-2]
    steps_mhz = steps(f)
    broken = (h > after_km)[:-1] | (steps_mhz > _LEAST_GAP_STEPS * steps_mhz.min())
    if not (broken & (possible | expected)[:-1]).any():
        return None, False
    # Where the echoes are ragged, a cusp must stand out by that much more.
    jitter_km = min(median(np.abs(h[2 * n :] - 2 * h[n:-n] + h[: -2 * n])) for n in (1, 2) if h.size > 2 * n)
    ragged_km = max(0.0, 3 * jitter_km - STRAY_KM)
    after_km += ragged_km * (after_km > 0)
    cusp = _cusp_over_a_drop(upper, possible, thinned(echoes, 0.25).height_km, after_km)
    piece = cusp is None
    if piece:
        cusp = _cusp_before_a_piece(upper, expected, after_km)
    if cusp is None:
        return None, False
    reached_km = np.sort(_neighbours(h, [-5, -4, -3, -2, -1, 0]), axis=0)[-3]
    alternating = np.minimum(*_neighbours(h, [-1, 1])) > h + STRAY_KM / 3
    return upper.where((f <= f[cusp]) & (piece | (h >= reached_km - STRAY_KM / 2)) & ~alternating), piece


def _cusp_over_a_drop(upper: Echoes, possible: Mask, lower_km: Array, after_km: Array) -> int | None:
    """Past the O cusp the heights drop to the X trace, which repeats it a little higher in frequency.

    After an F1 cusp they drop too, but stay well above the earlier heights.
    """
    f, h, _ = upper
    possible = possible & (after_km > 0)
    above_km = possible * np.maximum(*(_cusp_above_km(h, lower_km, after_km, stride) for stride in (1, 2)))
    cusp = int(above_km.argmax())
    if above_km[cusp] == 0:
        return None
    x_trace_km = median(h[cusp + 1 : cusp + 4])
    overlaps = lower_km[cusp - 1 : cusp + 1].min() <= median(lower_km[cusp + 1 : cusp + 4])
    repeats = x_trace_km <= np.interp(2 * f[cusp] - f[-1], f, h) + CUSP_DROP_KM
    return cusp if overlaps or repeats else None


def _cusp_before_a_piece(upper: Echoes, possible: Mask, after_km: Array) -> int | None:
    """The top of the X trace alone may follow a gap, and be as high as the O cusp.

    It still lies under the line of the climb before it, which one layer's trace never does. And moved down
    by the distance between the cusps it is no higher than that climb, unlike an F2 trace past an F1 cusp.
    """
    f, h, _ = upper
    third, second, following = _neighbours(h, [-2, -1, 1])
    climbs = (h > third + STRAY_KM) & (h > second) & (second > third - STRAY_KM / 2)
    drops = np.minimum(h, second) > following + CUSP_DROP_KM  # an O trace that stops short has no climb
    step_mhz = frequency_step_mhz(upper)
    for cusp in (possible & (third > 0) & (climbs | drops)).nonzero()[0].tolist():
        gap_mhz = f[cusp + 1] - f[cusp]
        if gap_mhz > _LEAST_GAP_STEPS * step_mhz:
            slope = (h[cusp] - third[cusp]) / (f[cusp] - f[cusp - 2])
            breaks = following[cusp] < h[cusp] + slope * gap_mhz - CUSP_DROP_KM
        else:  # under the last point but one, as the last may be a stray
            bend_km = _STEEPEST_BEND * (second[cusp] - third[cusp]) + STRAY_KM
            breaks = climbs[cusp] and following[cusp] < second[cusp]
            breaks &= after_km[cusp] < h[cusp] < second[cusp] + bend_km
        if not breaks:
            continue
        # Near a cusp a part of a frequency step is a great height, so a whole step is allowed for.
        moved_mhz = f[cusp + 1 :] - (f[-1] - f[cusp]) + step_mhz
        o_trace_km = np.interp(moved_mhz, f[: cusp + 1], h[: cusp + 1], right=np.inf)
        if np.mean(h[cusp + 1 :] <= o_trace_km + STRAY_KM + _X_EXCESS * (o_trace_km - h.min())) >= 2 / 3:
            return int(cusp)
    return None


def _neighbours(height_km: Array, offsets: list[int]) -> Array:
    """Heights at these offsets from each point, one row an offset; 0 past either end."""
    reach = max(map(abs, offsets))
    padded = np.concatenate([np.zeros(reach), height_km, np.zeros(reach)])
    return padded[np.add.outer(offsets, np.arange(reach, reach + height_km.size))]


def _cusp_above_km(height_km: Array, lower_km: Array, after_km: Array, stride: int) -> Array:
    """How far each point tops a climb that stands above what follows, or above a lower branch; else 0.

    A stride of 2 finds a trace whose points alternate with another's.
    """
    offsets = [-2 * stride, -stride, 0]
    floor_km = np.minimum(after_km, _neighbours(lower_km, offsets))
    third, second, last = _neighbours(height_km, offsets) - floor_km
    climbs = (third > 0) & (second > STRAY_KM) & (last > CUSP_DROP_KM)
    climbs &= height_km > after_km + STRAY_KM / 3
    climbs &= (second > third - STRAY_KM / 2) & (last > second - STRAY_KM / 2)
    climbs &= height_km > _neighbours(height_km, offsets[:1])[0]
    above_km: Array = climbs * (third + second + last)
    return above_km
