"""The forward model of a whole profile: thin slabs, in each of which the density is linear in height.

A virtual height is then linear in the slabs' thicknesses, which is what makes a trace easy to invert.
"""

import numpy as np

from skypick.fitting.ionogram.geomagnetic import MagneticField
from skypick.fitting.ionogram.parabola import group_index
from skypick.physics.arrays import Array
from skypick.physics.profile import Profile

# A slab is integrated in t = sqrt(1 - X), in which the delay has no singularity at the reflection.
# In the slab that reflects, a steep field gathers the delay close to t = 0, so the nodes crowd there.
_nodes, _weights = np.polynomial.legendre.leggauss(6)
_T = ((_nodes[:, None] + 1) / 2) ** 2
_DT = (_nodes + 1) / 2 * _weights


def slab_delays(frequency_mhz: Array, plasma_mhz: Array, field: MagneticField) -> Array:
    """What 1 km of each slab adds to the O wave's virtual height: a row a frequency, a column a slab.

    `plasma_mhz` holds the slabs' edges from the bottom up. Slabs above the reflection add nothing.
    """
    t2 = 1 - (plasma_mhz / frequency_mhz[:, None]) ** 2
    reached = np.minimum.accumulate(t2, axis=1) > 0
    t = np.sqrt(np.where(reached, t2, 1))
    middle = (t[:, :-1] + t[:, 1:]) / 2
    delays: Array = reached[:, 1:] * group_index(middle**2, frequency_mhz[:, None], field)

    row, slab = (reached[:, :-1] & ~reached[:, 1:]).nonzero()
    nodes = _T * t[row, slab]
    integral = t[row, slab] * (_DT @ (2 * nodes * group_index(nodes**2, frequency_mhz[row], field)))
    delays[row, slab] = integral / (t2[row, slab] - t2[row, slab + 1])
    return delays


def ionogram_km(frequency_mhz: Array, profile: Profile, field: MagneticField) -> Array:
    """Virtual heights of the O wave, at frequencies under the profile's foF2."""
    delays = slab_delays(frequency_mhz, profile.plasma_frequency_mhz, field)
    height_km: Array = profile.height_km[0] + delays @ np.diff(profile.height_km)
    return height_km
