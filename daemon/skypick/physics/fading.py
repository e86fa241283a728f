"""How small irregularities of the F layer smear one ray. Numbers in brackets are the paper's equations."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skypick.physics.arrays import Array, Values, floats
from skypick.physics.constants import EARTH_RADIUS_KM as R
from skypick.physics.constants import PAPER_LIGHT_SPEED_M_S as C
from skypick.physics.layer import Layer

# The paper's u is approximate, and can reach 1 for a ray that in fact returns, close under a long hop's MUF.
_LARGEST_U = 1 - 1e-12


class Irregularities(NamedTuple):
    """Intensity and sizes of the irregularities; the defaults are the paper's."""

    beta: Values = 0.01
    outer_scale_m: Values = 390.0
    inner_scale_m: Values = 10.0


PAPER_IRREGULARITIES = Irregularities()


class Coherence(NamedTuple):
    """The columns of the paper's Table 1, for one hop."""

    c1: Array
    layer_group_path_km: Array
    layer_real_path_km: Array
    sphericity: Array
    equivalent_path_km: Array
    free_path_km: Array
    diffraction: Array
    phase_deviation_rad: Array
    coherence_bandwidth_hz: Array

    @property
    def delay_spread_s(self) -> Array:
        return delay_spread_s(self.coherence_bandwidth_hz)

    @property
    def rice_factor(self) -> Array:
        return rice_factor(self.phase_deviation_rad)


def delay_spread_s(coherence_bandwidth_hz: Array) -> Array:
    """Eq. (8)."""
    return 1 / (2 * np.pi * coherence_bandwidth_hz)


def rice_factor(phase_deviation_rad: Array) -> Array:
    """γ², the steady power over the scattered power, eq. (17). It tends to 0, which is Rayleigh fading."""
    variance = np.clip(phase_deviation_rad**2, 1e-12, 700)
    return floats(1 / np.expm1(variance))


def diffraction(frequency_mhz: Array, equivalent_km: Array, free_km: Array, sizes: Irregularities) -> Array:
    """d², eq. (3), with L = Le + Ls as in the paper's algorithm and table; its text has Ls/2."""
    scale = (
        6 * (2 * np.pi * frequency_mhz * 1e6 / C) ** 2 * 8 * (sizes.outer_scale_m * sizes.inner_scale_m) ** 2
    )
    return floats((3 * (equivalent_km + free_km) * free_km + equivalent_km**2) * 1e6 / scale)


def phase_deviation_rad(
    frequency_mhz: Array, apogee_mhz: Array, equivalent_km: Array, irregularities: Irregularities
) -> Array:
    """σφ of one hop, eq. (5). `apogee_mhz` is the plasma frequency where the ray turns: f cos φ / Ks."""
    screen_m = np.sqrt(2e3 * irregularities.outer_scale_m * equivalent_km)
    return floats(np.pi * irregularities.beta / C * 1e6 * apogee_mhz**2 / frequency_mhz * screen_m)


def coherence_bandwidth_hz(frequency_mhz: Array, phase_deviation_rad: Array, diffraction: Array) -> Array:
    """F_k, eq. (1)."""
    return floats(frequency_mhz * 1e6 / (phase_deviation_rad * np.sqrt(2 + diffraction)))


def bandwidth_slopes(
    fof2_mhz: float, h0_km: float, zm_km: float, hop_km: float
) -> tuple[float, float, float]:
    """How the logarithm of F_k changes for a MHz of foF2, a km of h0 and a km of Zm, well under the MUF.

    There (1), (3) and (5) make F_k proportional to foF2 / (√Zm L cos^2.5 φ).
    """
    height_km = h0_km + hop_km**2 / (8 * R)  # over the chord
    cos2 = height_km**2 / (height_km**2 + hop_km**2 / 4)
    return 1 / fof2_mhz, -(2.5 * (1 - cos2) + cos2) / height_km, -0.5 / zm_km


def _free_path_km(h0_km: Values, cos: Array) -> Array:
    """Ls, eq. (15), in a form that holds at the vertical, where it is h0."""
    along_km = (R + h0_km) * cos
    return floats(along_km - np.sqrt(np.maximum(along_km**2 - h0_km * (2 * R + h0_km), 0)))


def coherence(
    layer: Layer,
    frequency_mhz: ArrayLike,
    incidence_deg: ArrayLike,
    irregularities: Irregularities = PAPER_IRREGULARITIES,
) -> Coherence:
    """F_k and the steps to it, for a returning ray at this incidence on the layer's base. NaN gives NaN."""
    frequency, zm = floats(frequency_mhz), layer.zm_km
    x = frequency / layer.fof2_mhz
    cos = np.cos(np.radians(floats(incidence_deg)))
    cos2, x2 = cos * cos, x * x

    c1 = 1 - x2 * (1 - cos2) * (zm / layer.base_radius_km)  # (12)
    u = np.minimum(x * cos / c1, _LARGEST_U)
    w = 4 - 3 * c1
    group = 2 * zm * x * np.arctanh(u)  # (14)
    real = group * (1 - cos2 / 4 - c1 * w / (4 * x2)) + zm / 2 * w * cos  # (13)
    ks2 = 1 / (1 + 2 * c1 * (1 - c1) * (1 - np.sqrt(1 - u * u)) / (x2 * cos2))  # (10)
    equivalent = real / 2 * (1 + c1 * w / (x2 * cos2) - 2 * zm * w / (group * cos)) * ks2  # (11), Lg for LF
    free = _free_path_km(layer.h0_km, cos)

    d2 = diffraction(frequency, equivalent, free, irregularities)
    deviation = phase_deviation_rad(frequency, frequency * cos / np.sqrt(ks2), equivalent, irregularities)
    bandwidth = coherence_bandwidth_hz(frequency, deviation, d2)
    return Coherence(c1, group, real, np.sqrt(ks2), equivalent, free, d2, deviation, bandwidth)
