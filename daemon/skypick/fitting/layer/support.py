"""Whether a trace holds the parabola that was fitted to it. Some parabola fits even noise best."""

import math

import numpy as np

from skypick.fitting.layer.scan import Estimate
from skypick.physics.arrays import Array
from skypick.sounding import Refusal

_MOST_RESIDUAL_KM = 25.0
_THINNEST_KM = 5.0
_MOST_FOF2_SIGMA = 0.25  # of foF2
_SHORTEST_CLIMB = 5
_RANGE_STEP_KM = 5.0
# Twice the log-likelihood ratio of the parabola to a level line. Noise, once cleaned, reaches about 15.
_LEAST_EVIDENCE = 20.0
_LEAST_EVIDENCE_OF_A_CLIMB = 4.0


def climbs_steadily(height_km: Array, echoes: int) -> bool:
    """Whether the heights rise from their lowest, give or take a range step, for too long to be luck.

    The more `echoes` they were picked from, the longer the climb must be.
    """
    lowest = int(height_km.argmin())
    fall_km = np.maximum.accumulate(height_km[lowest:]) - height_km[lowest:]
    return fall_km.size >= _SHORTEST_CLIMB + (echoes - height_km.size) / 2 and bool(
        fall_km.max() <= _RANGE_STEP_KM
    )


def check_support(fit: Estimate, climbs: bool) -> None:
    """Refuse a fit to scatter, to a level or falling trace, or to one that leaves foF2 open."""
    fof2_mhz, _, zm_km = fit.parameters
    if fit.residual_km > _MOST_RESIDUAL_KM:
        raise Refusal(
            "bad_fit",
            f"the trace scatters by {fit.residual_km:.0f} km about the best layer; "
            f"the limit is {_MOST_RESIDUAL_KM:g}",
        )
    evidence = (fit.points - 3) * math.log1p((fit.rise_km / fit.residual_km) ** 2)
    if zm_km < _THINNEST_KM or evidence < (_LEAST_EVIDENCE_OF_A_CLIMB if climbs else _LEAST_EVIDENCE):
        raise Refusal("bad_fit", "the trace's heights do not rise clearly towards a cusp")
    sigma_mhz = fit.covariance[0, 0] ** 0.5
    if sigma_mhz > _MOST_FOF2_SIGMA * fof2_mhz:
        raise Refusal(
            "low_confidence",
            f"the trace stops too far short of its cusp to fix foF2 ({fof2_mhz:.1f} ± {sigma_mhz:.1f} MHz)",
        )
