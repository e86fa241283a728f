"""The ionosphere as a table."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skypick.physics.arrays import Array

E_REGION_TOP_KM = 140.0


@dataclass(frozen=True, eq=False)
class Profile:
    """Plasma frequency against true height, from the bottom of the ionosphere to the F2 peak.

    Heights rise strictly. Between them the density, which goes as the square of the plasma frequency,
    follows a smooth curve that does not overshoot, so a peak or a corner needs a point of its own.
    """

    height_km: Array
    plasma_frequency_mhz: Array

    @property
    def fof2_mhz(self) -> float:
        return float(self.plasma_frequency_mhz[-1])

    @property
    def peak_km(self) -> float:
        return float(self.height_km[-1])

    @cached_property
    def foe_mhz(self) -> float:
        """The highest plasma frequency up to 125 km; 0 if the profile starts above that."""
        return float(np.max(self.plasma_frequency_mhz, where=self.height_km <= 125, initial=0))
