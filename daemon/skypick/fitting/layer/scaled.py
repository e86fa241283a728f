"""A layer without a trace: from h0 and Zm as given, or from the values that sounders scale."""

import math
from functools import cache

import numpy as np

from skypick.fitting.ionogram.geomagnetic import NO_FIELD, field_of
from skypick.fitting.ionogram.parabola import virtual_height_km
from skypick.fitting.ionogram.slabs import ionogram_km
from skypick.fitting.layer.physical import check_physical
from skypick.fitting.layer.underlying import LOWEST_BASE_KM, MATCH_AT
from skypick.fitting.profile.layered import layered_profile
from skypick.fitting.profile.sounders_own import check_fof2, own_profile
from skypick.messages import FittedLayer, LayerSource
from skypick.physics import Layer, muf_mhz
from skypick.physics.arrays import Array
from skypick.sounding import Refusal, Sounding

_PEAK_PER_ZM = 3.5  # hmF2 / Zm, the usual rule of thumb
_HPF2_AT = 0.834  # of foF2

# Errors as shares of the value, from real records; see docs/fitting.md.
_FOF2_SIGMA = 0.02
_PEAK_SIGMA = 0.08
_SCALED_ZM_SIGMA = 0.15
_ESTIMATED_ZM_SIGMA = 0.35


def layer_from_values(sounding: Sounding) -> FittedLayer:
    """The first layer that is physical, in order of preference."""
    refusals = []
    for build in (_given, _scaled, _from_profile, _from_m3000, _from_peak, _from_hpf2):
        try:
            layer = build(sounding)
        except Refusal as refusal:
            if build is _given:
                raise
            refusals.append(refusal)
            continue
        if layer is not None:
            passed_over = tuple(f"passed over: {refusal.detail}" for refusal in refusals)
            return layer.model_copy(update={"warnings": passed_over + layer.warnings})
    raise refusals[0] if refusals else Refusal("no_layer", _what_is_missing(sounding))


def _what_is_missing(sounding: Sounding) -> str:
    heights = "h0_km and zm_km, hmf2_km or m3000"
    if sounding.fof2_mhz is not None:
        return f"has foF2 but no height: needs a trace, {heights}"
    if sounding.hmf2_km or sounding.m3000 or sounding.hpf2_km or (sounding.h0_km and sounding.zm_km):
        return "has a height but no foF2: needs a trace or fof2_mhz"
    return f"has no F2 trace and no foF2: needs a trace, or fof2_mhz with {heights}"


def _given(sounding: Sounding) -> FittedLayer | None:
    fof2_mhz = sounding.fof2_mhz
    if fof2_mhz is None or sounding.h0_km is None or sounding.zm_km is None:
        return None
    check_physical(fof2_mhz, sounding.h0_km, sounding.zm_km, "h0_km and zm_km")
    return FittedLayer(fof2_mhz=fof2_mhz, h0_km=sounding.h0_km, zm_km=sounding.zm_km, source="given")


def _scaled(sounding: Sounding) -> FittedLayer | None:
    fof2_mhz, peak_km, zm_km = sounding.fof2_mhz, sounding.hmf2_km, sounding.yf2_km or sounding.zm_km
    if fof2_mhz is None or peak_km is None:
        return None
    if zm_km is not None:
        return _layer(fof2_mhz, peak_km, zm_km, "scaled", "hmf2_km and yf2_km")
    if sounding.h0_km is not None:
        return _layer(fof2_mhz, peak_km, peak_km - sounding.h0_km, "scaled", "hmf2_km and h0_km")
    return None


def _from_profile(sounding: Sounding) -> FittedLayer | None:
    """The parabola with the profile's true and virtual heights where rays near the MUF turn."""
    if sounding.profile is None or not sounding.profile.height_km:
        return None
    profile = own_profile(sounding.profile)
    check_fof2(profile, sounding.fof2_mhz or profile.fof2_mhz)
    match_mhz = MATCH_AT * profile.fof2_mhz
    density = np.maximum.accumulate(profile.plasma_frequency_mhz) ** 2
    true_km = float(np.interp(match_mhz**2, density, profile.height_km))
    virtual_km = float(ionogram_km(np.array([match_mhz]), profile, NO_FIELD)[0])
    depth = math.sqrt(1 - MATCH_AT**2)  # under the peak, in half thicknesses
    zm_km = (virtual_km - true_km) / (MATCH_AT * math.atanh(MATCH_AT) - 1 + depth)
    zm_km = min(zm_km, (true_km - LOWEST_BASE_KM) / (1 - depth))
    return _layer(profile.fof2_mhz, true_km + depth * zm_km, zm_km, "profile", "the profile")


