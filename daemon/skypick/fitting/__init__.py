"""From a sounding to its profile, and to the parabolic F layer that sums it up. See docs/fitting.md.

Each folder uses only those above it:

    ionogram/   the virtual heights that a layer or a profile would give
    echoes/     one clean curve out of what the sounder heard
    profile/    the whole ionosphere, for the rays
    layer/      foF2, h0 and Zm, with their errors
"""

from skypick.fitting.layer.choice import fit_layer, fitted_curve
from skypick.fitting.layer.physical import is_unusual
from skypick.fitting.profile.choice import ChosenProfile, choose_profile, fit_profile
from skypick.fitting.profile.layered import MOST_FOE_PER_FOF2, layered_profile

__all__ = [
    "MOST_FOE_PER_FOF2",
    "ChosenProfile",
    "choose_profile",
    "fit_layer",
    "fit_profile",
    "fitted_curve",
    "is_unusual",
    "layered_profile",
]
