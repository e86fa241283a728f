"""The profile that a sounder worked out itself."""

import numpy as np

from skypick.physics.profile import Profile
from skypick.sounding import Refusal, TrueProfile

_HEIGHTS_KM = (60.0, 1300.0)  # a point outside them is a fill value or the far topside
_FEWEST_POINTS = 5
_MOST_POINTS = 100
_LEAST_PEAK_KM = 140.0
_LEAST_FOF2_MHZ = 0.5
_MOST_FOF2_GAP = 0.05  # of foF2


def own_profile(sent: TrueProfile) -> Profile:
    """In order of height, without fill values or the topside. Raises `Refusal` if it is not sound."""
    height_km, first = np.unique(sent.height_km, return_index=True)
    plasma_mhz = np.array(sent.plasma_frequency_mhz)[first]
    real = (plasma_mhz > 0) & (height_km >= _HEIGHTS_KM[0]) & (height_km <= _HEIGHTS_KM[1])
    height_km, plasma_mhz = height_km[real], plasma_mhz[real]
    count = int(plasma_mhz.argmax()) + 1 if plasma_mhz.size else 0
    if count < _FEWEST_POINTS:
        raise Refusal("no_layer", f"the profile has {count} points up to its peak; it needs {_FEWEST_POINTS}")
    keep = np.unique(np.linspace(0, count - 1, _MOST_POINTS).round().astype(int))
    profile = Profile(height_km[keep], plasma_mhz[keep])
    if profile.peak_km < _LEAST_PEAK_KM or profile.fof2_mhz < _LEAST_FOF2_MHZ:
        raise Refusal(
            "bad_fit",
            f"the profile peaks at {profile.peak_km:.0f} km and {profile.fof2_mhz:g} MHz: no F layer",
        )
    return profile


def check_fof2(profile: Profile, fof2_mhz: float) -> None:
    """Refuse a profile that peaks far from the foF2 known otherwise."""
    if abs(profile.fof2_mhz / fof2_mhz - 1) > _MOST_FOF2_GAP:
        raise Refusal("bad_fit", f"the profile peaks at {profile.fof2_mhz:g} MHz, but foF2 is {fof2_mhz:.2f}")
