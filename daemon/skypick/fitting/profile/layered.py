"""A whole profile from a layer and foE, after Bradley and Dudeney."""

import math

import numpy as np

from skypick.fitting.profile.e_region import ELayer
from skypick.physics import Layer
from skypick.physics.profile import Profile

MOST_FOE_PER_FOF2 = 0.9
_JUNCTION_PER_FOE = 1.7
_HIGHEST_JUNCTION = 0.93  # of foF2
_LEAST_GAP_KM = 5.0


def layered_profile(layer: Layer, foe_mhz: float) -> Profile:
    """The parabola over an E layer, with the density rising linearly from the E peak to 1.7 foE."""
    fof2_mhz, h0_km, zm_km = map(float, layer)
    e_km, e_mhz = ELayer(min(foe_mhz, MOST_FOE_PER_FOF2 * fof2_mhz)).points()
    peak_km = max(h0_km + zm_km, e_km[-1] + 2 * _LEAST_GAP_KM)
    junction = math.asin(min(_JUNCTION_PER_FOE * e_mhz[-1] / fof2_mhz, _HIGHEST_JUNCTION))
    zm_km = min(zm_km, (peak_km - e_km[-1] - _LEAST_GAP_KM) / math.cos(junction))
    angle = np.linspace(junction, math.pi / 2, 36)
    f_km, f_mhz = peak_km - zm_km * np.cos(angle), fof2_mhz * np.sin(angle)
    between_km = np.linspace(e_km[-1], f_km[0], 14)[1:-1]
    between_mhz = np.sqrt(np.linspace(e_mhz[-1] ** 2, f_mhz[0] ** 2, 14)[1:-1])
    return Profile(np.concatenate([e_km, between_km, f_km]), np.concatenate([e_mhz, between_mhz, f_mhz]))
