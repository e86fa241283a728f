"""From a sounding to the profile that rays are traced through, by the best source that it holds."""

from typing import Literal, NamedTuple

import numpy as np

from skypick.fitting.echoes.f_trace import whole_f_trace
from skypick.fitting.echoes.points import Echoes, echoes_of, joined, median
from skypick.fitting.ionogram.geomagnetic import NO_FIELD, field_of
from skypick.fitting.ionogram.slabs import ionogram_km
from skypick.fitting.profile.e_region import NIGHT_FOE_MHZ, cusp_mhz, fit_e_layer, split_at_cusp
from skypick.fitting.profile.inversion import invert
from skypick.fitting.profile.layered import MOST_FOE_PER_FOF2, layered_profile
from skypick.fitting.profile.sounders_own import check_fof2, own_profile
from skypick.messages import FittedLayer
from skypick.physics import Layer
from skypick.physics.profile import Profile
from skypick.sounding import Refusal, Sounding, TrueProfile

_MOST_MISFIT_KM = 20.0
_FEWEST_ECHOES = 4
_NO_FOE = "nothing tells foE, so no daytime E layer is allowed for: send foe_mhz, or the sounder's place"


class ChosenProfile(NamedTuple):
    profile: Profile | Layer
    source: Literal["sounder", "trace", "layer", "parabola"]
    """The sounder's own; inverted from the traces; the layer over an E layer; or the layer alone."""
    warnings: tuple[str, ...]
    """Why a better source was passed over, for the user."""


def fit_profile(sounding: Sounding, layer: FittedLayer, foe_mhz: float | None) -> Profile | Layer:
    """The profile of `choose_profile`."""
    return choose_profile(sounding, layer, foe_mhz).profile


def choose_profile(sounding: Sounding, layer: FittedLayer, foe_mhz: float | None) -> ChosenProfile:
    """The profile of a sounding whose `fit_layer` is `layer`. It never refuses one.

    `foe_mhz` is the sounded foE, else one computed from the place and time, else None.
    """
    warnings: tuple[str, ...] = ()
    trace = None
    if layer.source == "trace" and sounding.trace is not None:
        trace, sounded_foe_mhz = whole_f_trace(sounding, sounding.trace)
        trace = trace.where(trace.frequency_mhz < 0.999 * layer.fof2_mhz)
        foe_mhz = foe_mhz or sounded_foe_mhz
    if sounding.profile is not None and sounding.profile.height_km:
        try:
            return ChosenProfile(_checked(sounding.profile, sounding, layer, trace), "sounder", warnings)
        except Refusal as refusal:
            warnings += (f"the sounder's profile is not used: {refusal.detail}",)
    if trace is not None:
        try:
            profile = _inverted(trace, sounding, layer, foe_mhz)
        except Refusal as refusal:
            warnings += (f"the trace is not inverted: {refusal.detail}",)
        else:
            told = foe_mhz is not None or sounding.e_trace is not None
            return ChosenProfile(profile, "trace", warnings if told else (*warnings, _NO_FOE))
    parabola = Layer(layer.fof2_mhz, layer.h0_km, layer.zm_km)
    if foe_mhz is None:
        return ChosenProfile(parabola, "parabola", warnings)
    return ChosenProfile(layered_profile(parabola, foe_mhz), "layer", warnings)


def _checked(sent: TrueProfile, sounding: Sounding, layer: FittedLayer, trace: Echoes | None) -> Profile:
    """The sounder's own profile, if it has the layer's foF2 and would give this trace."""
    profile = own_profile(sent)
    check_fof2(profile, layer.fof2_mhz)
    if trace is not None:
        f, h, _ = trace.where(trace.frequency_mhz < 0.98 * profile.fof2_mhz)
        off_km = median(np.abs(ionogram_km(f, profile, field_of(sounding) or NO_FIELD) - h)) if f.size else 0
        if off_km > _MOST_MISFIT_KM:
            raise Refusal("bad_fit", f"its echoes would lie {off_km:.0f} km from the trace")
    return profile


def _inverted(trace: Echoes, sounding: Sounding, layer: FittedLayer, foe_mhz: float | None) -> Profile:
    field = field_of(sounding) or NO_FIELD
    e_trace, past_cusp = split_at_cusp(echoes_of(sounding.e_trace))
    if past_cusp.height_km.size or (e_trace.height_km.size > 1 and sounding.foe_mhz is None):
        foe_mhz = cusp_mhz(e_trace)
        trace = joined(past_cusp, trace)
    elif sounding.foe_mhz is None and trace.height_km.size:
        # An F echo has passed through the E layer, whatever the model says.
        foe_mhz = min(foe_mhz or NIGHT_FOE_MHZ, 0.95 * float(trace.frequency_mhz[0]))
    foe_mhz = min(foe_mhz or NIGHT_FOE_MHZ, MOST_FOE_PER_FOF2 * layer.fof2_mhz)
    trace = trace.where(trace.frequency_mhz > 1.005 * foe_mhz)
    if trace.height_km.size < _FEWEST_ECHOES:
        raise Refusal("bad_fit", f"it has {trace.height_km.size} echoes between foE and foF2")
    profile, misfit_km = invert(
        trace, fit_e_layer(e_trace, foe_mhz, field), layer.fof2_mhz, layer.zm_km, field
    )
    if misfit_km > _MOST_MISFIT_KM:
        raise Refusal("bad_fit", f"no profile comes within {misfit_km:.0f} km of its echoes")
    return profile
