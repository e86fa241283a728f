"""Straight rays over a spherical Earth, and their reflection from a mirror at some height."""

import numpy as np

from skypick.physics.arrays import Array, Values, floats
from skypick.physics.constants import EARTH_RADIUS_KM as R


def mirror_elevation_rad(hop_km: Values, height_km: Values) -> Array:
    """Elevation of one hop off a mirror. Negative where the mirror is below the horizon."""
    half_angle = hop_km / (2 * R)
    return floats(np.arctan2(np.cos(half_angle) - R / (R + height_km), np.sin(half_angle)))


def mirror_path_km(hop_km: Values, height_km: Values) -> Array:
    """Length of one hop off a mirror, up and down."""
    return floats(2 * np.sqrt(height_km**2 + 4 * R * (R + height_km) * np.sin(hop_km / (4 * R)) ** 2))


def secant_of_incidence(elevation_rad: Values, height_km: Values) -> Array:
    """sec i where a straight ray crosses a height."""
    return floats(1 / np.sqrt(1 - (np.cos(elevation_rad) * (R / (R + height_km))) ** 2))


def incidence_rad(elevation_rad: Values, height_km: Values) -> Array:
    """Angle from the vertical at which a straight ray crosses a height."""
    return floats(np.arcsin(np.cos(elevation_rad) * (R / (R + height_km))))


def elevation_rad(incidence_rad: Values, height_km: Values) -> Array:
    """The inverse of `incidence_rad`. NaN for a ray so oblique that it misses the ground."""
    cosine = np.sin(incidence_rad) * ((R + height_km) / R)
    return floats(np.arccos(np.where(cosine <= 1 + 1e-12, np.minimum(cosine, 1), np.nan)))


def mirror_height_km(hop_km: Values, elevation_rad: Values) -> Array:
    """The mirror that brings a ray of this elevation down after this hop."""
    return floats(R * np.cos(elevation_rad) / np.cos(elevation_rad + hop_km / (2 * R)) - R)


def mirror_slope_km(hop_km: Values, height_km: Values) -> Array:
    """How much shorter a hop off a mirror grows, for a radian more of elevation."""
    path_km = mirror_path_km(hop_km, height_km)
    return floats(R * path_km / (R * np.sin(mirror_elevation_rad(hop_km, height_km)) + path_km / 2))
