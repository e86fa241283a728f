"""A sounded profile, carried to another place or time."""

import numpy as np

from skypick.fitting import MOST_FOE_PER_FOF2, layered_profile
from skypick.forecast.observation import Observation
from skypick.physics import Layer
from skypick.physics.profile import Profile

_E_PEAK_KM = 120.0
_LOWEST_PEAK_KM = 150.0
_LEAST_FOE_MHZ = 0.1
_MOST_FOE_RATIO = 1.5


def moved(profile: Profile, fof2_ratio: float, peak_ratio: float, foe_ratio: float) -> Profile:
    """Plasma frequencies are stretched between foE and foF2, and heights above the E layer."""
    if fof2_ratio == peak_ratio == foe_ratio == 1:
        return profile
    fof2_mhz = profile.fof2_mhz
    foe_mhz = min(max(profile.foe_mhz, _LEAST_FOE_MHZ), MOST_FOE_PER_FOF2 * fof2_mhz)
    new_foe_mhz = min(foe_mhz * foe_ratio, MOST_FOE_PER_FOF2 * fof2_mhz * fof2_ratio)
    new_peak_km = max(profile.peak_km * peak_ratio, min(profile.peak_km, _LOWEST_PEAK_KM))
    stretch = (
        (new_peak_km - _E_PEAK_KM) / (profile.peak_km - _E_PEAK_KM) if profile.peak_km > _E_PEAK_KM else 1
    )
    over_e_km = np.maximum(profile.height_km - _E_PEAK_KM, 0)
    return Profile(
        profile.height_km + (stretch - 1) * over_e_km,
        np.interp(
            profile.plasma_frequency_mhz, [0, foe_mhz, fof2_mhz], [0, new_foe_mhz, fof2_mhz * fof2_ratio]
        ),
    )


def carried(
    observation: Observation, fof2_ratio: float, peak_ratio: float, foe_ratio: float
) -> Profile | Layer:
    """A night's profile says nothing of the day's shape, nor the reverse: then only its layer is carried."""
    profile, layer = observation.profile, observation.layer
    if isinstance(profile, Layer):
        return profile
    if 1 / _MOST_FOE_RATIO < foe_ratio < _MOST_FOE_RATIO or not observation.foe_mhz:
        return moved(profile, fof2_ratio, peak_ratio, foe_ratio)
    scaled = Layer(layer.fof2_mhz * fof2_ratio, layer.h0_km * peak_ratio, layer.zm_km * peak_ratio)
    return layered_profile(scaled, observation.foe_mhz * foe_ratio)
