"""The echoes of a trace, and the ways to sort and thin them."""

from typing import NamedTuple

import numpy as np

from skypick.physics.arrays import Array, Index, Mask
from skypick.sounding import Trace

LOWEST_F_ECHO_KM = 140.0
MOST_POINTS = 300  # a denser trace is averaged down to this, so the cost of a fit is bounded
CUSP_DROP_KM = 30.0
STRAY_KM = 15.0
_SAME_FREQUENCY_MHZ = 1e-6


class Echoes(NamedTuple):
    """Points in order of frequency."""

    frequency_mhz: Array
    height_km: Array
    filled: Array
    """1 where the scaler filled the point in, 0 where it saw an echo."""

    def where(self, keep: Mask | Index | slice) -> "Echoes":
        return Echoes(self.frequency_mhz[keep], self.height_km[keep], self.filled[keep])


def median(values: Array) -> float:
    """As `np.median`, whose overhead would be a large share of a fit."""
    ordered = np.sort(values)
    return float(ordered[(values.size - 1) // 2] + ordered[values.size // 2]) / 2


def steps(values: Array) -> Array:
    """As `np.diff`, likewise."""
    return values[1:] - values[:-1]


def echoes_of(trace: Trace | None) -> Echoes:
    """The trace in order."""
    if trace is None:
        return Echoes(*np.empty((3, 0)))
    frequency_mhz, height_km = np.array(trace.frequency_mhz), np.array(trace.virtual_height_km)
    filled = np.zeros_like(height_km) if trace.filled is None else np.array(trace.filled, dtype=float)
    return Echoes(frequency_mhz, height_km, filled).where(np.lexsort((filled, height_km, frequency_mhz)))


def f_region_echoes(trace: Trace | None) -> Echoes:
    """The trace in order, without echoes from the E region."""
    echoes = echoes_of(trace)
    return echoes.where(echoes.height_km >= LOWEST_F_ECHO_KM)


def joined(lower: Echoes, upper: Echoes) -> Echoes:
    """Two traces as one. Where their frequencies overlap, `upper` counts."""
    lower = lower.where(lower.frequency_mhz < upper.frequency_mhz.min(initial=np.inf))
    return Echoes(*(np.concatenate(pair) for pair in zip(lower, upper, strict=True)))


def frequency_step_mhz(echoes: Echoes) -> float:
    """The usual distance between sounded frequencies; 0 if there is only one."""
    steps_mhz = steps(echoes.frequency_mhz)
    steps_mhz = steps_mhz[steps_mhz > 0]
    return median(steps_mhz) if steps_mhz.size else 0.0


def starts_a_frequency(frequency_mhz: Array) -> Mask:
    """Which points are the first of their frequency."""
    return np.concatenate([[True], steps(frequency_mhz) > _SAME_FREQUENCY_MHZ])


def columns_of(frequency_mhz: Array, most: int = MOST_POINTS) -> Index:
    """A number for each point, shared by those of one frequency or, in a dense trace, of a few."""
    rank = starts_a_frequency(frequency_mhz).cumsum() - 1
    columns: Index = rank // ((rank[-1] // most + 1) | 1)  # an odd count has an unbiased median
    return columns


def thinned(echoes: Echoes, quantile: float) -> Echoes:
    """One point a column, at a quantile of its heights. Of two points the median is the lower."""
    columns = columns_of(echoes.frequency_mhz)
    if columns[-1] + 1 == columns.size:
        return echoes
    count = np.bincount(columns)
    first = np.cumsum(count) - count
    by_height = np.lexsort((echoes.height_km, columns))
    chosen = by_height[first + np.ceil(quantile * (count - 1) - 0.5).astype(int)]
    middle = first + (count - 1) // 2
    return Echoes(echoes.frequency_mhz[middle], echoes.height_km[chosen], echoes.filled[chosen])