def _from_hpf2(sounding: Sounding) -> FittedLayer | None:
    """The layer of usual shape whose ionogram has this virtual height at 0.834 foF2.

    That is the height of a bare parabola's peak, but the field and the E layer both delay the echo.
    """
    fof2_mhz, peak_km = sounding.fof2_mhz, sounding.hpf2_km
    if fof2_mhz is None or peak_km is None:
        return None
    frequency_mhz, field = np.array([_HPF2_AT * fof2_mhz]), field_of(sounding) or NO_FIELD
    for _ in range(3):  # the virtual height is nearly proportional to the peak's
        layer = Layer(fof2_mhz, peak_km - peak_km / _PEAK_PER_ZM, peak_km / _PEAK_PER_ZM)
        if sounding.foe_mhz is None:
            virtual_km = virtual_height_km(frequency_mhz, np.array(layer), field)
        else:
            virtual_km = ionogram_km(frequency_mhz, layered_profile(layer, sounding.foe_mhz), field)
        peak_km *= (sounding.hpf2_km or 0) / float(virtual_km[0])
    return _layer(fof2_mhz, peak_km, peak_km / _PEAK_PER_ZM, "estimated", "hpf2_km")


def _from_peak(sounding: Sounding) -> FittedLayer | None:
    fof2_mhz = sounding.fof2_mhz
    if fof2_mhz is None or sounding.hmf2_km is None:
        return None
    return _layer(fof2_mhz, sounding.hmf2_km, sounding.hmf2_km / _PEAK_PER_ZM, "estimated", "hmf2_km")


def _from_m3000(sounding: Sounding) -> FittedLayer | None:
    """The layer of usual shape whose 3000 km MUF is the one that M(3000)F2 stands for."""
    fof2_mhz = sounding.fof2_mhz
    if fof2_mhz is None or sounding.m3000 is None:
        return None
    factors, peaks_km = _muf_factors()
    factor = basic_muf_factor(sounding.m3000, fof2_mhz / sounding.foe_mhz if sounding.foe_mhz else math.inf)
    if not factors[0] <= factor <= factors[-1]:
        raise Refusal("bad_fit", f"m3000 of {sounding.m3000:g} fits no F layer that peaks at 150 to 1200 km")
    peak_km = float(np.interp(factor, factors, peaks_km))
    return _layer(fof2_mhz, peak_km, peak_km / _PEAK_PER_ZM, "estimated", "m3000")


def basic_muf_factor(m3000: float, fof2_per_foe: float) -> float:
    """The 3000 km MUF over foF2: the factor B of ITU-R P.533, which corrects M(3000)F2 for the E layer."""
    x = max(fof2_per_foe, 2)
    return m3000 - 0.124 + (m3000**2 - 4) * (0.0215 + 0.005 * math.sin(7.854 / x - 1.9635))


@cache
def _muf_factors() -> tuple[Array, Array]:
    """The 3000 km MUF over foF2, rising, for layers of the usual shape; and the heights of their peaks."""
    peak_km = np.geomspace(1200, 150, 120)
    zm_km = peak_km / _PEAK_PER_ZM
    return muf_mhz(Layer(1.0, peak_km - zm_km, zm_km), 3000), peak_km


def _layer(fof2_mhz: float, peak_km: float, zm_km: float, source: LayerSource, origin: str) -> FittedLayer:
    """The errors of the peak and of the thickness are taken as independent; h0 inherits both."""
    h0_km, zm_km = round(peak_km - zm_km, 3), round(zm_km, 3)
    check_physical(fof2_mhz, h0_km, zm_km, origin)
    zm_sigma_km = zm_km * (_ESTIMATED_ZM_SIGMA if source == "estimated" else _SCALED_ZM_SIGMA)
    h0_sigma_km = math.hypot(_PEAK_SIGMA * peak_km, zm_sigma_km)
    return FittedLayer(
        fof2_mhz=fof2_mhz,
        h0_km=h0_km,
        zm_km=zm_km,
        source=source,
        fof2_sigma_mhz=round(max(0.05, _FOF2_SIGMA * fof2_mhz), 3),
        h0_sigma_km=round(h0_sigma_km, 1),
        zm_sigma_km=round(zm_sigma_km, 1),
        correlations=(0, 0, round(-zm_sigma_km / h0_sigma_km, 3)),
    )
