"""From a sounding to its profile, and to the parabolic F layer that sums it up. See docs/fitting.md."""

from skypick.fitting.fit import fit_layer, fitted_curve
from skypick.fitting.layered import layered_profile
from skypick.fitting.profile import ChosenProfile, choose_profile, fit_profile

__all__ = ["ChosenProfile", "choose_profile", "fit_layer", "fit_profile", "fitted_curve", "layered_profile"]
