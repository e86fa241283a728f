"""The loss of a sky wave: spreading, absorption in the D and E regions, and the ground between hops."""

import numpy as np

from skypick.physics.arrays import Array, Values, floats
from skypick.physics.constants import EARTH_RADIUS_KM as R
from skypick.physics.mirror import secant_of_incidence

NIGHT_FOE_MHZ = 0.5
_ABSORBING_KM = 110.0
_GYROFREQUENCY_MHZ = 1.2  # along the field, at mid latitudes
_GROUND_REFLECTION_DB = 2.0  # ITU-R P.533
_MOST_FOCUSING_DB = 3.0

# George and Bradley's factor, against the equivalent vertical frequency over foE, as in P.533's figure 2.
# A wave that turns low in the E layer is spared its top; one that barely passes the peak lingers in it.
_PENETRATION = np.array(
    [
        (0, 0.22),
        (0.48, 0.66),
        (0.71, 0.94),
        (1, 1.56),
        (1.1, 1.56),
        (1.38, 1.21),
        (1.65, 1.1),
        (2.2, 1.06),
        (10, 1),
    ]
).T

# Fitted to measured field strengths; see docs/method.md.
_ABSORPTION_AT_3_MHZ = 275.0
_ABSORPTION_POWER = 3.0
_NIGHT_ABSORPTION = 20.0
_OTHER_LOSSES_DB = 10.0


def absorption_factor(foe_mhz: Values) -> Array:
    """The strength of the D region in dB MHz², from that of the E layer above it."""
    return floats(_NIGHT_ABSORPTION + _ABSORPTION_AT_3_MHZ * (foe_mhz / 3) ** _ABSORPTION_POWER)


def absorption_db(frequency_mhz: Values, elevation_rad: Values, foe_mhz: Values, factor: Values) -> Array:
    """Of one hop, up and down, in the form of ITU-R P.533."""
    obliquity = secant_of_incidence(elevation_rad, _ABSORBING_KM)
    penetration = np.interp(frequency_mhz / (obliquity * foe_mhz), *_PENETRATION)
    return floats(factor * penetration * obliquity / (frequency_mhz + _GYROFREQUENCY_MHZ) ** 2)


def convergence(distance_km: Values) -> Array:
    """How much of their sideways spread the round Earth leaves to rays that go this far."""
    return floats(np.sinc(distance_km / (np.pi * R)))


def focusing_db(elevation_rad: Array, hop_path_km: Array, slope_km: Array, convergence: Values) -> Array:
    """How much less a bundle of rays spreads than in free space over the same path.

    `slope_km` is how much one hop's range changes for a radian of elevation. At the edge of the skip zone
    ray theory would give no bound, so the gain is held to 3 dB.
    """
    spread = slope_km * np.sin(elevation_rad) / hop_path_km * convergence
    return floats(-10 * np.log10(np.maximum(spread, 10 ** (-_MOST_FOCUSING_DB / 10))))


def free_space_db(frequency_mhz: Values, path_km: Values) -> Array:
    return floats(32.45 + 20 * np.log10(frequency_mhz * path_km))


def path_loss_db(
    frequency_mhz: Values, hop_path_km: Values, hops: Values, hop_absorption_db: Values
) -> Array:
    """Between isotropic antennas and without focusing, over equal hops that each have this group path."""
    ground_db = (hops - 1) * _GROUND_REFLECTION_DB
    free_db = free_space_db(frequency_mhz, hop_path_km * hops)
    return floats(free_db + hops * hop_absorption_db + ground_db + _OTHER_LOSSES_DB)
