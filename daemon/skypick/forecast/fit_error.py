"""What a change of the layer, or an error in it, means for a link's MUF."""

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
    peak_km = layer.h0_km + layer.zm_km
    per_km = -fall_with_height(peak_km, distance_km) / peak_km
    return layer.sigma_of(1 / layer.fof2_mhz, per_km, per_km * _SHARE_OF_ZM)
