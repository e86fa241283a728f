"""From a sounding to the profile that rays are traced through, by the best source that it holds."""

from typing import Literal, NamedTuple

import numpy as np

from skypick.fitting.echoes.f_trace import whole_f_trace
from skypick.fitting.echoes.points import Echoes, median
from skypick.fitting.ionogram.geomagnetic import NO_FIELD, field_of
from skypick.fitting.ionogram.slabs import ionogram_km
from skypick.fitting.profile.e_region import fit_e_layer
from skypick.fitting.profile.foe import e_and_f_traces, foe_under
from skypick.fitting.profile.inversion import invert
from skypick.fitting.profile.layered import (
    MOST_FOE_PER_FOF2,
    iri_profile,
    layered_profile,
    peak_from_m3000_km,
)
from skypick.fitting.profile.sounders_own import check_fof2, own_profile
from skypick.messages import FittedLayer
from skypick.physics import Layer
from skypick.physics.profile import Profile
from skypick.sounding import Refusal, Sounding, TrueProfile

_MOST_MISFIT_KM = 20.0
_FEWEST_ECHOES = 4
_USUAL_B1 = 2.0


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
            profile, doubts = _inverted(trace, sounding, layer, foe_mhz)
            return ChosenProfile(profile, "trace", warnings + doubts)
        except Refusal as refusal:
            warnings += (f"the trace is not inverted: {refusal.detail}",)
    if foe_mhz is None:
        return ChosenProfile(Layer(layer.fof2_mhz, layer.h0_km, layer.zm_km), "parabola", warnings)
    return ChosenProfile(_from_values(sounding, layer, foe_mhz), "layer", warnings)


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


def _inverted(
    trace: Echoes, sounding: Sounding, layer: FittedLayer, foe_mhz: float | None
) -> tuple[Profile, tuple[str, ...]]:
    """The profile whose ionogram is the sounding's, and any warnings."""
    if trace.height_km.size < _FEWEST_ECHOES:
        raise Refusal("bad_fit", f"it has {trace.height_km.size} echoes under foF2")
    field = field_of(sounding) or NO_FIELD
    e_trace, trace = e_and_f_traces(sounding, trace)
    foe_mhz, warnings = foe_under(trace, e_trace, sounding.foe_mhz, foe_mhz)
    foe_mhz = min(foe_mhz, MOST_FOE_PER_FOF2 * layer.fof2_mhz)
    trace = trace.where(trace.frequency_mhz > 1.005 * foe_mhz)
    if trace.height_km.size < _FEWEST_ECHOES:
        raise Refusal("bad_fit", f"it has {trace.height_km.size} echoes between foE and foF2")
    e_layer = fit_e_layer(e_trace, foe_mhz, field)
    profile, misfit_km = invert(trace, e_layer, layer.fof2_mhz, layer.zm_km, field)
    if misfit_km > _MOST_MISFIT_KM:
        raise Refusal("bad_fit", f"no profile comes within {misfit_km:.0f} km of its echoes")
    return profile, warnings


def _from_values(sounding: Sounding, layer: FittedLayer, foe_mhz: float) -> Profile:
    """The layer over an E layer, with the shape or the height that scaled values add to it."""
    fof2_mhz, h0_km, zm_km = layer.fof2_mhz, layer.h0_km, layer.zm_km
    if layer.source in ("scaled", "estimated") and sounding.hmf2_km and sounding.b0_km:
        return iri_profile(fof2_mhz, sounding.hmf2_km, sounding.b0_km, sounding.b1 or _USUAL_B1, foe_mhz)
    if layer.source == "estimated" and sounding.m3000:
        # That layer gives the MUF on its own, so an E layer under it would count twice.
        scale = peak_from_m3000_km(sounding.m3000, fof2_mhz / foe_mhz) / (h0_km + zm_km)
        h0_km, zm_km = scale * h0_km, scale * zm_km
    return layered_profile(Layer(fof2_mhz, h0_km, zm_km), foe_mhz)
