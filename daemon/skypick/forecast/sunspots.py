"""The sunspot number that soundings imply."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skypick.forecast.maps import SUNSPOT_LEVELS, sunspots_of
from skypick.physics.arrays import Array, weighted_median

_USUAL = 70
_USUAL_SIGMA = 50
_SCATTER = 0.15  # of the logarithm of foF2 about the map
_FORGOTTEN_S = 600 * 86_400  # in this time the number moves by about its usual sigma
_ALIKE = 3  # hourly soundings that tell no more than one


class Sunspots(NamedTuple):
    number: float
    weight: float
    """How much the soundings tell, beside knowing only that the sun has a cycle, which weighs 1."""

    @property
    def likeliest(self) -> float:
        return self.number + (_USUAL - self.number) / (1 + self.weight)

    def after(self, age_s: float) -> "Sunspots":
        return Sunspots(self.number, self.weight / (1 + self.weight * (age_s / _FORGOTTEN_S) ** 2))


UNKNOWN = Sunspots(_USUAL, 0)


def implied_by(levels: Array, fof2_mhz: Array) -> Sunspots:
    """By one station's hourly soundings, and the map's two levels for each."""
    quiet, active = levels[..., 0]
    sigmas = np.log(np.maximum(active, quiet) / quiet) * _USUAL_SIGMA / SUNSPOT_LEVELS[1] / _SCATTER
    return Sunspots(sunspots_of(levels, fof2_mhz), float((sigmas**2).sum()) / min(_ALIKE, len(fof2_mhz)))


def pooled(stations: Sequence[Sunspots]) -> Sunspots:
    """The median, so that one faulty sounder cannot move it far."""
    numbers, weights = np.reshape(stations, (-1, 2)).T
    return Sunspots(weighted_median(numbers, weights), float(weights.sum())) if weights.any() else UNKNOWN
