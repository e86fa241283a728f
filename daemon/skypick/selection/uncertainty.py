"""How far the fit's error could move the F_k of a chosen candidate."""

import numpy as np

from skypick.physics import fading
from skypick.physics.arrays import Array, Index, floats
from skypick.selection.case import Case
from skypick.selection.channel import of_main
from skypick.selection.findings import Findings
from skypick.selection.frequencies import RANGE_SIGMAS
from skypick.selection.margin import around


def _shape_sigma(case: Case, hops: float) -> float:
    layer = case.sky.origin.layer
    if layer is None:
        return np.nan
    hop_km = case.link.distance_km / hops
    return layer.sigma_of(*fading.bandwidth_slopes(layer.fof2_mhz, layer.h0_km, layer.zm_km, hop_km))


@np.errstate(divide="ignore")
def bandwidth_range_hz(findings: Findings, rows: Index) -> Array:
    """A low and a high F_k for each of these frequencies. NaN if the fit's error is unknown.

    An error of the MUF brings the F_k of the frequencies around. One of the layer's shape moves the F_k of
    every frequency alike. The two are added as independent errors of its logarithm.
    """
    frequencies, channel = findings.frequencies, findings.channel
    nearby_hz = channel.bandwidth_hz[around(frequencies, rows, frequencies.fit_error)]
    by_muf = np.log(np.array([nearby_hz.min(axis=0), nearby_hz.max(axis=0)]) / channel.bandwidth_hz[rows])
    hops = of_main(channel.main[rows], findings.arrivals.rays.hops).tolist()
    by_shape = [
        _shape_sigma(findings.cases[at], n) for at, n in zip(frequencies.case[rows], hops, strict=True)
    ]
    moved = np.sqrt(by_muf**2 + (RANGE_SIGMAS * floats(by_shape)) ** 2) * [[-1], [1]]
    return floats(channel.bandwidth_hz[rows] * np.exp(moved)).T
