"""Gain by elevation of simple antennas over flat, average ground: the direct wave plus its reflection."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from skypick.physics.arrays import Array, floats
from skypick.physics.constants import LIGHT_SPEED_KM_S

_HALF_WAVE_DIPOLE = 1.64  # its directivity in free space
_GROUND_PERMITTIVITY = 13.0  # "average ground", as antenna modellers take it
_GROUND_SIEMENS_M = 0.005
_DEEPEST_NULL_DBI = -20.0  # uneven ground and nearby wires fill a null


def _wavelength_m(frequency_mhz: Array) -> Array:
    return LIGHT_SPEED_KM_S / 1e3 / frequency_mhz


def _ground_reflection(
    frequency_mhz: Array, elevation_rad: Array, *, vertical: bool
) -> NDArray[np.complex128]:
    """Fresnel's coefficient, for a vertically or a horizontally polarised wave."""
    permittivity = _GROUND_PERMITTIVITY - 60j * _GROUND_SIEMENS_M * _wavelength_m(frequency_mhz)
    in_ground = np.sqrt(permittivity - np.cos(elevation_rad) ** 2)
    in_air = np.sin(elevation_rad) * (permittivity if vertical else 1)
    return np.asarray((in_air - in_ground) / (in_air + in_ground), dtype=np.complex128)


def _dbi(power_gain: Array) -> Array:
    return floats(10 * np.log10(np.maximum(power_gain, 10 ** (_DEEPEST_NULL_DBI / 10))))


def dipole_dbi(frequency_mhz: Array, elevation_rad: Array, height_m: float) -> Array:
    """A horizontal half-wave dipole, broadside, cut for each frequency. The wire has no loss."""
    lag_rad = 4 * np.pi * height_m * np.sin(elevation_rad) / _wavelength_m(frequency_mhz)
    field = 1 + _ground_reflection(frequency_mhz, elevation_rad, vertical=False) * np.exp(-1j * lag_rad)
    return _dbi(_HALF_WAVE_DIPOLE * np.abs(field) ** 2)


def vertical_dbi(frequency_mhz: Array, elevation_rad: Array) -> Array:
    """A quarter-wave vertical with good radials. Perfect ground would give 5.15 dBi at the horizon."""
    pattern = np.cos(np.pi / 2 * np.sin(elevation_rad)) / np.maximum(np.cos(elevation_rad), 1e-6)
    field = pattern * (1 + _ground_reflection(frequency_mhz, elevation_rad, vertical=True))
    return _dbi(_HALF_WAVE_DIPOLE / 2 * np.abs(field) ** 2)


def tabled_dbi(elevation_rad: Array, points: Sequence[tuple[float, float]]) -> Array:
    """Linear in dB between (degrees, dBi) points, and level beyond them."""
    known_deg, known_dbi = np.array(sorted(points)).T
    return floats(np.interp(np.degrees(elevation_rad), known_deg, known_dbi))
