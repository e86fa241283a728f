"""From a sounding to a layer, by the best source that it holds."""

import numpy as np

from skypick.fitting.echoes.f_trace import Contradiction
from skypick.fitting.ionogram.geomagnetic import NO_FIELD, field_of
from skypick.fitting.ionogram.parabola import virtual_height_km
from skypick.fitting.layer.physical import is_unusual
from skypick.fitting.layer.scaled import layer_from_values
from skypick.fitting.layer.trace import fitted_echoes, layer_from_trace
from skypick.messages import FittedLayer
from skypick.physics.arrays import Array
from skypick.sounding import Refusal, Sounding

_CURVE_POINTS = 200
_CURVE_END = 0.998  # of foF2, where the height is infinite
_UNUSUAL = "the layer is unusually thin or low for an F layer: it may be auroral, or wrongly scaled"


def fit_layer(sounding: Sounding, *, min_confidence: float = 25) -> FittedLayer:
    """The parabolic F layer of a sounding.

    Raises `Refusal`: `no_layer` if the sounding holds too little, `bad_fit` if the layer is unphysical
    or the trace does not follow it, and `low_confidence` if foF2 is barely fixed or the sounder's own
    score is under `min_confidence`.
    """
    try:
        layer = _best_layer(sounding)
        if sounding.confidence is not None and sounding.confidence < min_confidence:
            raise Refusal(
                "low_confidence",
                f"confidence is {sounding.confidence:g}, under min_confidence of {min_confidence:g}",
            )
    except Refusal as refusal:
        raise Refusal(refusal.reason, refusal.detail, station=sounding.station, time=sounding.time) from None
    if is_unusual(layer):
        return layer.model_copy(update={"warnings": (*layer.warnings, _UNUSUAL)})
    return layer


def _best_layer(sounding: Sounding) -> FittedLayer:
    if sounding.trace is None or not sounding.trace.frequency_mhz:
        return layer_from_values(sounding)
    try:
        return layer_from_trace(sounding, sounding.trace)
    except Contradiction:
        raise
    except Refusal as refusal:
        try:
            layer = layer_from_values(sounding)
        except Refusal:
            raise refusal from None
        return layer.model_copy(update={"warnings": (f"trace not used: {refusal.detail}", *layer.warnings)})


def fitted_curve(sounding: Sounding, layer: FittedLayer) -> tuple[Array, Array]:
    """Frequencies in MHz and virtual heights in km of the model's O trace, for `fit_layer(sounding)`.

    For a fitted trace this is the curve through its echoes: it includes the delay of the layers beneath,
    and starts at the lowest echo that the fit used. For other sources it is the ionogram of the layer alone.
    """
    parameters = np.array([layer.fof2_mhz, layer.h0_km, layer.zm_km])
    used_mhz, e_delay_km = np.array([0.2 * layer.fof2_mhz]), np.zeros(1)
    if layer.source == "trace" and sounding.trace is not None:
        parameters, used_mhz, e_delay_km = fitted_echoes(sounding, sounding.trace)
    first_mhz, last_mhz = used_mhz[0], max(_CURVE_END * parameters[0], used_mhz[-1])
    frequency_mhz = first_mhz + (last_mhz - first_mhz) * (1 - np.linspace(1, 0, _CURVE_POINTS) ** 2)
    height_km = virtual_height_km(frequency_mhz, parameters, field_of(sounding) or NO_FIELD)
    return frequency_mhz, height_km + np.interp(frequency_mhz, used_mhz, e_delay_km)
