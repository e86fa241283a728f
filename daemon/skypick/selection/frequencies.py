"""The frequencies at which the channel is worked out: the candidates, and a ladder for their margins.

Scaling every plasma frequency by k is the same as scaling the radio's frequency by 1/k. So what a change
of the layer would do to a candidate is what the present layer does to the frequencies around it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from skypick.forecast.fit_error import muf_sigma
from skypick.physics.arrays import Array, Index, ranges
from skypick.selection.case import Case, column

_FINEST_RUNG, _COARSEST_RUNG = 0.01, 0.025  # in the logarithm of frequency
_RUNGS_A_MARGIN = 3
RANGE_SIGMAS = 2
_WIDEST_MARGIN = 0.45


class Frequencies(NamedTuple):
    """A row for each frequency of each case, by case and then ascending."""

    case: Index
    mhz: Array
    bounds: Index
    """Where each case's rows start, and where the last one's end."""
    candidates: Index
    """The rows of the candidates."""
    candidate_bounds: Index
    """Where each case starts among those."""
    ladder: Index
    """The other rows."""
    rung: Array
    """For each case, the step of its ladder. A wide margin is a rough one, and needs no fine steps."""
    first_rung: Index
    """For each case, where among those the rung at 1 MHz would be."""
    margin: Array
    """For each case, how far the layer's frequencies may move, as a logarithm."""
    fit_error: Array
    """The same for two sigma of the fit's error. NaN if that is unknown."""

    def hz(self, rows: slice | Index) -> NDArray[np.int64]:
        return np.rint(self.mhz[rows] * 1e6).astype(np.int64)

    def candidates_of(self, case: int) -> slice:
        return slice(self.candidate_bounds[case], self.candidate_bounds[case + 1])


def _fit_error(case: Case) -> float:
    layer = case.sky.origin.layer
    return RANGE_SIGMAS * muf_sigma(layer, case.link.distance_km) if layer else np.nan


def frequencies_of(cases: Sequence[Case]) -> Frequencies:
    counts = [case.link.frequency_hz.size for case in cases]
    candidate_mhz = np.concatenate([case.link.frequency_hz for case in cases]) / 1e6
    bounds = np.cumsum([0, *counts])
    margin = np.minimum(column(cases, lambda case: case.link.margin_sigmas * case.sky.spread), _WIDEST_MARGIN)
    fit_error = np.minimum(column(cases, _fit_error), _WIDEST_MARGIN)

    reach, step = np.fmax(margin, fit_error), np.clip(margin / _RUNGS_A_MARGIN, _FINEST_RUNG, _COARSEST_RUNG)
    lowest = np.floor((np.log(candidate_mhz[bounds[:-1]]) - reach) / step).astype(np.intp)
    highest = np.ceil((np.log(candidate_mhz[bounds[1:] - 1]) + reach) / step).astype(np.intp)
    rungs = np.where(reach > 0, highest + 1 - lowest, 0)
    ladder_case, rung = ranges(lowest, lowest + rungs)

    case = np.concatenate([np.arange(len(cases)).repeat(counts), ladder_case])
    mhz = np.concatenate([candidate_mhz, np.exp(step[ladder_case] * rung)])
    order = np.argsort(case * 1000 + mhz, kind="stable")
    is_candidate = order < candidate_mhz.size
    return Frequencies(
        case=case[order],
        mhz=mhz[order],
        bounds=bounds + np.append(0, np.cumsum(rungs)),
        candidates=np.flatnonzero(is_candidate),
        candidate_bounds=bounds,
        ladder=np.flatnonzero(~is_candidate),
        rung=step,
        first_rung=np.cumsum(rungs) - rungs - lowest,
        margin=margin,
        fit_error=fit_error,
    )
