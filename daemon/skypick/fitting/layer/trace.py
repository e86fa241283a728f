"""A layer from a trace: clean it, fit its top, allow for what lies beneath, and judge the result."""

from typing import NamedTuple

import numpy as np

from skypick.fitting.echoes.f_trace import clean_f_trace, with_f1
from skypick.fitting.echoes.points import Echoes, f_region_echoes, median
from skypick.fitting.ionogram.geomagnetic import NO_FIELD, MagneticField, field_of
from skypick.fitting.layer.physical import check_physical
from skypick.fitting.layer.plain import plain_trace
from skypick.fitting.layer.scan import Estimate, best_parabola
from skypick.fitting.layer.support import check_support, climbs_steadily
from skypick.fitting.layer.underlying import equivalent_layer, hides_f1
from skypick.messages import FittedLayer
from skypick.physics.arrays import Array
from skypick.sounding import Sounding, Trace

_WINDOW = 0.7  # of the top frequency: only this upper part of a real layer is close to a parabola
_WINDOW_POINTS = 6
_F1_FALL_KM = 8.0  # heights fall by more than this after an F1 cusp
_CLEAR_CUSP = 0.04  # of the top frequency: the most that foF2 lies past it, or is in doubt
_F1_ASSUMED = "the trace starts close to foF2, without foE or an F1 trace: an F1 layer is assumed"


class TopFit(NamedTuple):
    """The parabola through the top of a trace, before any allowance for the layers beneath."""

    apparent: Estimate
    trace: Echoes
    foot_mhz: float
    climbs: bool
    field: MagneticField
    spread_km: float
    x_piece: bool


def fit_top(sounding: Sounding, trace: Trace) -> TopFit:
    echoes = f_region_echoes(trace)
    field = field_of(sounding) or NO_FIELD
    clean, spread_km, x_piece = clean_f_trace(trace, field, sounding.fof2_mhz)
    top = clean.where(slice(_foot(clean), None))
    foot_mhz = float(top.frequency_mhz[0])
    climbs = climbs_steadily(top.height_km, int(np.count_nonzero(echoes.frequency_mhz >= foot_mhz)))
    apparent = best_parabola(top, field, sounding.fof2_mhz)
    return TopFit(apparent, clean, foot_mhz, climbs, field, spread_km, x_piece)


def _foot(trace: Echoes) -> int:
    """Where the fit starts: at the lowest echo of the window that lies past any F1 cusp.

    Heights that still fall with frequency are delayed by a layer just beneath.
    """
    f, h, _ = trace
    latest = max(0, f.size - _WINDOW_POINTS)
    first = int(f.searchsorted(_WINDOW * f[-1]))
    fall_km = h - np.minimum.accumulate(h[::-1])[::-1]
    jitter_km = median(np.abs(h[2:] - 2 * h[1:-1] + h[:-2]))
    (cusps,) = (fall_km[:latest] > _F1_FALL_KM + 4 * jitter_km).nonzero()
    if cusps.size:
        first = max(first, int(cusps[-1]))
    return min(first + int(h[first:].argmin()), latest)


def _estimate(sounding: Sounding, fit: TopFit) -> tuple[Estimate, list[str]]:
    whole, foe_mhz = with_f1(fit.trace, sounding)
    fof2_mhz = float(fit.apparent.parameters[0])
    plain = plain_trace(whole, fof2_mhz, foe_mhz, fit.field)
    layer = (
        fit.apparent
        if plain is None
        else best_parabola(plain, fit.field, sounding.fof2_mhz, refine=fit.apparent)
    )
    check_support(layer, fit.climbs)
    if plain is None:
        warnings = [_F1_ASSUMED] if hides_f1(whole, fof2_mhz, foe_mhz) else []
        return equivalent_layer(layer, whole, fit.foot_mhz, foe_mhz, fit.field), warnings
    if foe_mhz is not None:
        # No echo comes from the valley above an E layer, so even a plain trace leaves that doubt.
        doubted = equivalent_layer(layer, whole, fit.foot_mhz, foe_mhz, fit.field)
        layer = layer._replace(covariance=doubted.covariance)
    return layer, []


def fitted_echoes(sounding: Sounding, trace: Trace) -> tuple[Array, Array, Array]:
    """The parabola through the echoes that the fit uses, their frequencies, and the E delay it took off."""
    fit = fit_top(sounding, trace)
    whole, foe_mhz = with_f1(fit.trace, sounding)
    plain = plain_trace(whole, float(fit.apparent.parameters[0]), foe_mhz, fit.field)
    if plain is None:
        used_mhz = fit.trace.frequency_mhz[fit.trace.frequency_mhz >= fit.foot_mhz]
        return fit.apparent.parameters, used_mhz, np.zeros(used_mhz.size)
    layer = best_parabola(plain, fit.field, sounding.fof2_mhz, refine=fit.apparent)
    return layer.parameters, plain.frequency_mhz, whole.height_km[-plain.height_km.size :] - plain.height_km


def layer_from_trace(sounding: Sounding, trace: Trace) -> FittedLayer:
    fit = fit_top(sounding, trace)
    layer, warnings = _estimate(sounding, fit)
    if fit.spread_km:
        layer = layer._replace(covariance=layer.covariance + np.diag([0, (fit.spread_km / 2) ** 2, 0]))
    fof2_mhz, h0_km, zm_km = map(round, layer.parameters.tolist(), (4, 2, 2))
    check_physical(fof2_mhz, h0_km, zm_km, "the trace")
    spread = np.sqrt(layer.covariance.diagonal()) + 1e-9
    sigma, correlation = spread.tolist(), (layer.covariance / spread / spread[:, None]).tolist()
    warnings += _warnings(sounding, layer, fit)
    return FittedLayer(
        fof2_mhz=fof2_mhz,
        h0_km=h0_km,
        zm_km=zm_km,
        source="trace",
        residual_km=round(layer.residual_km, 2),
        points=layer.points,
        fof2_sigma_mhz=max(round(sigma[0], 4), 1e-4),
        h0_sigma_km=max(round(sigma[1], 2), 0.01),
        zm_sigma_km=max(round(sigma[2], 2), 0.01),
        # Shrunk by more than the rounding, so that the matrix stays positive definite.
        correlations=(
            round(0.9998 * correlation[0][1], 4),
            round(0.9998 * correlation[0][2], 4),
            round(0.9998 * correlation[1][2], 4),
        ),
        warnings=tuple(warnings),
    )


def _warnings(sounding: Sounding, layer: Estimate, fit: TopFit) -> list[str]:
    fof2_mhz, top_mhz = layer.parameters[0], float(fit.trace.frequency_mhz[-1])
    warnings = []
    if fit.spread_km:
        warnings.append("the echoes are spread in range: the layer's height is less sure")
    if fit.x_piece:
        warnings.append(f"echoes past {top_mhz:g} MHz are taken for a piece of the X trace, and left out")
    if field_of(sounding) is None:
        warnings.append(
            "fitted without the magnetic field: send gyrofrequency_mhz and dip_deg, "
            "or latitude_deg and longitude_deg"
        )
    if sounding.fof2_mhz is not None:
        if abs(fof2_mhz - sounding.fof2_mhz) > 0.2:
            warnings.append(
                f"the trace puts foF2 at {fof2_mhz:.2f} MHz, not the scaled {sounding.fof2_mhz:g}"
            )
    elif max(fof2_mhz - top_mhz, layer.covariance[0, 0] ** 0.5) > _CLEAR_CUSP * top_mhz:
        warnings.append(f"the trace stops at {top_mhz:g} MHz without a clear cusp: foF2 is extrapolated")
    return warnings
