"""Telling one wild sounding from a real change of the layer."""

import numpy as np

from skypick.fitting import is_unusual
from skypick.forecast.observation import Observation
from skypick.messages import FittedLayer
from skypick.physics import Layer, muf_mhz

# The change that passes without a second look: a base, and an allowance for each hour between soundings.
_ALLOWED = (
    (0.15, 0.3),  # the logarithm of foF2
    (70.0, 100.0),  # the height of the peak, km
    (0.9, 0.2),  # the logarithm of Zm
    (0.18, 0.04),  # the logarithm of the MUF, in which smaller changes of the others add up
)
_MOST_HOURS = 0.75  # a sounder loses soundings just when it is apt to give wild ones
_MUF_DISTANCE_KM = 3000


def _quantities(*layers: FittedLayer) -> list[list[float]]:
    """A row for each quantity, and a column for each layer."""
    fof2, h0, zm = np.array([(each.fof2_mhz, each.h0_km, each.zm_km) for each in layers]).T
    muf = muf_mhz(Layer(fof2, h0, zm), _MUF_DISTANCE_KM)
    return [row.tolist() for row in (np.log(fof2), h0 + zm, np.log(zm), np.log(muf))]


def _change(before: Observation, after: Observation) -> list[float]:
    """Of each quantity, in units of what is ordinary."""
    gap_hours = abs((after.sounding.time - before.sounding.time).total_seconds()) / 3600
    hours = 0 if is_unusual(after.layer) else min(gap_hours, _MOST_HOURS)
    rows = zip(_quantities(before.layer, after.layer), _ALLOWED, strict=True)
    return [(new - old) / (base + hourly * hours) for (old, new), (base, hourly) in rows]


def is_jump(before: Observation, after: Observation) -> bool:
    turns_unusual = is_unusual(after.layer) and not is_unusual(before.layer)
    return turns_unusual or any(abs(change) > 1 for change in _change(before, after))


def confirms(trusted: Observation, jump: Observation, following: Observation) -> bool:
    """Whether the sounding after a jump stays with it, or goes on the same way as at a fast sunrise."""
    steps = zip(_change(trusted, jump), _change(jump, following), strict=True)
    return not any(abs(second) > 1 and not 0 < second * first < 2 * first**2 for first, second in steps)
