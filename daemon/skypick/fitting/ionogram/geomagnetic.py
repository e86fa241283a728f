"""The magnetic field in the F layer above a sounder."""

import math
from functools import lru_cache
from typing import NamedTuple

from skypick.sounding import Sounding


class MagneticField(NamedTuple):
    gyrofrequency_mhz: float
    dip_deg: float


NO_FIELD = MagneticField(0.0, 0.0)

# IGRF-13 at epoch 2020 (IAGA), to degree 6: (g, h) in nT for each order.
_GAUSS_NT = (
    ((-29404.8, 0.0), (-1450.9, 4652.5)),
    ((-2499.6, 0.0), (2982.0, -2991.6), (1677.0, -734.6)),
    ((1363.2, 0.0), (-2381.2, -82.1), (1236.2, 241.9), (525.7, -543.4)),
    ((903.0, 0.0), (809.5, 281.9), (86.3, -158.4), (-309.4, 199.7), (48.0, -349.7)),
    ((-234.3, 0.0), (363.2, 47.7), (187.8, 208.3), (-140.7, -121.2), (-151.2, 32.3), (13.5, 98.9)),
    ((66.0, 0.0), (65.5, -19.1), (72.9, 25.1), (-121.5, 52.8), (-36.2, -64.5), (13.5, 8.9), (-64.7, 68.1)),
)
_RADIUS_RATIO = 6371.2 / (6371.2 + 300)  # the IGRF's sphere, and a height of 300 km
_GYROFREQUENCY_MHZ_PER_NT = 2.79925e-5  # e / (2π m)
_STEP_RAD = 1e-5


def _legendre(n: int, m: int, latitude_rad: float) -> float:
    """Schmidt's semi-normalised associated Legendre function of the sine of the latitude."""
    below, value = 0.0, math.prod(range(1, 2 * m, 2)) * math.cos(latitude_rad) ** m
    for k in range(m + 1, n + 1):
        below, value = value, ((2 * k - 1) * math.sin(latitude_rad) * value - (k + m - 1) * below) / (k - m)
    return value * math.sqrt((2 if m else 1) * math.factorial(n - m) / math.factorial(n + m))


@lru_cache(maxsize=256)
def field_at(latitude_deg: float, longitude_deg: float) -> MagneticField:
    """The main field 300 km above a place."""
    latitude, longitude = math.radians(min(max(latitude_deg, -89.9), 89.9)), math.radians(longitude_deg)
    north = east = down = 0.0
    for n, orders in enumerate(_GAUSS_NT, start=1):
        for m, (g, h) in enumerate(orders):
            cos, sin = math.cos(m * longitude), math.sin(m * longitude)
            p = _RADIUS_RATIO ** (n + 2) * _legendre(n, m, latitude)
            p_north = _RADIUS_RATIO ** (n + 2) * _legendre(n, m, latitude + _STEP_RAD)
            north -= (g * cos + h * sin) * (p_north - p) / _STEP_RAD
            east += m * (g * sin - h * cos) * p / math.cos(latitude)
            down -= (n + 1) * (g * cos + h * sin) * p
    return MagneticField(
        _GYROFREQUENCY_MHZ_PER_NT * math.hypot(north, east, down),
        math.degrees(math.atan2(down, math.hypot(north, east))),
    )


def field_of(sounding: Sounding) -> MagneticField | None:
    """The sounding's own field, completed from its place. None if neither settles it."""
    gyrofrequency_mhz, dip_deg = sounding.gyrofrequency_mhz, sounding.dip_deg
    if gyrofrequency_mhz == 0:
        return NO_FIELD
    if gyrofrequency_mhz is not None and dip_deg is not None:
        return MagneticField(gyrofrequency_mhz, dip_deg)
    if sounding.latitude_deg is None or sounding.longitude_deg is None:
        return None
    local = field_at(sounding.latitude_deg, sounding.longitude_deg)
    return MagneticField(
        gyrofrequency_mhz or local.gyrofrequency_mhz, local.dip_deg if dip_deg is None else dip_deg
    )
