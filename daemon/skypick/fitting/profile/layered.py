"""A whole profile from an F layer and foE, after Bradley and Dudeney.

The density rises linearly from the E peak to the junction, where the F layer reaches 1.7 foE.
"""

import math

import numpy as np

from skypick.fitting.profile.e_region import ELayer
from skypick.physics import Layer
from skypick.physics.arrays import Array
from skypick.physics.profile import Profile

MOST_FOE_PER_FOF2 = 0.9
_JUNCTION_PER_FOE = 1.7
_HIGHEST_JUNCTION = 0.93  # of foF2
_LEAST_GAP_KM = 5.0
_DOWN_FROM_PEAK = np.linspace(1, 0, 36)


def layered_profile(layer: Layer, foe_mhz: float) -> Profile:
    """The parabola over an E layer."""
    fof2_mhz, h0_km, zm_km = map(float, layer)
    angle = math.acos(_junction(fof2_mhz, foe_mhz)) * _DOWN_FROM_PEAK
    return _over_e_layer(h0_km + zm_km, zm_km * np.sin(angle), fof2_mhz * np.cos(angle), foe_mhz)


def iri_profile(fof2_mhz: float, peak_km: float, b0_km: float, b1: float, foe_mhz: float) -> Profile:
    """IRI's bottom side over an E layer: N / Nmax = exp(-x^B1) / cosh x, at x B0 under the peak."""

    def share_of_fof2(x: Array) -> Array:
        return np.sqrt(np.exp(-(x**b1)) / np.cosh(x))

    x = np.linspace(4, 0, 200)
    x = np.interp(_junction(fof2_mhz, foe_mhz), share_of_fof2(x), x) * _DOWN_FROM_PEAK
    return _over_e_layer(peak_km, b0_km * x, fof2_mhz * share_of_fof2(x), foe_mhz)


def peak_from_m3000_km(m3000: float, fof2_per_foe: float) -> float:
    """Bradley and Dudeney's hmF2, which allows for the delay in the layers beneath."""
    return 1490 / (m3000 + 0.18 / (max(fof2_per_foe, _JUNCTION_PER_FOE) - 1.4)) - 176


def _junction(fof2_mhz: float, foe_mhz: float) -> float:
    """As a share of foF2."""
    return min(_JUNCTION_PER_FOE * foe_mhz / fof2_mhz, _HIGHEST_JUNCTION)


def _over_e_layer(peak_km: float, depth_km: Array, f_mhz: Array, foe_mhz: float) -> Profile:
    """The F layer's points run from the junction to the peak. One that reaches into E is made thinner."""
    e_km, e_mhz = ELayer(min(foe_mhz, MOST_FOE_PER_FOF2 * f_mhz[-1])).points()
    peak_km = max(peak_km, e_km[-1] + 2 * _LEAST_GAP_KM)
    f_km = peak_km - depth_km * min(1, (peak_km - e_km[-1] - _LEAST_GAP_KM) / depth_km[0])
    between_km = np.linspace(e_km[-1], f_km[0], 14)[1:-1]
    between_mhz = np.sqrt(np.linspace(e_mhz[-1] ** 2, f_mhz[0] ** 2, 14)[1:-1])
    return Profile(np.concatenate([e_km, between_km, f_km]), np.concatenate([e_mhz, between_mhz, f_mhz]))
