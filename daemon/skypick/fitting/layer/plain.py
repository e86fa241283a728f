"""Telling a trace that is one parabola from end to end, alone or over a thin E layer.

Such a trace needs no allowance for other layers, and all its points help to fix the layer.
"""

import math

import numpy as np

from skypick.fitting.echoes.points import Echoes, median
from skypick.fitting.ionogram.geomagnetic import MagneticField
from skypick.fitting.ionogram.parabola import delay_kernel, e_layer_delay_km, parabola_delay
from skypick.physics.arrays import Array

_FEWEST_POINTS = 6
_EXACT_KM = 0.1  # scatter under which even a short trace is plain
_ROUNDING_KM = 0.8  # the scatter that a range step of 2.5 km leaves
_FEWEST_NOISY_POINTS = 35
_LATEST_START = 0.55  # of foF2: over a shorter stretch any layer passes for a parabola
_CLEAR_OF_FOE = 1.15  # closer to foE the delay depends on the E layer's shape
_THICKEST_E = 3.0  # times the usual thickness
_CUSP_WIDTH = 0.02  # of foF2


def plain_trace(trace: Echoes, fof2_mhz: float, foe_mhz: float | None, field: MagneticField) -> Echoes | None:
    """The trace without the E layer's delay, if a parabola near this foF2 leaves only noise."""
    if foe_mhz is not None:
        trace = trace.where(trace.frequency_mhz > _CLEAR_OF_FOE * foe_mhz)
    f, h, _ = trace
    if f.size < _FEWEST_POINTS:
        return None
    # The delay at two nearby values of foF2 lets a linear fit correct foF2 as well.
    near_mhz = fof2_mhz + (fof2_mhz - f[-1]) * np.array([-0.1, 0.1])
    under, over = parabola_delay(f, near_mhz, delay_kernel(f, field))
    weight = 1 / np.hypot(1, _CUSP_WIDTH / (1 - f / fof2_mhz))
    basis = _orthonormal([weight, weight * (under + over), weight * (under - over)])

    def unexplained(height_km: Array) -> Array:
        rest_km: Array = weight * height_km
        rest_km -= basis @ rest_km @ basis
        return rest_km

    residual_km = unexplained(h)
    if foe_mhz is not None:
        e_km = e_layer_delay_km(f, foe_mhz)
        e_rest_km = unexplained(e_km)
        thickness = min(float(residual_km @ e_rest_km / (e_rest_km @ e_rest_km + 1e-12)), _THICKEST_E)
        rest_km = residual_km - thickness * e_rest_km
        if thickness > 0 and residual_km @ residual_km > (1 + 9 / f.size) * (rest_km @ rest_km):  # 3 sigma
            residual_km, trace = rest_km, trace._replace(height_km=h - thickness * e_km)

    if residual_km @ residual_km < _EXACT_KM**2 * (weight @ weight):
        return trace
    long_enough = f.size >= _FEWEST_NOISY_POINTS and f[0] <= _LATEST_START * fof2_mhz
    return trace if long_enough and _is_noise(residual_km) else None


def _orthonormal(rows: list[Array]) -> Array:
    """By Gram and Schmidt. For so few rows `np.linalg.qr` takes several times as long."""
    basis: list[Array] = []
    for row in rows:
        for unit in basis:
            row -= (row @ unit) * unit
        basis.append(row / math.sqrt(row @ row))
    return np.array(basis)


def _is_noise(residual_km: Array) -> bool:
    """Whether these are rounding, or pass Durbin and Watson's test at three sigma with outliers clipped."""
    if residual_km @ residual_km < _ROUNDING_KM**2 * residual_km.size:
        return True
    most_km = 4 * median(np.abs(residual_km))
    clipped_km = residual_km.clip(-most_km, most_km)
    steps_km = clipped_km[1:] - clipped_km[:-1]
    least = max(1.0, 2 - 6 / math.sqrt(residual_km.size))
    return bool(steps_km @ steps_km > least * (clipped_km @ clipped_km))
