"""True heights from virtual heights.

With foE and foF2 known, the virtual heights are linear in the valley's width and in the F region's slope
dh/dθ, where sin θ = f_N / foF2. That slope is finite at the peak, and for a parabola it is Zm sin θ. It is
solved for at a few knots, by least squares that keep it positive and smooth.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from skypick.fitting.echoes.points import Echoes, frequency_step_mhz
from skypick.fitting.ionogram.geomagnetic import MagneticField
from skypick.fitting.ionogram.slabs import slab_delays
from skypick.fitting.profile.e_region import ELayer
from skypick.physics.arrays import Array, Index
from skypick.physics.profile import Profile

_SLABS = 48
_KNOTS = 20
_MOST_ECHOES = 64
_ECHO_SIGMA_KM = 4.0
_FOF2_SIGMA = 0.004  # of foF2; near a cusp this error outweighs that of the height
_FOE_SIGMA = 0.1
_BEND_SIGMA_KM = 15.0  # of the slope's second differences
_SLOPE_SIGMA = 4.0  # of Zm
_VALLEY_SIGMA = 0.12  # of its usual width
_LEAST_SLOPE_KM = 5.0
_LEAST_VALLEY_KM = 4.0
_OUTLIER_SIGMAS = 3.0
_PASSES = 3

_BENDS = np.diff(np.eye(_KNOTS + 1)[1:], 2, axis=0) / _BEND_SIGMA_KM
_LEAST_KM = np.array([_LEAST_VALLEY_KM] + _KNOTS * [_LEAST_SLOPE_KM])


class Inversion(NamedTuple):
    profile: Profile
    misfit_km: float
    """The median distance of the echoes from the profile's own ionogram."""


def invert(trace: Echoes, e_layer: ELayer, fof2_mhz: float, zm_km: float, field: MagneticField) -> Inversion:
    """The profile whose ionogram is this F trace. Its echoes must lie between foE and foF2.

    `zm_km` only guides the slope where there are no echoes.
    """
    step_mhz = frequency_step_mhz(trace)
    f, h, filled = trace.where(_spread_over(trace.frequency_mhz, fof2_mhz))
    e_km, e_mhz = e_layer.points()
    across, valley_mhz = e_layer.valley_points()
    angle = np.linspace(math.asin(e_layer.foe_mhz / fof2_mhz), math.pi / 2, _SLABS + 1)
    plasma_mhz = np.concatenate([e_mhz, valley_mhz, fof2_mhz * np.sin(angle[1:])])

    # The thickness of each slab above the E peak, for 1 km of each unknown: the valley, then the knots.
    knots = np.linspace(math.sin(angle[0]), 1, _KNOTS)
    middles = np.sin((angle[:-1] + angle[1:]) / 2)
    hats = np.maximum(0, 1 - np.abs(middles[:, None] - knots) / (knots[1] - knots[0]))
    thickness = np.zeros((across.size + _SLABS, _KNOTS + 1))
    thickness[: across.size, 0] = np.diff(across, prepend=0)
    thickness[across.size :, 1:] = hats * (angle[1] - angle[0])

    delays = slab_delays(f, plasma_mhz, field)
    design = delays[:, e_km.size - 1 :] @ thickness
    above_e_km = h - e_km[0] - delays[:, : e_km.size - 1] @ np.diff(e_km)
    # By a cusp h' moves by about half the layer's thickness for each e-fold of the distance from it.
    at_f2_km = zm_km / 2 * (_FOF2_SIGMA * fof2_mhz + step_mhz / 10) / (fof2_mhz - f)
    at_e_km = e_layer.half_thickness_km * _FOE_SIGMA * e_layer.foe_mhz / (f - e_layer.foe_mhz)
    sigma_km = np.sqrt(_ECHO_SIGMA_KM**2 * (1 + 3 * filled) + at_f2_km**2 + at_e_km**2)

    usual_km = np.concatenate([[e_layer.usual_valley_km], zm_km * np.maximum(knots, 0.6)])
    doubt_km = np.concatenate([[_VALLEY_SIGMA * usual_km[0]], np.full(_KNOTS, _SLOPE_SIGMA * zm_km)])
    unknowns_km = _solve(design / sigma_km[:, None], above_e_km / sigma_km, usual_km, doubt_km)
    height_km = np.concatenate([e_km, e_km[-1] + np.cumsum(thickness @ unknowns_km)])
    misfit_km = float(np.median(np.abs(design @ unknowns_km - above_e_km)))
    return Inversion(Profile(height_km, plasma_mhz), misfit_km)


def _spread_over(frequency_mhz: Array, fof2_mhz: float) -> Index:
    """Which echoes to use: all of a short trace, and of a long one the first in each equal step of θ."""
    angle = np.arcsin(frequency_mhz / fof2_mhz)
    wanted = np.linspace(angle[0], angle[-1], _MOST_ECHOES)
    return np.unique(angle.searchsorted(wanted).clip(max=angle.size - 1))


def _solve(design: Array, measured: Array, usual_km: Array, doubt_km: Array) -> Array:
    """Bounded least squares over rows of unit error, repeated so that outliers count less."""
    prior = np.vstack([np.diag(1 / doubt_km), _BENDS])
    rows = np.vstack([design, prior])
    wanted = np.concatenate([measured, usual_km / doubt_km, np.zeros(len(_BENDS))]) - rows @ _LEAST_KM
    trust = np.ones(len(rows))
    for _ in range(_PASSES):
        excess_km, _ = nnls(rows * trust[:, None], wanted * trust, maxiter=50 * _KNOTS)
        trust = 1 / np.hypot(1, (rows @ excess_km - wanted) / _OUTLIER_SIGMAS)
        trust[len(design)] = 1  # the valley
    unknowns_km: Array = _LEAST_KM + excess_km
    return unknowns_km
