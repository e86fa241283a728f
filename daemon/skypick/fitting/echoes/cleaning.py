"""From a cloud of echoes to one curve: the first hop of the ordinary wave."""

from typing import NamedTuple

import numpy as np

from skypick.fitting.echoes.cloud import is_level, traces_in
from skypick.fitting.echoes.points import (
    CUSP_DROP_KM,
    LOWEST_F_ECHO_KM,
    MOST_POINTS,
    STRAY_KM,
    Echoes,
    columns_of,
    frequency_step_mhz,
    median,
    starts_a_frequency,
    steps,
    thinned,
)
from skypick.fitting.echoes.x_trace import X_SHIFT_MHZ, below_the_x_trace
from skypick.physics.arrays import Array, Index

_SCATTER_KM = 22.0
_LEAST_SPREAD_KM = 8.0  # echoes of one frequency that lie closer are one echo with noise
_GAP_STEPS = 4.5  # this many frequency steps without an echo break a trace
_WIDEST_GAP = 0.15  # of the frequency: a trace may resume after a band of interference
_ROWS_AN_OCTAVE = 32  # a multiple hop matches within 2 to 4 % of its height
_LEAST_FIRST_HOP_SHARE = 0.25
_CLOUD_DEPTH_KM, _CLOUD_FREQUENCIES = 150.0, 8  # in a cloud this many frequencies have echoes so far apart


class Cleaned(NamedTuple):
    trace: Echoes
    spread_km: float = 0.0
    """The usual depth of the echoes of one frequency, where there is range spread."""
    x_piece: bool = False
    """Whether the last echoes were left out as a piece of the X trace, which is less sure than a whole."""


def ordinary_trace(every: Echoes, gyrofrequency_mhz: float) -> Cleaned:
    """One point a frequency, without multiple hops, the X trace or strays.

    Empty if all is scatter. A gyrofrequency of 0 is an unknown one. Raises `Refusal` for a cloud of raw
    echoes with no trace in it.
    """
    echoes = every.where(every.height_km >= LOWEST_F_ECHO_KM)
    if echoes.height_km.size < 2 or _is_one_curve(echoes):
        return Cleaned(echoes)
    first_hop = _first_hop(every)
    first_hop = first_hop.where(first_hop.height_km >= LOWEST_F_ECHO_KM)
    echoes = traces_in(every).f if _is_cloud(first_hop, echoes.height_km.size) else first_hop
    if _is_scatter(thinned(_leading_edge(echoes)[0], 0.5).height_km):
        return Cleaned(echoes.where(slice(0)))
    echoes = _up_to_the_end(echoes)
    edge, spread_km = _leading_edge(echoes)
    ordinary, x_piece = below_the_x_trace(echoes, gyrofrequency_mhz)
    if ordinary is None:
        return Cleaned(_without_strays(thinned(edge, 0.5)), spread_km)
    if spread_km:
        # Two echoes a frequency are the two traces, and no spread.
        below = echoes.where(echoes.frequency_mhz <= ordinary.frequency_mhz[-1])
        if below.height_km.size <= 2.5 * starts_a_frequency(below.frequency_mhz).sum():
            spread_km = 0.0
    return Cleaned(_without_strays(ordinary), spread_km, x_piece)


def _leading_edge(echoes: Echoes) -> tuple[Echoes, float]:
    """The lowest echo of each frequency and the usual depth of the rest, if most are spread; else all, and 0.

    Spread echoes come from off the vertical, so the nearest is the layer overhead.
    """
    (first,) = starts_a_frequency(echoes.frequency_mhz).nonzero()
    if first.size == echoes.height_km.size:
        return echoes, 0.0
    edge_km = np.minimum.reduceat(echoes.height_km, first)
    spread_km = median(np.maximum.reduceat(echoes.height_km, first) - edge_km)
    if spread_km < _LEAST_SPREAD_KM:
        return echoes, 0.0
    return echoes.where(first)._replace(height_km=edge_km), spread_km


