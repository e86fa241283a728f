"""What a change of the layer, or an error in it, means for a link's MUF."""

import math

from skypick.messages import FittedLayer
from skypick.physics.constants import EARTH_RADIUS_KM as R

_LONGEST_HOP_KM = 3500
_SHARE_OF_ZM = 0.55  # a km more of Zm lowers the MUF as much as this much more of h0


def fall_with_height(peak_km: float, distance_km: float) -> float:
    """By how many per cent the MUF falls if the peak rises by one, by the secant law."""
    half_hop_km = min(distance_km, _LONGEST_HOP_KM) / 2
    height_km = peak_km + half_hop_km**2 / (2 * R)
    return half_hop_km**2 / (half_hop_km**2 + height_km**2) * peak_km / height_km


def muf_sigma(layer: FittedLayer, distance_km: float) -> float:
    """One sigma of the logarithm of the MUF. NaN if the layer's errors are unknown."""
    if layer.fof2_sigma_mhz is None or layer.h0_sigma_km is None or layer.zm_sigma_km is None:
        return math.nan
    peak_km = layer.h0_km + layer.zm_km
    per_km = -fall_with_height(peak_km, distance_km) / peak_km
    fof2, h0, zm = (
        layer.fof2_sigma_mhz / layer.fof2_mhz,
        per_km * layer.h0_sigma_km,
        per_km * _SHARE_OF_ZM * layer.zm_sigma_km,
    )
    fof2_h0, fof2_zm, h0_zm = layer.correlations or (0, 0, 0)
    variance = fof2**2 + h0**2 + zm**2 + 2 * (fof2_h0 * fof2 * h0 + fof2_zm * fof2 * zm + h0_zm * h0 * zm)
    return math.sqrt(max(variance, 0))
