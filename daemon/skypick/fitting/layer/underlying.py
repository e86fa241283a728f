"""Allowance for the E and F1 ionisation beneath the F2 layer.

It delays every echo, so the parabola that follows the top of a trace lies too high and is too thin.
The layer that we publish keeps that parabola's virtual height at the frequency where rays near the
MUF reflect, and moves towards the true height there. Abel's integral gives the true height as the mean
of h'(f sin θ) over a quarter turn; it is applied to the trace's departure from the parabola, so a
bare parabola is left as it is.
"""

import math

import numpy as np

from skypick.fitting.echoes.f_trace import FOF1_PER_FOE
from skypick.fitting.echoes.points import Echoes
from skypick.fitting.ionogram.geomagnetic import MagneticField
from skypick.fitting.ionogram.parabola import virtual_height_km
from skypick.fitting.layer.scan import Estimate
from skypick.physics.arrays import Array

_SINES = np.sin((np.arange(40) + 0.5) / 40 * np.pi / 2)

# Usual virtual heights of the parts of an ionogram that an F2 trace leaves out.
_E_TRACE_KM = 115.0
_F_TRACE_FOOT_KM = 200.0
_DAYTIME_FOE_MHZ = 1.0  # under a weaker E layer the valley is empty, and the F trace has no low foot
LOWEST_BASE_KM = 80.0

# A trace that starts both this high and this near foF2 is taken to start at foF1.
_LOWEST_FOF1_MHZ = 3.0
_LATE_START = 0.75

# Chosen on real traces; see docs/fitting.md.
MATCH_AT = 0.92  # of foF2
_MATCH_ALONG = 0.7  # of the way along a short trace, to stay clear of the F1 cusp
_SHARE = 0.75  # under 1, as an oblique ray is bent by the lower layers more than a vertical one is delayed
_ALLOWANCE_SIGMA = 0.6  # of the allowance
# No real layer is a parabola: the errors that this leaves, as shares of foF2 and of the virtual height.
_FOF2_SHAPE_SIGMA = 0.005
_HEIGHT_SHAPE_SIGMA = 0.015


def hides_f1(trace: Echoes, fof2_mhz: float, foe_mhz: float | None) -> bool:
    """Whether a trace without foE starts so late that an F1 layer must be assumed beneath it."""
    return foe_mhz is None and bool(trace.frequency_mhz[0] > max(_LOWEST_FOF1_MHZ, _LATE_START * fof2_mhz))


def equivalent_layer(
    apparent: Estimate, trace: Echoes, foot_mhz: float, foe_mhz: float | None, field: MagneticField
) -> Estimate:
    """The parabola that stands for the whole profile.

    `trace` holds every F echo, F1 included. `apparent` was fitted to those from `foot_mhz` up.
    """
    fof2_mhz, h0_km, zm_km = apparent.parameters.tolist()
    match_mhz = max(MATCH_AT * fof2_mhz, foot_mhz + _MATCH_ALONG * (fof2_mhz - foot_mhz))
    sample_mhz = min(match_mhz, float(trace.frequency_mhz[-1])) * _SINES
    sample_km = virtual_height_km(sample_mhz, apparent.parameters, field)

    # Lowering the true height by 1 km at a fixed virtual height moves the parameters by this much.
    delay = (sample_km[-1] - h0_km) / zm_km
    depth = 1 - math.sqrt(1 - (sample_mhz[-1] / fof2_mhz) ** 2)
    per_km = np.array([0, -delay, 1]) / (delay - depth)

    guessed = hides_f1(trace, fof2_mhz, foe_mhz)
    if guessed:
        foe_mhz = float(trace.frequency_mhz[0]) / FOF1_PER_FOE
    whole_km = _whole_ionogram_km(sample_mhz, sample_km, trace, foe_mhz)
    lower_km = _SHARE * float((sample_km - whole_km).sum()) / _SINES.size

    doubt_km = lower_km * (1 if guessed else _ALLOWANCE_SIGMA)
    shape_km = _HEIGHT_SHAPE_SIGMA * sample_km[-1]
    covariance = apparent.covariance + per_km[:, None] * per_km * (doubt_km**2 + shape_km**2)
    covariance[0, 0] += (_FOF2_SHAPE_SIGMA * fof2_mhz) ** 2
    covariance[1, 1] += (doubt_km / 2) ** 2 + shape_km**2
    lower_km = min(lower_km, max(0, h0_km - LOWEST_BASE_KM) / -per_km[1])
    return apparent._replace(parameters=apparent.parameters + lower_km * per_km, covariance=covariance)


def _whole_ionogram_km(frequency_mhz: Array, model_km: Array, trace: Echoes, foe_mhz: float | None) -> Array:
    """The trace at these frequencies, continued below its start."""
    first_mhz, first_km = trace.frequency_mhz[0], trace.height_km[0]
    seen_km = np.interp(frequency_mhz, trace.frequency_mhz, trace.height_km)
    if foe_mhz is None:
        below_km = model_km + min(0.0, first_km - np.interp(first_mhz, frequency_mhz, model_km))
    else:
        foot_km = min(_F_TRACE_FOOT_KM, first_km) if foe_mhz > _DAYTIME_FOE_MHZ else first_km
        ends_mhz = [min(foe_mhz, first_mhz), first_mhz]
        below_km = np.interp(frequency_mhz, ends_mhz, [foot_km, first_km], left=_E_TRACE_KM)
    whole_km: Array = np.where(frequency_mhz < first_mhz, below_km, seen_km)
    return whole_km
