"""The parabola that a trace supports. h' is linear in h0 and Zm, so only foF2 is scanned.

Each foF2 on a grid gets a least-squares line, and from its misfit and a prior, a probability. The
estimate is the median of that distribution, and its spread gives the errors.
"""

import math
from typing import NamedTuple

import numpy as np

from skypick.fitting.echoes.points import Echoes, frequency_step_mhz, median
from skypick.fitting.ionogram.geomagnetic import MagneticField
from skypick.fitting.ionogram.parabola import delay_kernel, parabola_delay
from skypick.physics.arrays import Array

# The scan is even in the logarithm of the gap between the trace's end and foF2.
_GRID = np.linspace(0, 1, 32)
_GAP_RANGE = np.array([2e-4, 1.5])  # of the top frequency
_MOST_ZOOMS = 4
_REFINE_SIGMAS = 6

# The prior, and the weights. Chosen on real traces; see docs/fitting.md.
_END = 0.03  # of the top frequency
_EVEN_ODDS_CLIMB_KM = 35.0  # a trace that climbs this much over its end is as often complete as cut short
_MOST_ODDS = np.array([[0.25], [np.inf]])  # for the estimate, and for its errors
_WIDEST_CUT = np.array([[0.04], [0.12]])  # the mean gap, of the top frequency
_FAR_SHARE = np.array([[0.0], [0.3]])  # of traces with hardly any climb, those cut far below the cusp
_FAR_ODDS = 100.0
_COMPLETE_GAP_STEPS = 0.35
_SCALED_FOF2_SIGMA_MHZ = 0.025
_SCALED_TOO_HIGH_ODDS = 1e-3  # as when a scaler takes the X cusp for the O cusp
_USUAL_ZM_KM, _ZM_LOG_SIGMA = 90.0, 0.7
_CUSP_WIDTH = 0.075  # of the top frequency: closer to the end, an error of frequency outweighs one of height
_PLAIN_CUSP_WIDTH = 0.01
_FILLED_WEIGHT = 0.5
_OUTLIER_SIGMAS = 3.0
_ROBUST_SHRINKAGE = 1.4  # the weights hide this much of the variance of normal noise
_FEWEST_INDEPENDENT = 3.0
_MOST_INDEPENDENT = np.array([[6.0], [np.inf]])  # the shape of a real trace says little of what lies past it
_FINEST_HEIGHT_KM = 0.01


class Estimate(NamedTuple):
    parameters: Array
    """foF2 in MHz, h0 and Zm in km."""
    covariance: Array
    residual_km: float
    rise_km: float
    """The spread of the fitted heights, to hold beside that of the residuals."""
    points: int


class _Lines(NamedTuple):
    """Weighted least-squares lines of height against delay, one a row."""

    h0_km: Array
    zm_km: Array
    residual_km: Array
    variance_km2: Array
    mean_delay: Array
    delay_variance: Array


def _lines(delay: Array, height_km: Array, weight: Array) -> _Lines:
    weight = weight / weight.sum()
    mean_delay, mean_km = delay @ weight, height_km @ weight
    centred = delay - mean_delay[:, None]
    delay_variance = centred**2 @ weight + 1e-18
    zm_km = centred @ (weight * (height_km - mean_km)) / delay_variance
    residual_km = height_km - mean_km - zm_km[:, None] * centred
    variance_km2 = residual_km**2 @ weight + _FINEST_HEIGHT_KM**2
    return _Lines(mean_km - zm_km * mean_delay, zm_km, residual_km, variance_km2, mean_delay, delay_variance)


def _gap_densities(gap_mhz: Array, echoes: Echoes, step_mhz: float, scaled_fof2_mhz: float | None) -> Array:
    """How likely each gap is before the fit: one row for the estimate, one for its errors.

    The less a trace climbs at its end, the likelier it is cut short, and the wider the gap. The
    estimate heeds that only so far, as a low foF2 is the safer mistake; the errors heed it in full.
    A clear trace overrules either.
    """
    top_mhz = float(echoes.frequency_mhz[-1])
    complete_mhz = _COMPLETE_GAP_STEPS * step_mhz + 0.002 * top_mhz
    complete = np.exp(-gap_mhz / complete_mhz) / complete_mhz
    if scaled_fof2_mhz is not None:
        off = (top_mhz + gap_mhz - scaled_fof2_mhz) / _SCALED_FOF2_SIGMA_MHZ
        scaled = 0.4 / _SCALED_FOF2_SIGMA_MHZ * (1 + off**2 / 40) ** -20.5  # Student's t
        return np.ones((2, 1)) * (scaled + _SCALED_TOO_HIGH_ODDS * complete)
    before_km = np.interp((1 - _END) * top_mhz, echoes.frequency_mhz, echoes.height_km)
    climb_km = max(float(echoes.height_km[-1] - before_km), 5.0)
    odds = (_EVEN_ODDS_CLIMB_KM / climb_km) ** 3
    # Near the cusp h' climbs by Zm/2 for each e-fold of the gap.
    cut_share = max(_END * _USUAL_ZM_KM / 2 / climb_km, _END)
    scale_mhz = top_mhz / 2 * np.minimum(cut_share, _WIDEST_CUT)
    cut_short = gap_mhz / scale_mhz**2 * np.exp(-gap_mhz / scale_mhz)
    far_short = _FAR_SHARE * odds / (odds + _FAR_ODDS) * np.exp(-gap_mhz / top_mhz) / top_mhz
    densities: Array = complete + np.minimum(odds, _MOST_ODDS) * (cut_short + far_short)
    return densities