def _is_one_curve(echoes: Echoes) -> bool:
    """Whether the heights never drop, and no gap could end the trace or lead to a piece of the X trace."""
    steps_mhz = steps(echoes.frequency_mhz)
    least_mhz = float(steps_mhz.min())
    return bool(
        steps_mhz.size < MOST_POINTS
        and steps_mhz.max() < min(_GAP_STEPS * least_mhz, max(X_SHIFT_MHZ[0], 2.5 * least_mhz))
        and steps(echoes.height_km).min() > -STRAY_KM
    )


def _is_cloud(first_hop: Echoes, echoes: int) -> bool:
    """Whether these, left of so many F-region `echoes`, are more than traces with a few strays."""
    f, h, _ = first_hop
    if f.size <= _LEAST_FIRST_HOP_SHARE * echoes:
        return True
    top = first_hop.where(f > 0.8 * f[-1])
    if is_level(top) and h[-1] < median(top.height_km) + CUSP_DROP_KM:
        return True
    (first,) = np.diff(columns_of(f), prepend=-1).nonzero()
    depth_km = np.maximum.reduceat(h, first) - np.minimum.reduceat(h, first)
    return bool(np.count_nonzero(depth_km > _CLOUD_DEPTH_KM) >= _CLOUD_FREQUENCIES)


def _is_scatter(height_km: Array) -> bool:
    """Whether few points line up with their neighbours, or with the next but one as in two mixed traces."""
    if height_km.size < 12:
        return False
    bends_km = (np.abs(height_km[2 * n :] - 2 * height_km[n:-n] + height_km[: -2 * n]) for n in (1, 2))
    return all(np.sort(bend_km)[bend_km.size // 4] > _SCATTER_KM for bend_km in bends_km)


def _first_hop(echoes: Echoes) -> Echoes:
    """Without echoes at two or three times the height of another, if there are enough to be a trace."""
    column = columns_of(echoes.frequency_mhz) + 1
    octaves = np.log2(echoes.height_km / LOWEST_F_ECHO_KM) + 4

    def row(hops: int) -> Index:
        return np.asarray((octaves - np.log2(hops)) * _ROWS_AN_OCTAVE, dtype=np.intp)

    seen = np.zeros((column[-1] + 2, row(1).max() + 2), dtype=bool)
    for beside in (-1, 0, 1):
        seen[column + beside, row(1) + np.array([[-1], [0], [1]])] = True
    multiple = seen[column, row(2)] | seen[column, row(3)]
    return echoes.where(~multiple) if multiple.sum() >= max(4, 0.1 * multiple.size) else echoes


def _up_to_the_end(echoes: Echoes) -> Echoes:
    """Without scattered echoes past the end of the trace, which would pass for its cusp.

    The trace runs to the last echo with three close neighbours below it, and on while it stays above it.
    """
    f, h, _ = echoes
    reach_mhz = _GAP_STEPS * frequency_step_mhz(echoes)
    before = np.arange(f.size)[:, None] - np.arange(1, 10)
    close = (before >= 0) & (f[:, None] - f.take(before, mode="clip") <= reach_mhz)
    close &= np.abs(h[:, None] - h.take(before, mode="clip")) <= CUSP_DROP_KM
    neighbours = close.sum(axis=1)
    anchor = end = int(np.flatnonzero(neighbours >= min(3, neighbours.max()))[-1])
    climbs_on = np.append((steps(f) <= reach_mhz) & (steps(h) > 0), False)
    for index in range(anchor + 1, f.size):
        gap_mhz = f[index] - f[end]
        joined = gap_mhz <= reach_mhz or (climbs_on[index] and gap_mhz <= _WIDEST_GAP * f[end])
        if joined and h[index] >= h[anchor] - STRAY_KM:
            end = index
    return echoes.where(f <= f[end])


def _without_strays(echoes: Echoes) -> Echoes:
    """Without points far from a running median of five, which leaves a rising curve as it is."""
    h = echoes.height_km
    padded = np.concatenate([h[:1], h[:1], h, [np.inf, np.inf]])
    off_km = np.abs(h - np.sort(padded[np.arange(h.size)[:, None] + np.arange(5)], axis=1)[:, 2])
    return echoes.where(off_km <= max(STRAY_KM, 6 * median(off_km)))
