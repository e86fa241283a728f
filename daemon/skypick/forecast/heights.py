"""A layer for a sounding that gives only its place and foF2."""

import numpy as np

from skypick.fitting import fit_layer
from skypick.forecast.maps import Maps, at_sunspots, sunspots_of
from skypick.messages import FittedLayer
from skypick.sounding import Refusal, Sounding


def needs_map(sounding: Sounding, refusal: Refusal) -> bool:
    known = (sounding.fof2_mhz, sounding.latitude_deg, sounding.longitude_deg)
    return refusal.reason == "no_layer" and None not in known


def layer_of(
    sounding: Sounding, maps: Maps | None, *, min_confidence: float = 25, sunspot_number: float | None = None
) -> FittedLayer:
    """As `fit_layer`, but a missing height is the map's: at this sunspot number, or the one foF2 implies."""
    try:
        return fit_layer(sounding, min_confidence=min_confidence)
    except Refusal as refusal:
        atlas = maps.atlas() if maps and needs_map(sounding, refusal) else None
        if atlas is None:
            raise
    latitude, longitude, fof2_mhz = np.array(
        [[sounding.latitude_deg], [sounding.longitude_deg], [sounding.fof2_mhz]]
    )
    levels = atlas.levels(latitude, longitude, sounding.time.timestamp())
    sunspots = sunspots_of(levels, fof2_mhz) if sunspot_number is None else sunspot_number
    peak_km = round(float(at_sunspots(levels, sunspots)[0, 1]), 1)
    layer = fit_layer(sounding.model_copy(update={"hmf2_km": peak_km}), min_confidence=min_confidence)
    return layer.model_copy(update={"source": "map"})
