"""The forward model: virtual heights of the ordinary wave over a parabolic layer."""

import math

import numpy as np

from skypick.fitting.ionogram.geomagnetic import MagneticField
from skypick.physics.arrays import Array

# Integrals over a layer run in t = sqrt(1 - X), which removes the singularity at the reflection.
# Cubing the Gauss nodes crowds them there, where a steep field and the cusp both act.
_nodes, _weights = np.polynomial.legendre.leggauss(16)
_T = ((_nodes + 1) / 2) ** 3
_DT = 1.5 * ((_nodes + 1) / 2) ** 2 * _weights
_T2 = _T**2

# Towards a vertical field the delay tends to a limit, but gathers in a sheet too thin to integrate.
_STEEPEST_DIP_DEG = 86.0

_E_HALF_THICKNESS_KM = 20.0  # the customary value


def group_index(one_minus_x: Array, frequency_mhz: Array, field: MagneticField) -> Array:
    """Appleton-Hartree group index of a vertical O wave without collisions. X = (f_N / f)², below 1."""
    if field.gyrofrequency_mhz == 0:
        return np.ones_like(frequency_mhz) / np.sqrt(one_minus_x)
    dip_rad = math.radians(min(max(abs(field.dip_deg), 1e-3), _STEEPEST_DIP_DEG))
    y2 = (max(field.gyrofrequency_mhz, 1e-6) / frequency_mhz) ** 2
    along = y2 * math.sin(dip_rad) ** 2
    across = y2 * (math.cos(dip_rad) ** 2 / 2 / one_minus_x)
    root = np.sqrt(across**2 + along)
    g = along / (root + across)  # n² = 1 - X / (1 + g)
    half_f_dg_df = (across * g / one_minus_x - along / 2) / root
    one_plus_g = 1 + g
    index: Array = (1 + (1 - one_minus_x) * half_f_dg_df / one_plus_g**2) * np.sqrt(
        one_plus_g / (one_minus_x + g)
    )
    return index


def delay_kernel(frequency_mhz: Array, field: MagneticField) -> Array:
    """The part of `parabola_delay` that does not depend on foF2: one column a frequency."""
    return group_index(_T2[:, None], frequency_mhz, field) * (_T * _DT)[:, None]


def parabola_delay(frequency_mhz: Array, fof2_mhz: Array, kernel: Array) -> Array:
    """(h' - h0) / Zm: one row for each foF2, which must exceed every frequency.

    Without a field this is (x/2) ln((1+x)/(1-x)), with x = f/foF2.
    """
    x = frequency_mhz / fof2_mhz[:, None]
    terms = (1 / x**2 - 1) + _T2[:, None, None]  # worked on in place: this array is most of a fit's cost
    np.divide(kernel[:, None, :], np.sqrt(terms, out=terms), out=terms)
    delay: Array = x * terms.sum(axis=0)
    return delay


def virtual_height_km(frequency_mhz: Array, parameters: Array, field: MagneticField) -> Array:
    """The ionogram of one parabola, given as foF2, h0 and Zm."""
    delay = parabola_delay(frequency_mhz, parameters[:1], delay_kernel(frequency_mhz, field))[0]
    height_km: Array = parameters[1] + parameters[2] * delay
    return height_km


def e_layer_delay_km(frequency_mhz: Array, foe_mhz: float) -> Array:
    """What passing through a parabolic E layer adds to h', without a field. Held finite near foE."""
    v = np.maximum(frequency_mhz / foe_mhz, 1.02)
    delay_km: Array = _E_HALF_THICKNESS_KM * (v * np.log((v + 1) / (v - 1)) - 2)
    return delay_km