def _robust_weights(residual_km: Array, weight: Array) -> tuple[Array, float]:
    """Weights that discount outliers, and the number of independent points that the residuals amount to.

    A real layer is not a parabola, so its residuals run in long waves and say less than their count.
    """
    scaled_km = residual_km * np.sqrt(weight)
    sigma_km = 1.4826 * median(np.abs(scaled_km)) + 0.3
    trust = 1 / (1 + (scaled_km / (_OUTLIER_SIGMAS * sigma_km)) ** 2)
    scaled_km *= np.sqrt(trust)
    lagged = float(scaled_km[1:] @ scaled_km[:-1] / (scaled_km @ scaled_km + 0.01 * weight.size))
    correlation = max(0.0, lagged)
    independent = (weight.size - 2) * (1 - correlation) / (1 + correlation)
    return weight * trust, max(_FEWEST_INDEPENDENT, independent)


def best_parabola(
    echoes: Echoes, field: MagneticField, scaled_fof2_mhz: float | None, *, refine: Estimate | None = None
) -> Estimate:
    """Needs four or more points at distinct frequencies.

    `refine` is a first estimate for a trace known to be a parabola, which is then trusted up to its cusp.
    """
    plain = refine is not None
    frequency_mhz, height_km, filled = echoes
    top_mhz, step_mhz = float(frequency_mhz[-1]), frequency_step_mhz(echoes)
    kernel = delay_kernel(frequency_mhz, field)
    to_cusp = 1.004 - (frequency_mhz - step_mhz / 2) / top_mhz
    weight = (1 - (1 - _FILLED_WEIGHT) * filled) / (
        1 + ((_PLAIN_CUSP_WIDTH if plain else _CUSP_WIDTH) / to_cusp) ** 2
    )

    range_mhz = top_mhz * _GAP_RANGE
    if refine is not None:
        reach_mhz = _REFINE_SIGMAS * math.sqrt(refine.covariance[0, 0]) + _GAP_RANGE[0] * top_mhz
        range_mhz = (refine.parameters[0] - top_mhz + np.array([-reach_mhz, reach_mhz])).clip(*range_mhz)
    gap_mhz = _gaps_mhz(*range_mhz)
    delay = parabola_delay(frequency_mhz, top_mhz + gap_mhz, kernel)
    lines = _lines(delay, height_km, weight)
    weight, independent = _robust_weights(lines.residual_km[lines.variance_km2.argmin()], weight)
    heeded = np.minimum(independent, np.inf if plain else _MOST_INDEPENDENT)

    for zoom in range(_MOST_ZOOMS + 1):
        lines = _lines(delay, height_km, weight)
        log_odds = (
            np.log(_gap_densities(gap_mhz, echoes, step_mhz, scaled_fof2_mhz) * gap_mhz)
            - (np.log(np.maximum(lines.zm_km, 1) / _USUAL_ZM_KM) / _ZM_LOG_SIGMA) ** 2 / 2
            - np.log(lines.variance_km2) * (heeded / 2)
        )
        odds = np.exp(log_odds - log_odds.max(axis=1, keepdims=True))
        (likely,) = (np.maximum(*odds) > 1e-4).nonzero()
        if likely[-1] - likely[0] >= 6 or zoom == _MOST_ZOOMS:
            break
        gap_mhz = _gaps_mhz(gap_mhz[max(likely[0] - 1, 0)], gap_mhz[min(likely[-1] + 1, _GRID.size - 1)])
        delay = parabola_delay(frequency_mhz, top_mhz + gap_mhz, kernel)
    return _summary(top_mhz + gap_mhz, lines, odds / odds.sum(axis=1, keepdims=True), independent)


def _gaps_mhz(least_mhz: float, most_mhz: float) -> Array:
    return least_mhz * np.exp(math.log(most_mhz / least_mhz) * _GRID)


def _summary(fof2_mhz: Array, lines: _Lines, probabilities: Array, independent: float) -> Estimate:
    """The median layer. Its covariance is that along the scan plus that of one line."""
    estimate, probability = probabilities
    scanned = np.array([fof2_mhz, lines.h0_km, lines.zm_km])
    middle = float(np.interp(0.5, estimate.cumsum() - estimate / 2, np.arange(_GRID.size)))
    row = min(int(middle), _GRID.size - 2)
    parameters = scanned[:, row] + (middle - row) * (scanned[:, row + 1] - scanned[:, row])
    offsets = scanned - parameters[:, None]
    covariance = (offsets * probability) @ offsets.T

    variance_km2 = float(lines.variance_km2 @ probability)
    mean_variance_km2 = _ROBUST_SHRINKAGE * variance_km2 / max(independent - 2, 1)
    tilt = np.array([0, -lines.mean_delay[row], 1])
    covariance += tilt[:, None] * tilt * (mean_variance_km2 / lines.delay_variance[row])
    covariance[1, 1] += mean_variance_km2
    residual_km = math.sqrt(lines.variance_km2[round(middle)])
    rise_km = float(parameters[2] * math.sqrt(lines.delay_variance[round(middle)]))
    return Estimate(parameters, covariance, residual_km, rise_km, lines.residual_km.shape[1])
